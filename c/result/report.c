/* Estimates and their standard errors, from a tally. */
#include "tally.h"

static double kish(const double sum, const double square) {
  return square > 0 ? sum * sum / square : 0;
}

double tally_effective(const tally *const t) {
  return fmin((double)t->samples, kish(t->sum, t->square));
}

static double ratio_variance(const target_sums *const t, const statistic *const s) {
  const double ratio = s->sum / t->sum;
  return fmax(0, s->square - 2 * ratio * s->cross + ratio * ratio * t->square) / t->sum / t->sum;
}

/* The delta method gives no error to an event that no sample has met, so one is added for that.
 * While few samples speak for the event, or against it, those could be as heavy as the heaviest. */
static double event_error(const target_sums *const t, const statistic *const s,
                          const double effective) {
  const double behind =
      fmin(kish(s->sum, s->square), kish(t->sum - s->sum, t->square - 2 * s->cross + s->square));
  const double unmet = unseen_error(fmin(effective, t->sum * sqrt(1 + behind * behind / 25)));
  return fmin(0.5, sqrt(ratio_variance(t, s) + unmet * unmet));
}

static bool report_events(const target_sums *const t, estimate *const out) {
  out->events.count = 0;
  if (!RESERVE(out->events, t->numerators.items.count)) return false;
  /* With no event at all, the most that the share of any could have. */
  out->error = t->numerators.items.count ? 0 : 0.5 / sqrt(out->effective);
  for (uint32_t i = 0; i < t->numerators.items.count; i++) {
    const statistic *const s = &t->numerators.items.at[i];
    const event e = {s->key, fmax(0, fmin(1, s->sum / t->sum)), event_error(t, s, out->effective)};
    out->events.at[out->events.count++] = e;
    out->error = fmax(out->error, e.error);
  }
  return true;
}

static void report_moments(const target_sums *const t, estimate *const out) {
  const statistic *const s = t->numerators.items.at;
  const double offset = s->sum / t->sum, n = out->effective;
  out->mean = t->shift + offset;
  out->reach = t->farthest + fabs(offset);
  out->deviation = out->error = HUGE_VAL;
  if (!isfinite(t->second_moment) || !isfinite(s->square)) return; /* the squares overflowed */
  out->deviation = sqrt(fmax(0, t->second_moment / t->sum - offset * offset));
  /* One sample says nothing of the spread. */
  out->error = n >= 2 ? sqrt(ratio_variance(t, s) * n / (n - 1)) : HUGE_VAL;
}

static bool is_certain(const part *const problem, const target *const t) {
  for (uint32_t i = t->first; i < t->first + t->count; i++) {
    const entry *const output = &problem->outputs.at[i];
    if (literal_node(problem->net, output->when) != CONSTANT || output->value.node != CONSTANT)
      return false;
  }
  return true;
}

static bool report_target(tally *const all, const part *const problem, const uint32_t i,
                          estimate *const out) {
  target_sums *const t = &all->targets.at[i];
  const target_kind kind = problem->targets.at[i].kind;
  out->effective = fmin((double)all->samples, kish(t->sum, t->square));
  out->defined = t->sum > 0 && kind != TARGET_EVENTS ? fmin(1, t->sum / all->sum) : 0;
  out->error = HUGE_VAL;
  if (t->sum > 0 && kind == TARGET_EVENTS && !report_events(t, out)) return false;
  if (t->sum > 0 && kind == TARGET_SAMPLES) out->error = 0.5 / sqrt(out->effective);
  if (t->sum > 0 && has_moments(&problem->targets.at[i])) {
    report_moments(t, out);
    out->value_tail = fit_heavier_tail(&t->terms, t->numerators.items.at->square, &t->deviations,
                                       t->second_moment, all->samples);
  }
  if (is_certain(problem, &problem->targets.at[i])) {
    out->error = 0;
    for (uint32_t j = 0; j < out->events.count; j++) out->events.at[j].error = 0;
  }
  return true;
}

bool tally_report(tally *const t, const part *const problem, const bool take_points,
                  result *const out) {
  out->samples = t->samples;
  out->degree = t->degree;
  out->effective = tally_effective(t);
  out->log_likelihood = -HUGE_VAL;
  out->log_error = HUGE_VAL;
  if (t->possible) {
    out->log_error = sqrt(fmax(pow(unseen_error((double)t->samples), 2),
                               1 / out->effective - 1 / (double)t->samples));
    out->log_likelihood = t->log_scale + log(t->sum / (double)t->samples);
    out->weight_tail = fit_tail(&t->weights, t->samples, t->square);
  }
  for (uint32_t i = 0; i < t->targets.count; i++) {
    estimate *const e = &out->estimates[i];
    if (!report_target(t, problem, i, e)) return false;
    if (!take_points) continue;
    const point_set held = e->points;
    e->points = t->targets.at[i].points;
    t->targets.at[i].points = held;
  }
  return true;
}

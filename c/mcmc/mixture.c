/* Stratified estimates. The weights of the contexts are estimates too, and the delta method adds
 * their errors to those of the contexts' own figures. */
#include "engine.h"
#include "family/special.h"
#include "result/tally.h"

#include <gsl/gsl_math.h>
#include <stdlib.h>

/* The doubts, R-hat and tail of a lighter context are ignored. Less would warn of what cannot
 * move the answer. */
static const double NEGLIGIBLE_WEIGHT = 1e-4;
static const double SLACK = 5; /* in logs: how much heavier a doubted context may really be */

typedef struct {
  const result *each;
  double *weights; /* 0 for those with no answer */
  uint32_t count;
} mixture;

/* With p the mixed probability, the variance is the sum of (w * error)^2 + var(w) * (own - p)^2.
 * The square is expanded, since p is known only at the end: `cross` holds its middle term. */
static bool mix_events(const mixture *const m, const uint32_t index, estimate *const e) {
  statistics all = {0};
  double weight_variance = 0;
  bool ok = true;
  for (uint32_t k = 0; k < m->count; k++) {
    const estimate *const own = &m->each[k].estimates[index];
    const double w = m->weights[k], own_variance = w > 0 ? gsl_pow_2(w * m->each[k].log_error) : 0;
    weight_variance += own_variance;
    for (uint32_t i = 0; ok && w > 0 && i < own->events.count; i++) {
      const event *const one = &own->events.at[i];
      statistic *const s = statistic_for(&all, one->key);
      ok = s != NULL;
      if (!ok) break;
      s->sum += w * one->probability;
      s->square += gsl_pow_2(w * one->error) + own_variance * gsl_pow_2(one->probability);
      s->cross += own_variance * one->probability;
    }
  }
  ok = ok && RESERVE(e->events, all.items.count);
  for (uint32_t i = 0; ok && i < all.items.count; i++) {
    const statistic *const s = &all.items.at[i];
    const double p = fmin(s->sum, 1);
    const double variance = fmax(0, s->square - 2 * p * s->cross + p * p * weight_variance);
    e->events.at[e->events.count++] = (event){s->key, p, sqrt(variance)};
    e->error = fmax(e->error, sqrt(variance));
  }
  free(all.items.at);
  free(all.table);
  return ok;
}

static bool mix_moments(const mixture *const m, const uint32_t index, const bool bounded,
                        estimate *const e) {
  for (uint32_t k = 0; k < m->count; k++) {
    const estimate *const own = &m->each[k].estimates[index];
    e->defined += m->weights[k] * own->defined;
    e->mean += m->weights[k] * own->defined * own->mean;
  }
  if (e->defined == 0) return true;
  e->mean /= e->defined;
  double variance = 0, error_variance = 0;
  for (uint32_t k = 0; k < m->count; k++) {
    const estimate *const own = &m->each[k].estimates[index];
    const double w = m->weights[k] * own->defined / e->defined, gap = own->mean - e->mean;
    if (own->defined > 0) e->reach = fmax(e->reach, own->reach + fabs(gap));
    if (w == 0) continue;
    if (w > NEGLIGIBLE_WEIGHT && own->value_tail.shape > e->value_tail.shape)
      e->value_tail = own->value_tail;
    const double presence = own->defined < 1 ? (1 - own->defined) / own->effective : 0;
    variance += w * (gsl_pow_2(own->deviation) + gap * gap);
    error_variance +=
        w * w * (gsl_pow_2(own->error) + gap * gap * (gsl_pow_2(m->each[k].log_error) + presence));
    if (own->points.count &&
        !points_merge(&e->points, &own->points, w / own->points.count, bounded))
      return false;
  }
  e->deviation = sqrt(variance);
  e->error = sqrt(error_variance);
  return true;
}

static bool mix_target(const mixture *const m, const target_kind kind, const uint32_t index,
                       estimate *const e) {
  double inverse = 0;
  for (uint32_t k = 0; k < m->count; k++) {
    const estimate *const own = &m->each[k].estimates[index];
    if (m->weights[k] > 0 && own->effective > 0)
      inverse += gsl_pow_2(m->weights[k]) / own->effective;
    if (m->weights[k] > NEGLIGIBLE_WEIGHT) e->rhat = fmax(e->rhat, own->rhat);
  }
  e->effective = inverse > 0 ? 1 / inverse : 0;
  return kind == TARGET_EVENTS ? mix_events(m, index, e)
                               : mix_moments(m, index, kind == TARGET_SKETCH, e);
}

static void mix_draws(const mixture *const m, const uint32_t draws, effort *const budget,
                      result *const out) {
  stream random;
  effort_stream(budget, &random);
  for (size_t n = 0; n < draws; n++) {
    uint32_t chosen = 0;
    double left = stream_uniform(&random);
    for (uint32_t k = 0; k < m->count && left >= 0; k++) {
      if (m->weights[k] > 0) chosen = k;
      left -= m->weights[k];
    }
    memcpy(&out->draws[n * out->estimate_count], &m->each[chosen].draws[n * out->estimate_count],
           out->estimate_count * sizeof *out->draws);
  }
}

static void pass_on_doubts(const mixture *const m, result *const out) {
  for (uint32_t k = 0; k < m->count; k++) {
    const result *const own = &m->each[k];
    if (own->verdict != ANSWERED || own->log_likelihood + SLACK + 3 * own->log_error <
                                        out->log_likelihood + log(NEGLIGIBLE_WEIGHT))
      continue;
    out->divergences += own->divergences;
    for (uint32_t i = 0; i < own->doubt_count; i++) result_add_doubt(out, own->doubts[i]);
  }
}

static void give_verdict(const result *const each, const uint32_t count, result *const out) {
  out->log_likelihood = -HUGE_VAL;
  for (uint32_t k = 0; k < count; k++) {
    const result *const own = &each[k];
    out->samples += own->samples;
    if (own->verdict == ANSWERED)
      out->log_likelihood = log_add(out->log_likelihood, own->log_likelihood);
    if (own->verdict == REFUSED)
      result_refuse(out, own->refusal.name, own->refusal.figure, own->refusal.subject);
    if (own->culprit_count > out->culprit_count) {
      memcpy(out->culprits, own->culprits, sizeof out->culprits);
      out->culprit_count = own->culprit_count;
    }
  }
  if (out->verdict == ANSWERED && out->log_likelihood == -HUGE_VAL) out->verdict = NO_FIT;
}

bool mix_results(const job *const task, effort *const budget, const result *const each,
                 const uint32_t count, result *const out) {
  give_verdict(each, count, out);
  if (out->verdict != ANSWERED) return true;
  const mixture m = {each, calloc(count, sizeof *m.weights), count};
  if (!m.weights) return false;
  double variance = 0, inverse = 0;
  for (uint32_t k = 0; k < count; k++) {
    if (each[k].verdict != ANSWERED) continue;
    m.weights[k] = exp(each[k].log_likelihood - out->log_likelihood);
    variance += gsl_pow_2(m.weights[k] * each[k].log_error);
    inverse += gsl_pow_2(m.weights[k]) / fmax(each[k].effective, 1);
  }
  out->log_error = sqrt(variance);
  out->effective = 1 / inverse;
  bool ok = true;
  for (uint32_t i = 0; ok && i < out->estimate_count; i++)
    ok = mix_target(&m, task->problem->targets.at[i].kind, i, &out->estimates[i]);
  mix_draws(&m, task->draws, budget, out);
  pass_on_doubts(&m, out);
  free(m.weights);
  return ok;
}

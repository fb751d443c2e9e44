#include "pool.h"

#include "bias.h"
#include "result/spread.h"

/* A long series is averaged in SPANS pieces of at least SHORTEST_SPAN observations. The sum of
 * their variances may reach MOST_SPANNED before the bias of doing so matters. */
enum { SPANS = 16, SHORTEST_SPAN = 25, MOST_SPANNED = 4 };

/* The limit on the variance of the populations' log likelihoods. Above it, the mean of the
 * likelihoods is skewed, and its standard error too small. */
static const double MOST_VARIANCE = 1;

static double log_likelihood_of(const population *const group) {
  return group->sums.log_scale + log(group->sums.sum / group->count);
}

typedef struct {
  double log, error, variance;
} log_mean;

/* The log of the mean of the exponentials of `logs`, of which at least one is finite. */
static log_mean mean_of_logs(const double *const logs, const uint32_t count) {
  double top = -HUGE_VAL, sum = 0, squares = 0, log_sum = 0, log_squares = 0, living = 0;
  for (uint32_t i = 0; i < count; i++) top = fmax(top, logs[i]);
  for (uint32_t i = 0; i < count; i++) {
    if (logs[i] == -HUGE_VAL) continue;
    const double gap = logs[i] - top;
    living++;
    sum += exp(gap);
    squares += exp(2 * gap);
    log_sum += gap;
    log_squares += gap * gap;
  }
  const double mean = sum / count;
  const double variance = fmax(0, log_squares - log_sum * log_sum / living) / fmax(1, living - 1);
  /* The error of the logarithms is the steadier one where a few populations dominate the mean. */
  const double error = fmax(error_of_mean(fmax(0, squares - count * mean * mean), count) / mean,
                            error_of_mean(variance * (count - 1), count));
  return (log_mean){top + log(mean), error, variance};
}

/* A filter that forgets errs independently in each span of a long series. Averaging span by span
 * then avoids the skew of the whole, at a bias that falls with the size of a population. The
 * `variance` is the sum of the spans'. */
static log_mean mean_by_spans(const population *const groups, const uint32_t count,
                              const uint64_t observations) {
  log_mean total = {0, 0, 0};
  for (uint32_t k = 0; k < SPANS; k++) {
    const uint64_t start = k * observations / SPANS, end = (k + 1) * observations / SPANS;
    double logs[POPULATIONS] = {0};
    for (uint32_t i = 0; i < count; i++) logs[i] = log_likelihood_over(&groups[i], start, end);
    const log_mean span = mean_of_logs(logs, count);
    total.log += span.log;
    total.error = hypot(total.error, span.error);
    total.variance += span.variance > MOST_VARIANCE ? HUGE_VAL : span.variance;
  }
  return total;
}

static void pool_likelihood(pool *const p, result *const out) {
  const job *const task = p->task;
  const population *const groups = p->groups;
  const uint32_t count = p->count;
  double logs[POPULATIONS] = {0};
  bool spanned = task->problem->evidence.count >= SPANS * SHORTEST_SPAN;
  for (uint32_t i = 0; i < count; i++) {
    logs[i] = groups[i].sums.possible ? log_likelihood_of(&groups[i]) : -HUGE_VAL;
    spanned = spanned && groups[i].sums.possible && groups[i].sums.degree == 0;
  }
  log_mean found = mean_of_logs(logs, count);
  double excess = found.variance / MOST_VARIANCE;
  if (spanned && excess > 0.5) {
    const log_mean spans = mean_by_spans(groups, count, task->problem->evidence.count);
    if (spans.variance < HUGE_VAL && found.variance < 2 * spans.variance) {
      excess = spans.variance / MOST_SPANNED;
      found =
          (log_mean){spans.log, fmax(spans.error, sqrt(found.variance / count)), spans.variance};
    }
  }
  out->log_likelihood = found.log;
  out->log_error = fmax(found.error, unseen_error((double)out->samples));
  out->effective = fmin((double)out->samples, 1 / (found.error * found.error));
  if (task->aim == AIM_LIKELIHOOD && excess > 1)
    pool_doubt(p, out, (remark){"uneven", excess, 0, WRONG_METHOD}, excess);
}

/* Raises the errors to those that the spread of the populations shows. */
static bool widen_errors(tally *const *const sums, const uint32_t count, const uint32_t place,
                         const double shift, const target *const t, estimate *const e) {
  for (uint32_t i = 0; i < e->events.count; i++) {
    event *const each = &e->events.at[i];
    const double p = each->probability, error = spread_error(sums, count, place, each->key, p);
    if (error < 0) return false;
    each->error = fmax(each->error, fmax(error, unseen_error(e->effective)));
    e->error = fmax(e->error, each->error);
    if (p * (1 - p) > 0.01) e->effective = fmin(e->effective, p * (1 - p) / (error * error));
  }
  if (!has_moments(t) || e->defined == 0) return true;
  const double error = spread_error(sums, count, place, (value){0, true}, e->mean - shift);
  e->error = fmax(e->error, error);
  if (error > 0 && e->deviation > 0)
    e->effective = fmin(e->effective, e->deviation * e->deviation / (error * error));
  return error >= 0;
}

/* Weights each population by its likelihood of the evidence in the filter's memory (see bias.c),
 * which removes most of the bias of a ratio estimate. Weighting by all the evidence of a long
 * series would leave very few populations that count. */
static bool pool_targets(const pool *const p, const ancestry *const past, result *const out) {
  const job *const task = p->task;
  const uint32_t count = p->count, end = p->order->stages.count - 1;
  tally total = {0}, weighted[POPULATIONS], *sums[POPULATIONS];
  bool ok = true;
  for (uint32_t i = 0; ok && i < count; i++) {
    const double log_weight = p->shortfall > 0 || end == 0
                                  ? 0
                                  : log_likelihood_over(&p->groups[i], past->start, end) -
                                        log_likelihood_over(p->groups, past->start, end);
    tally *const own = sums[i] = &weighted[i];
    *own = p->groups[i].sums;
    own->log_scale = own->possible ? log_weight - log(own->sum) : 0;
    ok = tally_merge(&total, own, task->problem);
    own->sum *= exp(-log_weight); /* spread_error() divides by it */
  }
  /* The report takes the heaviest lane to weigh 1, which the merge has made it. */
  ok = ok && tally_report(&total, task->problem, true, out);
  for (uint32_t i = 0; ok && i < out->estimate_count; i++) {
    estimate *const e = &out->estimates[i];
    e->effective = fmin(e->effective, past->ancestors);
    ok = widen_errors(sums, count, i, total.targets.at[i].shift, &task->problem->targets.at[i], e);
    if (e->deviation < HUGE_VAL) e->error = hypot(e->error, past->bias * e->deviation);
  }
  tally_release(&total);
  return ok;
}

bool pool_populations(pool *const p, result *const out) {
  const job *const task = p->task;
  population *const groups = p->groups;
  const uint32_t count = p->count;
  double degree = HUGE_VAL;
  uint64_t samples = 0;
  for (uint32_t i = 0; i < count; i++) {
    samples += groups[i].count;
    if (groups[i].sums.possible) degree = fmin(degree, groups[i].sums.degree);
  }
  out->doubt_count = out->culprit_count = 0;
  out->verdict = degree < HUGE_VAL ? ANSWERED : NO_FIT;
  out->degree = degree;
  out->samples = samples;
  out->effective = 0;
  if (out->verdict == NO_FIT) {
    out->culprits[out->culprit_count++] = observation_name(p, groups->reached);
    p->shortfall = DEFAULT_SHORTFALL;
    return true;
  }
  for (uint32_t i = 0; i < count; i++)
    groups[i].sums.possible = groups[i].sums.possible && groups[i].sums.degree == degree;
  const ancestry past = judge_ancestry(p, out);
  if (!judge_strata(p, out)) return false;
  if (task->aim == AIM_POSTERIOR && !pool_targets(p, &past, out)) return false;
  out->samples = samples;
  pool_likelihood(p, out);
  for (uint32_t i = 0; i < out->estimate_count; i++)
    out->effective = fmin(i ? out->effective : HUGE_VAL, out->estimates[i].effective);
  return true;
}

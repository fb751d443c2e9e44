#include "pool.h"

enum { FEWEST_LINEAGES = 20, NARROWEST = 5 };

/* Of the log likelihood of one population. Past it, their mean is skewed, and its error too small. */
static const double MOST_VARIANCE = 1;

static double log_likelihood_of(const population *const group) {
  return group->sums.log_scale + log(group->sums.sum / group->count);
}

/* Of a mean, from the squares of `count` deviations. Student's tails are allowed for. */
static double error_of_mean(const double squares, const uint32_t count) {
  return sqrt(squares / count / (count - 3));
}

static void pool_likelihood(const population *const groups, const uint32_t count,
                            const double degree, result *const out, const bool judged) {
  double top = -HUGE_VAL, sum = 0, squares = 0, log_sum = 0, log_squares = 0;
  uint32_t living = 0;
  for (uint32_t i = 0; i < count; i++)
    if (groups[i].sums.possible && groups[i].sums.degree == degree)
      top = fmax(top, log_likelihood_of(&groups[i]));
  for (uint32_t i = 0; i < count; i++) {
    if (!groups[i].sums.possible || groups[i].sums.degree != degree) continue;
    const double gap = log_likelihood_of(&groups[i]) - top;
    living++;
    sum += exp(gap);
    squares += exp(2 * gap);
    log_sum += gap;
    log_squares += gap * gap;
  }
  const double mean = sum / count, variance = (log_squares - log_sum * log_sum / living) / living;
  out->log_likelihood = top + log(mean);
  out->log_error = error_of_mean(fmax(0, squares - count * mean * mean), count) / mean;
  /* That of the logarithms is steadier, where a few populations carry the mean. */
  out->log_error = fmax(out->log_error, sqrt(fmax(0, variance) / count));
  out->effective = fmin((double)out->samples, 1 / (out->log_error * out->log_error));
  if (judged && variance > MOST_VARIANCE) result_doubt(out, "uneven", variance, 0);
}

/* From the spread of the populations, each of which counts the same: weighting them by their
 * likelihoods would leave very few in a long series. Returns -1 when out of memory. */
static double spread_error(population *const groups, const uint32_t count, const uint32_t place,
                           const value key, const double ratio) {
  double squares = 0, present = 0;
  for (uint32_t i = 0; i < count; i++) {
    tally *const sums = &groups[i].sums;
    if (!sums->possible) continue;
    target_sums *const own = &sums->targets.at[place];
    const statistic *const s = statistic_for(&own->numerators, key);
    if (!s) return -1;
    const double deviation = (s->sum - ratio * own->sum) / sums->sum;
    squares += deviation * deviation;
    present += own->sum / sums->sum;
  }
  return error_of_mean(squares, count) * count / present;
}

static bool widen_errors(population *const groups, const uint32_t count, const uint32_t place,
                         const double shift, const target_kind kind, estimate *const e) {
  for (uint32_t i = 0; i < e->events.count; i++) {
    event *const each = &e->events.at[i];
    const double p = each->probability, error = spread_error(groups, count, place, each->key, p);
    if (error < 0) return false;
    each->error = fmax(each->error, fmax(error, 1.5 / e->effective));
    e->error = fmax(e->error, each->error);
    if (p * (1 - p) > 0.01) e->effective = fmin(e->effective, p * (1 - p) / (error * error));
  }
  if ((kind != TARGET_MEAN && kind != TARGET_SKETCH) || e->defined == 0) return true;
  const double error = spread_error(groups, count, place, (value){0, true}, e->mean - shift);
  e->error = fmax(e->error, error);
  if (error > 0 && e->deviation > 0)
    e->effective = fmin(e->effective, e->deviation * e->deviation / (error * error));
  return error >= 0;
}

static bool pool_targets(const job *const task, population *const groups, const uint32_t count,
                         const double lineages, result *const out) {
  tally total = {0};
  bool ok = true;
  for (uint32_t i = 0; ok && i < count; i++) {
    tally level = groups[i].sums;
    level.log_scale = level.possible ? -log(level.sum) : 0;
    ok = tally_merge(&total, &level, task->problem);
  }
  /* The report takes the heaviest lane to weigh 1, which the merge has made it. */
  ok = ok && tally_report(&total, task->problem, true, out);
  for (uint32_t i = 0; ok && i < out->estimate_count; i++) {
    estimate *const e = &out->estimates[i];
    e->effective = fmin(e->effective, lineages);
    ok = widen_errors(groups, count, i, total.targets.at[i].shift, task->problem->targets.at[i].kind,
                      e);
  }
  tally_release(&total);
  return ok;
}

bool pool_populations(const job *const task, population *const groups, const uint32_t count,
                      result *const out) {
  const node *const nodes = task->problem->net->nodes.at;
  const population *narrowest = groups;
  double degree = HUGE_VAL, lineages = 0, typical_narrowest = 0;
  uint64_t samples = 0;
  for (uint32_t i = 0; i < count; i++) {
    samples += groups[i].count;
    typical_narrowest += groups[i].narrowest / count;
    if (groups[i].sums.possible) degree = fmin(degree, groups[i].sums.degree);
    if (groups[i].narrowest < narrowest->narrowest) narrowest = &groups[i];
  }
  out->doubt_count = out->culprit_count = 0;
  out->verdict = degree < HUGE_VAL ? ANSWERED : NO_FIT;
  out->samples = samples;
  out->effective = 0;
  if (out->verdict == NO_FIT) {
    out->culprits[out->culprit_count++] = nodes[narrowest->bottleneck].name;
    return true;
  }
  for (uint32_t i = 0; i < count; i++) {
    groups[i].sums.possible = groups[i].sums.possible && groups[i].sums.degree == degree;
    if (groups[i].sums.possible)
      lineages += groups[i].lineages;
    else
      result_doubt(out, "bottleneck", 0, nodes[narrowest->bottleneck].name);
  }
  if (typical_narrowest < NARROWEST)
    result_doubt(out, "bottleneck", typical_narrowest, nodes[narrowest->bottleneck].name);
  if (task->aim == AIM_POSTERIOR && lineages < FEWEST_LINEAGES * count)
    result_doubt(out, "few_ancestors", lineages, 0);
  if (task->aim == AIM_POSTERIOR && !pool_targets(task, groups, count, lineages, out)) return false;
  out->samples = samples;
  pool_likelihood(groups, count, degree, out, task->aim == AIM_LIKELIHOOD);
  for (uint32_t i = 0; i < out->estimate_count; i++)
    out->effective = fmin(i ? out->effective : HUGE_VAL, out->estimates[i].effective);
  return true;
}

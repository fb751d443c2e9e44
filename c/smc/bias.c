#include "bias.h"

#include "misfit.h"

#include <stdlib.h>

/* The *memory* of a filter: it is taken to have forgotten an error once the evidence has halved its
 * effective sample size so many times, plus some for each continuous RV in its state. Counting
 * halvings rather than steps gives a slowly changing state a long memory. A longer memory catches
 * more bias, and doubts more answers that are sound. */
enum { MEMORY = 8, MEMORY_FOR_EACH = 2 };

/* The limit on the variance, among populations, of the log likelihood of all the evidence in the
 * memory. Below it, weighting the populations by that likelihood leaves them about equal. */
static const double WHOLE_VARIANCE = 0.25;

/* The limits on that variance within any window of so many halvings. A high one shows that the
 * evidence lies in a tail where there are few particles. For a posterior, only the later half of
 * the memory is searched. A likelihood is pooled without bias, so its limit is higher. */
enum { WINDOW = 3 };
static const double POSTERIOR_VARIANCE = 0.08, LIKELIHOOD_VARIANCE = 0.35;

/* Where the evidence lies in the tail of the particles, the variance falls only slowly with their
 * number, and understates the bias. So its bound falls too, by this power of the number. */
static const double TAIL_POWER = 1.0 / 3;

/* The limit on the variance of a stratum's log share. Above it, the mean share over the populations
 * is skewed. */
static const double SHARE_VARIANCE = 0.5;

/* The share of a stratum that no particle fits well may be too low by up to so many standard
 * deviations. More doubts strata that cannot matter, and less overlooks some that do. */
static const double FURTHEST_REACH = 8;

/* Among the populations, of the log likelihood of the observations from `start` up to `end`. */
static double variance_over(const pool *const p, const uint32_t start, const uint32_t end) {
  double logs[POPULATIONS], mean = 0, squares = 0;
  for (uint32_t i = 0; i < p->count; i++) {
    logs[i] = log_likelihood_over(&p->groups[i], start, end);
    mean += logs[i] / p->count;
  }
  for (uint32_t i = 0; i < p->count; i++) squares += (logs[i] - mean) * (logs[i] - mean);
  return squares / (p->count - 1);
}

static double halvings_at(const pool *const p, const uint32_t now) {
  double sum = 0;
  for (uint32_t i = 0; i < p->count; i++) sum += p->groups[i].path[now].halvings;
  return sum / p->count;
}

/* The stage so many halvings before `end`. */
static uint32_t stage_before(const pool *const p, uint32_t end, double halvings) {
  while (end > 0 && halvings > 0) halvings -= halvings_at(p, --end);
  return end;
}

/* The greatest variance of any window from `start` on. */
static double worst_window(const pool *const p, uint32_t start) {
  double worst = 0, halvings = 0;
  for (uint32_t end = start + 1; end < p->order->stages.count; end++) {
    halvings += halvings_at(p, end - 1);
    while (halvings > WINDOW) halvings -= halvings_at(p, start++);
    worst = fmax(worst, variance_over(p, start, end));
  }
  return worst;
}

static uint32_t hardest_stage(const pool *const p, const uint32_t start) {
  uint32_t hardest = start;
  for (uint32_t now = start; now + 1 < p->order->stages.count; now++)
    if (variance_over(p, now, now + 1) > variance_over(p, hardest, hardest + 1)) hardest = now;
  return hardest;
}

ancestry judge_ancestry(pool *const p, result *const out) {
  for (uint32_t i = 0; i < p->count; i++) {
    if (p->groups[i].sums.possible) continue;
    pool_doubt(p, out,
               (remark){"bottleneck", 0, observation_name(p, p->groups[i].reached), WRONG_METHOD},
               DEFAULT_SHORTFALL);
    return (ancestry){0, p->count, 0};
  }
  const uint32_t observations = p->order->stages.count - 1;
  if (observations == 0) return (ancestry){0, HUGE_VAL, 0};
  const bool posterior = p->task->aim == AIM_POSTERIOR;
  const uint32_t oldest = p->order->oldest < observations ? p->order->oldest : observations;
  const double memory = MEMORY + MEMORY_FOR_EACH * (double)p->order->column_count;
  uint32_t first = posterior ? stage_before(p, oldest, memory) : 0;
  const double worst = worst_window(p, posterior ? stage_before(p, oldest, memory / 2) : 0);
  const double ancestors = p->count / variance_over(p, oldest - 1, observations);
  const double bound = (posterior ? POSTERIOR_VARIANCE : LIKELIHOOD_VARIANCE) *
                       pow(fmin(1, (double)LANES / p->groups->count), TAIL_POWER);
  const double local = pow(worst / bound, 1 / (1 - TAIL_POWER));
  const double whole = posterior ? variance_over(p, first, observations) / WHOLE_VARIANCE : 0;
  if (posterior && oldest + SHORT_LIFE < observations && whole > 1)
    pool_doubt(p, out, (remark){"few_ancestors", ancestors, 0, WRONG_METHOD}, fmax(local, whole));
  else if (fmax(local, whole) > 1)
    pool_doubt(p, out,
               (remark){"bottleneck", 1 / worst, observation_name(p, hardest_stage(p, first)),
                        WRONG_METHOD},
               fmax(local, whole));
  if (p->shortfall == 0) judge_misfit(p, p->groups->census.count > 0 ? 0 : first, out);
  /* The shares of long-lived strata depend on all the evidence, however old. */
  if (p->groups->census.count > 0 && variance_over(p, 0, observations) < SHARE_VARIANCE) first = 0;
  /* The bias of a ratio estimate is of the order of the relative variance of its denominator. */
  return (ancestry){first, ancestors, fmin(worst, POSTERIOR_VARIANCE)};
}

/* Adds up each stratum's log shares, their squares and, as `cross`, their count. */
static bool gather_shares(const pool *const p, statistics *const shares) {
  for (uint32_t i = 0; i < p->count; i++)
    for (uint32_t j = 0; j < p->groups[i].census.count; j++) {
      const stratum_share *const each = &p->groups[i].census.at[j];
      statistic *const s = statistic_for(shares, (value){each->key + each->stage, false});
      if (!s) return false;
      s->sum += each->log_share;
      s->square += each->log_share * each->log_share;
      s->cross++;
    }
  return true;
}

bool judge_strata(pool *const p, result *const out) {
  for (uint32_t i = 0; i < p->count; i++)
    if (p->groups[i].crowded)
      pool_doubt(p, out, (remark){"crowded", 0, 0, WRONG_METHOD}, DEFAULT_SHORTFALL);
  statistics shares = {0};
  const bool ok = gather_shares(p, &shares);
  double worst = 0;
  for (uint32_t k = 0; ok && k < shares.items.count; k++) {
    const statistic *const s = &shares.items.at[k];
    const double mean = s->sum / s->cross;
    const double variance = fmax(0, s->square - mean * s->sum) / fmax(1, s->cross - 1);
    const double reach = sqrt(variance) * fmin(FURTHEST_REACH, 2 + sqrt(variance));
    if (mean + reach > -log((double)out->samples)) worst = fmax(worst, variance);
  }
  if (worst > SHARE_VARIANCE)
    pool_doubt(p, out, (remark){"unsettled", sqrt(worst), 0, WRONG_METHOD}, worst / SHARE_VARIANCE);
  free(shares.items.at);
  free(shares.table);
  return ok;
}

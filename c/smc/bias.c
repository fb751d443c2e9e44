#include "bias.h"

#include "misfit.h"

#include <stdlib.h>

/* A filter is taken to have forgotten an error once the evidence has halved its effective size so
 * many times, and more for each continuous RV in its state. That counts what it has learnt, and not
 * steps, so a slow state is remembered for long. */
enum { MEMORY = 8, MEMORY_FOR_EACH = 2 };

/* Of the log likelihoods of all that an answer remembers. Below it, the populations can be weighted
 * by them, and count about equally. */
static const double WHOLE_VARIANCE = 0.25;

/* The same over a stretch of so many halvings, where it tells of a tail that the particles lack.
 * That counts in the later half of the memory. A likelihood is pooled without bias, and bears more.
 */
enum { STRETCH = 3 };
static const double POSTERIOR_VARIANCE = 0.08, LIKELIHOOD_VARIANCE = 0.35;

/* Where the evidence lies in the tail of the particles, the variance falls only slowly with their
 * number, and understates the bias. So its bound falls too, by this power of the number. */
static const double TAIL_POWER = 1.0 / 3;

/* Of the logarithm of a stratum's share, past which its mean over the populations is skewed. */
static const double SHARE_VARIANCE = 0.5;

/* A stratum that no particle fits well may be short by so many of its deviations. */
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

/* The greatest variance of any from `start` on. */
static double worst_stretch(const pool *const p, uint32_t start) {
  double worst = 0, halvings = 0;
  for (uint32_t end = start + 1; end < p->order->stages.count; end++) {
    halvings += halvings_at(p, end - 1);
    while (halvings > STRETCH) halvings -= halvings_at(p, start++);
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
               UNKNOWN_SHORTFALL);
    return (ancestry){0, p->count};
  }
  const uint32_t observations = p->order->stages.count - 1;
  if (observations == 0) return (ancestry){0, HUGE_VAL};
  const bool posterior = p->task->aim == AIM_POSTERIOR;
  const uint32_t oldest = p->order->oldest < observations ? p->order->oldest : observations;
  const double memory = MEMORY + MEMORY_FOR_EACH * (double)p->order->column_count;
  uint32_t first = posterior ? stage_before(p, oldest, memory) : 0;
  const double worst = worst_stretch(p, posterior ? stage_before(p, oldest, memory / 2) : 0);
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
  /* The shares of strata that last remember all. */
  if (p->groups->census.count > 0 && variance_over(p, 0, observations) < SHARE_VARIANCE) first = 0;
  return (ancestry){first, ancestors};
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
      pool_doubt(p, out, (remark){"crowded", 0, 0, WRONG_METHOD}, UNKNOWN_SHORTFALL);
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

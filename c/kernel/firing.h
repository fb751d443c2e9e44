/* Which distributions fired in each lane, and with what parameters. Drawing and weighing both start
 * here. */
#ifndef DCS_FIRING_H
#define DCS_FIRING_H

#include "columns.h"
#include "network/bounds.h"
#include "network/rule.h"

#include <float.h>

/* Each defined lane is in at most one of the last three masks; in the rest, one instance fired. */
typedef struct {
  mask defined;
  mask noisy_or, averaged, mixture;
} firing;

static inline const instance *instances_of(const block *const b, const node *const n) {
  return &b->net->instances.at[n->first];
}

INLINE firing find_firing(const block *const b, const node *const n, const mask lanes) {
  const instance *const instances = instances_of(b, n);
  mask any = NO_LANES, several = NO_LANES;
  for (uint32_t i = 0; i < n->count; i++) {
    const mask fired = mask_and(lanes, holds(b, instances[i].when));
    several = mask_or(several, mask_and(any, fired));
    any = mask_or(any, fired);
  }
  firing result = {any, NO_LANES, NO_LANES, several};
  if (n->rule == RULE_MEAN || mask_empty(several)) return result;
  result.noisy_or = result.averaged = several;
  for (uint32_t i = 0; i < n->count; i++) {
    const mask fired = holds(b, instances[i].when);
    const combination way = combination_of(n, &instances[i]);
    if (way != AS_NOISY_OR) result.noisy_or = mask_without(result.noisy_or, fired);
    if (way != AS_AVERAGE) result.averaged = mask_without(result.averaged, fired);
  }
  result.mixture = mask_without(several, mask_or(result.noisy_or, result.averaged));
  return result;
}

static inline mask combined_lanes(const firing *const f) {
  return mask_or(f->mixture, mask_or(f->noisy_or, f->averaged));
}

/* The lanes where instance `*i`, or one like it that follows, fired. Moves `*i` to the last. */
INLINE mask fired_alike(const block *const b, const instance *const instances, uint32_t *const i) {
  mask lanes = holds(b, instances[*i].when);
  while (instances[*i].like_next) lanes = mask_or(lanes, holds(b, instances[++*i].when));
  return lanes;
}

static inline void read_parameters(const block *const b, const instance *const fired,
                                   const uint64_t lane, double *const parameter) {
  for (uint32_t i = 0; i < fired->choices; i++)
    parameter[i] = number_at(b, &choices_of(b, fired)[i].weight, lane);
}

static inline double table_total(const block *const b, const instance *const fired,
                                 const uint64_t lane) {
  double total = 0;
  for (uint32_t i = 0; i < fired->choices; i++) {
    const double p = number_at(b, &choices_of(b, fired)[i].weight, lane);
    total += p >= 0 ? p : (double)NAN;
  }
  return total;
}

static inline bool valid_at(const block *const b, const instance *const fired,
                            const uint64_t lane) {
  if (fired->kind == FAULT) return false;
  if (fired->kind == TABLE) return fabs(table_total(b, fired, lane) - 1) <= SUM_TOLERANCE;
  double parameter[MAX_PARAMETERS] = {0};
  read_parameters(b, fired, lane, parameter);
  if (fired->kind != PARAMETRIC) return parameter[0] >= 0 && parameter[0] <= 1;
  return family_valid(fired->family, parameter);
}

/* A variance such as S*S is valid however small a draw of S is, so an underflow is undone. */
static inline bool valid_after_underflow(const block *const b, const instance *const fired,
                                         const uint64_t lane) {
  for (uint32_t i = 0; fired->kind == PARAMETRIC && i < fired->choices; i++) {
    const operand *const p = &choices_of(b, fired)[i].weight;
    if (p->node != CONSTANT && number_at(b, p, lane) == 0 && surely_positive(b->net, p))
      b->states[p->node].values->at[lane] = DBL_MIN;
  }
  return valid_at(b, fired, lane);
}

/* Checks the computed parameters of every instance that fired. */
static inline bool check_parameters(block *const b, const node *const n, const mask lanes) {
  for (uint32_t i = 0; !n->eager && i < n->count; i++) {
    const instance *const fired = &instances_of(b, n)[i];
    if (fired->constant) continue;
    mask doubtful = mask_and(lanes, holds(b, fired->when));
    if (mask_empty(doubtful)) continue;
    doubtful = doubtful_lanes(b, fired, &doubtful);
    FOR_EACH_LANE (lane, doubtful)
      if (!valid_at(b, fired, lane) && !valid_after_underflow(b, fired, lane))
        return report_bad_parameter(b, n, fired, lane);
  }
  return true;
}

/* The mean and variance, in `lanes`, of the average of one draw from each Gaussian that fired. */
static inline void average_gaussians(const block *const b, const node *const n, const mask lanes,
                                     column *const mean, column *const variance,
                                     column *const count) {
  FOR_EACH_LANE (lane, lanes) mean->at[lane] = variance->at[lane] = count->at[lane] = 0;
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &instances_of(b, n)[i];
    const mask here = mask_and(lanes, holds(b, fired->when));
    FOR_EACH_LANE (lane, here) {
      mean->at[lane] += number_at(b, &choices_of(b, fired)[0].weight, lane);
      variance->at[lane] += number_at(b, &choices_of(b, fired)[1].weight, lane);
      count->at[lane]++;
    }
  }
  FOR_EACH_LANE (lane, lanes) {
    mean->at[lane] /= count->at[lane];
    variance->at[lane] /= count->at[lane] * count->at[lane];
  }
}

static inline void count_fired(const block *const b, const node *const n, const mask lanes,
                               column *const count) {
  FOR_EACH_LANE (lane, lanes) count->at[lane] = 0;
  for (uint32_t i = 0; i < n->count; i++) {
    const mask here = mask_and(lanes, holds(b, instances_of(b, n)[i].when));
    FOR_EACH_LANE (lane, here) count->at[lane]++;
  }
}

#endif

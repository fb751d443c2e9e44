/* The mass or density of an RV at a given value `x`, in each lane. */
#include "firing.h"

#include "chance.h"
#include "family/special.h"

#include <gsl/gsl_math.h>

static bool has_fixed_weight(const instance *const fired, const operand *const x) {
  /* A table's values may be sampled. */
  return x->node == CONSTANT && fired->constant && fired->kind != TABLE;
}

static double bernoulli_mass(const value x, const choice *const rows, const double log_true,
                             const double log_false) {
  if (values_match(rows[0].value.constant, x)) return log_true;
  return values_match(rows[1].value.constant, x) ? log_false : -HUGE_VAL;
}

static bool is_of_other_type(const instance *const fired, const choice *const rows, const value x) {
  if (fired->kind == BERNOULLI)
    return !values_identical(rows[0].value.constant, x) &&
           !values_identical(rows[1].value.constant, x);
  return fired->kind == PARAMETRIC && !fired->family->continuous && !x.integer &&
         fabs(x.number) < EXACT_INTEGERS;
}

static double log_weight_at(const block *const b, const operand *const x,
                            const instance *const fired, const uint64_t lane) {
  const choice *const rows = choices_of(b, fired);
  const value at = value_at(b, x, lane);
  if (fired->kind == MASS) return rows[0].weight.constant.number;
  /* An observation matches numbers by value, but 1 and 1.0 are two outcomes of a variable. */
  const bool own_outcome = x->node != CONSTANT && b->net->nodes.at[x->node].kind == VARIABLE;
  if (own_outcome && is_of_other_type(fired, rows, at)) return -HUGE_VAL;
  if (fired->kind == PARAMETRIC) {
    double parameter[MAX_PARAMETERS];
    read_parameters(b, fired, lane, parameter);
    const operand *const last = &rows[fired->choices - 1].weight;
    if (fired->family->trials && is_extreme_chance(number_at(b, last, lane)) &&
        chance_source(b->net, last, CHANCE_DEPTH))
      return family_log_mass_of_trials(fired->family, at.number, parameter,
                                       log_chance(b, last, lane),
                                       log_chance_against(b, last, lane));
    return family_log_density(fired->family, at.number, parameter);
  }
  if (fired->kind == BERNOULLI)
    return values_match(rows[0].value.constant, at)
               ? log_chance(b, &rows[0].weight, lane)
               : bernoulli_mass(at, rows, 0, log_chance_against(b, &rows[0].weight, lane));
  double sum = -HUGE_VAL;
  for (uint32_t i = 0; i < fired->choices; i++) {
    const value row = value_at(b, &rows[i].value, lane);
    if (own_outcome ? values_identical(row, at) : values_match(row, at))
      sum = log_add(sum, log_chance(b, &rows[i].weight, lane));
  }
  return sum - log(table_total(b, fired, lane));
}

static bool report_infinite_density(block *const b, const node *const n) {
  question q = {.kind = ASK_INFINITE_DENSITY, .subject = n->name};
  return block_ask(b, &q) && block_fail(b, STOPPED);
}

/* The commonest computed distribution by far, so it has a loop of one pass. */
static bool has_fixed_variance(const block *const b, const instance *const fired) {
  const operand *const variance = &choices_of(b, fired)[1].weight;
  return is_gaussian(fired) && variance->node == CONSTANT && variance->constant.number > 0 &&
         isfinite(variance->constant.number);
}

static void add_gaussian(block *const b, const double at, const instance *const fired,
                         const mask *const lanes, column *const total) {
  const choice *const rows = choices_of(b, fired);
  const column *const mean = column_of(b, &rows[0].weight, &b->scratch[0]);
  const double variance = rows[1].weight.constant.number;
  const double peak = -0.5 * log(2 * M_PI * variance), curvature = -0.5 / variance;
  const reals x = reals_of(at);
  FOR_EACH_QUAD(q, here, *lanes,
                total->quad[q] +=
                reals_where(here, peak + curvature * ((mean->quad[q] - x) * (mean->quad[q] - x))))
}

/* Adds the instance's log weight to `total` in `lanes`, and takes the lanes it rules out from
 * `possible`. */
static bool add_instance(block *const b, const node *const n, const operand *const x,
                         const instance *const fired, const mask *const lanes, column *const total,
                         mask *const possible) {
  if (has_fixed_weight(fired, x)) {
    const double w = log_weight_at(b, x, fired, 0);
    if (!(w < HUGE_VAL)) return report_infinite_density(b, n);
    if (w == -HUGE_VAL) *possible = mask_without(*possible, *lanes);
    if (w != 0) column_add(total, w, lanes);
  } else if (fired->kind == PARAMETRIC && has_fixed_variance(b, fired) && x->node == CONSTANT &&
             isfinite(x->constant.number)) {
    add_gaussian(b, x->constant.number, fired, lanes, total);
  } else {
    const mask left = fired->kind == MASS ? *lanes : weigh_columns(b, x, fired, lanes, total);
    FOR_EACH_LANE (lane, left) {
      const double w = log_weight_at(b, x, fired, lane);
      if (!(w < HUGE_VAL)) return report_infinite_density(b, n);
      if (w == -HUGE_VAL) mask_put(possible, lane, false);
      total->at[lane] += w;
    }
  }
  return true;
}

/* The noisy-or of chances so small that it underflows is their sum. */
static double log_sum_of_chances(const block *const b, const node *const n, const uint64_t lane) {
  double sum = -HUGE_VAL;
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &instances_of(b, n)[i];
    if (holds_at(b, fired->when, lane))
      sum = log_add(sum, log_chance(b, &choices_of(b, fired)->weight, lane));
  }
  return sum;
}

static void add_noisy_or(block *const b, const node *const n, const operand *const x,
                         const mask *const lanes, column *const total) {
  column *const log_false = &b->scratch[1];
  const choice *rows = NULL;
  column_fill(log_false, 0);
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &instances_of(b, n)[i];
    const mask here = mask_and(*lanes, holds(b, fired->when));
    if (mask_empty(here)) continue;
    rows = choices_of(b, fired);
    const double fixed = fired->constant ? log1p(-rows->weight.constant.number) : 0;
    FOR_EACH_LANE (lane, here)
      log_false->at[lane] += fired->constant ? fixed : log_chance_against(b, &rows->weight, lane);
  }
  if (!rows) return;
  FOR_EACH_LANE (lane, *lanes) {
    const value at = value_at(b, x, lane);
    const bool is_true = values_match(rows[0].value.constant, at);
    const double none = log_false->at[lane];
    const double some = !is_true          ? 0
                        : none < -DBL_MIN ? log(-expm1(none))
                                          : log_sum_of_chances(b, n, lane);
    total->at[lane] += bernoulli_mass(at, rows, some, none);
  }
}

static void add_average(block *const b, const node *const n, const operand *const x,
                        const mask *const lanes, weights *const total) {
  column *const mean = &b->scratch[0], *const variance = &b->scratch[1];
  average_gaussians(b, n, *lanes, mean, variance, &b->scratch[2]);
  FOR_EACH_LANE (lane, *lanes) {
    const double parameter[2] = {mean->at[lane], variance->at[lane]};
    total->log.at[lane] += family_log_density(gaussian_family, number_at(b, x, lane), parameter);
    if (n->mixed) total->degree.at[lane]++;
  }
}

/* The mean of the masses if one is above zero, and otherwise of the densities. */
static bool add_mixture(block *const b, const node *const n, const operand *const x,
                        const mask *const lanes, weights *const total) {
  column *const mass = &b->scratch[1], *const density = &b->scratch[2],
                *const count = &b->scratch[3];
  column_fill(mass, -HUGE_VAL);
  column_fill(density, -HUGE_VAL);
  count_fired(b, n, *lanes, count);
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &instances_of(b, n)[i];
    const mask here = mask_and(*lanes, holds(b, fired->when));
    if (mask_empty(here)) continue;
    column *const sum = gives_density(fired) ? density : mass;
    const double fixed = has_fixed_weight(fired, x) ? log_weight_at(b, x, fired, 0) : 0;
    FOR_EACH_LANE (lane, here) {
      const double w = has_fixed_weight(fired, x) ? fixed : log_weight_at(b, x, fired, lane);
      if (!(w < HUGE_VAL)) return report_infinite_density(b, n);
      sum->at[lane] = log_add(sum->at[lane], w);
    }
  }
  FOR_EACH_LANE (lane, *lanes) {
    const bool has_mass = mass->at[lane] > -HUGE_VAL;
    total->log.at[lane] += (has_mass ? mass : density)->at[lane] - log(count->at[lane]);
    if (n->mixed && !has_mass) total->degree.at[lane]++;
  }
  return true;
}

/* Sets `fitting` to the lanes where the weight is above zero. */
static bool weigh_value(block *const b, const node *const n, const operand *const x,
                        const mask *const lanes, weights *const total, mask *const fitting) {
  const firing f = find_firing(b, n, *lanes);
  const mask undefined = mask_without(*lanes, f.defined), combined = combined_lanes(&f);
  mask possible = f.defined;
  FOR_EACH_LANE (lane, undefined) total->log.at[lane] = -HUGE_VAL;
  for (uint32_t i = 0; i < n->count; i++) {
    const mask here =
        mask_and(mask_without(*lanes, combined), fired_alike(b, instances_of(b, n), &i));
    const instance *const fired = &instances_of(b, n)[i];
    if (mask_empty(here)) continue;
    if (!add_instance(b, n, x, fired, &here, &total->log, &possible)) return false;
    if (n->mixed && gives_density(fired))
      FOR_EACH_LANE (lane, here) total->degree.at[lane]++;
  }
  if (!mask_empty(f.noisy_or)) add_noisy_or(b, n, x, &f.noisy_or, &total->log);
  if (!mask_empty(f.averaged)) add_average(b, n, x, &f.averaged, total);
  if (!mask_empty(f.mixture) && !add_mixture(b, n, x, &f.mixture, total)) return false;
  FOR_EACH_LANE (lane, combined)
    if (total->log.at[lane] == -HUGE_VAL) mask_put(&possible, lane, false);
  *fitting = possible;
  return true;
}

bool score(block *const b, const uint32_t id, const mask *const lanes, weights *const total) {
  const node *const n = &b->net->nodes.at[id];
  mask *const slots = &b->slots[n->slot], fitting;
  if (!check_parameters(b, n, *lanes)) return false;
  if (n->kind == OBSERVED) return weigh_value(b, n, &n->observed, lanes, total, slots);
  const mask wrongly_undefined = find_firing(b, n, mask_without(*lanes, slots[0])).defined;
  FOR_EACH_LANE (lane, wrongly_undefined) total->log.at[lane] = -HUGE_VAL;
  const mask defined = mask_and(*lanes, slots[0]);
  if (n->values == 0) return weigh_value(b, n, &(operand){.node = id}, &defined, total, &fitting);
  for (uint32_t k = 1; k <= n->values; k++) {
    const mask here = mask_and(defined, slots[k]);
    if (!mask_empty(here) &&
        !weigh_value(b, n, &(operand){.constant = {k, true}}, &here, total, &fitting))
      return false;
  }
  return true;
}

/* negative_binomial(N, P): the failures before the Nth success. */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  const double mean = fmin(unit_gamma_draw(random, p[0]) * (1 - p[1]) / p[1], GSL_DBL_MAX);
  return poisson_family->draw(random, &mean);
}

static double log_density(const double x, const double *const p) {
  if (x == 0) return p[0] * log(p[1]);
  return beta_log_density(p[1], 1 - p[1], p[0], x + 1) + log(p[1]) - log(p[0] + x);
}

static void score(const double x, const double *const p, partials *const by) {
  *by = (partials){
      0, {digamma(p[0] + x) - digamma(p[0]) + log(p[1]), p[0] / p[1] - x_over_y(x, 1 - p[1])}};
}

static tails log_tails(const double x, const double *const p) {
  return beta_tails(p[1], 1 - p[1], p[0], x + 1);
}

static void cdf_partials(const double x, const double *const p, double *const by) {
  by[1] = (p[0] + x) / p[1];
}

static trial_counts count_trials(const double x, const double *const p) {
  return (trial_counts){p[0], x};
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  if (!(f_constant(a, x) < LARGEST_IN_FORMULA) || f_constant(a, p[0]) > LARGEST_IN_FORMULA)
    return NO_FORMULA;
  const expr chance = f_unary(a, F_PROBABILITY, p[1]);
  const expr orders = f_add(a, f_log_gamma(a, p[0]), f_log_gamma(a, f_shift(a, x, 1)));
  const expr ways = f_subtract(a, f_log_gamma(a, f_add(a, p[0], x)), orders);
  return f_add(
      a, ways,
      f_add(a, f_multiply(a, p[0], f_log(a, chance)), f_multiply(a, x, f_log1m(a, chance))));
}

const family *const negative_binomial_family =
    &(const family){FAMILY(negative_binomial),
                    .arity = 2,
                    .range = {RANGE_POSITIVE, RANGE_POSITIVE_PROBABILITY},
                    .ends = FROM(0),
                    .affine = NOT_AFFINE,
                    .cdf_partials = cdf_partials,
                    .formula = formula,
                    .trials = count_trials};

/* geometric(P): the trials up to and including the first success. */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  return 1 + floor(log(gsl_rng_uniform_pos(random)) / log1p(-p[0]));
}

static double log_density(const double x, const double *const p) {
  return log(p[0]) + x_log_complement(x - 1, p[0]);
}

static void score(const double x, const double *const p, partials *const by) {
  *by = (partials){0, {1 / p[0] - x_over_y(x - 1, 1 - p[0])}};
}

static tails log_tails(const double x, const double *const p) {
  return tails_from_upper(x_log_complement(x, p[0]));
}

static void cdf_partials(const double x, const double *const p, double *const by) {
  by[0] = x / p[0];
}

static trial_counts count_trials(const double x, const double *const p) {
  (void)p;
  return (trial_counts){1, x - 1};
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  if (isnan(f_constant(a, x))) return NO_FORMULA;
  const expr chance = f_unary(a, F_PROBABILITY, p[0]);
  return f_add(a, f_log(a, chance), f_multiply(a, f_shift(a, x, -1), f_log1m(a, chance)));
}

const family *const geometric_family = &(const family){FAMILY(geometric),
                                                       .arity = 1,
                                                       .range = {RANGE_POSITIVE_PROBABILITY},
                                                       .ends = FROM(1),
                                                       .affine = NOT_AFFINE,
                                                       .cdf_partials = cdf_partials,
                                                       .formula = formula,
                                                       .trials = count_trials};

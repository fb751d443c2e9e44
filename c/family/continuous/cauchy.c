/* cauchy(Location, Scale) */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  return p[0] + gsl_ran_cauchy(random, p[1]);
}

static double log_density(const double x, const double *const p) {
  return -M_LNPI - log(p[1]) - log1p_square(x - p[0], p[1]);
}

static void score(const double x, const double *const p, partials *const by) {
  const double z = (x - p[0]) / p[1], by_location = 2 / (p[1] * (z + 1 / z));
  *by = (partials){-by_location, {by_location, (1 - 2 / (1 + z * z)) / p[1]}};
}

static tails log_tails(const double x, const double *const p) {
  return symmetric_tails(x - p[0], log(M_2_PI * atan2(p[1], fabs(x - p[0]))));
}

static double quantile(const tails at, const double *const p) {
  return p[0] + copysign(p[1] / tan(M_PI * exp(fmin(at.lower, at.upper))), at.lower - at.upper);
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  const expr tail = f_unary(a, F_LOG1P, f_squared_distance(a, x, p[0], f_multiply(a, p[1], p[1])));
  return f_scale(a, -1, f_add(a, f_shift(a, f_log(a, p[1]), log(M_PI)), tail));
}

const family *const cauchy_family =
    &(const family){FAMILY(cauchy),       .arity = 2,
                    .continuous = true,   .range = {RANGE_REAL, RANGE_POSITIVE},
                    .ends = WHOLE_LINE,   .affine = {0, 1, 1, false},
                    .quantile = quantile, .formula = formula};

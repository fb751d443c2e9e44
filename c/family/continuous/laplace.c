/* laplace(Location, Scale) */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  return p[0] + gsl_ran_laplace(random, p[1]);
}

static double log_density(const double x, const double *const p) {
  return -M_LN2 - log(p[1]) - fabs(x - p[0]) / p[1];
}

static void score(const double x, const double *const p, partials *const by) {
  const double by_location = ((x > p[0]) - (x < p[0])) / p[1];
  *by = (partials){-by_location, {by_location, (fabs(x - p[0]) / p[1] - 1) / p[1]}};
}

static tails log_tails(const double x, const double *const p) {
  return symmetric_tails(x - p[0], -fabs(x - p[0]) / p[1]);
}

static double quantile(const tails at, const double *const p) {
  return p[0] + copysign(p[1] * (fmin(at.lower, at.upper) + M_LN2), at.lower - at.upper);
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  const expr distance = f_divide(a, f_unary(a, F_ABS, f_subtract(a, x, p[0])), p[1]);
  return f_scale(a, -1, f_add(a, f_shift(a, f_log(a, p[1]), M_LN2), distance));
}

const family *const laplace_family =
    &(const family){FAMILY(laplace),      .arity = 2,
                    .continuous = true,   .range = {RANGE_REAL, RANGE_POSITIVE},
                    .ends = WHOLE_LINE,   .affine = {0, 1, 1, false},
                    .quantile = quantile, .formula = formula,
                    .kinked = true};

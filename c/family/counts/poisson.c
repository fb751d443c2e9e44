/* poisson(Mean) */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  if (p[0] > HUGE_VARIANCE) return nearly_normal_draw(random, p[0], 1);
  return p[0] > 0 ? gsl_ran_poisson(random, p[0]) : 0;
}

static double log_density(const double x, const double *const p) {
  return unit_gamma_log_density(p[0], x + 1);
}

static void score(const double x, const double *const p, partials *const by) {
  *by = (partials){0, {x_over_y(x, p[0]) - 1}};
}

static tails log_tails(const double x, const double *const p) {
  return tails_swapped(unit_gamma_tails(p[0], x + 1));
}

static void cdf_partials(const double x, const double *const p, double *const by) {
  (void)x, (void)p;
  by[0] = -1;
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  if (!(f_constant(a, x) < LARGEST_IN_FORMULA)) return NO_FORMULA;
  const expr mean = f_unary(a, F_NONNEGATIVE, p[0]);
  const expr varying = f_subtract(a, f_multiply(a, x, f_log(a, mean)), mean);
  return f_subtract(a, varying, f_log_gamma(a, f_shift(a, x, 1)));
}

const family *const poisson_family =
    &(const family){FAMILY(poisson),   .arity = 1,           .range = {RANGE_NONNEGATIVE},
                    .ends = FROM(0),   .affine = NOT_AFFINE, .cdf_partials = cdf_partials,
                    .formula = formula};

/* uniform(Low, High). Its width may overflow, so this works with halves. */
#include "family/define.h"

static double half_width(const double low, const double high) {
  return high / 2 - low / 2;
}

static double draw(const gsl_rng *const random, const double *const p) {
  return gsl_ran_flat(random, p[0], p[1]);
}

static double log_density(const double x, const double *const p) {
  (void)x;
  return -log(half_width(p[0], p[1])) - M_LN2;
}

static void score(const double x, const double *const p, partials *const by) {
  (void)x;
  const double density = 0.5 / half_width(p[0], p[1]);
  *by = (partials){0, {density, -density}};
}

static void cdf_partials(const double x, const double *const p, double *const by) {
  by[0] = -half_width(x, p[1]) / half_width(p[0], p[1]);
  by[1] = -half_width(p[0], x) / half_width(p[0], p[1]);
}

static tails log_tails(const double x, const double *const p) {
  const double below = half_width(p[0], x), above = half_width(x, p[1]);
  return below < above ? tails_from_lower(log(below / (below + above)))
                       : tails_from_upper(log(above / (below + above)));
}

static double quantile(const tails at, const double *const p) {
  return p[0] * exp(at.upper) + p[1] * exp(at.lower);
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  (void)x;
  return f_scale(a, -1, f_log(a, f_subtract(a, p[1], p[0])));
}

const family *const uniform_family = &(const family){FAMILY(uniform),
                                                     .arity = 2,
                                                     .continuous = true,
                                                     .range = {RANGE_REAL, RANGE_REAL},
                                                     .ends = {PARAMETER_END(0), PARAMETER_END(1)},
                                                     .affine = NOT_AFFINE,
                                                     .cdf_partials = cdf_partials,
                                                     .quantile = quantile,
                                                     .formula = formula,
                                                     .column_draw = DRAW_UNIFORMS};

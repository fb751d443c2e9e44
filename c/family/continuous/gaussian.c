/* gaussian(Mean, Variance) */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  return p[0] + sqrt(p[1]) * normal_draw(random);
}

static double log_density(const double x, const double *const p) {
  return -0.5 * (M_LN2 + M_LNPI + log(p[1]) + (x - p[0]) / p[1] * (x - p[0]));
}

static void score(const double x, const double *const p, partials *const by) {
  const double by_location = (x - p[0]) / p[1];
  *by = (partials){-by_location, {by_location, 0.5 * (by_location * by_location - 1 / p[1])}};
}

static tails log_tails(const double x, const double *const p) {
  return normal_tails((x - p[0]) / sqrt(p[1]));
}

static double quantile(const tails at, const double *const p) {
  return p[0] + sqrt(p[1]) * normal_quantile(at);
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  const expr fixed = f_shift(a, f_log(a, p[1]), log(2 * M_PI));
  return f_scale(a, -0.5, f_add(a, fixed, f_squared_distance(a, x, p[0], p[1])));
}

static expr tail_formula(algebra *const a, const tail_side side, const expr x,
                         const expr *const p) {
  const expr gap = f_subtract(a, x, p[0]);
  const expr signed_gap = f_scale(a, side == LOWER_TAIL ? 1 : -1, gap);
  return f_unary(a, F_NORMAL_TAIL, f_divide(a, signed_gap, f_unary(a, F_SQRT, p[1])));
}

const family *const gaussian_family = &(const family){FAMILY(gaussian),
                                                      .arity = 2,
                                                      .continuous = true,
                                                      .range = {RANGE_REAL, RANGE_POSITIVE},
                                                      .ends = WHOLE_LINE,
                                                      .affine = {0, 1, 0.5, false},
                                                      .quantile = quantile,
                                                      .formula = formula,
                                                      .tail_formula = tail_formula,
                                                      .column_draw = DRAW_GAUSSIANS};

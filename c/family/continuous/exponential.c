/* exponential(Rate) */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  return gsl_ran_exponential(random, 1) / p[0];
}

static double log_density(const double x, const double *const p) {
  return log(p[0]) - p[0] * x;
}

static void score(const double x, const double *const p, partials *const by) {
  *by = (partials){-p[0], {1 / p[0] - x}};
}

static tails log_tails(const double x, const double *const p) {
  return tails_from_upper(-p[0] * x);
}

static double quantile(const tails at, const double *const p) {
  return -at.upper / p[0];
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  return f_subtract(a, f_log(a, p[0]), f_multiply(a, p[0], x));
}

static expr tail_formula(algebra *const a, const tail_side side, const expr x,
                         const expr *const p) {
  if (!(f_constant(a, x) > 0)) return NO_FORMULA;
  return f_tail_from_hazard(a, side, f_multiply(a, x, f_unary(a, F_NONNEGATIVE, p[0])));
}

const family *const exponential_family = &(const family){FAMILY(exponential),
                                                         .arity = 1,
                                                         .continuous = true,
                                                         .range = {RANGE_POSITIVE},
                                                         .ends = FROM(0),
                                                         .affine = {NO_PARAMETER, 0, -1, false},
                                                         .quantile = quantile,
                                                         .formula = formula,
                                                         .tail_formula = tail_formula,
                                                         .column_draw = DRAW_EXPONENTIALS};

/* weibull(Shape, Scale) */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  return gsl_ran_weibull(random, p[1], p[0]);
}

static double log_density(const double x, const double *const p) {
  const double t = log_ratio(x, p[1]), hazard = exp(p[0] * t);
  if (isinf(hazard)) return -HUGE_VAL;
  return log_ratio(p[0], p[1]) + (p[0] == 1 ? 0 : (p[0] - 1) * t) - hazard;
}

static void score(const double x, const double *const p, partials *const by) {
  const double t = log_ratio(x, p[1]), excess = expm1(p[0] * t);
  *by = (partials){x_over_y(p[0] - 1, x) - p[0] / p[1] * pow(x / p[1], p[0] - 1),
                   {1 / p[0] - t * excess, p[0] * excess / p[1]}};
}

static tails log_tails(const double x, const double *const p) {
  const double log_hazard = p[0] * log_ratio(x, p[1]);
  return log_hazard < -40 ? tails_from_lower(log_hazard) : tails_from_upper(-exp(log_hazard));
}

static void cdf_partials(const double x, const double *const p, double *const by) {
  by[0] = x * log_ratio(x, p[1]) / p[0];
}

static double quantile(const tails at, const double *const p) {
  return p[1] * exp((at.lower < -40 ? at.lower : log(-at.upper)) / p[0]);
}

/* log((x / Scale)^Shape) */
static expr log_hazard_formula(algebra *const a, const expr x, const expr *const p) {
  return f_multiply(a, f_unary(a, F_NONNEGATIVE, p[0]), f_subtract(a, f_log(a, x), f_log(a, p[1])));
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  const expr log_hazard = log_hazard_formula(a, x, p);
  return f_add(a, f_subtract(a, f_log(a, p[0]), f_log(a, x)),
               f_subtract(a, log_hazard, f_unary(a, F_EXP, log_hazard)));
}

static expr tail_formula(algebra *const a, const tail_side side, const expr x,
                         const expr *const p) {
  if (!(f_constant(a, x) > 0)) return NO_FORMULA;
  return f_tail_from_hazard(a, side, f_unary(a, F_EXP, log_hazard_formula(a, x, p)));
}

const family *const weibull_family = &(const family){FAMILY(weibull),
                                                     .arity = 2,
                                                     .continuous = true,
                                                     .range = {RANGE_POSITIVE, RANGE_POSITIVE},
                                                     .ends = FROM(0),
                                                     .affine = {NO_PARAMETER, 1, 1, false},
                                                     .cdf_partials = cdf_partials,
                                                     .quantile = quantile,
                                                     .formula = formula,
                                                     .tail_formula = tail_formula};

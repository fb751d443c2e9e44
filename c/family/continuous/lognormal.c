/* lognormal(Mean, Variance), whose logarithm is that Gaussian. */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  return exp(gaussian_family->draw(random, p));
}

static double log_density(const double x, const double *const p) {
  return x > 0 ? gaussian_family->log_density(log(x), p) - log(x) : -HUGE_VAL;
}

static void score(const double x, const double *const p, partials *const by) {
  gaussian_family->score(log(x), p, by);
  by->x = (by->x - 1) / x;
}

static tails log_tails(const double x, const double *const p) {
  return gaussian_family->log_tails(log(x), p);
}

static double quantile(const tails at, const double *const p) {
  return exp(gaussian_family->quantile(at, p));
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  const expr log_x = f_log(a, x);
  return f_subtract(a, gaussian_family->formula(a, log_x, p), log_x);
}

static expr tail_formula(algebra *const a, const tail_side side, const expr x,
                         const expr *const p) {
  return f_constant(a, x) > 0 ? gaussian_family->tail_formula(a, side, f_log(a, x), p) : NO_FORMULA;
}

const family *const lognormal_family = &(const family){FAMILY(lognormal),
                                                       .arity = 2,
                                                       .continuous = true,
                                                       .range = {RANGE_REAL, RANGE_POSITIVE},
                                                       .ends = FROM(0),
                                                       .affine = {0, 1, 0.5, true},
                                                       .quantile = quantile,
                                                       .formula = formula,
                                                       .tail_formula = tail_formula};

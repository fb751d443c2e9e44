/* beta(A, B) */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  if (p[0] >= 1 && p[1] >= 1) {
    const double a = unit_gamma_draw(random, p[0]);
    return 1 / (1 + unit_gamma_draw(random, p[1]) / a);
  }
  const double log_a = log_gamma_draw(random, p[0]);
  const double log_odds = log_a - log_gamma_draw(random, p[1]);
  if (!isfinite(log_odds)) return gsl_rng_uniform(random) < p[0] / (p[0] + p[1]);
  return log_odds > 0 ? 1 - 1 / (1 + exp(log_odds)) : 1 / (1 + exp(-log_odds));
}

static double log_density(const double x, const double *const p) {
  return beta_log_density(x, 1 - x, p[0], p[1]);
}

static void score(const double x, const double *const p, partials *const by) {
  const double both = digamma(p[0] + p[1]);
  *by = (partials){x_over_y(p[0] - 1, x) - x_over_y(p[1] - 1, 1 - x),
                   {log(x) + both - digamma(p[0]), log1p(-x) + both - digamma(p[1])}};
}

static tails log_tails(const double x, const double *const p) {
  return beta_tails(x, 1 - x, p[0], p[1]);
}

expr beta_formula(algebra *const a, const expr x, const expr *const p, const double shift) {
  if (f_constant(a, p[0]) + f_constant(a, p[1]) > LARGEST_IN_FORMULA) return NO_FORMULA;
  const expr fixed = f_subtract(a, f_log_gamma(a, f_add(a, p[0], p[1])),
                                f_add(a, f_log_gamma(a, p[0]), f_log_gamma(a, p[1])));
  const expr own = f_multiply(a, f_shift(a, p[0], shift), f_log(a, x));
  const expr rest = f_multiply(a, f_shift(a, p[1], shift), f_log1m(a, x));
  return f_add(a, fixed, f_add(a, own, rest));
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  return beta_formula(a, x, p, -1);
}

const family *const beta_family = &(const family){FAMILY(beta),
                                                  .arity = 2,
                                                  .continuous = true,
                                                  .range = {RANGE_POSITIVE, RANGE_POSITIVE},
                                                  .ends = {FIXED_END(0), FIXED_END(1)},
                                                  .affine = NOT_AFFINE,
                                                  .formula = formula};

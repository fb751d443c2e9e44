/* logit_beta(A, B): log(X / (1 - X)) for a beta X. Only the grounder uses it, for the shares of
 * a Dirichlet. */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  const double log_a = log_gamma_draw(random, p[0]), x = log_a - log_gamma_draw(random, p[1]);
  if (isfinite(x)) return x;
  return gsl_rng_uniform(random) < p[0] / (p[0] + p[1]) ? GSL_DBL_MAX : -GSL_DBL_MAX;
}

static double log_density(const double x, const double *const p) {
  return -p[0] * log_add(0, -x) - p[1] * log_add(0, x) - log_beta(p[0], p[1]);
}

static void score(const double x, const double *const p, partials *const by) {
  const double both = digamma(p[0] + p[1]), share = -log_add(0, -x), rest = -log_add(0, x);
  *by = (partials){p[0] * exp(rest) - p[1] * exp(share),
                   {share + both - digamma(p[0]), rest + both - digamma(p[1])}};
}

/* Where the share would underflow, the tail is the first term of its series. */
static tails log_tails(const double x, const double *const p) {
  if (fabs(x) < 700) return beta_tails(1 / (1 + exp(-x)), 1 / (1 + exp(x)), p[0], p[1]);
  const double shape = p[x > 0], beyond = -shape * fabs(x) - log(shape) - log_beta(p[0], p[1]);
  return x > 0 ? tails_from_upper(beyond) : tails_from_lower(beyond);
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  return beta_formula(a, f_unary(a, F_SIGMOID, x), p, 0);
}

const family *const logit_beta_family =
    &(const family){FAMILY(logit_beta), .arity = 2,
                    .continuous = true, .range = {RANGE_POSITIVE, RANGE_POSITIVE},
                    .ends = WHOLE_LINE, .affine = NOT_AFFINE,
                    .formula = formula};

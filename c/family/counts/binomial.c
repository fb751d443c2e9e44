/* binomial(N, P) */
#include "family/define.h"

/* For a chance of at most a half. GSL's sampler loses its tails for a huge number of trials, so
 * that is first halved at its median order statistic (Devroye, 1986). */
static double rare_successes(const gsl_rng *const random, double trials, double chance) {
  const double mean = trials * chance;
  if (mean * (1 - chance) > HUGE_VARIANCE) return nearly_normal_draw(random, mean, 1 - chance);
  if (chance < 1e-10) return poisson_family->draw(random, &mean);
  double successes = 0;
  while (trials > 1e7) {
    const double rank = floor(trials / 2) + 1;
    const double median = beta_family->draw(random, (const double[]){rank, trials + 1 - rank});
    if (median >= chance) {
      trials = rank - 1;
      chance /= median;
    } else {
      successes += rank;
      trials -= rank;
      chance = (chance - median) / (1 - median);
    }
  }
  return successes + gsl_ran_binomial(random, chance, (unsigned)trials);
}

static double draw(const gsl_rng *const random, const double *const p) {
  return p[1] > 0.5 ? p[0] - rare_successes(random, p[0], 1 - p[1])
                    : rare_successes(random, p[0], p[1]);
}

static double log_density(const double x, const double *const p) {
  if (x == 0) return x_log_complement(p[0], p[1]);
  if (x == p[0]) return x * log(p[1]);
  return beta_log_density(p[1], 1 - p[1], x + 1, p[0] - x + 1) - log1p(p[0]);
}

static void score(const double x, const double *const p, partials *const by) {
  *by = (partials){0, {0, x_over_y(x, p[1]) - x_over_y(p[0] - x, 1 - p[1])}};
}

static tails log_tails(const double x, const double *const p) {
  return beta_tails(1 - p[1], p[1], p[0] - x, x + 1);
}

static void cdf_partials(const double x, const double *const p, double *const by) {
  by[0] = 0;
  by[1] = -(p[0] - x) / (1 - p[1]);
}

static trial_counts count_trials(const double x, const double *const p) {
  return (trial_counts){x, p[0] - x};
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  const double n = f_constant(a, p[0]), k = f_constant(a, x);
  if (!(n < LARGEST_IN_FORMULA && n == floor(n) && n > 0 && k <= n)) return NO_FORMULA;
  const expr chance = f_unary(a, F_PROBABILITY, p[1]);
  const expr orders =
      f_add(a, f_log_gamma(a, a->number(a, k + 1)), f_log_gamma(a, a->number(a, n - k + 1)));
  const expr ways = f_subtract(a, f_log_gamma(a, a->number(a, n + 1)), orders);
  return f_add(a, ways,
               f_add(a, f_scale(a, k, f_log(a, chance)), f_scale(a, n - k, f_log1m(a, chance))));
}

const family *const binomial_family = &(const family){FAMILY(binomial),
                                                      .arity = 2,
                                                      .range = {RANGE_COUNT, RANGE_PROBABILITY},
                                                      .ends = {FIXED_END(0), PARAMETER_END(0)},
                                                      .affine = NOT_AFFINE,
                                                      .cdf_partials = cdf_partials,
                                                      .formula = formula,
                                                      .trials = count_trials};

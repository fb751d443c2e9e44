/* The families whose values are integers. */
#include "rows.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_randist.h>

/* GSL counts in 32 bits. From this variance on, a normal with the right skewness is within 1e-9 of
 * a count's CDF. */
static const double HUGE_VARIANCE = 1e9;

static double nearly_normal_draw(const gsl_rng *const random, const double mean,
                                 const double failure) {
  const double z = normal_draw(random);
  return round(mean + (sqrt(mean * failure) * z + (2 * failure - 1) * (z * z - 1) / 6));
}

/* poisson(Mean) */

static double poisson_draw(const gsl_rng *const random, const double *const p) {
  if (p[0] > HUGE_VARIANCE) return nearly_normal_draw(random, p[0], 1);
  return p[0] > 0 ? gsl_ran_poisson(random, p[0]) : 0;
}

static double poisson_density(const double x, const double *const p) {
  return unit_gamma_log_density(p[0], x + 1);
}

static void poisson_score(const double x, const double *const p, partials *const by) {
  *by = (partials){0, {x_over_y(x, p[0]) - 1}};
}

static tails poisson_log_tails(const double x, const double *const p) {
  return tails_swapped(unit_gamma_tails(p[0], x + 1));
}

static void poisson_slopes(const double x, const double *const p, double *const slope) {
  (void)x, (void)p;
  slope[0] = -1;
}

/* binomial(N, P) */

/* GSL's tails go wrong for a huge count, so that is first halved at its median order statistic. */
static double rare_successes(const gsl_rng *const random, double trials, double chance) {
  const double mean = trials * chance;
  if (mean * (1 - chance) > HUGE_VARIANCE) return nearly_normal_draw(random, mean, 1 - chance);
  if (chance < 1e-10) return poisson_draw(random, &mean);
  double successes = 0;
  while (trials > 1e7) {
    const double rank = floor(trials / 2) + 1;
    const double median = beta_draw(random, (const double[]){rank, trials + 1 - rank});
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

static double binomial_draw(const gsl_rng *const random, const double *const p) {
  return p[1] > 0.5 ? p[0] - rare_successes(random, p[0], 1 - p[1])
                    : rare_successes(random, p[0], p[1]);
}

static double binomial_density(const double x, const double *const p) {
  if (x == 0) return x_log_complement(p[0], p[1]);
  if (x == p[0]) return x * log(p[1]);
  return beta_log_density(p[1], 1 - p[1], x + 1, p[0] - x + 1) - log1p(p[0]);
}

static void binomial_score(const double x, const double *const p, partials *const by) {
  *by = (partials){0, {0, x_over_y(x, p[1]) - x_over_y(p[0] - x, 1 - p[1])}};
}

static tails binomial_log_tails(const double x, const double *const p) {
  return beta_tails(1 - p[1], p[1], p[0] - x, x + 1);
}

static void binomial_slopes(const double x, const double *const p, double *const slope) {
  slope[0] = 0;
  slope[1] = -(p[0] - x) / (1 - p[1]);
}

static trial_counts binomial_trials(const double x, const double *const p) {
  return (trial_counts){x, p[0] - x};
}

/* geometric(P) */

static double geometric_draw(const gsl_rng *const random, const double *const p) {
  return 1 + floor(log(gsl_rng_uniform_pos(random)) / log1p(-p[0]));
}

static double geometric_density(const double x, const double *const p) {
  return log(p[0]) + x_log_complement(x - 1, p[0]);
}

static void geometric_score(const double x, const double *const p, partials *const by) {
  *by = (partials){0, {1 / p[0] - x_over_y(x - 1, 1 - p[0])}};
}

static tails geometric_log_tails(const double x, const double *const p) {
  return tails_from_upper(x_log_complement(x, p[0]));
}

static void geometric_slopes(const double x, const double *const p, double *const slope) {
  slope[0] = x / p[0];
}

static trial_counts geometric_trials(const double x, const double *const p) {
  (void)p;
  return (trial_counts){1, x - 1};
}

/* negative_binomial(N, P) */

static double negative_binomial_draw(const gsl_rng *const random, const double *const p) {
  const double mean = fmin(unit_gamma_draw(random, p[0]) * (1 - p[1]) / p[1], GSL_DBL_MAX);
  return poisson_draw(random, &mean);
}

static double negative_binomial_density(const double x, const double *const p) {
  if (x == 0) return p[0] * log(p[1]);
  return beta_log_density(p[1], 1 - p[1], p[0], x + 1) + log(p[1]) - log(p[0] + x);
}

static void negative_binomial_score(const double x, const double *const p, partials *const by) {
  *by = (partials){
      0, {digamma(p[0] + x) - digamma(p[0]) + log(p[1]), p[0] / p[1] - x_over_y(x, 1 - p[1])}};
}

static tails negative_binomial_log_tails(const double x, const double *const p) {
  return beta_tails(p[1], 1 - p[1], p[0], x + 1);
}

static void negative_binomial_slopes(const double x, const double *const p, double *const slope) {
  slope[1] = (p[0] + x) / p[1];
}

static trial_counts negative_binomial_trials(const double x, const double *const p) {
  return (trial_counts){p[0], x};
}

#define COUNT(f, parameters)                                                                       \
  FUNCTIONS_OF(f), .arity = parameters, .affine = NOT_AFFINE, .cdf_slopes = f##_slopes

const family count_families[] = {
    {COUNT(poisson, 1), .range = {RANGE_NONNEGATIVE}, .ends = FROM(0)},
    {COUNT(binomial, 2), .range = {RANGE_COUNT, RANGE_PROBABILITY},
     .ends = {FIXED_END(0), PARAMETER_END(0)}, .trials = binomial_trials},
    {COUNT(geometric, 1), .range = {RANGE_POSITIVE_PROBABILITY}, .ends = FROM(1),
     .trials = geometric_trials},
    {COUNT(negative_binomial, 2), .range = {RANGE_POSITIVE, RANGE_POSITIVE_PROBABILITY},
     .ends = FROM(0), .trials = negative_binomial_trials},
};

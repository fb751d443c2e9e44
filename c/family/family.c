#include "family.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_log.h>
#include <string.h>

/* Densities are written as logarithms here, since GSL's underflow far out in a tail. */

static double x_log_y(const double x, const double y) {
  return x == 0 ? 0 : x * log(y);
}

static double x_log_complement(const double x, const double y) {
  return x == 0 ? 0 : x * log1p(-y);
}

static bool second_positive(const double *const p) {
  return p[1] > 0;
}

/* The samplers and densities are tested up to this shape. */
static bool valid_shape(const double shape) {
  return shape > 0 && shape <= 1e10;
}

static bool gamma_valid(const double *const p) {
  return valid_shape(p[0]) && p[1] > 0;
}

static bool beta_valid(const double *const p) {
  return valid_shape(p[0]) && valid_shape(p[1]);
}

static double gaussian_draw(const gsl_rng *const random, const double *const p) {
  return p[0] + gsl_ran_gaussian_ziggurat(random, sqrt(p[1]));
}

static double gaussian_density(const double x, const double *const p) {
  return -0.5 * (log(2 * M_PI * p[1]) + (x - p[0]) * (x - p[0]) / p[1]);
}

static double lognormal_draw(const gsl_rng *const random, const double *const p) {
  return exp(gaussian_draw(random, p));
}

static double lognormal_density(const double x, const double *const p) {
  return x > 0 ? gaussian_density(log(x), p) - log(x) : -HUGE_VAL;
}

static bool uniform_valid(const double *const p) {
  return p[0] < p[1];
}

static double uniform_draw(const gsl_rng *const random, const double *const p) {
  return gsl_ran_flat(random, p[0], p[1]);
}

static double uniform_density(const double x, const double *const p) {
  return x >= p[0] && x <= p[1] ? -log(p[1] / 2 - p[0] / 2) - M_LN2 : -HUGE_VAL;
}

static bool student_valid(const double *const p) {
  return p[0] > 0 && p[2] > 0;
}

static double student_draw(const gsl_rng *const random, const double *const p) {
  return p[1] + sqrt(p[2]) * gsl_ran_tdist(random, p[0]);
}

static double student_density(const double x, const double *const p) {
  const double width = sqrt(p[0]) * sqrt(p[2]), z = fabs(x - p[1]) / width;
  return -gsl_sf_lnbeta(p[0] / 2, 0.5) - log(width) -
         (p[0] + 1) / 2 * (z < 1e100 ? log1p(z * z) : 2 * log(z));
}

static bool exponential_valid(const double *const p) {
  return p[0] > 0;
}

static double exponential_draw(const gsl_rng *const random, const double *const p) {
  return gsl_ran_exponential(random, 1 / p[0]);
}

static double exponential_density(const double x, const double *const p) {
  return x >= 0 ? log(p[0]) - p[0] * x : -HUGE_VAL;
}

/* A small shape can round a draw to 0, which is outside the support and no valid variance. */
static double gamma_draw(const gsl_rng *const random, const double *const p) {
  return fmax(gsl_ran_gamma(random, p[0], p[1]), GSL_DBL_MIN);
}

/* For a large shape the plain formula subtracts huge terms, so Stirling's factor is taken out. */
static double unit_gamma_density(const double x, const double shape) {
  if (shape < 1e4 || x < shape / 2 || x > 2 * shape)
    return x_log_y(shape - 1, x) - x - gsl_sf_lngamma(shape);
  return shape * gsl_sf_log_1plusx_mx((x - shape) / shape) + 0.5 * log(shape / (2 * M_PI)) -
         log(gsl_sf_gammastar(shape) * x);
}

static double gamma_density(const double x, const double *const p) {
  return x < 0 || isinf(x / p[1]) ? -HUGE_VAL : unit_gamma_density(x / p[1], p[0]) - log(p[1]);
}

static double beta_draw(const gsl_rng *const random, const double *const p) {
  return gsl_ran_beta(random, p[0], p[1]);
}

static double beta_density(const double x, const double *const p) {
  if (x < 0 || x > 1) return -HUGE_VAL;
  const double n = p[0] + p[1];
  if (n < 1e4)
    return x_log_y(p[0] - 1, x) + x_log_complement(p[1] - 1, x) - gsl_sf_lnbeta(p[0], p[1]);
  return unit_gamma_density(n * x, p[0]) + unit_gamma_density(n * (1 - x), p[1]) -
         unit_gamma_density(n, n) + log(n);
}

/* GSL counts in 32 bits, hence the upper bounds of the next two. */
static bool poisson_valid(const double *const p) {
  return p[0] >= 0 && p[0] <= 1e9;
}

static double poisson_draw(const gsl_rng *const random, const double *const p) {
  return p[0] > 0 ? gsl_ran_poisson(random, p[0]) : 0;
}

static double poisson_mass(const double x, const double *const p) {
  return x >= 0 ? unit_gamma_density(p[0], x + 1) : -HUGE_VAL;
}

static bool binomial_valid(const double *const p) {
  return p[0] >= 0 && p[0] <= 2e9 && p[0] == floor(p[0]) && p[1] >= 0 && p[1] <= 1;
}

/* GSL's tails go wrong for a huge count, so that is first halved at its median order statistic. */
static double binomial_draw(const gsl_rng *const random, const double *const p) {
  double trials = p[0], chance = p[1], successes = 0;
  while (trials > 1e7) {
    const double rank = floor(trials / 2) + 1;
    const double median = gsl_ran_beta(random, rank, trials + 1 - rank);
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

static double binomial_mass(const double x, const double *const p) {
  if (x < 0 || x > p[0]) return -HUGE_VAL;
  return gsl_sf_lnchoose((unsigned)p[0], (unsigned)x) + x_log_y(x, p[1]) +
         x_log_complement(p[0] - x, p[1]);
}

/* The lower bound keeps every draw an exact integer. GSL's sampler stops at 32 bits. */
static bool geometric_valid(const double *const p) {
  return p[0] >= 1e-12 && p[0] <= 1;
}

static double geometric_draw(const gsl_rng *const random, const double *const p) {
  return 1 + floor(log(gsl_rng_uniform_pos(random)) / log1p(-p[0]));
}

static double geometric_mass(const double x, const double *const p) {
  return x >= 1 ? log(p[0]) + x_log_complement(x - 1, p[0]) : -HUGE_VAL;
}

static const family families[] = {
    {"gaussian", 2, true, second_positive, gaussian_draw, gaussian_density},
    {"lognormal", 2, true, second_positive, lognormal_draw, lognormal_density},
    {"uniform", 2, true, uniform_valid, uniform_draw, uniform_density},
    {"student", 3, true, student_valid, student_draw, student_density},
    {"exponential", 1, true, exponential_valid, exponential_draw, exponential_density},
    {"gamma", 2, true, gamma_valid, gamma_draw, gamma_density},
    {"beta", 2, true, beta_valid, beta_draw, beta_density},
    {"poisson", 1, false, poisson_valid, poisson_draw, poisson_mass},
    {"binomial", 2, false, binomial_valid, binomial_draw, binomial_mass},
    {"geometric", 1, false, geometric_valid, geometric_draw, geometric_mass},
};

const family *const gaussian_family = &families[0];

const family *find_family(const char *const name, const uint32_t arity) {
  for (size_t i = 0; i < sizeof families / sizeof families[0]; i++)
    if (families[i].arity == arity && strcmp(families[i].name, name) == 0) return &families[i];
  return NULL;
}

double family_log_density(const family *const kind, const double x, const double *const parameter) {
  if (!isfinite(x) || (!kind->continuous && x != floor(x))) return -HUGE_VAL;
  return kind->log_density(x, parameter);
}

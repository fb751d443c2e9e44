/* The families with a density. */
#include "rows.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_randist.h>

/* gaussian(Mean, Variance) */

static double gaussian_draw(const gsl_rng *const random, const double *const p) {
  return p[0] + sqrt(p[1]) * normal_draw(random);
}

static double gaussian_density(const double x, const double *const p) {
  return -0.5 * (M_LN2 + M_LNPI + log(p[1]) + (x - p[0]) / p[1] * (x - p[0]));
}

static void gaussian_score(const double x, const double *const p, partials *const by) {
  const double pull = (x - p[0]) / p[1];
  *by = (partials){-pull, {pull, 0.5 * (pull * pull - 1 / p[1])}};
}

static tails gaussian_log_tails(const double x, const double *const p) {
  return normal_tails((x - p[0]) / sqrt(p[1]));
}

static double gaussian_quantile(const tails at, const double *const p) {
  return p[0] + sqrt(p[1]) * normal_quantile(at);
}

/* lognormal(Mean, Variance) */

static double lognormal_draw(const gsl_rng *const random, const double *const p) {
  return exp(gaussian_draw(random, p));
}

static double lognormal_density(const double x, const double *const p) {
  return x > 0 ? gaussian_density(log(x), p) - log(x) : -HUGE_VAL;
}

static void lognormal_score(const double x, const double *const p, partials *const by) {
  gaussian_score(log(x), p, by);
  by->x = (by->x - 1) / x;
}

static tails lognormal_log_tails(const double x, const double *const p) {
  return gaussian_log_tails(log(x), p);
}

static double lognormal_quantile(const tails at, const double *const p) {
  return exp(gaussian_quantile(at, p));
}

/* uniform(Low, High). Its width may overflow, so this works with halves. */

static double half_width(const double low, const double high) {
  return high / 2 - low / 2;
}

static double uniform_draw(const gsl_rng *const random, const double *const p) {
  return gsl_ran_flat(random, p[0], p[1]);
}

static double uniform_density(const double x, const double *const p) {
  (void)x;
  return -log(half_width(p[0], p[1])) - M_LN2;
}

static void uniform_score(const double x, const double *const p, partials *const by) {
  (void)x;
  const double height = 0.5 / half_width(p[0], p[1]);
  *by = (partials){0, {height, -height}};
}

static void uniform_slopes(const double x, const double *const p, double *const slope) {
  slope[0] = -half_width(x, p[1]) / half_width(p[0], p[1]);
  slope[1] = -half_width(p[0], x) / half_width(p[0], p[1]);
}

static tails uniform_log_tails(const double x, const double *const p) {
  const double below = half_width(p[0], x), above = half_width(x, p[1]);
  return below < above ? tails_from_lower(log(below / (below + above)))
                       : tails_from_upper(log(above / (below + above)));
}

static double uniform_quantile(const tails at, const double *const p) {
  return p[0] * exp(at.upper) + p[1] * exp(at.lower);
}

/* student(Nu, Location, ScaleSquared) */

static double student_draw(const gsl_rng *const random, const double *const p) {
  const double z = sqrt(p[2]) * normal_draw(random), shape = p[0] / 2;
  if (shape >= 1) return p[1] + z * sqrt(shape / unit_gamma_draw(random, shape));
  return z == 0 ? p[1] : p[1] + z * exp((log(p[0]) - M_LN2 - log_gamma_draw(random, shape)) / 2);
}

/* log(1 + (distance / width)^2) */
static double log1p_square(const double distance, const double width) {
  const double z = fabs(distance) / width;
  return z < 1e100 ? log1p(z * z) : 2 * (log(fabs(distance)) - log(width));
}

static double student_density(const double x, const double *const p) {
  const double width = sqrt(p[0]) * sqrt(p[2]);
  return -log_beta(p[0] / 2, 0.5) - log(width) - (p[0] + 1) / 2 * log1p_square(x - p[1], width);
}

static void student_score(const double x, const double *const p, partials *const by) {
  const double nu = p[0], width = sqrt(nu) * sqrt(p[2]), z = (x - p[1]) / width;
  const double pull = (nu + 1) / (width * (z + 1 / z)), stretch = (nu + 1) / (1 + 1 / (z * z));
  const double by_nu =
      digamma((nu + 1) / 2) - digamma(nu / 2) + (stretch - 1) / nu - log1p_square(x - p[1], width);
  *by = (partials){-pull, {by_nu / 2, pull, (stretch - 1) / (2 * p[2])}};
}

/* The tails of a symmetric family, from the log of the mass that is further from the centre. */
static tails symmetric_tails(const double distance, const double log_beyond) {
  return distance > 0 ? tails_from_upper(log_beyond - M_LN2) : tails_from_lower(log_beyond - M_LN2);
}

static tails student_log_tails(const double x, const double *const p) {
  const double width = sqrt(p[0]) * sqrt(p[2]), z = fabs(x - p[1]) / width, a = p[0] / 2;
  return symmetric_tails(
      x - p[1], z < 1e100 ? beta_tails(1 / (1 + z * z), 1 / (1 + 1 / (z * z)), a, 0.5).lower
                          : -a * log1p_square(x - p[1], width) - log(a) - log_beta(a, 0.5));
}

/* cauchy(Location, Scale) */

static double cauchy_draw(const gsl_rng *const random, const double *const p) {
  return p[0] + gsl_ran_cauchy(random, p[1]);
}

static double cauchy_density(const double x, const double *const p) {
  return -M_LNPI - log(p[1]) - log1p_square(x - p[0], p[1]);
}

static void cauchy_score(const double x, const double *const p, partials *const by) {
  const double z = (x - p[0]) / p[1], pull = 2 / (p[1] * (z + 1 / z));
  *by = (partials){-pull, {pull, (1 - 2 / (1 + z * z)) / p[1]}};
}

static tails cauchy_log_tails(const double x, const double *const p) {
  return symmetric_tails(x - p[0], log(M_2_PI * atan2(p[1], fabs(x - p[0]))));
}

static double cauchy_quantile(const tails at, const double *const p) {
  return p[0] + copysign(p[1] / tan(M_PI * exp(fmin(at.lower, at.upper))), at.lower - at.upper);
}

/* laplace(Location, Scale) */

static double laplace_draw(const gsl_rng *const random, const double *const p) {
  return p[0] + gsl_ran_laplace(random, p[1]);
}

static double laplace_density(const double x, const double *const p) {
  return -M_LN2 - log(p[1]) - fabs(x - p[0]) / p[1];
}

static void laplace_score(const double x, const double *const p, partials *const by) {
  const double pull = ((x > p[0]) - (x < p[0])) / p[1];
  *by = (partials){-pull, {pull, (fabs(x - p[0]) / p[1] - 1) / p[1]}};
}

static tails laplace_log_tails(const double x, const double *const p) {
  return symmetric_tails(x - p[0], -fabs(x - p[0]) / p[1]);
}

static double laplace_quantile(const tails at, const double *const p) {
  return p[0] + copysign(p[1] * (fmin(at.lower, at.upper) + M_LN2), at.lower - at.upper);
}

/* exponential(Rate) */

static double exponential_draw(const gsl_rng *const random, const double *const p) {
  return gsl_ran_exponential(random, 1) / p[0];
}

static double exponential_density(const double x, const double *const p) {
  return log(p[0]) - p[0] * x;
}

static void exponential_score(const double x, const double *const p, partials *const by) {
  *by = (partials){-p[0], {1 / p[0] - x}};
}

static tails exponential_log_tails(const double x, const double *const p) {
  return tails_from_upper(-p[0] * x);
}

static double exponential_quantile(const tails at, const double *const p) {
  return -at.upper / p[0];
}

/* weibull(Shape, Scale) */

static double weibull_draw(const gsl_rng *const random, const double *const p) {
  return gsl_ran_weibull(random, p[1], p[0]);
}

/* log(x / scale), where the quotient may leave the doubles. */
static double log_ratio(const double x, const double scale) {
  return isnormal(x / scale) ? log(x / scale) : log(x) - log(scale);
}

static double weibull_density(const double x, const double *const p) {
  const double t = log_ratio(x, p[1]), hazard = exp(p[0] * t);
  if (isinf(hazard)) return -HUGE_VAL;
  return log_ratio(p[0], p[1]) + (p[0] == 1 ? 0 : (p[0] - 1) * t) - hazard;
}

static void weibull_score(const double x, const double *const p, partials *const by) {
  const double t = log_ratio(x, p[1]), excess = expm1(p[0] * t);
  *by = (partials){x_over_y(p[0] - 1, x) - p[0] / p[1] * pow(x / p[1], p[0] - 1),
                   {1 / p[0] - t * excess, p[0] * excess / p[1]}};
}

static tails weibull_log_tails(const double x, const double *const p) {
  const double log_hazard = p[0] * log_ratio(x, p[1]);
  return log_hazard < -40 ? tails_from_lower(log_hazard) : tails_from_upper(-exp(log_hazard));
}

static void weibull_slopes(const double x, const double *const p, double *const slope) {
  slope[0] = x * log_ratio(x, p[1]) / p[0];
}

static double weibull_quantile(const tails at, const double *const p) {
  return p[1] * exp((at.lower < -40 ? at.lower : log(-at.upper)) / p[0]);
}

/* gamma(Shape, Scale) */

/* A tiny shape puts many draws below the least double. They keep their order, just above it, since
 * two that were cut off there would tie. */
static double gamma_draw(const gsl_rng *const random, const double *const p) {
  static const double edge = -990 * M_LN2, room = 10 * M_LN2;
  if (p[0] >= 1) return p[1] * unit_gamma_draw(random, p[0]);
  const double log_scale = log(p[1]), log_x = log_gamma_draw(random, p[0]) + log_scale;
  if (log_x > edge || log_scale < edge + 5 * room) return exp(log_x);
  return exp(edge - room + room / (1 + (edge - log_x) / room));
}

/* Where x / Scale underflows, the density is a power of x, and is followed down from DBL_MIN. */
static double log_underflow(const double x, const double scale) {
  return x > 0 && x / scale < GSL_DBL_MIN ? log_ratio(x, scale) - GSL_LOG_DBL_MIN : 0;
}

static double gamma_density(const double x, const double *const p) {
  if (isinf(x / p[1])) return -HUGE_VAL;
  const double under = log_underflow(x, p[1]);
  return unit_gamma_log_density(under < 0 ? GSL_DBL_MIN : x / p[1], p[0]) + (p[0] - 1) * under -
         log(p[1]);
}

static void gamma_score(const double x, const double *const p, partials *const by) {
  *by = (partials){x_over_y(p[0] - 1, x) - 1 / p[1],
                   {log_ratio(x, p[1]) - digamma(p[0]), (x / p[1] - p[0]) / p[1]}};
}

static tails gamma_log_tails(const double x, const double *const p) {
  const double under = log_underflow(x, p[1]);
  return under < 0 ? tails_from_lower(unit_gamma_tails(GSL_DBL_MIN, p[0]).lower + p[0] * under)
                   : unit_gamma_tails(x / p[1], p[0]);
}

/* beta(A, B) */

double beta_draw(const gsl_rng *const random, const double *const p) {
  if (p[0] >= 1 && p[1] >= 1) {
    const double a = unit_gamma_draw(random, p[0]);
    return 1 / (1 + unit_gamma_draw(random, p[1]) / a);
  }
  const double log_a = log_gamma_draw(random, p[0]);
  const double log_odds = log_a - log_gamma_draw(random, p[1]);
  if (!isfinite(log_odds)) return gsl_rng_uniform(random) < p[0] / (p[0] + p[1]);
  return log_odds > 0 ? 1 - 1 / (1 + exp(log_odds)) : 1 / (1 + exp(-log_odds));
}

static double beta_density(const double x, const double *const p) {
  return beta_log_density(x, 1 - x, p[0], p[1]);
}

static void beta_score(const double x, const double *const p, partials *const by) {
  const double both = digamma(p[0] + p[1]);
  *by = (partials){x_over_y(p[0] - 1, x) - x_over_y(p[1] - 1, 1 - x),
                   {log(x) + both - digamma(p[0]), log1p(-x) + both - digamma(p[1])}};
}

static tails beta_log_tails(const double x, const double *const p) {
  return beta_tails(x, 1 - x, p[0], p[1]);
}

/* logit_beta(A, B), of log(X / (1 - X)) for a beta. Only the compiler uses it: ground/rv/shares.pl. */

static double logit_beta_draw(const gsl_rng *const random, const double *const p) {
  const double log_a = log_gamma_draw(random, p[0]), x = log_a - log_gamma_draw(random, p[1]);
  if (isfinite(x)) return x;
  return gsl_rng_uniform(random) < p[0] / (p[0] + p[1]) ? GSL_DBL_MAX : -GSL_DBL_MAX;
}

static double logit_beta_density(const double x, const double *const p) {
  return -p[0] * log_add(0, -x) - p[1] * log_add(0, x) - log_beta(p[0], p[1]);
}

static void logit_beta_score(const double x, const double *const p, partials *const by) {
  const double both = digamma(p[0] + p[1]), share = -log_add(0, -x), rest = -log_add(0, x);
  *by = (partials){p[0] * exp(rest) - p[1] * exp(share),
                   {share + both - digamma(p[0]), rest + both - digamma(p[1])}};
}

/* Where the share would underflow, the tail is the first term of its series. */
static tails logit_beta_log_tails(const double x, const double *const p) {
  if (fabs(x) < 700) return beta_tails(1 / (1 + exp(-x)), 1 / (1 + exp(x)), p[0], p[1]);
  const double shape = p[x > 0], beyond = -shape * fabs(x) - log(shape) - log_beta(p[0], p[1]);
  return x > 0 ? tails_from_upper(beyond) : tails_from_lower(beyond);
}

#define DENSITY(f, parameters) FUNCTIONS_OF(f), .arity = parameters, .continuous = true

const family continuous_families[] = {
    {DENSITY(gaussian, 2), .range = {RANGE_REAL, RANGE_POSITIVE}, .ends = WHOLE_LINE,
     .affine = {0, 1, 0.5, false}, .quantile = gaussian_quantile},
    {DENSITY(lognormal, 2), .range = {RANGE_REAL, RANGE_POSITIVE}, .ends = FROM(0),
     .affine = {0, 1, 0.5, true}, .quantile = lognormal_quantile},
    {DENSITY(uniform, 2), .range = {RANGE_REAL, RANGE_REAL},
     .ends = {PARAMETER_END(0), PARAMETER_END(1)}, .affine = NOT_AFFINE,
     .cdf_slopes = uniform_slopes, .quantile = uniform_quantile},
    {DENSITY(student, 3), .range = {RANGE_POSITIVE, RANGE_REAL, RANGE_POSITIVE}, .ends = WHOLE_LINE,
     .affine = {1, 2, 0.5, false}},
    {DENSITY(cauchy, 2), .range = {RANGE_REAL, RANGE_POSITIVE}, .ends = WHOLE_LINE,
     .affine = {0, 1, 1, false}, .quantile = cauchy_quantile},
    {DENSITY(laplace, 2), .range = {RANGE_REAL, RANGE_POSITIVE}, .ends = WHOLE_LINE,
     .affine = {0, 1, 1, false}, .quantile = laplace_quantile},
    {DENSITY(exponential, 1), .range = {RANGE_POSITIVE}, .ends = FROM(0),
     .affine = {NO_PARAMETER, 0, -1, false}, .quantile = exponential_quantile},
    {DENSITY(weibull, 2), .range = {RANGE_POSITIVE, RANGE_POSITIVE}, .ends = FROM(0),
     .affine = {NO_PARAMETER, 1, 1, false}, .cdf_slopes = weibull_slopes,
     .quantile = weibull_quantile},
    {DENSITY(gamma, 2), .range = {RANGE_POSITIVE, RANGE_POSITIVE}, .ends = FROM(0),
     .affine = {NO_PARAMETER, 1, 1, false}},
    {DENSITY(beta, 2), .range = {RANGE_POSITIVE, RANGE_POSITIVE},
     .ends = {FIXED_END(0), FIXED_END(1)}, .affine = NOT_AFFINE},
    {DENSITY(logit_beta, 2), .range = {RANGE_POSITIVE, RANGE_POSITIVE}, .ends = WHOLE_LINE,
     .affine = NOT_AFFINE},
};

const family *const gaussian_family = &continuous_families[0];

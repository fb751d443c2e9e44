#include "special.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_math.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_erf.h>
#include <gsl/gsl_sf_log.h>

/* From here on the plain densities subtract huge terms, so Stirling's formula is taken out. */
static const double LARGE_SHAPE = 1e4;
/* From here on series take thousands of terms, and the saddlepoint approximation is good to 1e-7.
 */
static const double SADDLEPOINT_SHAPE = 1e5;
static const double LOG_ROOT_2PI = 0.91893853320467274178;
enum { MOST_TERMS = 10000 };

double log_add(const double x, const double y) {
  if (x == -HUGE_VAL || y == -HUGE_VAL) return fmax(x, y);
  return fmax(x, y) + log1p(exp(-fabs(x - y)));
}

double log_complement(const double x) {
  if (x >= 0) return -HUGE_VAL;
  return x > -M_LN2 ? log(-expm1(x)) : log1p(-exp(x));
}

tails tails_from_lower(const double lower) {
  return (tails){fmin(lower, 0), log_complement(lower)};
}

tails tails_from_upper(const double upper) {
  return tails_swapped(tails_from_lower(upper));
}

tails symmetric_tails(const double distance, const double log_beyond) {
  return distance > 0 ? tails_from_upper(log_beyond - M_LN2) : tails_from_lower(log_beyond - M_LN2);
}

double log_ratio(const double x, const double scale) {
  return isnormal(x / scale) ? log(x / scale) : log(x) - log(scale);
}

double log1p_square(const double distance, const double width) {
  const double z = fabs(distance) / width;
  return z < 1e100 ? log1p(z * z) : 2 * (log(fabs(distance)) - log(width));
}

/* The asymptotic series are good to the last bit from here on. A smaller x is stepped up to it. */
enum { SERIES_FROM = 10 };

static double stirling_series(const double x) {
  const double r = 1 / x, w = r * r;
  const double high = 1.0 / 1680 - w * (1.0 / 1188 - w * (691.0 / 360360));
  return r * (1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w * high)));
}

static double stirling(const double x) {
  return (x - 0.5) * log(x) - x + LOG_ROOT_2PI;
}

double log_gamma(double x) {
  double product = 1;
  if (x <= SERIES_FROM && x == (int)x) {
    for (int i = 2; i < (int)x; i++) product *= i;
    return x == 0 ? HUGE_VAL : log(product);
  }
  while (x < SERIES_FROM) product *= x++;
  return stirling(x) + stirling_series(x) - (product == 1 ? 0 : log(product));
}

double digamma(double x) {
  double steps = 0;
  while (x < SERIES_FROM) steps += 1 / x++;
  const double r = 1 / x, w = r * r;
  const double high = 1.0 / 240 - w * (1.0 / 132 - w * (691.0 / 32760));
  return log(x) - r / 2 - w * (1.0 / 12 - w * (1.0 / 120 - w * (1.0 / 252 - w * high))) - steps;
}

/* What log Gamma(x) has beyond Stirling's formula. */
static double stirling_error(const double x) {
  return x < SERIES_FROM ? log_gamma(x) - stirling(x) : stirling_series(x);
}

double log_beta(const double a, const double b) {
  const double small = fmin(a, b), large = fmax(a, b), sum = a + b;
  if (large < 100) return log_gamma(a) + log_gamma(b) - log_gamma(sum);
  return log_gamma(small) + stirling_error(large) - stirling_error(sum) + small * (1 - log(sum)) -
         (large - 0.5) * log1p(small / large);
}

/* a log(x / a) - (x - a), the log of x^a exp(-x) over its peak: minus Loader's deviance term. The
 * caller gives log x and the excess x - a, each at its most exact. */
static double log_drop(const double a, const double log_x, const double excess) {
  if (fabs(excess) < a / 2) return a * gsl_sf_log_1plusx_mx(excess / a);
  return a * (log_x - log(a)) - excess;
}

/* The normal */

double normal_draw(const gsl_rng *const random) {
  return gsl_ran_ugaussian_ratio_method(random);
}

double nearly_normal_draw(const gsl_rng *const random, const double mean, const double failure) {
  const double z = normal_draw(random);
  return round(mean + (sqrt(mean * failure) * z + (2 * failure - 1) * (z * z - 1) / 6));
}

/* erfc() is the faster until it underflows, and GSL's logarithm of it is NaN for a huge z. */
static double log_normal_upper(const double z) {
  if (z < 35) return log(erfc(z * M_SQRT1_2) / 2);
  return z < 1e30 ? gsl_sf_log_erfc(z * M_SQRT1_2) - M_LN2 : -0.5 * z * z;
}

tails normal_tails(const double z) {
  return z > 0 ? tails_from_upper(log_normal_upper(z)) : tails_from_lower(log_normal_upper(-z));
}

/* Newton's method takes over where GSL's argument would underflow. */
static double normal_upper_quantile(const double log_p) {
  if (log_p > -700) return gsl_cdf_ugaussian_Qinv(exp(log_p));
  double z = M_SQRT2 * sqrt(-log_p);
  for (int i = 0; i < 4 && z < 1e100; i++) z += (log_normal_upper(z) - log_p) / (z + 1 / z);
  return z;
}

double normal_quantile(const tails at) {
  return at.upper < at.lower ? normal_upper_quantile(at.upper) : -normal_upper_quantile(at.lower);
}

/* Barndorff-Nielsen's r*, from the log of the density over its peak, and the standard score.
 * At the peak itself the correction is a sixth of the skewness. */
static tails saddlepoint_tails(const double drop, const double score, const double skewness) {
  const double r = copysign(M_SQRT2 * sqrt(-drop), score);
  if (isinf(r)) return normal_tails(r);
  return normal_tails(r + (fabs(r) < 1e-5 ? skewness / 6 : log(score / r) / r));
}

/* A continued fraction, evaluated from the top by Lentz's method. */
typedef struct {
  double value, c, d;
} fraction;

/* Returns whether further terms matter. */
static bool fraction_extend(fraction *const f, const double numerator, const double denominator) {
  f->d = 1 / (denominator + numerator * f->d);
  f->c = denominator + numerator / f->c;
  f->value *= f->c * f->d;
  return fabs(f->c * f->d - 1) > 2 * GSL_DBL_EPSILON;
}

/* The gamma */

double unit_gamma_log_density(const double x, const double shape) {
  if (shape < LARGE_SHAPE) return x_log_y(shape - 1, x) - x - log_gamma(shape);
  if (x == 0) return -HUGE_VAL;
  return log_drop(shape, log(x), x - shape) + 0.5 * log(shape) - LOG_ROOT_2PI -
         stirling_error(shape) - log(x);
}

tails unit_gamma_tails(const double x, const double shape) {
  if (x == 0 || isinf(x)) return tails_from_lower(x == 0 ? -HUGE_VAL : 0);
  if (shape > SADDLEPOINT_SHAPE)
    return saddlepoint_tails(log_drop(shape, log(x), x - shape), (x - shape) / sqrt(shape),
                             2 / sqrt(shape));
  const double front = unit_gamma_log_density(x, shape) + log(x);
  if (x >= shape + 1) {
    fraction f = {x + 1 - shape, x + 1 - shape, 0};
    for (int i = 1; i < MOST_TERMS; i++)
      if (!fraction_extend(&f, i * (shape - i), x + 2 * i + 1 - shape)) break;
    return tails_from_upper(front - log(f.value));
  }
  double term = 1, sum = 0;
  if (shape < 1e-8) { /* the upper tail is shape * E1(x), too small to get as a complement */
    for (int i = 1; i < 20; i++) {
      term *= -x / i;
      sum += term / i;
    }
    return tails_from_upper(log(shape) + log(-M_EULER - log(x) - sum));
  }
  for (int i = 1; i < MOST_TERMS && term > GSL_DBL_EPSILON * sum; i++) {
    term *= x / (shape + i);
    sum += term;
  }
  return tails_from_lower(front - log(shape) + log1p(sum));
}

double unit_gamma_draw(const gsl_rng *const random, const double shape) {
  if (shape < 1e10) return gsl_ran_gamma(random, shape, 1);
  /* GSL's test of acceptance would cancel to nothing, and Wilson and Hilferty's cube needs none. */
  const double z = normal_draw(random);
  return shape + sqrt(shape) * z + (z * z - 1) / 3;
}

double log_gamma_draw(const gsl_rng *const random, const double shape) {
  if (shape >= 1) return log(unit_gamma_draw(random, shape));
  const double boosted = log(unit_gamma_draw(random, shape + 1));
  return boosted + log(gsl_rng_uniform_pos(random)) / shape;
}

/* The beta */

static double exact_log(const double x, const double complement) {
  return x < complement ? log(x) : log1p(-complement);
}

static double beta_log_drop(const double x, const double y, const double a, const double b) {
  const double log_sum = log(a / 2 + b / 2) + M_LN2, excess = b * x - a * y;
  return log_drop(a, log_sum + log(x), excess) + log_drop(b, log_sum + log(y), -excess);
}

double beta_log_density(const double x, const double y, const double a, const double b) {
  if (fmin(a, b) < LARGE_SHAPE)
    return (a == 1 ? 0 : (a - 1) * exact_log(x, y)) + (b == 1 ? 0 : (b - 1) * exact_log(y, x)) -
           log_beta(a, b);
  if (x == 0 || y == 0) return -HUGE_VAL;
  return beta_log_drop(x, y, a, b) - 0.5 * log(1 / a + 1 / b) - LOG_ROOT_2PI +
         stirling_error(a + b) - stirling_error(a) - stirling_error(b) - log(x) - log(y);
}

/* Didonato and Morris's fraction, which converges fast up to about the mean. */
static double log_beta_lower(const double x, const double y, const double a, const double b) {
  const double gap = a * y - b * x + 1, first = a / (a + 1) * gap;
  fraction f = {first, first, 0};
  for (int i = 1; i < MOST_TERMS; i++) {
    const double width = a + (2 * i - 1), step = i * ((b - i) * x);
    if (!fraction_extend(&f, (a + (i - 1)) / width * ((a + b + (i - 1)) * x / width) * step,
                         i + step / width + (a + i) / (width + 2) * (gap + i * (1 + y))))
      break;
  }
  return beta_log_density(x, y, a, b) + log(x) + log(y) - log(f.value);
}

tails beta_tails(const double x, const double y, const double a, const double b) {
  if (x == 0 || y == 0) return tails_from_lower(x == 0 ? -HUGE_VAL : 0);
  if (fmin(a, b) > SADDLEPOINT_SHAPE) {
    const double inverse_width = sqrt(1 / a + 1 / b);
    return saddlepoint_tails(beta_log_drop(x, y, a, b), (b * x - a * y) * inverse_width,
                             2 * (1 / a - 1 / b) / inverse_width);
  }
  return x * (b + 1) < y * (a + 1) ? tails_from_lower(log_beta_lower(x, y, a, b))
                                   : tails_from_upper(log_beta_lower(y, x, b, a));
}

/* Special functions as logarithms, for shapes of any positive size. GSL has the incomplete gamma
 * and beta functions only as plain probabilities, which underflow far out in a tail. None of these
 * can reach GSL's error handler. */
#ifndef DCS_SPECIAL_H
#define DCS_SPECIAL_H

#include "family.h"

#include <math.h>

static inline double x_log_y(const double x, const double y) {
  return x == 0 ? 0 : x * log(y);
}

static inline double x_log_complement(const double x, const double y) {
  return x == 0 ? 0 : x * log1p(-y);
}

/* The derivative of x_log_y() by y. */
static inline double x_over_y(const double x, const double y) {
  return x == 0 ? 0 : x / y;
}

/* log(exp(x) + exp(y)), and log(1 - exp(x)). */
double log_add(double x, double y);
double log_complement(double x);

tails tails_from_lower(double lower);
tails tails_from_upper(double upper);

static inline tails tails_swapped(const tails t) {
  return (tails){t.upper, t.lower};
}

/* The tails of a symmetric family, from the log of the mass that is further from the centre. */
tails symmetric_tails(double distance, double log_beyond);

/* log(x / scale) and log(1 + (distance / width)^2), where the quotients may leave the doubles. */
double log_ratio(double x, double scale);
double log1p_square(double distance, double width);

/* Each row of data calls these, and GSL's take two to six times as long. */
double log_gamma(double x);
double digamma(double x);
double log_beta(double a, double b);

/* Not GSL's ziggurat, whose draws have 24 bits, so that one in 2^24 is exactly 0. */
double normal_draw(const gsl_rng *random);
tails normal_tails(double z);
double normal_quantile(tails at);

/* GSL's samplers count in 32 bits. From this variance on, a count is drawn from its Cornish-Fisher
 * expansion, which is within 1e-9 of its CDF. `failure` is 1 - P, or 1 for a Poisson. */
#define HUGE_VARIANCE 1e9
double nearly_normal_draw(const gsl_rng *random, double mean, double failure);

/* Of a gamma with scale 1, at x >= 0. */
double unit_gamma_log_density(double x, double shape);
tails unit_gamma_tails(double x, double shape);

/* Of a beta at x in [0, 1]. The caller gives y = 1 - x, and the smaller of the two is exact. */
double beta_log_density(double x, double y, double a, double b);
tails beta_tails(double x, double y, double a, double b);

/* A draw of a gamma with scale 1, and the log of one, which a tiny shape does not underflow. */
double unit_gamma_draw(const gsl_rng *random, double shape);
double log_gamma_draw(const gsl_rng *random, double shape);

#endif

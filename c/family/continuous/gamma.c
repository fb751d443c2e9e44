/* gamma(Shape, Scale) */
#include "family/define.h"

/* A tiny shape puts many draws below the least double, where they would all tie. So log draws below
 * `edge` are squeezed, in their order, into the `room` under it. */
static double draw(const gsl_rng *const random, const double *const p) {
  static const double edge = -990 * M_LN2, room = 10 * M_LN2;
  if (p[0] >= 1) return p[1] * unit_gamma_draw(random, p[0]);
  const double log_scale = log(p[1]), log_x = log_gamma_draw(random, p[0]) + log_scale;
  if (log_x > edge || log_scale < edge + 5 * room) return exp(log_x);
  return exp(edge - room + room / (1 + (edge - log_x) / room));
}

/* The log of how far x / Scale is below DBL_MIN, or 0. Down there the density and the CDF are
 * powers of x, so they are extrapolated from DBL_MIN. */
static double log_underflow(const double x, const double scale) {
  return x > 0 && x / scale < GSL_DBL_MIN ? log_ratio(x, scale) - GSL_LOG_DBL_MIN : 0;
}

static double log_density(const double x, const double *const p) {
  if (isinf(x / p[1])) return -HUGE_VAL;
  const double under = log_underflow(x, p[1]);
  return unit_gamma_log_density(under < 0 ? GSL_DBL_MIN : x / p[1], p[0]) + (p[0] - 1) * under -
         log(p[1]);
}

static void score(const double x, const double *const p, partials *const by) {
  *by = (partials){x_over_y(p[0] - 1, x) - 1 / p[1],
                   {log_ratio(x, p[1]) - digamma(p[0]), (x / p[1] - p[0]) / p[1]}};
}

static tails log_tails(const double x, const double *const p) {
  const double under = log_underflow(x, p[1]);
  return under < 0 ? tails_from_lower(unit_gamma_tails(GSL_DBL_MIN, p[0]).lower + p[0] * under)
                   : unit_gamma_tails(x / p[1], p[0]);
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  if (f_constant(a, p[0]) > LARGEST_IN_FORMULA) return NO_FORMULA;
  const expr fixed = f_add(a, f_log_gamma(a, p[0]), f_multiply(a, p[0], f_log(a, p[1])));
  const expr decay = f_divide(a, x, p[1]);
  const expr power = f_multiply(a, f_shift(a, p[0], -1), f_log(a, x));
  return f_subtract(a, f_subtract(a, power, decay), fixed);
}

const family *const gamma_family =
    &(const family){FAMILY(gamma),      .arity = 2,
                    .continuous = true, .range = {RANGE_POSITIVE, RANGE_POSITIVE},
                    .ends = FROM(0),    .affine = {NO_PARAMETER, 1, 1, false},
                    .formula = formula};

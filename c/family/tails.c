/* The mass of an interval, with its partials, and quantiles. */
#include "define.h"

#include "base/value.h"

#include <float.h>

/* For an interval with less than this share of its tail, a difference of tails would lose six
 * digits, so its mass is its density times its width. */
static const double NARROW = 1e-6;

/* The values with low < x <= high. */
typedef struct {
  double low, high;
} window;

/* Those of its base that a truncated family keeps. */
static window window_of(const family *const kind, const double *const parameter) {
  const double low = parameter[kind->arity - 2], high = parameter[kind->arity - 1];
  return kind->continuous ? (window){low, high} : (window){ceil(low) - 1, floor(high)};
}

static double side_of(const tails both, const tail_side side) {
  return side == LOWER_TAIL ? both.lower : both.upper;
}

static tails plain_tails(const family *const kind, double x, const double *const parameter) {
  const support ends = family_support(kind, parameter);
  if (!kind->continuous) x = floor(x);
  if (x >= ends.high.at) return (tails){0, -HUGE_VAL};
  if (x < ends.low.at || (kind->continuous && x == ends.low.at)) return (tails){-HUGE_VAL, 0};
  return kind->log_tails(x, parameter);
}

static double plain_interval(const family *const kind, const window w,
                             const double *const parameter) {
  if (w.low >= w.high) return -HUGE_VAL;
  const tails from = plain_tails(kind, w.low, parameter), to = plain_tails(kind, w.high, parameter);
  const bool upwards = from.upper < to.lower;
  const double outer = upwards ? from.upper : to.lower, inner = upwards ? to.upper : from.lower;
  if (inner == -HUGE_VAL) return outer;
  if (outer - inner < NARROW) {
    const double last = kind->log_density(w.high, parameter);
    const double first = kind->log_density(w.low + !kind->continuous, parameter);
    if (fabs(last - first) < 100 * NARROW) return (first + last) / 2 + log(w.high - w.low);
  }
  return outer + log_complement(inner - outer);
}

/* The closed forms of the CDF's derivatives over the density, and NaN for the rest. */
static void find_cdf_partials(const family *const kind, const double x,
                              const double *const parameter, double *const derivative) {
  for (uint32_t i = 0; i < kind->arity; i++) derivative[i] = NAN;
  const location_scale *const affine = &kind->affine;
  const double stretch = affine->of_log ? x : 1;
  double offset = affine->of_log ? log(x) : x;
  if (affine->location != NO_PARAMETER) {
    derivative[affine->location] = -stretch;
    offset -= parameter[affine->location];
  }
  if (affine->scale != NO_PARAMETER)
    derivative[affine->scale] = -stretch * offset * affine->power / parameter[affine->scale];
  if (kind->cdf_partials) kind->cdf_partials(x, parameter, derivative);
}

/* A central difference by a shape. The step of a large shape is in units of its square root, since
 * that much moves the family by a standard deviation. */
static double numerical_partial(const family *const kind, const window w,
                                const double *const parameter, const uint32_t index) {
  double moved[MAX_PARAMETERS];
  memcpy(moved, parameter, kind->arity * sizeof *moved);
  const double shape = parameter[index];
  const double step = fmax(1e-4 * fmin(shape, sqrt(shape)), 1e-14 * shape);
  const double above = moved[index] = shape + step, high = plain_interval(kind, w, moved);
  const double below = moved[index] = shape - step, low = plain_interval(kind, w, moved);
  return (high - low) / (above - below);
}

/* Adds the CDF's partials at x, times `sign`, over the mass. Returns that by x. */
static double add_edge(const family *const kind, const double x, const double sign,
                       const double log_mass, const double *const parameter, partials *const by) {
  const support ends = family_support(kind, parameter);
  if (x < ends.low.at || (kind->continuous && x == ends.low.at) || x >= ends.high.at) return 0;
  const double share = sign * exp(kind->log_density(x, parameter) - log_mass);
  if (share == 0) return 0;
  double derivative[MAX_PARAMETERS];
  find_cdf_partials(kind, x, parameter, derivative);
  for (uint32_t i = 0; i < kind->arity; i++) by->parameter[i] += share * derivative[i];
  return kind->continuous ? share : 0;
}

/* `by` may be NULL, here and below. */
static double plain_interval_partials(const family *const kind, const window w,
                                      const double *const parameter, partials *const by,
                                      double *const by_high) {
  const double log_mass = plain_interval(kind, w, parameter);
  if (!by) return log_mass;
  *by = (partials){0};
  *by_high = 0;
  if (log_mass == -HUGE_VAL) return log_mass;
  by->x = add_edge(kind, w.low, -1, log_mass, parameter, by);
  *by_high = add_edge(kind, w.high, 1, log_mass, parameter, by);
  for (uint32_t i = 0; i < kind->arity; i++)
    if (isnan(by->parameter[i])) by->parameter[i] = numerical_partial(kind, w, parameter, i);
  return log_mass;
}

double renormalise(const family *const kind, const double logarithm, const double *const parameter,
                   partials *const by) {
  partials of_mass = {0};
  double by_high = 0;
  const double log_mass = plain_interval_partials(kind->base, window_of(kind, parameter), parameter,
                                                  by ? &of_mass : NULL, &by_high);
  if (logarithm == -HUGE_VAL || log_mass == -HUGE_VAL) return -HUGE_VAL;
  of_mass.parameter[kind->arity - 2] = of_mass.x;
  of_mass.parameter[kind->arity - 1] = by_high;
  for (uint32_t i = 0; by && i < kind->arity; i++) by->parameter[i] -= of_mass.parameter[i];
  return logarithm - log_mass;
}

double family_log_interval_partials(const family *const kind, const double low, const double high,
                                    const double *const parameter, partials *const by,
                                    double *const by_high) {
  const window asked = kind->continuous ? (window){low, high} : (window){floor(low), floor(high)};
  if (!kind->base) return plain_interval_partials(kind, asked, parameter, by, by_high);
  const window kept = window_of(kind, parameter);
  const window both = {fmax(asked.low, kept.low), fmin(asked.high, kept.high)};
  const double log_mass = plain_interval_partials(kind->base, both, parameter, by, by_high);
  if (by && asked.low <= kept.low) {
    by->parameter[kind->arity - 2] = by->x;
    by->x = 0;
  }
  if (by && asked.high >= kept.high) {
    by->parameter[kind->arity - 1] = *by_high;
    *by_high = 0;
  }
  return fmin(renormalise(kind, log_mass, parameter, by), 0);
}

double family_log_interval(const family *const kind, const double low, const double high,
                           const double *const parameter) {
  return family_log_interval_partials(kind, low, high, parameter, NULL, NULL);
}

tails family_log_tails(const family *const kind, const double x, const double *const parameter) {
  if (!kind->base) return plain_tails(kind, x, parameter);
  const double lower = family_log_interval(kind, -HUGE_VAL, x, parameter);
  return lower < -M_LN2 ? tails_from_lower(lower)
                        : tails_from_upper(family_log_interval(kind, x, HUGE_VAL, parameter));
}

double family_log_tail_partials(const family *const kind, const tail_side side, const double x,
                                const double *const parameter, partials *const by) {
  double by_high = 0;
  if (side == UPPER_TAIL)
    return family_log_interval_partials(kind, x, HUGE_VAL, parameter, by, &by_high);
  const double lower = family_log_interval_partials(kind, -HUGE_VAL, x, parameter, by, &by_high);
  by->x = by_high;
  return lower;
}

/* Doubles in their order as integers, so that 64 halvings find any one of them. */
static int64_t rank_of(const double x) {
  const int64_t size = (int64_t)double_bits(fabs(x));
  return x < 0 ? -size : size;
}

static double middle_double(const double low, const double high) {
  const int64_t rank =
      rank_of(low) / 2 + rank_of(high) / 2 + (rank_of(low) % 2 + rank_of(high) % 2) / 2;
  const int64_t bits = rank < 0 ? -rank : rank;
  double x = 0;
  memcpy(&x, &bits, sizeof x);
  return rank < 0 ? -x : x;
}

/* Newton's method on the log of the smaller tail, with bisection where it leaves the bracket. */
static double search_quantile(const family *const kind, const tails at, const support ends,
                              const double *const parameter) {
  enum { NEWTON_STEPS = 24 };
  const tail_side side = at.lower < at.upper ? LOWER_TAIL : UPPER_TAIL;
  const double sign = side == LOWER_TAIL ? 1 : -1;
  double low = fmax(ends.low.at - !kind->continuous, -DBL_MAX), high = fmin(ends.high.at, DBL_MAX);
  double x = kind->continuous ? NAN : low + 1;
  for (int step = 0;; step++) {
    if (step > NEWTON_STEPS || !(x > low && x < high)) {
      x = kind->continuous ? middle_double(low, high) : floor(middle_double(low + 1, high));
      if (!(x > low && x < high)) return high;
    }
    const double tail = side_of(plain_tails(kind, x, parameter), side);
    const double excess = sign * (tail - side_of(at, side));
    *(excess >= 0 ? &high : &low) = x;
    const double move = -excess * exp(tail - kind->log_density(x, parameter));
    if (kind->continuous && fabs(excess) < 1e-9 && x + move >= low && x + move <= high)
      return x + move;
    x += kind->continuous ? move : excess >= 0 ? fmin(ceil(move), -1) : ceil(move);
  }
}

double family_quantile(const family *kind, const tail_side side, const double log_p,
                       const double *const parameter) {
  const support ends = family_support(kind, parameter);
  tails at = side == LOWER_TAIL ? tails_from_lower(log_p) : tails_from_upper(log_p);
  if (at.lower == -HUGE_VAL || at.upper == -HUGE_VAL)
    return keep_inside(kind, at.lower == -HUGE_VAL ? ends.low.at : ends.high.at, ends);
  if (kind->base) {
    const window w = window_of(kind, parameter);
    kind = kind->base;
    const double log_mass = plain_interval(kind, w, parameter);
    const double lower = log_add(plain_tails(kind, w.low, parameter).lower, at.lower + log_mass);
    const double upper = log_add(plain_tails(kind, w.high, parameter).upper, at.upper + log_mass);
    at = lower < upper ? tails_from_lower(lower) : tails_from_upper(upper);
  }
  return keep_inside(kind,
                     kind->quantile ? kind->quantile(at, parameter)
                                    : search_quantile(kind, at, ends, parameter),
                     ends);
}

/* Finding a family, and its support, draws and density. */
#include "define.h"

#include <float.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#define ADDRESS_OF(f) &f##_family,
static const family *const *const families[] = {EACH_FAMILY(ADDRESS_OF)};

enum { FAMILIES = sizeof families / sizeof *families, LONGEST_NAME = 40 };

/* A truncated draw tries its base this often before it inverts the CDF. Rejection is far cheaper
 * where the bounds keep much of the mass, and wasted where they do not. */
enum { REJECTIONS = 8 };

static const double TINY_DRAW = 0x1p-1000;

static family truncations[FAMILIES];

static void make_truncations(void) {
  static char names[FAMILIES][LONGEST_NAME];
  for (size_t i = 0; i < FAMILIES; i++) {
    const family *const base = *families[i];
    family *const made = &truncations[i];
    (void)snprintf(names[i], LONGEST_NAME, "truncated_%s", base->name);
    *made = (family){.name = names[i],
                     .arity = base->arity + 2,
                     .continuous = base->continuous,
                     .base = base,
                     .affine = NOT_AFFINE};
    memcpy(made->range, base->range, sizeof made->range);
    made->range[base->arity] = made->range[base->arity + 1] = RANGE_BOUND;
  }
}

const family *find_family(const char *const name, const uint32_t arity) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, make_truncations);
  for (size_t i = 0; i < FAMILIES; i++) {
    const family *const kind = arity > (*families[i])->arity ? &truncations[i] : *families[i];
    if (kind->arity == arity && strcmp(kind->name, name) == 0) return kind;
  }
  return NULL;
}

bool in_range(const parameter_range range, const double x) {
  switch (range) {
  case RANGE_REAL: return isfinite(x);
  case RANGE_POSITIVE: return x > 0 && x <= DBL_MAX;
  case RANGE_NONNEGATIVE: return x >= 0 && x <= DBL_MAX;
  case RANGE_PROBABILITY: return x >= 0 && x <= 1;
  case RANGE_POSITIVE_PROBABILITY: return x > 0 && x <= 1;
  case RANGE_COUNT: return x >= 0 && x <= DBL_MAX && x == floor(x);
  case RANGE_BOUND: return !isnan(x);
  }
  return false;
}

bool ranges_suffice(const family *const kind) {
  return !kind->base && kind->ends.low.parameter == NO_PARAMETER;
}

bool family_valid(const family *const kind, const double *const parameter) {
  for (uint32_t i = 0; i < kind->arity; i++)
    if (!in_range(kind->range[i], parameter[i])) return false;
  if (ranges_suffice(kind)) return true;
  const support ends = family_support(kind, parameter);
  if (kind->continuous) return ends.low.at < ends.high.at;
  /* A count that is certain, such as poisson(0), is so at an end of its support. */
  return ends.low.at <= ends.high.at &&
         (family_log_density(kind->base, ends.low.at, parameter) > -HUGE_VAL ||
          family_log_density(kind->base, ends.high.at, parameter) > -HUGE_VAL);
}

static support_end resolved(const support_end end, const double *const parameter) {
  return end.parameter == NO_PARAMETER ? end
                                       : (support_end){parameter[end.parameter], end.parameter};
}

static support plain_support(const family *const kind, const double *const parameter) {
  return (support){resolved(kind->ends.low, parameter), resolved(kind->ends.high, parameter)};
}

support family_support(const family *const kind, const double *const parameter) {
  if (!kind->base) return plain_support(kind, parameter);
  support ends = plain_support(kind->base, parameter);
  const int first = (int)kind->base->arity;
  const double low = kind->continuous ? parameter[first] : ceil(parameter[first]);
  const double high = kind->continuous ? parameter[first + 1] : floor(parameter[first + 1]);
  if (isnan(low) || low > ends.low.at) ends.low = (support_end){low, first};
  if (isnan(high) || high < ends.high.at) ends.high = (support_end){high, first + 1};
  return ends;
}

/* Next to 0 this takes the least normal double, whose reciprocal is finite. */
static double just_above(const double x) {
  return x == 0 ? DBL_MIN : nextafter(x, HUGE_VAL);
}

double keep_inside(const family *const kind, const double x, const support ends) {
  const double low = ends.low.at, high = ends.high.at;
  if (x > low && x < high && fabs(x) >= DBL_MIN) return x;
  if (!kind->continuous) return fmin(fmax(x, low), fmin(high, DBL_MAX));
  const double least = just_above(low), most = -just_above(-high);
  return least <= most ? fmin(fmax(x, least), most) : fmin(low / 2 + high / 2, DBL_MAX);
}

double family_nearest(const family *const kind, const double x, const double *const parameter) {
  return keep_inside(kind, x, family_support(kind, parameter));
}

static bool is_extreme(const double x) {
  return fabs(x) > 1 / TINY_DRAW || (fabs(x) < TINY_DRAW && x != 0);
}

/* A heavy tail or a tiny shape reaches the ends of the doubles, where even 2 * X overflows. So its
 * draws stop short of them, unless a parameter is that far out too. */
static double with_headroom(const family *const kind, const double x,
                            const double *const parameter) {
  if (!is_extreme(x)) return x;
  for (uint32_t i = 0; i < kind->arity; i++)
    if (isfinite(parameter[i]) &&
        (is_extreme(parameter[i] * 0x1p10) || is_extreme(parameter[i] / 0x1p10)))
      return x;
  return copysign(fabs(x) < 1 ? TINY_DRAW : 1 / TINY_DRAW, x);
}

static double draw_inside(const family *const kind, const gsl_rng *const random,
                          const double *const parameter) {
  const support ends = family_support(kind, parameter);
  if (!kind->base) return keep_inside(kind, kind->draw(random, parameter), ends);
  const support whole = plain_support(kind->base, parameter);
  for (int i = 0; i < REJECTIONS; i++) {
    const double x = keep_inside(kind, kind->base->draw(random, parameter), whole);
    if (x >= ends.low.at && x <= ends.high.at) return keep_inside(kind, x, ends);
  }
  return family_quantile(kind, LOWER_TAIL, log(gsl_rng_uniform_pos(random)), parameter);
}

double family_draw(const family *const kind, const gsl_rng *const random,
                   const double *const parameter) {
  return with_headroom(kind, draw_inside(kind, random, parameter), parameter);
}

double family_log_density(const family *const kind, const double x, const double *const parameter) {
  const support ends = family_support(kind, parameter);
  if (!isfinite(x) || x < ends.low.at || x > ends.high.at || (!kind->continuous && x != floor(x)))
    return -HUGE_VAL;
  if (!kind->base) return kind->log_density(x, parameter);
  return renormalise(kind, kind->base->log_density(x, parameter), parameter, NULL);
}

double family_log_mass_of_trials(const family *const kind, const double x,
                                 const double *const parameter, const double log_success,
                                 const double log_failure) {
  double fair[MAX_PARAMETERS];
  memcpy(fair, parameter, kind->arity * sizeof *fair);
  fair[kind->arity - 1] = 0.5;
  double total = family_log_density(kind, x, fair);
  if (total == -HUGE_VAL) return total;
  const trial_counts made = kind->trials(x, parameter);
  if (made.successes > 0) total += made.successes * (log_success + M_LN2);
  if (made.failures > 0) total += made.failures * (log_failure + M_LN2);
  return total;
}

double family_log_density_partials(const family *const kind, const double x,
                                   const double *const parameter, partials *const by) {
  const double logarithm = family_log_density(kind, x, parameter);
  if (!isfinite(logarithm)) {
    *by = (partials){0};
  } else if (kind->base) {
    kind->base->score(x, parameter, by);
    renormalise(kind, 0, parameter, by);
  } else {
    kind->score(x, parameter, by);
  }
  return logarithm;
}

/* What the files of this folder share: the tables of families, and the words that rows use. */
#ifndef DCS_ROWS_H
#define DCS_ROWS_H

#include "special.h"

/* clang-format off */
#define FIXED_END(x) {x, NO_PARAMETER}
#define PARAMETER_END(index) {0, index}
#define WHOLE_LINE {FIXED_END(-HUGE_VAL), FIXED_END(HUGE_VAL)}
#define FROM(x) {FIXED_END(x), FIXED_END(HUGE_VAL)}
#define NOT_AFFINE {NO_PARAMETER, NO_PARAMETER, 1, false}
#define FUNCTIONS_OF(f) .name = #f, .draw = f##_draw, .log_density = f##_density, \
                        .score = f##_score, .log_tails = f##_log_tails
/* clang-format on */

enum { CONTINUOUS_FAMILIES = 11, COUNT_FAMILIES = 4 };

extern const family continuous_families[CONTINUOUS_FAMILIES], count_families[COUNT_FAMILIES];

double beta_draw(const gsl_rng *random, const double *parameter);

/* The nearest value to x that a draw may take. */
double keep_inside(const family *kind, double x, support ends);

/* A truncated family keeps the values of its base with low < x <= high. */
typedef struct {
  double low, high;
} window;

static inline window window_of(const family *const kind, const double *const parameter) {
  const double low = parameter[kind->arity - 2], high = parameter[kind->arity - 1];
  return kind->continuous ? (window){low, high} : (window){ceil(low) - 1, floor(high)};
}

/* Divides by the mass of the window, in a logarithm and its partials. */
double renormalise(const family *kind, double logarithm, const double *parameter, partials *by);

#endif

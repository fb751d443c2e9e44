/* How heavy a tail the terms of a sum have: the diagnostic k-hat of Vehtari, Simpson, Gelman, Yao
 * and Gabry, "Pareto smoothed importance sampling" (2024). The terms have a variance below a shape
 * of 0.5, and a mean below 1. */
#ifndef DCS_PARETO_H
#define DCS_PARETO_H

#include "base/array.h"

/* Every term above `floor`, of terms that are 0 or more. All zeros is an empty one. */
typedef struct {
  ARRAY(double) terms;
  double floor;
} tail;

/* A term within rounding of the floor is a tie, and is not kept. */
#define TAIL_MARGIN 1e-9

/* False when out of memory. */
static inline bool tail_add(tail *const t, const double term) {
  return !(term > t->floor * (1 + TAIL_MARGIN)) || APPEND(t->terms, term);
}

static inline void tail_clear(tail *const t) {
  t->terms.count = 0;
  t->floor = 0;
}

/* Raises the floor once there are many more terms than a fit to so many samples would use. */
void tail_prune(tail *t, uint64_t samples);

void tail_scale(tail *t, double factor);

/* Adds the terms of `added` times `factor`, which makes `samples` in all. False when out of memory.
 */
bool tail_merge(tail *total, const tail *added, double factor, uint64_t samples);

typedef struct {
  double shape; /* infinite where ties or overflow leave too little to fit */
  double error;
  double roughness; /* the relative error of the sum of squares: 1 / sqrt(n) if n equal terms hold
                       it */
} tail_fit;

/* All zeros if no term stands out from the `squares` of all: the tail is then of no account. */
tail_fit fit_tail(tail *t, uint64_t samples, double squares);

/* Of a weighted mean: that of its terms, or of the roots of the terms of its variance. */
tail_fit fit_heavier_tail(tail *terms, double term_squares, tail *deviations, double second_moment,
                          uint64_t samples);

#endif

/* Integrates the hidden continuous RVs out of a term, around their mode. The gradient is the
 * posterior mean of that of the joint density (Fisher's identity).
 *
 *   A Gaussian posterior     Laplace's formula and two points on each axis, which are exact
 *   The same, with a band    the same, from a few points in all
 *   One or two RVs           the trapezoid rule, on a grid that widens towards the tails
 *   More                     importance sampling from a Student distribution, with fixed draws */
#ifndef DCS_INTEGRAL_H
#define DCS_INTEGRAL_H

#include "numeric/newton.h"
#include "series.h"
#include "term.h"

enum { FINEST_LEVEL = 5, MOST_GRID_AXES = 2, MOST_HIDDEN = 4000 /* unless they have a band */ };

/* One thread's workspace. */
typedef struct {
  objective joint; /* the log density of the hidden RVs of `at` */
  newton optimiser;
  series banded;
  double *offset, *place;
  term *at;
  uint64_t evaluations;

  void (*poll)(void *context, double work); /* if given, is told of the work in nanoseconds */
  void *context;
} integrator;

/* Room for terms with so many hidden RVs; `most_dense` leaves out those over MOST_HIDDEN. */
integrator take_integrator(pool *memory, uint32_t most_hidden, uint32_t most_dense);

/* Each `level`, from 0, has finer points. `seed` is the term's own. These two read the parameters
 * from `point`. The first sets `log_likelihood`, `gradient`, `effective` and `cost`, and the second
 * `gaussian` and `width`. */
void integrate_hidden(integrator *work, term *t, uint32_t level, uint64_t seed);
void classify_posterior(integrator *work, term *t, uint64_t seed);

#endif

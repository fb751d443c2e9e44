/* How well chains have mixed, after Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021). */
#ifndef DCS_DRAWS_DIAGNOSTICS_H
#define DCS_DRAWS_DIAGNOSTICS_H

#include "numeric/pool.h"

/* The value of chain c at step i is at[i * chains + c]. */
typedef struct {
  const double *at;
  uint32_t chains, length;
} trace;

/* Of a trace that never varied, or has under 4 steps: R-hat 1, and as many effective samples as
 * values. */
typedef struct {
  double rhat, effective;
  double error;   /* of the mean */
  double between; /* the variance of the half chains' means */
} mixing;

typedef struct {
  double rhat; /* the larger of those for the bulk and for the distance from the median */
  double bulk, tail;
} rank_mixing;

typedef struct {
  double *centred, *scores, *sorted;
  size_t *order, *spare_order;
} diagnostics_room;

/* For traces of up to `values` values. Check `memory` for failure. */
diagnostics_room take_diagnostics_room(pool *memory, size_t values);

/* With each chain split in halves. */
mixing measure_mixing(trace t, const diagnostics_room *room);

/* The error of the mean, from how the chains' own means differ. */
double scatter_error(trace t, const diagnostics_room *room);

/* Mixing for the normal scores of the ranks. The tail is the worse of the outer 5% on each side.
 * Values may be infinite, but not NaN. */
rank_mixing measure_rank_mixing(trace t, const diagnostics_room *room);

#endif

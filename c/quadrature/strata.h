/* Where the points of a quadrature go. A *stratum* is one mode of the density in one context,
 * which is an outcome of the part's switches. All get as many points, from a Cauchy density
 * around the mode. A point is weighted against the sum of those densities in its context (the
 * balance heuristic of multiple importance sampling). */
#ifndef DCS_STRATA_H
#define DCS_STRATA_H

#include "modes/modes.h"

enum { MOST_DIMENSIONS = 3, MOST_STRATA = 16 };

typedef struct {
  posterior *post;
  mode_set modes;
} context_modes;

typedef struct {
  const context_modes *context;
  const mode *mode;
} stratum;

typedef struct {
  context_modes contexts[MOST_STRATA];
  stratum at[MOST_STRATA];
  uint32_t count;
  pool memory;
} strata;

/* `all` starts as zeros. It may refuse. False when out of memory. Release it anyway. */
bool strata_find(strata *all, effort *budget, result *out);
void strata_release(strata *all);

/* Fills a block that has been started with the points from `first` on of the sequence that `offset`
 * shifts: their worlds and their weights. False when out of memory. */
bool stratum_fill(const stratum *s, const double *offset, uint64_t first, block *b);

#endif

/* Starting points for the search for modes. Draws from the prior miss modes of several kinds, so
 * each start of a batch is changed in its own way:
 *
 *   0   none: it is near the origin, where a vague prior seldom draws
 *   1   a crossover of known modes, for RVs that each have several
 *   2   moved to values of the data, for the narrow components of a mixture
 *   3   moved towards the maximum of the likelihood, for data that conflict with the prior */
#ifndef DCS_MODES_STARTS_H
#define DCS_MODES_STARTS_H

#include "modes.h"

enum { BATCH = 4 };

/* Up to this dimension, a search can afford to try each coordinate by itself. */
enum { LOW_DIMENSION = 8 };

/* What the starts of one search share. */
typedef struct {
  posterior *post;
  search_aim aim;
  const mode_set *known;
  uint64_t evaluations; /* allowed to one optimisation */
  double *data;         /* the observed values of mixtures */
  uint32_t data_count;
} start_source;

typedef struct {
  stream random;
  uint32_t number;        /* in the whole search */
  mode point;             /* its `optimum` is the start, and its metric is scratch */
  bool found;             /* it is in the support */
  bool suspicious;        /* some draw from the prior gave an RV invalid parameters */
  uint32_t bad_parameter; /* the `name` of that RV, if overflow was not the cause; or 0 */
} start;

/* Sets `data` and `data_count`. Check `memory` for failure. */
void list_mixture_data(start_source *source, pool *memory);

/* `s` has its number and stream. Leaves the identity in its metric. False when out of memory. */
bool choose_start(const start_source *source, workspace *ws, start *s);

/* 1 + a converged mode that is within about a standard deviation of `here`, or 0. `white` is
 * scratch. */
uint32_t nearby_mode(const mode_set *known, const position *here, double *white);

#endif

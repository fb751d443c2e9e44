/* Finds a local maximum, by L-BFGS in the white coordinates of a metric that is refitted to the
 * curvature as it goes. So the units of the coordinates do not matter. */
#ifndef DCS_NUMERIC_LBFGS_H
#define DCS_NUMERIC_LBFGS_H

#include "metric.h"

typedef enum { LBFGS_CONVERGED, LBFGS_STALLED, LBFGS_OUT_OF_STEPS, LBFGS_NO_MEMORY } lbfgs_status;

typedef struct {
  double tolerance;     /* it is at the mode when about this much log density is left to gain */
  uint64_t evaluations; /* it is tired after about so many */
  /* If given, it stops as at a mode as soon as this holds. */
  bool (*arrived)(void *known, const position *here);
  void *known;
} lbfgs_limits;

/* `here` has been evaluated, and `m` is a first guess. It is LBFGS_STALLED at a wall or a kink. */
lbfgs_status lbfgs_maximise(objective *obj, position *here, metric *m, const lbfgs_limits *limits,
                            stream *random);

/* Climbs the mean log density at two opposite points that lie a typical distance apart, refitting
 * that distance as it goes: in effect EM with a mean field. It ends near the mass of the density
 * even where the mode is a spike, as in a hierarchy whose scale can shrink to nothing. False when
 * out of memory. */
bool maximise_smoothed(objective *obj, position *here, metric *m, uint64_t evaluations,
                       stream *random);

#endif

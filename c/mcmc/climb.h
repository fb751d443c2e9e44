/* Finds a local maximum, by L-BFGS in the white coordinates of a metric that is refitted to the
 * curvature as it goes. So the units of the coordinates do not matter. */
#ifndef DCS_CLIMB_H
#define DCS_CLIMB_H

#include "metric.h"

typedef enum { SUMMIT, STALLED, TIRED, CLIMB_NO_MEMORY } climb_end;

typedef struct {
  double tolerance;     /* it is at the summit when about this much height is left to gain */
  uint64_t evaluations; /* it is tired after about so many */
  /* If given, it stops as at a summit as soon as this holds. */
  bool (*arrived)(void *known, const position *here);
  void *known;
} climb_limits;

/* `here` has been surveyed, and `m` is a first guess. It is STALLED at a wall or a kink. */
climb_end climb(surface *land, position *here, metric *m, const climb_limits *limits,
                stream *random);

/* Climbs the mean height at two opposite points that lie a typical distance apart, refitting that
 * distance as it goes: in effect EM with a mean field. It ends near the mass of the density even
 * where the mode is a spike, as in a hierarchy whose scale can shrink to nothing. False when out
 * of memory. */
bool climb_to_mass(surface *land, position *here, metric *m, uint64_t evaluations, stream *random);

#endif

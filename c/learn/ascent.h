/* Finds a local maximum and the curvature there. Each round measures the curvature, and then takes
 * L-BFGS steps in the coordinates that it makes white. So the first step is Newton's, and the units
 * of the data do not matter. */
#ifndef DCS_ASCENT_H
#define DCS_ASCENT_H

#include "curvature.h"

typedef enum {
  AT_PEAK,
  AT_KINK,  /* the slope is not zero, yet no axis leads higher */
  AT_WALL,  /* the same, against a region where the height is -infinity */
  UNDER_WAY /* it was stopped, or ran out of rounds */
} ascent_end;

typedef struct {
  double tolerance; /* steps end when about this much height is left to gain */
  double settled;   /* a round that gains less has measured the curvature of the peak */
  uint32_t rounds;
  bool sketch; /* the whole curvature is dear, and is measured only near the peak */
  bool rough;  /* with `sketch`, it is not measured at all */
} ascent_plan;

typedef struct {
  double *point, *slope, height;
  uint64_t steps;
  curvature bend;

  const landscape *land;
  bool met_wall;
  uint32_t pairs;
  double *trial, *trial_slope, *best, *best_slope, *white, *direction, *offset, *moves, *changes;
} ascent;

/* Room for up to `most` axes. The caller sets `point` and `bend.scale`. */
ascent take_ascent(pool *memory, uint32_t most, bool dense);

/* Sets the height and the slope at `point`. False if that is beyond a wall. */
bool ascent_begin(ascent *a, const landscape *land);

/* `random` may be NULL unless the plan sketches. */
ascent_end ascend(ascent *a, const ascent_plan *plan, stream *random);

#endif

/* A move for hierarchies and series. Their many *local* coordinates pin down the few *global* ones,
 * such as a scale, so that NUTS shifts those only a little at a time. This move shifts one global,
 * and carries the locals along: they keep their white coordinates under the Gaussian that Newton's
 * method finds for them, given the globals (after Knorr-Held and Rue 2002). It needs the locals'
 * curvature to be banded, and is exact however poor that Gaussian is.
 *
 * Where the locals really are Gaussian they can be drawn afresh as well, and with few globals
 * nothing else is needed. */
#ifndef DCS_NUTS_FIELD_H
#define DCS_NUTS_FIELD_H

#include "modes/effort.h"
#include "numeric/hessian.h"
#include "numeric/metric.h"

enum { MOST_GLOBALS = 48 };

/* The Gaussian for the locals, in units of their `scales`. */
typedef struct {
  band factor;
  double *mean, log_determinant;
} local_fit;

typedef struct {
  local_fit fits[2];
  position base, probe;
  double *white;
} field_room;

typedef struct {
  uint32_t coordinate;
  double stride, pinned; /* of this move; the deviation with the locals held */
} global;

typedef struct {
  global globals[MOST_GLOBALS];
  uint32_t global_count, moves; /* of each global in one turn */
  bool banded, alone;           /* the move is possible; it is enough */
  uint32_t newton_steps, local_count;
  uint32_t *locals;
  double *anchors, *scales; /* by local: where Newton's method starts, and a typical spread */
  field_room rooms[MOST_WORKERS];
  pool memory;
} field;

/* Finds the pattern of the curvature at `here`, with one evaluation for each coordinate. False
 * when out of memory. Release it anyway. */
bool field_find_pattern(field *f, objective *obj, const position *here, const metric *m);
void field_release(field *f);

/* Tunes the strides by moving `here`, and leaves out the globals that gain nothing. A turn then
 * takes about `evaluations`, if that is enough. */
void field_tune(field *f, objective *obj, const metric *m, double evaluations, bool may_be_alone,
                stream *random, position *here);

void field_turn(const field *f, uint32_t worker, objective *obj, stream *random, position *here);

/* The log density of the locals at `here` under their Gaussian, or -infinity if it has none. With
 * `random`, they are first drawn from it, and `here` is evaluated. */
double field_log_density(const field *f, uint32_t worker, objective *obj, stream *random,
                         position *here);

#endif

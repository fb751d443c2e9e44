/* A block move for latent Gaussian fields: hierarchies and series (after Knorr-Held and Rue 2002).
 * Their many *local* coordinates pin down the few *global* ones, such as a scale, so that NUTS
 * shifts those only a little at a time. This move shifts one global and carries the locals along:
 * they keep their white coordinates under their Laplace approximation given the globals. It needs
 * the locals' Hessian to be banded, and is exact however poor the approximation is.
 *
 * Where the locals really are Gaussian they can be drawn afresh as well, and with few globals NUTS
 * is not needed. */
#ifndef DCS_NUTS_FIELD_H
#define DCS_NUTS_FIELD_H

#include "modes/effort.h"
#include "numeric/hessian.h"
#include "numeric/metric.h"

enum { MOST_GLOBALS = 48 }; /* each takes a move of its own */

/* The Laplace approximation of the locals, in units of their `scales`. `factor` is of the
 * precision. */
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
  double step_size;
  double conditional_sd; /* its standard deviation with the locals held */
} global;

typedef struct {
  global globals[MOST_GLOBALS];
  uint32_t global_count;
  uint32_t moves; /* of each global, in one field_move() */
  bool probed;    /* field_find_pattern() has run */
  bool banded;    /* the move is possible */
  bool suffices;  /* it needs no NUTS beside it */
  uint32_t newton_steps, local_count;
  uint32_t *locals;
  double *newton_start, *scales; /* by local: where Newton's method starts, and a typical spread */
  field_room rooms[MOST_WORKERS];
  pool memory;
} field;

/* Finds the sparsity pattern of the Hessian at `here`, with one evaluation for each coordinate.
 * False when out of memory. Release it anyway. */
bool field_find_pattern(field *f, objective *obj, const position *here, const metric *m);
void field_release(field *f);

/* Tunes the step sizes by moving `here`, and leaves out the globals that gain nothing. One
 * field_move() then takes about `evaluations`, if that is enough. */
void field_tune(field *f, objective *obj, const metric *m, double evaluations, bool may_suffice,
                stream *random, position *here);

void field_move(const field *f, uint32_t worker, objective *obj, stream *random, position *here);

/* The log density of the locals at `here` under their Gaussian, or -infinity if it has none. With
 * `random`, they are first drawn from it, and `here` is evaluated. */
double field_log_density(const field *f, uint32_t worker, objective *obj, stream *random,
                         position *here);

#endif

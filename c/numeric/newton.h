/* Finds a local maximum to many digits, and the Hessian there. Each round measures the Hessian, and
 * then runs L-BFGS with it as the preconditioner. So the first step of a round is Newton's, and the
 * units of the coordinates do not matter. */
#ifndef DCS_NUMERIC_NEWTON_H
#define DCS_NUMERIC_NEWTON_H

#include "hessian.h"
#include "lbfgs.h"

typedef enum {
  AT_MAXIMUM,
  AT_KINK,    /* the gradient is not zero, yet no coordinate leads higher */
  AT_EDGE,    /* the same, at the edge of the support */
  UNFINISHED, /* it was stopped, or ran out of rounds */
} newton_end;

/* How often the whole Hessian is measured. Otherwise its diagonal is estimated. */
typedef enum { HESSIAN_ALWAYS, HESSIAN_AT_END, HESSIAN_NEVER } hessian_use;

typedef struct {
  double tolerance; /* L-BFGS stops when about this much is left to gain */
  double settled;   /* a round that gains less has measured the Hessian of the maximum */
  uint32_t rounds;
  hessian_use use;
  differencing differences;
  double damping; /* see hessian_measure() */
} newton_plan;

typedef struct {
  position here;
  hessian curvature;
  lbfgs search;
} newton;

/* For up to `dimension` coordinates; `dense` is as in take_hessian(). */
newton take_newton(pool *memory, uint32_t dimension, bool dense);

/* The caller has evaluated `here` and guessed the scales of `curvature`. `random` may be NULL with
 * HESSIAN_ALWAYS. */
newton_end newton_maximise(newton *n, objective *f, const newton_plan *plan, stream *random);

#endif

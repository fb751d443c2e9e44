/* Preconditioned L-BFGS (Nocedal and Wright, Numerical Optimization, chapter 7), to maximise.
 *
 * The minimisers of gsl_multimin do not serve: they have no limited-memory method and no
 * preconditioner, and their line searches cannot back away from a log density of -infinity. */
#ifndef DCS_NUMERIC_LBFGS_H
#define DCS_NUMERIC_LBFGS_H

#include "objective.h"

enum { LONGEST_HISTORY = 20 };

/* A matrix F such that F F' is near the inverse of the negated Hessian. L-BFGS works in the
 * whitened coordinates, in which the objective is near a standard Gaussian's. */
typedef struct {
  const void *state;
  void (*whiten_gradient)(const void *state, const double *gradient, double *white); /* F' x */
  void (*colour)(const void *state, const double *white, double *step);              /* F x */
  bool exact; /* it is the Hessian's own factor, so its size needs no correction from the steps */
} preconditioner;

/* A workspace. Between calls, its vectors and positions are free for other uses. */
typedef struct {
  uint32_t history;        /* pairs of a step and a change of gradient that are remembered */
  double *steps, *changes; /* rings of `history` whitened rows */
  double *white_gradient, *white_direction, *direction;
  position trial, best;
  uint64_t iterations; /* line searches that succeeded, in all calls */
  bool left_support;   /* a line search has met -infinity since this was cleared */
} lbfgs;

typedef struct {
  double tolerance; /* it stops when about this much log density is left to gain */
  uint32_t iterations;
  /* If given, it also stops as soon as this holds. */
  bool (*should_stop)(void *context, const position *here);
  void *context;
} lbfgs_limits;

/* The gain is that of the quadratic model, which noise in the log density does not disturb. */
typedef struct {
  double gained, remaining;
  bool stalled; /* a line search found nothing higher */
} lbfgs_progress;

/* For up to `dimension` coordinates. Check `memory` for failure. */
lbfgs take_lbfgs(pool *memory, uint32_t dimension, uint32_t history);

/* Moves `here`, which has been evaluated. Each call starts with an empty history. */
lbfgs_progress lbfgs_maximise(lbfgs *work, objective *f, const preconditioner *p,
                              const lbfgs_limits *limits, position *here);

/* Moves `here` along `work->direction`, in which the derivative is `derivative`, and gives the
 * length of the step, or 0 if nothing is higher. */
double line_search(lbfgs *work, objective *f, double derivative, position *here);

#endif

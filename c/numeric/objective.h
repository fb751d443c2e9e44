/* All that an optimiser or a sampler knows of a model: a log density and its gradient. Nothing in
 * this folder knows of networks. Its files:
 *
 *   pool             allocations that are released together
 *   vector           dot products and the like
 *   band             banded and dense symmetric matrices, and their Cholesky factors
 *   geometric_mean   of two matrices, by GSL's eigendecomposition
 *   hessian          finite differences of the gradient, for standard errors and Laplace's method
 *   metric           a low-rank fit to the spread of a density, for samplers
 *   lbfgs            L-BFGS and its line search, preconditioned by either of those two
 *   newton           rounds of L-BFGS that end with the Hessian at a maximum */
#ifndef DCS_NUMERIC_OBJECTIVE_H
#define DCS_NUMERIC_OBJECTIVE_H

#include "base/stream.h"
#include "pool.h"
#include "vector.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdatomic.h>

/* What a coordinate stands for. A logarithm and an angle have natural units, which bound a sensible
 * step. The unit of any other real number is not known beforehand. */
typedef enum { AXIS_REAL, AXIS_LOG, AXIS_ANGLE } axis;

typedef struct {
  uint32_t dimension;
  /* Finite, or -infinity outside the support. */
  double (*log_density)(void *model, const double *point, double *gradient);
  void *model;
  uint64_t evaluations; /* counted by evaluate() */

  /* The rest may be left zero. */
  const axis *axes;        /* by coordinate; NULL if all are AXIS_REAL */
  double noise;            /* the error of a difference of log densities, beyond rounding */
  const atomic_bool *stop; /* once it is set, an optimiser returns soon */
} objective;

/* A point, with the objective's value and gradient there. */
typedef struct {
  double *at, *gradient;
  double log_density;
} position;

static inline axis axis_of(const objective *const f, const uint32_t i) {
  return f->axes ? f->axes[i] : AXIS_REAL;
}

static inline bool must_stop(const objective *const f) {
  return f->stop && *f->stop;
}

static inline position take_position(pool *const memory, const uint32_t dimension) {
  double *const both = TAKE(memory, 2 * (size_t)dimension, double);
  return (position){both, both ? both + dimension : NULL, -HUGE_VAL};
}

static inline void copy_position(position *const to, const position *const from,
                                 const uint32_t dimension) {
  copy_vector(to->at, from->at, dimension);
  copy_vector(to->gradient, from->gradient, dimension);
  to->log_density = from->log_density;
}

/* Sets the log density and gradient. False outside the support, or if the gradient overflows. */
static inline bool evaluate(objective *const f, position *const here) {
  f->evaluations++;
  here->log_density = f->log_density(f->model, here->at, here->gradient);
  if (!(dot(here->gradient, here->gradient, f->dimension) < HUGE_VAL))
    here->log_density = -HUGE_VAL;
  return here->log_density > -HUGE_VAL;
}

/* The same, after setting `there` to origin + length * direction. */
static inline bool evaluate_along(objective *const f, const double *const origin,
                                  const double length, const double *const direction,
                                  position *const there) {
  copy_vector(there->at, origin, f->dimension);
  add_scaled(there->at, length, direction, f->dimension);
  return evaluate(f, there);
}

static inline void draw_gaussians(stream *const random, double *const x, const uint32_t count) {
  for (uint32_t i = 0; i < count; i++) x[i] = gsl_ran_gaussian_ziggurat(&random->gsl, 1);
}

#endif

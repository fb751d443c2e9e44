/* All that the optimiser and the sampler know of a model: a log density and its gradient. */
#ifndef DCS_NUMERIC_OBJECTIVE_H
#define DCS_NUMERIC_OBJECTIVE_H

#include "algebra.h"
#include "base/stream.h"
#include "pool.h"

#include <gsl/gsl_randist.h>
#include <math.h>

typedef struct {
  uint32_t dimension;
  /* Finite, or -infinity beyond a *wall*. */
  double (*log_density)(void *model, const double *point, double *gradient);
  void *model;
  uint64_t evaluations;
} objective;

typedef struct {
  double *at, *gradient;
  double log_density;
} position;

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

/* Sets the log density and the gradient. False beyond a wall, or where the gradient overflows. */
static inline bool evaluate(objective *const obj, position *const here) {
  obj->evaluations++;
  here->log_density = obj->log_density(obj->model, here->at, here->gradient);
  if (!(dot(here->gradient, here->gradient, obj->dimension) < HUGE_VAL))
    here->log_density = -HUGE_VAL;
  return here->log_density > -HUGE_VAL;
}

static inline void draw_gaussians(stream *const random, double *const x, const uint32_t count) {
  for (uint32_t i = 0; i < count; i++) x[i] = gsl_ran_gaussian_ziggurat(&random->gsl, 1);
}

#endif

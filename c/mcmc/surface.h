/* All that the optimiser and the sampler know of a model: a log density and its gradient. */
#ifndef DCS_SURFACE_H
#define DCS_SURFACE_H

#include "algebra.h"
#include "base/stream.h"
#include "pool.h"

#include <gsl/gsl_randist.h>
#include <math.h>

typedef struct {
  uint32_t dimension;
  /* Finite, or -infinity beyond a *wall*. */
  double (*height)(void *model, const double *point, double *gradient);
  void *model;
  uint64_t evaluations;
} surface;

typedef struct {
  double *at, *slope;
  double height;
} position;

static inline position take_position(pool *const memory, const uint32_t dimension) {
  double *const both = TAKE(memory, 2 * (size_t)dimension, double);
  return (position){both, both ? both + dimension : NULL, -HUGE_VAL};
}

static inline void copy_position(position *const to, const position *const from,
                                 const uint32_t dimension) {
  copy_vector(to->at, from->at, dimension);
  copy_vector(to->slope, from->slope, dimension);
  to->height = from->height;
}

/* Sets the height and the slope. False beyond a wall, or where the slope overflows. */
static inline bool survey(surface *const land, position *const here) {
  land->evaluations++;
  here->height = land->height(land->model, here->at, here->slope);
  if (!(dot(here->slope, here->slope, land->dimension) < HUGE_VAL)) here->height = -HUGE_VAL;
  return here->height > -HUGE_VAL;
}

static inline void draw_gaussians(stream *const random, double *const x, const uint32_t count) {
  for (uint32_t i = 0; i < count; i++) x[i] = gsl_ran_gaussian_ziggurat(&random->gsl, 1);
}

#endif

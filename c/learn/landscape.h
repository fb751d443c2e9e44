/* All that the optimiser knows of a log likelihood, or of the posterior of hidden RVs. */
#ifndef DCS_LANDSCAPE_H
#define DCS_LANDSCAPE_H

#include "base/stream.h"
#include "numeric/algebra.h"
#include "numeric/pool.h"

#include <math.h>
#include <stdatomic.h>

/* The unit of a line is not known beforehand. Those of the others are. */
typedef enum { AXIS_LINE, AXIS_LOG, AXIS_ANGLE } axis;

typedef struct {
  uint32_t dimension;
  const axis *axes; /* NULL if all are lines */
  /* Finite, or -infinity. `gradient` may be NULL. */
  double (*height)(void *model, const double *point, double *gradient);
  /* If given: the same, less any terms that do not vary along one axis. */
  double (*along)(void *model, const double *point, uint32_t varied, double *gradient);
  void *model;
  double noise;            /* the error of a difference of heights, beyond rounding */
  double stride;           /* of finite differences, in standard errors */
  double damping;          /* shortens the steps along a ridge while the slope is steep */
  bool one_sided;          /* `along` is nearly free at the point where `height` was last taken */
  const atomic_bool *stop; /* if given: once set, everything returns soon */
} landscape;

static inline axis axis_of(const landscape *const land, const uint32_t i) {
  return land->axes ? land->axes[i] : AXIS_LINE;
}

static inline bool must_stop(const landscape *const land) {
  return land->stop && *land->stop;
}

#endif

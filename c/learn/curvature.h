/* The negated Hessian of a landscape, from differences of its gradient. It is scaled to a unit
 * diagonal, made positive definite, and factored. Leading zeros of a row cost nothing. */
#ifndef DCS_CURVATURE_H
#define DCS_CURVATURE_H

#include "landscape.h"

typedef struct {
  uint32_t size;
  double *scale;  /* by axis: a standard error with the others fixed. At first, a guess. */
  bool dense;     /* otherwise only `scale` is known */
  bool concave;   /* no direction curves clearly upwards */
  double shift;   /* what was added to the scaled diagonal */
  double *matrix; /* as measured above the diagonal, and the factor from there down */
  double *diagonal, *moved, *ahead, *behind;
  uint32_t *first; /* by row: its first entry that is not 0 */
} curvature;

/* Room for up to `most` axes; for the matrix only if `dense`. */
curvature take_curvature(pool *memory, uint32_t most, bool dense);

/* `slope` is the gradient at `point`. With no room for the matrix it sets only the scales. */
void measure_curvature(curvature *c, const landscape *land, const double *point,
                       const double *slope);

/* Factors the measured matrix again, with as little shift as it takes from `least_shift` on. */
void factor_curvature(curvature *c, double least_shift);

/* Only the scales, roughly, from a few gradients. */
void sketch_curvature(curvature *c, const landscape *land, const double *point, const double *slope,
                      stream *random);

/* With F F' the inverse of the curvature: x becomes F' x, and F x. */
void whiten_slope(const curvature *c, double *x);
void colour_step(const curvature *c, double *x);

/* log det F. */
double log_volume(const curvature *c);

#endif

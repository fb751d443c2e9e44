/* The negated Hessian of an objective, from finite differences of its gradient. */
#ifndef DCS_NUMERIC_HESSIAN_H
#define DCS_NUMERIC_HESSIAN_H

#include "band.h"
#include "objective.h"

/* How the differences are taken. */
typedef struct {
  double step;  /* in standard errors */
  bool forward; /* and not central; `partial` is then asked at the last point evaluated, too */
  /* If given: the log density less any terms that do not read one coordinate. */
  double (*partial)(void *model, const double *point, uint32_t varied, double *gradient);
} differencing;

/* It is scaled to a unit diagonal, shifted until it is positive definite, and factored. */
typedef struct {
  double *scale; /* by coordinate: its standard error with the others fixed; at first, a guess */
  bool factored; /* otherwise only `scale` is known */
  bool concave;  /* no direction curves clearly upwards */
  double shift;  /* what was added to the scaled diagonal */
  band factor;   /* dense; the differences are kept above its diagonal */
  double *diagonal, *point, *ahead, *column;
} hessian;

/* For up to `dimension` coordinates, with room for the matrix only if `dense`. */
hessian take_hessian(pool *memory, uint32_t dimension, bool dense);

/* Sets the scales, and the matrix if there is room. `damping` shifts it in proportion to the
 * gradient, as Levenberg and Marquardt do, which shortens the steps along a ridge. */
void hessian_measure(hessian *h, objective *f, const differencing *how, const position *here,
                     double damping);

/* Factors the measured matrix again, with as little shift as it takes from `least_shift` on. */
void hessian_factor(hessian *h, double least_shift);

/* Sets only the scales, roughly, from a few gradients. */
void hessian_estimate_diagonal(hessian *h, objective *f, const differencing *how,
                               const position *here, stream *random);

/* With F F' its inverse, these give F' x and F x. They may work in place. */
void hessian_whiten_gradient(const hessian *h, const double *gradient, double *white);
void hessian_colour(const hessian *h, const double *white, double *step);

/* log det F. */
double hessian_log_volume(const hessian *h);

/* Sets `out` to a negated Hessian that is known to be banded. Its rows are for the listed
 * `coordinates`, or with NULL for all, and the differences are forward by `step` times their
 * `scale`. Rows more than two widths apart share no entry, so they form a *group* and are moved
 * together (Curtis, Powell and Reid 1974). `probe` is scratch. False outside the support. */
bool measure_banded_hessian(objective *f, const position *here, const uint32_t *coordinates,
                            const double *scale, double step, position *probe, band out);

static inline uint32_t band_groups(const band m) {
  return 2 * m.width + 1;
}

#endif

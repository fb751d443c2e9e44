/* The metric of NUTS (its mass matrix), in the diagonal plus low rank form that nutpie uses. It is
 * kept as an affine map from whitened coordinates, in which a density is close to a standard
 * Gaussian. That stretches a few orthonormal axes, and then scales each coordinate. With as many
 * axes as coordinates it is a dense metric, and with none a diagonal one. */
#ifndef DCS_NUMERIC_METRIC_H
#define DCS_NUMERIC_METRIC_H

#include "objective.h"

enum { MOST_AXES = 128 }; /* a fit takes time in their cube */

typedef struct {
  uint32_t dimension, axis_count, most_axes;
  double *centre, *scale;
  double *axes, *stretch; /* a row and a factor for each axis */
} metric;

/* The identity. Check `memory` for failure. */
metric take_metric(pool *memory, uint32_t dimension, uint32_t most_axes);
void reset_metric(metric *m); /* to the identity, but for its centre */
void copy_metric(metric *to, const metric *from);

/* Colouring maps a step, a point or a gradient from whitened coordinates, and whitening to them. */
void metric_colour(const metric *m, const double *white, double *offset);
void metric_place(const metric *m, const double *white, double *point);
void metric_colour_gradient(const metric *m, const double *white, double *gradient);
void metric_whiten(const metric *m, const double *point, double *white);
void metric_whiten_gradient(const metric *m, const double *gradient, double *white);

/* The log of the integral of exp(-|white|^2 / 2) over all points. */
double metric_log_volume(const metric *m);

/* Fits the scales and up to `most_axes` axes to rows of offsets and the changes of gradient that go
 * with them, and overwrites those. It minimises the Fisher divergence, which is exact for a
 * Gaussian from any rows that span the space. False when out of memory. */
bool metric_fit(metric *m, double *offsets, double *changes, uint32_t rows, uint32_t most_axes);

/* What that costs, in nanoseconds. */
double metric_fit_work(uint32_t dimension, uint32_t rows, uint32_t most_axes);

/* For a metric that has proved too wide. Where the log density is linear, as in the tail of a
 * logit, curvature sets no bound on a scale. This cuts each to the inverse of its gradient, as
 * nutpie's first metric does. */
void metric_limit(metric *m, const double *gradient);

/* Refits the metric to the curvature within about one of its own units of `here`, and centres it
 * there. Unlike a Hessian, that is useful at a kink or on a plateau. False when out of memory. */
bool metric_probe(metric *m, objective *obj, const position *here, uint32_t most_axes,
                  stream *random);

#endif

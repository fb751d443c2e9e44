/* The No-U-Turn sampler (Hoffman and Gelman 2014), with multinomial sampling of the trajectory
 * (Betancourt 2017). Momenta are in the metric's white coordinates. */
#ifndef DCS_NUTS_TRAJECTORY_H
#define DCS_NUTS_TRAJECTORY_H

#include "numeric/metric.h"

enum { MOST_DEPTH = 10 }; /* as in Stan: deeper trees cross longer ridges, at twice the cost each */

typedef struct {
  position place;
  double *momentum, *force; /* the force is the gradient in white coordinates */
} trajectory_end;

/* Of a run of leapfrog steps: the momenta at its ends, in the order of building, and their sum. */
typedef struct {
  double *first, *last, *sum;
} subtree;

/* One thread's workspace. */
typedef struct {
  trajectory_end ends[2];
  subtree whole, halves[MOST_DEPTH];
  position candidate;
  double *offset;
} nuts;

typedef struct {
  double acceptance; /* the mean over the steps, which the step size is tuned by */
  bool diverged;     /* the energy blew up: the step is too long for some place that was met */
} transition;

/* Check `memory` for failure. */
nuts take_nuts(pool *memory, uint32_t dimension);

/* Moves `here`, by a trajectory of fewer than 2^depth steps, which ends where the density is 0. */
transition nuts_move(const nuts *buffers, objective *obj, const metric *m, double step,
                     uint32_t depth, stream *random, position *here);

#endif

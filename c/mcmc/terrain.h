/* A part's density as a surface for each thread, with the work on it counted. */
#ifndef DCS_TERRAIN_H
#define DCS_TERRAIN_H

#include "density/density.h"
#include "effort.h"
#include "nuts.h"

/* One thread's workspace. Once the call must stop, its surface is all wall. */
typedef struct {
  surface land;
  density_state *state;
  effort *budget;
  double poll_work; /* of one evaluation on the calling thread, and 0 on the others */
  nuts trajectories;
  position trial;
  double *white, *offset;
  argument *world;
  /* NULL, or by coordinate NaN or a value to hold it at. The surface is a standard Gaussian along
   * one that is held. */
  const double *held;
  double *substituted;
} site;

typedef struct {
  effort *budget;
  density *model;
  const density_shape *shape;
  uint32_t dimension, most_axes;
  double step_work; /* of an evaluation and what goes with it */
  site sites[MOST_WORKERS];
  pool memory;
} terrain;

/* NULL if it cannot be built: see density_new(). */
terrain *terrain_new(effort *budget, const density_request *request, remark *refusal);
void terrain_free(terrain *t);

/* Whether the form of any RV makes a difference. */
bool terrain_has_forms(const terrain *t);

/* False for a large hierarchy, whose summits say little of where its mass is. */
bool terrain_has_summits(const terrain *t);

/* effort_run() for tasks that take about `evaluations` in all. Gives the number that they took. */
double terrain_run(terrain *t, uint32_t count, double evaluations,
                   void (*perform)(void *shared, uint32_t task, uint32_t worker), void *shared);

/* Adds the evaluations since the last time to what is spent, and gives their number. */
double terrain_charge(terrain *t);

/* Sets `there`, on a terrain with other forms, to the same world as `point`. False if it fails to
 * be possible, by rounding. */
bool terrain_carry(terrain *from, const double *point, terrain *to, position *there);

#endif

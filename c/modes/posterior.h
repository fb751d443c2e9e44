/* A part's density as an objective for each thread, with the work on it counted. */
#ifndef DCS_MODES_POSTERIOR_H
#define DCS_MODES_POSTERIOR_H

#include "density/density.h"
#include "effort.h"
#include "numeric/metric.h"

/* One thread's workspace. Once the call must stop, its objective is -infinity everywhere. */
typedef struct {
  objective obj;
  density_state *state;
  effort *budget;
  double poll_work; /* of one evaluation on the calling thread, and 0 on the others */
  position trial;
  double *white, *offset;
  argument *world;
  /* NULL, or by coordinate NaN or a value to hold it at. The objective is a standard Gaussian along
   * one that is held. */
  const double *held;
  double *substituted;
} workspace;

typedef struct {
  effort *budget;
  density_request request; /* that `model` was built from */
  form *forms;             /* the request's, by node */
  density *model;
  const density_shape *shape;
  uint32_t dimension, most_axes;
  double step_work; /* of an evaluation and what goes with it */
  workspace workspaces[MOST_WORKERS];
  pool memory;
} posterior;

/* The request for the density of the part under the clamps, with every RV centred. */
density_request request_for(const job *task, const clamp *clamps, uint32_t clamp_count);

/* NULL if it cannot be built: see density_new(). */
posterior *posterior_new(effort *budget, const density_request *request, remark *refusal);
void posterior_free(posterior *post);

/* Replaces `*post`, which may be NULL, by a new one, or by NULL if it refuses. False when out of
 * memory. */
bool posterior_rebuild(posterior **post, effort *budget, const density_request *request,
                       result *out);

/* The same, in the forms that suit a search for modes. The nodes in `centred`, which may be NULL,
 * stay so. */
bool posterior_for_search(posterior **post, effort *budget, const density_request *request,
                          const bool *centred, result *out);

/* Whether the form of any RV makes a difference. */
bool posterior_has_forms(const posterior *post);

/* False for a large hierarchy, whose modes say little of where its mass is. */
bool posterior_has_modes(const posterior *post);

/* effort_run() for tasks that take about `evaluations` in all. Gives the number that they took. */
double posterior_run(posterior *post, uint32_t count, double evaluations,
                     void (*perform)(void *shared, uint32_t task, uint32_t worker), void *shared);

/* Adds the evaluations since the last time to what is spent, and gives their number. */
double posterior_charge(posterior *post);

/* Sets `there`, on a posterior with other forms, to the same world as `point`. False if it fails to
 * be possible, by rounding. */
bool posterior_convert(posterior *from, const double *point, posterior *to, position *there);

#endif

/* One population's way through all the evidence. */
#ifndef DCS_FILTER_H
#define DCS_FILTER_H

#include "method/method.h"
#include "strata.h"

#include <stdatomic.h>

/* After one observation. */
typedef struct {
  double log_likelihood; /* so far */
  double halvings; /* log2 of the fall in effective size that a resampling here undid; at most 1 */
  double best_fit; /* the largest log weight that it gave a particle */
} stage_record;

typedef struct {
  uint32_t stage;
  double key, log_share;
} stratum_share;

typedef struct {
  uint32_t count;  /* of particles */
  uint64_t stream; /* a number that no other population of the job has */
  packed *draws;
  uint32_t draw_count;
  bool essential; /* no answer can do without it, so it runs on past the deadline */

  bool finished;
  tally sums;         /* not `possible` if all died; its mean weight is the likelihood */
  stage_record *path; /* one for each observation */
  uint32_t reached;   /* the last of them that it weighed */
  bool crowded;       /* it had too many strata to keep them all */
  ARRAY(stratum_share) census;
} population;

static inline bool is_late(const job *const task, const population *const group) {
  return !group->essential && out_of_time(task);
}

/* Of the observations from `start` up to `end`, given those before. */
static inline double log_likelihood_over(const population *const group, const uint64_t start,
                                         const uint64_t end) {
  return group->path[end - 1].log_likelihood - (start ? group->path[start - 1].log_likelihood : 0);
}

/* One thread's workspace. */
typedef struct {
  const job *task;
  const schedule *order;
  block *b;
  particles state;
  strata layers;
  const host *prolog; /* NULL on a worker thread */
  atomic_bool *abandoned;
  double progress, progress_step; /* before this population, and by all of it */
} filter;

/* Returns DONE without setting `finished` if the run was abandoned or the time is up, and FAULTED
 * if a variable could not be drawn in a lane that does not need it yet. */
outcome run_population(filter *f, population *group);

#endif

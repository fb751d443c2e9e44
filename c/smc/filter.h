/* One population's way through all the evidence. */
#ifndef DCS_FILTER_H
#define DCS_FILTER_H

#include "method/method.h"
#include "particles.h"

#include <stdatomic.h>

enum { SPANS = 16 };

typedef struct {
  uint32_t count;  /* of particles */
  uint64_t stream; /* a number that no other population of the job has */
  argument *draws;
  uint32_t draw_count;

  bool finished;
  tally sums;           /* not `possible` if all died; its mean weight is the likelihood */
  double so_far[SPANS]; /* the log likelihood after each of so many equal runs of the evidence */
  double lineages;      /* the effective ancestors, at the oldest stage that matters at the end */
  double narrowest;     /* the fewest effective particles after any observation */
  uint32_t bottleneck;  /* that observation */
} population;

/* One thread's workspace. */
typedef struct {
  const job *task;
  const schedule *order;
  block *b;
  particles state;
  const host *prolog; /* NULL on a worker thread */
  atomic_bool *abandoned;
  double progress, progress_step; /* before this population, and by all of it */
} filter;

/* DONE without `finished` if the run was abandoned, or the time is up. FAULTED if a variable could
 * not be drawn in a lane that does not need it yet. */
outcome run_population(filter *f, population *group);

#endif

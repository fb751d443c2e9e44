/* How blocks are to run a part. A pilot block may settle the last fields; after that a plan is
 * read-only and shared by the threads. */
#ifndef DCS_PLAN_H
#define DCS_PLAN_H

#include "network/part.h"
#include "result/tally.h"

typedef struct {
  const part *problem;
  uint64_t seed;
  bool by_hand; /* the method sets outcomes: no node is eager, and no column is released */

  const network *net;
  numbers evidence; /* nodes; the pilot moves the `optional` ones to the front */
  numbers needed;   /* nodes, parents first */
  numbers eager;
  uint32_t *readers; /* by node: the steps and outputs that read it */
  uint64_t work;     /* a rough cost of one block, in units of WORK_SECONDS */
  bool mixed, calls_prolog;

  uint32_t optional;      /* observations that a lane may leave residual */
  numbers above_optional; /* those and their ancestors, parents first */
  uint32_t window;        /* the lanes that share one estimate of a residual weight */
  double *shifts;         /* by target: taken off each value, so that moments lose no precision */
  const tally *so_far;    /* or NULL: what blocks will be merged into, whose tails need few terms */

  double defence;    /* the chance that a rare value is drawn with, or 0: see defensive.h */
  uint8_t *defended; /* by node, if so: which of its draws are defensive */
} plan;

enum { DEFEND_ROWS = 1, DEFEND_TAILS = 2 };

#define WORK_SECONDS 5e-9

/* Fills in the middle fields from the first. False when out of memory. */
bool plan_prepare(plan *job);
/* Lists the first `optional` observations and their ancestors. False when out of memory. */
bool plan_find_above(plan *job, uint32_t optional);

/* Sets the shifts to the means of a pilot that was tallied with none. */
void plan_take_shifts(plan *job, const tally *pilot);

/* A lower bound on the log probability of any outcome of the variables, or -infinity. */
double plan_rarest_outcome(const plan *job);

void plan_release(plan *job);

#endif

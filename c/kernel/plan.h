/* What one run asks of a network, and the part of the network that it needs. The pilot block
 * settles the last fields; after that a plan is read-only and shared by the threads. */
#ifndef DCS_PLAN_H
#define DCS_PLAN_H

#include "network/network.h"

typedef enum {
  TALLY_EVENTS, /* for each value, the weight of the lanes where some output has it */
  TALLY_MEAN,   /* the moments of the one output, over the lanes where it is present */
  TALLY_SKETCH, /* those, and a bounded summary of its distribution */
  TALLY_SAMPLES /* every value of the one output, with its weight */
} tally_kind;

typedef struct {
  const network *net;
  tally_kind kind;
  uint64_t seed;
  bool use_residuals;
  ARRAY(entry) outputs;
  numbers evidence; /* nodes; the pilot moves the `optional` ones to the front */

  numbers needed; /* nodes, parents first */
  numbers eager;
  uint32_t *readers; /* by node: the steps and outputs that read it */
  uint64_t work;     /* a rough cost of one block, in mask operations */
  bool mixed, calls_prolog;

  uint32_t optional;      /* observations that a lane may leave residual */
  numbers above_optional; /* those and their ancestors, parents first */
  uint32_t window;        /* the lanes that share one estimate of a residual weight */
  double shift;           /* taken off each value, so that moments lose no precision */
} plan;

/* Fills in the middle fields from the first. False when out of memory. */
bool plan_prepare(plan *job);
/* Lists the first `optional` observations and their ancestors. False when out of memory. */
bool plan_find_above(plan *job, uint32_t optional);

/* A lower bound on the log probability of any outcome of the variables, or -infinity. */
double plan_rarest_outcome(const plan *job);

void plan_release(plan *job);

#endif

/* A run: the blocks of one plan, spread over threads and merged in block order. */
#ifndef DCS_RUN_H
#define DCS_RUN_H

#include "base/workers.h"
#include "method/method.h"
#include "sampler.h"

typedef struct {
  const job *task;
  const sampler *code;
  plan order;
  tally total;
  uint64_t host_work; /* the count of the host before the first sample */
  bool serial;
  block *workspaces[MOST_THREADS];
  ARRAY(tally) sums; /* one for each block of a round */
} run;

/* Prepares a zeroed run. It needs run_release() whatever the outcome. */
outcome run_start(run *r, const job *task, bool residuals);

/* Samples until `total` holds `samples`, or the time is up. Every count but the last is a multiple
 * of LANES. Progress is shown against `expected`. */
outcome run_advance(run *r, uint64_t samples, double expected);

/* Runs a block of the finished run again, in the first workspace. NULL on that one's `failure`. */
const tally *run_again(run *r, uint64_t number);

void run_release(run *r);

#endif

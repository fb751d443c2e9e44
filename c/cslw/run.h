/* A run: the blocks of one plan, spread over threads and merged in block order. */
#ifndef DCS_RUN_H
#define DCS_RUN_H

#include "kernel.h"

enum { MOST_THREADS = 256 };

typedef struct {
  plan job;
  tally total;
  const kernel *code;
  uint32_t threads; /* 0: as many of `cores` as the work pays for */
  uint32_t cores;
  bool piloted, serial;
  block *workspaces[MOST_THREADS];
  ARRAY(tally) parts; /* one for each block of a round */
} run;

/* The fastest kernel that this processor runs, or the portable one. */
const kernel *choose_kernel(bool portable);

/* Samples until `total` holds `target` samples, or about `seconds` have passed. Every target but
 * the last is a multiple of LANES. */
outcome run_advance(run *r, uint64_t target, double seconds, const host *prolog);

/* Fills in one record for each observation, from a few blocks of their own. */
outcome run_diagnose(run *r, blame *records, const host *prolog);

void run_free(run *r);

#endif

/* The work of likelihood weighting in one block, which block_start() has begun. Like the kernel, it
 * is compiled twice. Each function returns false on the block's `failure`. */
#ifndef DCS_SAMPLER_H
#define DCS_SAMPLER_H

#include "kernel/kernel.h"

typedef struct {
  /* Settles the plan's `shifts`, and with `residuals` its `optional` and `window`. */
  bool (*pilot)(block *b, plan *job, bool residuals);
  bool (*sample)(block *b, tally *sums);
} sampler;

extern const sampler sampler_portable, sampler_avx2;

#endif

/* The code in kernel/ runs blocks. It is compiled twice, for any processor and for AVX2, and both
 * give the same bits. */
#ifndef DCS_KERNEL_H
#define DCS_KERNEL_H

#include "kernel/block.h"
#include "tally.h"

/* How one observation weighs the samples, on its own. */
typedef struct {
  uint32_t slot;
  uint64_t ruled_out;
  tally weights;
} blame;

/* Each function runs the block that block_start() began, and returns false on `failure`. */
typedef struct {
  const char *name;
  /* Settles the plan's `optional`, `window` and `shift`. */
  bool (*pilot)(block *b, plan *job);
  bool (*sample)(block *b, tally *result);
  /* Adds to one record for each observation of the plan. */
  bool (*diagnose)(block *b, blame *records);
} kernel;

extern const kernel kernel_portable, kernel_avx2;

#endif

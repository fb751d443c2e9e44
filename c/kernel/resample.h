/* Equally weighted joint draws of the targets, from blocks of weighted lanes. */
#ifndef DCS_RESAMPLE_H
#define DCS_RESAMPLE_H

#include "kernel.h"

/* Systematic resampling, in one pass over blocks whose weights are known to add up to `total`. */
typedef struct {
  const tally *total;
  packed *rows; /* a result's draws */
  uint32_t wanted, taken, width;
  double passed; /* the weight so far, in draws */
  stream random;
} resampler;

void resample_start(resampler *r, const tally *total, uint64_t seed, uint32_t wanted, result *out);

/* Takes from the wanted lanes of a block, whose outputs are known. */
void resample_block(resampler *r, const block *b);

/* Fills the rows that rounding left. The repeats of a lane are neighbours, as in a chain that stays
 * put, so an estimate of the effective size from the rows sees them. */
void resample_finish(const resampler *r);

/* For lanes whose order is not random. */
void resample_shuffle(resampler *r);

/* Writes one lane's outcome of each target to `row`. */
void read_targets(const block *b, uint64_t lane, packed *row);

#endif

/* The logarithms of a computed probability in one lane: see network/chance.h. */
#ifndef DCS_KERNEL_CHANCE_H
#define DCS_KERNEL_CHANCE_H

#include "block.h"
#include "network/chance.h"

/* Nearer than this to 0 or 1, a complement has lost more than six digits. */
#define CHANCE_MARGIN 0x1p-20

static inline bool is_extreme_chance(const double p) {
  return p < CHANCE_MARGIN || p > 1 - CHANCE_MARGIN;
}

/* log(p) and log(1 - p), for a row of an instance that is a probability. The second is not for the
 * rows of a table. */
double log_chance(const block *b, const operand *p, uint64_t lane);
double log_chance_against(const block *b, const operand *p, uint64_t lane);

#endif

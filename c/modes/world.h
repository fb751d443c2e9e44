/* The outcomes of variables in the lanes of a block, as single values. That of a variable with the
 * values 1..K is one of those. */
#ifndef DCS_MODES_WORLD_H
#define DCS_MODES_WORLD_H

#include "effort.h"

/* A block for the part, whose variables can be set by hand. NULL when out of memory. The
 * caller releases `p`, which starts as zeros. */
block *open_lanes(plan *p, const part *problem);

/* Forgets all, and takes a new random stream. */
void restart_lanes(block *b, uint32_t count, effort *budget);

/* Marks a variable as known in the active lanes, and undefined so far. */
bool give_variable(block *b, uint32_t id);

static inline bool holds_in(const block *const b, const literal l, const uint64_t lane) {
  return mask_has(&b->slots[l < 0 ? -l : l], lane) == (l > 0);
}

argument outcome_at(const block *b, uint32_t id, uint64_t lane);

/* In a lane where the variable is undefined so far. */
void put_outcome(const block *b, uint32_t id, uint64_t lane, argument x);

#endif

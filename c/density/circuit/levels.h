/* When each gate of a fused circuit can run, and whether it has company then. */
#ifndef DCS_LEVELS_H
#define DCS_LEVELS_H

#include "fuse.h"

enum { MANY = 16 };

typedef struct {
  uint32_t level;  /* 0 for a constant or an input, and for a gate that the root does not need */
  uint8_t readers; /* up to MANY; the root has one */
  bool lone;       /* fewer than MANY like it can run as early */
} timing;

/* Gates of one class can share a vector loop. */
typedef struct {
  uint32_t level, arity; /* an offset counts as an input */
  uint16_t kind;
} gate_class;

static inline bool has_offset(const fused_gate *const g) {
  return g->op == GATE_LINEAR && g->constant != 0;
}

static inline gate_class class_of(const fused_gate *const g, const uint32_t level) {
  return (gate_class){level, g->arity + has_offset(g), (uint16_t)(g->op << 8 | g->family)};
}

/* By gate, each at its earliest level. To be freed; NULL when out of memory. */
timing *find_timings(const fused *f);

/* A lone gate then waits as long as it can, so that what hangs off each link of a chain gathers at
 * its end. False when out of memory. */
bool delay_lone_gates(const fused *f, timing *times);

/* chains.c. Leaves as little as it can to the links of a chain, which run one by one: the terms
 * that are known early are summed beforehand, and what is left of a link becomes one gate. False
 * when out of memory. */
bool shorten_recurrences(fused *f);

#endif

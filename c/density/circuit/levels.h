/* When each gate of a fused circuit can run, and whether enough like it run then to fill a vector
 * loop. A gate's level is one more than the highest of its inputs. */
#ifndef DCS_LEVELS_H
#define DCS_LEVELS_H

#include "fuse.h"

/* From so many rows on, a vector loop repays its set-up. */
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

/* Moves each lone gate to its latest level. The gates that read each step of a recurrence then all
 * run after its last step, in one loop. False when out of memory. */
bool delay_lone_gates(const fused *f, timing *times);

/* recurrence.c. The steps of a recurrence run one by one, so this leaves them little to do: the
 * terms that are known early are summed beforehand, and the rest of a step becomes one gate. False
 * when out of memory. */
bool shorten_recurrences(fused *f);

#endif

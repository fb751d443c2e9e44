/* A question put to a network, and its split into parts that share no unobserved RV. */
#ifndef DCS_PART_H
#define DCS_PART_H

#include "network.h"

typedef enum {
  TARGET_EVENTS, /* for each value, the probability that some output is present and has it */
  TARGET_MEAN,   /* the moments of the one output, over the worlds where it is present */
  TARGET_SKETCH, /* those, and a bounded summary of its distribution */
  TARGET_SAMPLES /* values of the one output, with their weights */
} target_kind;

typedef struct {
  target_kind kind;
  uint32_t first, count; /* its outputs */
  uint32_t name;         /* its place among the targets of the whole question */
} target;

static inline bool has_moments(const target *const t) {
  return t->kind == TARGET_MEAN || t->kind == TARGET_SKETCH;
}

/* In a part that part_split() made, every node is at or above an output or an observation. */
typedef struct {
  network *net;
  ARRAY(entry) outputs;
  ARRAY(target) targets;
  numbers evidence; /* OBSERVED nodes */
} part;

typedef ARRAY(part) parts;

/* Appends the independent parts of `whole` to `pieces`, each with a compact network of its own.
 * All that depends on no unobserved RV makes one part. With `together`, there is one part in all.
 * False when out of memory. */
bool part_split(const part *whole, bool together, parts *pieces);

/* Frees the network too. */
void part_release(part *p);

#endif

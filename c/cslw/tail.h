/* The largest of many log weights, and how heavy a tail they show. */
#ifndef DCS_TAIL_H
#define DCS_TAIL_H

#include <stdbool.h>
#include <stdint.h>

enum { TAIL = 24 };

typedef struct {
  double largest[TAIL]; /* descending */
  uint32_t count;
} tail;

/* False if it was too small to keep. */
static inline bool tail_add(tail *const t, const double log_weight) {
  if (t->count == TAIL && log_weight <= t->largest[TAIL - 1]) return false;
  uint32_t i = t->count < TAIL ? t->count++ : TAIL - 1;
  for (; i > 0 && t->largest[i - 1] < log_weight; i--) t->largest[i] = t->largest[i - 1];
  t->largest[i] = log_weight;
  return true;
}

/* Hill's estimate of the Pareto shape, from the `count` largest, at least 2. Weights have a
 * variance below 0.5, and a mean below 1. */
static inline double tail_shape(const tail *const t, const uint32_t count) {
  double excess = 0;
  for (uint32_t i = 0; i + 1 < count; i++) excess += t->largest[i] - t->largest[count - 1];
  return excess / (count - 1);
}

#endif

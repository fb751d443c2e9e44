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

/* Keeps the `room` largest in descending order. False if this one was too small to keep. */
static inline bool keep_largest(double *const largest, uint32_t *const count, const uint32_t room,
                                const double log_weight) {
  if (*count == room && log_weight <= largest[room - 1]) return false;
  uint32_t i = *count < room ? (*count)++ : room - 1;
  for (; i > 0 && largest[i - 1] < log_weight; i--) largest[i] = largest[i - 1];
  largest[i] = log_weight;
  return true;
}

/* Hill's estimate of the Pareto shape, from the `count` largest, at least 2. Weights have a
 * variance below 0.5, and a mean below 1. */
static inline double tail_shape(const double *const largest, const uint32_t count) {
  double excess = 0;
  for (uint32_t i = 0; i + 1 < count; i++) excess += largest[i] - largest[count - 1];
  return excess / (count - 1);
}

#endif

/* A potential is a dense table of weights, scaled so that the largest is 1. It holds plain numbers
 * where products of them cannot underflow, and otherwise logarithms. */
#ifndef DCS_EXACT_POTENTIAL_H
#define DCS_EXACT_POTENTIAL_H

#include "exact/graph.h"

typedef struct {
  double *at;
  uint32_t *degree; /* density factors beyond the fewest; NULL if there are none */
  uint32_t cells;
  bool logs;
  double span; /* the log of the largest weight over the least above zero; infinite with degrees */
  double log_divisor; /* what scaling took off: -infinity if all is zero */
  uint32_t fewest;    /* and off the degrees */
} potential;

/* A product of tables whose spans add up to no more than this is a normal double. */
enum { WIDEST_SPAN = 650 };

/* All weights zero. False when out of memory; `t` is to be released in any case. */
bool potential_open(potential *t, uint32_t cells, bool logs, bool degrees);
void potential_release(potential *t);

/* Sets the last three fields. */
void potential_scale(potential *t);

/* To plain numbers only if the span allows. */
void potential_convert(potential *t, bool logs);

#endif

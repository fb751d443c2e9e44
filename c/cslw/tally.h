/* What blocks add up to. Tallies merge, and their size does not grow with the number of samples,
 * except for TALLY_SAMPLES.
 *
 * An estimate is a ratio sum(a) / sum(b) over lanes, where a lane's a and b are its *influence* on
 * the numerator and the denominator (see estimate.c). The sums of squares give the standard error
 * by the delta method. Weights are stored divided by exp(log_scale). */
#ifndef DCS_TALLY_H
#define DCS_TALLY_H

#include "result/points.h"

typedef struct {
  value key;
  double sum, square, cross; /* of a, a * a and a * b */
} statistic;

/* Statistics, found by key. */
typedef struct {
  ARRAY(statistic) items;
  uint32_t *table; /* open addressing; holds an item's index + 1 */
  uint32_t table_size;
} statistics;

typedef struct {
  uint64_t samples;
  bool possible; /* some lane had a weight above zero */
  double degree; /* density factors from mixed observations; only the fewest count */
  double log_scale;
  double sum, square;   /* of b and b * b */
  double second_moment; /* weight * (value - shift)^2 */
  statistics numerators;
  point_set points;
} tally;

void tally_clear(tally *t);
void tally_release(tally *t);

/* The statistic for `key`, added if new. NULL when out of memory. */
statistic *statistic_for(statistics *all, value key);

/* False when out of memory. `bounded` keeps the points as a sketch. */
bool tally_merge(tally *total, const tally *part, bool bounded);

#endif

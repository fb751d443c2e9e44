/* What blocks of weighted lanes add up to. Tallies merge, and their size hardly grows with the
 * number of samples, except for TARGET_SAMPLES.
 *
 * An estimate is a ratio sum(a) / sum(b) over lanes, where a lane's a and b are its *influence* on
 * the numerator and the denominator (see kernel/estimate.c). The sums of squares give the standard
 * error by the delta method. Weights are stored divided by exp(log_scale), the largest of them. */
#ifndef DCS_TALLY_H
#define DCS_TALLY_H

#include "network/part.h"
#include "result.h"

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
  double sum, square;   /* of b and b * b */
  double shift;         /* taken off each value, so that moments lose no precision */
  double second_moment; /* weight * (value - shift)^2 */
  double farthest;      /* |value - shift| */
  statistics numerators;
  tail terms;      /* of |a|, for a mean */
  tail deviations; /* of the roots of the terms of `second_moment`, under defensive draws */
  point_set points;
} target_sums;

typedef struct {
  uint64_t samples;
  bool possible; /* some lane had a weight above zero */
  double degree; /* density factors from mixed observations; only the fewest count */
  double log_scale;
  double sum, square; /* of the weights of all lanes */
  tail weights;
  ARRAY(target_sums) targets;
} tally;

/* Empties the tally, and makes room for so many targets. False when out of memory. */
bool tally_clear(tally *t, uint32_t targets);
void tally_release(tally *t);

/* The statistic for `key`, added if new. NULL when out of memory. */
statistic *statistic_for(statistics *all, value key);

/* `total` may be all zeros at first. False when out of memory. */
bool tally_merge(tally *total, const tally *added, const part *problem);

/* Kish's effective sample size. */
double tally_effective(const tally *t);

/* Sets the samples, likelihood and estimates of `out`, with the errors of independent lanes, and
 * leaves its verdict and doubts alone. With `take_points`, those move from the tally to `out`.
 * False when out of memory. */
bool tally_report(tally *t, const part *problem, bool take_points, result *out);

#endif

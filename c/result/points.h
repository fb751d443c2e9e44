/* Weighted values: every sample, or a sketch of bounded size for quantiles and histograms. */
#ifndef DCS_POINTS_H
#define DCS_POINTS_H

#include "base/array.h"
#include "base/value.h"

typedef struct {
  value at;
  double weight;
} point;

typedef ARRAY(point) point_set;

/* Adds the points of `part` with their weights times `factor`. False when out of memory. */
bool points_merge(point_set *total, const point_set *part, double factor, bool bounded);

/* Sorts numbers and joins equal ones. If many remain, neighbours join at their mean, in groups of
 * at most 1/2048 of the weight; so a value heavier than that stays as it is. */
void points_compress(point_set *all);

/* Bounds the memory of so many `sets` of equally weighted points, by keeping evenly spaced order
 * statistics of this one. Its five quantiles stay the same. False when out of memory. */
bool points_thin(point_set *all, uint32_t sets);

/* For 5, 25, 50, 75 and 95% of the weight, the least number that has so much at or below it.
 * Reorders the points, of which there is at least one. */
enum { QUANTILES_KEPT = 5 };
void points_quantiles(const point_set *all, value *quantiles);

#endif

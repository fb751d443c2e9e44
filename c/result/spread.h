/* Standard errors from the spread of independent replicates, at least four. */
#ifndef DCS_SPREAD_H
#define DCS_SPREAD_H

#include "tally.h"

/* Of a mean, from the squares of `count` deviations. Student's tails are allowed for. */
static inline double error_of_mean(const double squares, const uint32_t count) {
  return sqrt(squares / count / (count - 3));
}

/* Of the `ratio` of the statistic `key` in the target at `place`. Each replicate counts the same.
 * Returns -1 when out of memory. */
double spread_error(tally *const *replicates, uint32_t count, uint32_t place, value key,
                    double ratio);

#endif

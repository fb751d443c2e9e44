#include "spread.h"

double spread_error(tally *const *const replicates, const uint32_t count, const uint32_t place,
                    const value key, const double ratio) {
  double squares = 0, present = 0;
  for (uint32_t i = 0; i < count; i++) {
    tally *const sums = replicates[i];
    if (!sums->possible) continue;
    target_sums *const own = &sums->targets.at[place];
    const statistic *const s = statistic_for(&own->numerators, key);
    if (!s) return -1;
    const double deviation = (s->sum - ratio * own->sum) / sums->sum;
    squares += deviation * deviation;
    present += own->sum / sums->sum;
  }
  return error_of_mean(squares, count) * count / present;
}

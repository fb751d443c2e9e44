#include "diagnostics.h"

#include "numeric/vector.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { MOST_LAGS = 128 }; /* each is a pass over the trace; more suits slower chains */

diagnostics_room take_diagnostics_room(pool *const memory, const size_t values) {
  return (diagnostics_room){TAKE(memory, values, double), TAKE(memory, values, double),
                            TAKE(memory, values, double), TAKE(memory, values, size_t),
                            TAKE(memory, values, size_t)};
}

static double autocovariance(const double *const centred, const size_t runs, const size_t length,
                             const size_t lag) {
  double total = 0;
  for (size_t r = 0; r < runs; r++)
    total += dot(&centred[r * length], &centred[r * length + lag], length - lag);
  return total / (double)(runs * length);
}

mixing measure_mixing(const trace t, const diagnostics_room *const room) {
  const size_t length = t.length / 2, runs = 2 * (size_t)t.chains;
  const mixing constant = {1, (double)t.chains * t.length, 0, 0};
  if (length < 2) return constant;
  const double n = (double)length, count = n * (double)runs;
  double sum = 0, square = 0;
  for (size_t r = 0; r < runs; r++) {
    const double *const first = &t.at[r % 2 * (t.length - length) * t.chains + r / 2];
    double *const run = &room->centred[r * length], mean = 0;
    for (size_t i = 0; i < length; i++) mean += run[i] = first[i * t.chains] - t.at[0];
    mean /= n;
    for (size_t i = 0; i < length; i++) run[i] -= mean;
    sum += mean;
    square += mean * mean;
  }
  const double between = fmax(0, square - sum * sum / (double)runs) / (double)(runs - 1);
  const double spread = autocovariance(room->centred, runs, length, 0);
  const double within = spread * n / (n - 1), variance = spread + between;
  if (!(variance > 0 && variance < HUGE_VAL)) return constant;

  /* Geyer's initial monotone sequence of sums of two autocorrelations. */
  double time = -1, last_pair = HUGE_VAL;
  for (size_t lag = 0; lag + 1 < length; lag += 2) {
    const double even =
        lag ? 1 - (within - autocovariance(room->centred, runs, length, lag)) / variance : 1;
    const double odd =
        1 - (within - autocovariance(room->centred, runs, length, lag + 1)) / variance;
    if (even + odd <= 0) break;
    last_pair = fmin(last_pair, even + odd);
    time += 2 * last_pair;
    if (lag >= MOST_LAGS) { /* the rest is taken to fall in a straight line */
      time += last_pair * (double)(length - lag) / 2;
      break;
    }
  }
  time = fmax(time, 0.5);
  return (mixing){within > 0 ? sqrt(variance / within) : HUGE_VAL, count / time,
                  sqrt(variance * time / count), between};
}

double scatter_error(const trace t, const diagnostics_room *const room) {
  for (size_t c = 0; c < t.chains; c++)
    room->scores[c] = gsl_stats_mean(&t.at[c], t.chains, t.length);
  return gsl_stats_sd(room->scores, 1, t.chains) / sqrt(t.chains);
}

/* Equal values share their mean rank. */
static void score_ranks(const double *const sorted, const size_t *const order, const size_t count,
                        double *const scores) {
  for (size_t first = 0, end = 0; first < count; first = end) {
    while (end < count && sorted[end] == sorted[first]) end++;
    const double rank = (double)(first + end + 1) / 2;
    const double score = gsl_cdf_ugaussian_Pinv((rank - 0.375) / ((double)count + 0.25));
    for (size_t i = first; i < end; i++) scores[order[i]] = score;
  }
}

static double distance(const double a, const double b) {
  return a == b ? 0 : fabs(a - b);
}

/* Orders the values by their distance from the median, by merging outwards from it. */
static void fold(const double *const x, const size_t count, const diagnostics_room *const room) {
  const double median = x[room->order[count / 2]];
  size_t below = count / 2, above = count / 2;
  for (size_t i = 0; i < count; i++) {
    const bool go_down =
        above == count || (below > 0 && distance(x[room->order[below - 1]], median) <
                                            distance(x[room->order[above]], median));
    room->spare_order[i] = room->order[go_down ? --below : above++];
    room->sorted[i] = distance(x[room->spare_order[i]], median);
  }
}

rank_mixing measure_rank_mixing(const trace t, const diagnostics_room *const room) {
  const size_t count = (size_t)t.chains * t.length;
  if (count == 0) return (rank_mixing){1, 0, 0};
  const trace scores = {room->scores, t.chains, t.length};
  gsl_sort_index(room->order, t.at, 1, count);
  for (size_t i = 0; i < count; i++) room->sorted[i] = t.at[room->order[i]];
  score_ranks(room->sorted, room->order, count, room->scores);
  const mixing bulk = measure_mixing(scores, room);

  const double low = room->sorted[count / 20], high = room->sorted[count - 1 - count / 20];
  for (size_t i = 0; i < count; i++) room->scores[i] = t.at[i] <= low;
  const double low_tail = measure_mixing(scores, room).effective;
  for (size_t i = 0; i < count; i++) room->scores[i] = t.at[i] >= high;
  const double high_tail = measure_mixing(scores, room).effective;

  fold(t.at, count, room);
  score_ranks(room->sorted, room->spare_order, count, room->scores);
  return (rank_mixing){fmax(bulk.rhat, measure_mixing(scores, room).rhat), bulk.effective,
                       fmin(low_tail, high_tail)};
}

/* However the model is written, such a log likelihood is a constant plus the sum of c * log(p) over
 * the shares. So the counts are read off its gradient. Where a share takes the part q = sin(u)^2 of
 * the stick that is left, which has the count n, the *excess* c - n * q is the derivative by u
 * times sin(2u) / 4. Two points give c. The form is then checked, by the gradients and by the log
 * likelihood at the result. */
#include "count.h"

/* Far above rounding, and far below one observation. */
static const double TOLERANCE = 0.01;

static bool is_one_observed_table(const likelihood *const l, const corpus *const all) {
  bool observed = l->region_count == 1 && l->regions->kind == IN_SHARES && l->regions->count > 1;
  for (uint32_t i = 0; i < l->term_count; i++)
    observed &= !all->pieces.at[l->terms[i].pieces[0]].hidden;
  return observed;
}

/* Sets `excess` to c - n * q, where each q is `scale` times that of equal shares. */
static double probe(const likelihood *const l, const double scale, double *const point,
                    double *const excess) {
  const uint32_t count = l->regions->count;
  for (uint32_t i = 0; i + 1 < count; i++) point[i] = asin(sqrt(scale / (count - i)));
  const double log_likelihood = l->f.log_density(l->f.model, point, excess);
  for (uint32_t i = 0; i + 1 < count; i++) excess[i] *= sin(2 * point[i]) / 4;
  return log_likelihood;
}

/* Returns the total, or 0 if no counts give these excesses. `counts` first holds those at half. */
static double read_counts(const double *const at_equal, const uint32_t count,
                          double *const counts) {
  for (uint32_t i = 0; i + 1 < count; i++) counts[i] = round(2 * counts[i] - at_equal[i]);
  double left = counts[count - 1] = round(counts[count - 2] - 2 * at_equal[count - 2]);
  for (uint32_t i = count - 1; i-- > 0;) {
    left += counts[i];
    if (!(fabs(counts[i] - left / (count - i) - at_equal[i]) < TOLERANCE)) return 0;
  }
  return left;
}

/* Places `point` at the counts' shares, and returns how far that should be above equal shares. */
static double place_at_counts(const double *const counts, const uint32_t count, const double total,
                              double *const point) {
  double left = total, gain = 0;
  for (uint32_t i = 0; i < count; i++) {
    if (counts[i] != 0) gain += counts[i] * log(counts[i] / total * count);
    if (i + 1 < count) point[i] = left > 0 ? asin(sqrt(counts[i] / left)) : 0;
    left -= counts[i];
  }
  return gain;
}

bool fit_by_counting(likelihood *const l, const corpus *const all, pool *const memory,
                     fitted *const fits, group_fit *const out) {
  if (!is_one_observed_table(l, all)) return false;
  const region *const r = l->regions;
  double *const point = TAKE(memory, r->count, double);
  double *const at_equal = TAKE(memory, r->count, double);
  double *const counts = TAKE(memory, r->count, double);
  if (memory->failed) return false;
  const double at_start = probe(l, 1, point, at_equal);
  if (!isfinite(at_start + probe(l, 0.5, point, counts))) return false;
  const double total = read_counts(at_equal, r->count, counts);
  if (!(total > 0)) return false;
  const double maximum = at_start + place_at_counts(counts, r->count, total, point);
  if (!(isfinite(maximum) && fabs(l->f.log_density(l->f.model, point, NULL) - maximum) < TOLERANCE))
    return false;
  for (uint32_t i = 0; i < r->count; i++) {
    const double share = counts[i] / total;
    fits[r->first + i] = (fitted){.value = r->extent * share,
                                  .error = r->extent * sqrt(share * (1 - share) / total),
                                  .status = share > 0 && share < 1 ? DETERMINED : AT_BOUND,
                                  .convergence = CONVERGED};
  }
  out->log_likelihood = maximum;
  return true;
}

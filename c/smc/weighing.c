#include "kernel/variant.h"
#include "particles.h"

/* Running maxima that are kept side by side, so that each need not wait for the one before. */
enum { MAXIMA = 4 };

static double largest(const reals most[MAXIMA]) {
  const reals x = reals_max(reals_max(most[0], most[1]), reals_max(most[2], most[3]));
  const double low = x[0] > x[1] ? x[0] : x[1], high = x[2] > x[3] ? x[2] : x[3];
  return low > high ? low : high;
}

static double add_fits(column *const sums, const column *const logs, const column *const fits) {
  const reals none = reals_of(-HUGE_VAL);
  reals most[MAXIMA] = {none, none, none, none};
  for (uint32_t q = 0; q < QUADS; q += MAXIMA)
    for (uint32_t k = 0; k < MAXIMA; k++) {
      const reals before = logs->quad[q + k], fit = fits->quad[q + k];
      most[k] = reals_max(most[k], reals_blend((bits)(before > none), fit, none));
      sums->quad[q + k] = before + fit;
    }
  return largest(most);
}

static weight_summary weigh(const particles *const p, const column *const logs) {
  const reals none = reals_of(-HUGE_VAL);
  reals most[MAXIMA] = {none, none, none, none}, sum = {0}, square = {0};
  for (uint32_t i = 0; i < p->blocks; i++)
    for (uint32_t q = 0; q < QUADS; q += MAXIMA)
      for (uint32_t k = 0; k < MAXIMA; k++) most[k] = reals_max(most[k], logs[i].quad[q + k]);
  const double top = largest(most);
  if (top == -HUGE_VAL) return (weight_summary){0, 0, 0};
  for (uint32_t i = 0; i < p->blocks; i++)
    for (uint32_t q = 0; q < QUADS; q++) {
      const reals share = p->shares[i].quad[q] = reals_exp(logs[i].quad[q] - top);
      sum += share;
      square += share * share;
    }
  return (weight_summary){top, reals_sum(sum), reals_sum(sum) * reals_sum(sum) / reals_sum(square)};
}

const particle_code VARIANT_NAME(particle_code, VARIANT) = {weigh, add_fits};

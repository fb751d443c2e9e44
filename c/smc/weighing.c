#include "kernel/variant.h"
#include "particles.h"

static double largest(const reals x) {
  return fmax(fmax(x[0], x[1]), fmax(x[2], x[3]));
}

static double add_fits(column *const logs, const column *const fits) {
  const reals none = reals_of(-HUGE_VAL);
  reals most = none;
  for (uint32_t q = 0; q < QUADS; q++) {
    most = reals_max(most, reals_blend((bits)(logs->quad[q] > none), fits->quad[q], none));
    logs->quad[q] += fits->quad[q];
  }
  return largest(most);
}

static weighing weigh(const particles *const p, const column *const logs) {
  reals most = reals_of(-HUGE_VAL), sum = {0}, square = {0};
  for (uint32_t i = 0; i < p->blocks; i++)
    for (uint32_t q = 0; q < QUADS; q++) most = reals_max(most, logs[i].quad[q]);
  const double top = largest(most);
  if (top == -HUGE_VAL) return (weighing){0, 0, 0};
  for (uint32_t i = 0; i < p->blocks; i++)
    for (uint32_t q = 0; q < QUADS; q++) {
      const reals share = p->shares[i].quad[q] = reals_exp(logs[i].quad[q] - top);
      sum += share;
      square += share * share;
    }
  return (weighing){top, reals_sum(sum), reals_sum(sum) * reals_sum(sum) / reals_sum(square)};
}

const particle_code VARIANT_NAME(particle_code, VARIANT) = {weigh, add_fits};

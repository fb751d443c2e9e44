#include "kernel/variant.h"
#include "particles.h"

weighing VARIANT_NAME(weigh_particles, VARIANT)(const particles *const p,
                                                const column *const logs) {
  reals most = reals_of(-HUGE_VAL), sum = {0}, square = {0};
  for (uint32_t i = 0; i < p->blocks; i++)
    for (uint32_t q = 0; q < QUADS; q++) most = reals_max(most, logs[i].quad[q]);
  const double top = fmax(fmax(most[0], most[1]), fmax(most[2], most[3]));
  if (top == -HUGE_VAL) return (weighing){0, 0, 0};
  for (uint32_t i = 0; i < p->blocks; i++)
    for (uint32_t q = 0; q < QUADS; q++) {
      const reals share = p->shares[i].quad[q] = reals_exp(logs[i].quad[q] - top);
      sum += share;
      square += share * share;
    }
  return (weighing){top, reals_sum(sum), reals_sum(sum) * reals_sum(sum) / reals_sum(square)};
}

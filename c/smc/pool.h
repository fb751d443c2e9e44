/* Independent populations, pooled into one result whose errors come from their spread. */
#ifndef DCS_SMC_POOL_H
#define DCS_SMC_POOL_H

#include "filter.h"

/* More populations give steadier errors, but each is smaller and more biased. A doubt that cannot
 * tell how many more particles it needs asks for DEFAULT_SHORTFALL times as many. */
enum { POPULATIONS = 16, FEWEST_POPULATIONS = 4, DEFAULT_SHORTFALL = 8 };

typedef struct {
  const job *task;
  const schedule *order;
  population *groups; /* all have finished */
  uint32_t count;
  double shortfall; /* the factor by which the particles are too few to clear the doubts, or 0 */
} pool;

/* Replaces the figures and doubts of `out`. False when out of memory. */
bool pool_populations(pool *p, result *out);

static inline void pool_doubt(pool *const p, result *const out, const remark doubt,
                              const double shortfall) {
  result_add_doubt(out, doubt);
  p->shortfall = fmax(p->shortfall, shortfall);
}

static inline uint32_t observation_name(const pool *const p, const uint32_t now) {
  return p->task->problem->net->nodes.at[p->order->stages.at[now].observation].name;
}

#endif

#include "world.h"

block *open_lanes(plan *const p, const part *const problem) {
  *p = (plan){.problem = problem, .by_hand = true};
  return plan_prepare(p) ? block_new(p) : NULL;
}

void restart_lanes(block *const b, const uint32_t count, effort *const budget) {
  block_start(b, 0, count, budget->task->prolog);
  b->era = LASTING_ERA;
  effort_stream(budget, &b->random);
}

bool give_variable(block *const b, const uint32_t id) {
  const node *const n = &b->net->nodes.at[id];
  for (uint32_t i = 0; i < n->slots; i++) b->slots[n->slot + i] = NO_LANES;
  return block_give(b, id, b->active, n->values == 0);
}

argument outcome_at(const block *const b, const uint32_t id, const uint64_t lane) {
  const node *const n = &b->net->nodes.at[id];
  if (!mask_has(&b->slots[n->slot], lane)) return (argument){0};
  if (n->values == 0) return (argument){value_at(b, &(operand){.node = id}, lane), true};
  uint32_t k = 1;
  while (k < n->values && !mask_has(&b->slots[n->slot + k], lane)) k++;
  return (argument){{k, true}, true};
}

void put_outcome(const block *const b, const uint32_t id, const uint64_t lane, const argument x) {
  const node *const n = &b->net->nodes.at[id];
  if (!x.present) return;
  mask_put(&b->slots[n->slot], lane, true);
  if (n->values == 0)
    put_value(b, id, lane, x.value);
  else
    mask_put(&b->slots[n->slot + (uint32_t)x.value.number], lane, true);
}

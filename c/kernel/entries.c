/* The nodes that read a list of values, each of which may be absent in a lane. */
#include "stages.h"

#include <stdlib.h>

static const entry *entries_of(const block *const b, const node *const n) {
  return &b->net->entries.at[n->first];
}

bool select_first(block *const b, const uint32_t id, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  if (!own_column(b, id)) return false;
  mask left = *lanes;
  for (uint32_t i = 0; i < n->count && !mask_empty(left); i++) {
    const entry *const e = &entries_of(b, n)[i];
    const mask taken = mask_and(left, holds(b, e->when));
    copy_operand(b, id, &e->value, &taken);
    left = mask_without(left, taken);
  }
  mask_assign(&b->slots[n->slot], *lanes, mask_without(*lanes, left));
  return true;
}

static int by_number(const void *const left, const void *const right) {
  const double a = ((const value *)left)->number, b = ((const value *)right)->number;
  return (a > b) - (a < b);
}

/* The commonest value, and the least of those. The grounder gives them all one type. */
static value commonest(value *const values, const uint32_t count) {
  qsort(values, count, sizeof *values, by_number);
  uint32_t best = 0, best_run = 0;
  for (uint32_t start = 0, end = 1; start < count; start = end++) {
    while (end < count && values[end].number == values[start].number) end++;
    if (end - start > best_run) {
      best = start;
      best_run = end - start;
    }
  }
  return values[best];
}

static bool find_modes(block *const b, const uint32_t id, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  if (!RESERVE(b->answers, n->count)) return block_fail(b, NO_MEMORY);
  FOR_EACH_LANE (lane, *lanes) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < n->count; i++) {
      const entry *const e = &entries_of(b, n)[i];
      if (holds_at(b, e->when, lane)) b->answers.at[count++] = value_at(b, &e->value, lane);
    }
    mask_put(&b->slots[n->slot], lane, count > 0);
    if (count > 0) put_value(b, id, lane, commonest(b->answers.at, count));
  }
  return true;
}

static void add_entry(block *const b, const operand *const x, const mask *const lanes,
                      column *const sum, column *const size) {
  if (mask_count(lanes) < DENSE) {
    FOR_EACH_LANE (lane, *lanes) {
      sum->at[lane] += number_at(b, x, lane);
      size->at[lane] += fabs(number_at(b, x, lane));
    }
    return;
  }
  const column *const terms = column_of(b, x, &b->scratch[1]);
  FOR_EACH_QUAD(q, here, *lanes, sum->quad[q] += reals_where(here, terms->quad[q]);
                size->quad[q] += reals_where(here >> 1, terms->quad[q]) /* without the sign */)
}

/* Adds as doubles. Returns the lanes where that may differ from Prolog's sum: those that left the
 * exact integers or met another term on the way. */
static mask sum_doubles(block *const b, const uint32_t id, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  column *const sum = b->states[id].values, *const size = &b->scratch[0];
  mask integer = *lanes;
  FOR_EACH_LANE (lane, *lanes) sum->at[lane] = size->at[lane] = 0;
  for (uint32_t i = 0; i < n->count; i++) {
    const entry *const e = &entries_of(b, n)[i];
    const mask present = mask_and(*lanes, holds(b, e->when));
    add_entry(b, &e->value, &present, sum, size);
    integer = mask_without(integer, mask_without(present, integer_lanes(b, &e->value)));
  }
  mask_assign(integer_slot(b, id), *lanes, integer);
  mask exact;
  LANES_WHERE(exact, q, size->quad[q] < EXACT_INTEGERS)
  return mask_without(*lanes, exact);
}

bool aggregate_entries(block *const b, const uint32_t id, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  if (!own_column(b, id)) return false;
  if (n->op == OP_MODE) return find_modes(b, id, lanes);
  mask left = *lanes, started = NO_LANES;
  if (n->op == OP_ADD) {
    left = sum_doubles(b, id, lanes);
    started = *lanes;
    copy_operand(b, id, &(operand){.constant = {0, true}}, &left);
  }
  for (uint32_t i = 0; i < n->count && !mask_empty(left); i++) {
    const entry *const e = &entries_of(b, n)[i];
    const mask present = mask_and(left, holds(b, e->when));
    const mask first = mask_without(present, started), later = mask_and(present, started);
    copy_operand(b, id, &e->value, &first);
    if (!apply_operation(b, id, &(operand){.node = id}, &e->value, 2, &later)) return false;
    started = mask_or(started, present);
  }
  mask_assign(&b->slots[n->slot], *lanes, started);
  return true;
}

bool call_goal(block *const b, const uint32_t id, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  const uint32_t outputs = n->solutions * n->outputs;
  if (!RESERVE(b->arguments, n->count) || !RESERVE(b->answers, outputs))
    return block_fail(b, NO_MEMORY);
  for (uint32_t i = 0; i < outputs; i++)
    if (!own_column(b, id + 1 + i)) return false;
  FOR_EACH_LANE (lane, *lanes) {
    for (uint32_t i = 0; i < n->count; i++) {
      const entry *const e = &entries_of(b, n)[i];
      const bool present = holds_at(b, e->when, lane);
      b->arguments.at[i] = (argument){present ? value_at(b, &e->value, lane) : (value){0}, present};
    }
    question q = {.kind = ASK_GOAL,
                  .subject = n->goal,
                  .arguments = b->arguments.at,
                  .argument_count = n->count,
                  .answers = b->answers.at,
                  .most = n->solutions,
                  .width = n->outputs};
    if (!block_ask(b, &q)) return false;
    for (uint32_t i = 0; i < n->solutions; i++)
      mask_put(&b->slots[n->slot + i], lane, i < q.solutions);
    for (uint32_t i = 0; i < q.solutions * n->outputs; i++)
      put_value(b, id + 1 + i, lane, q.answers[i]);
  }
  return true;
}

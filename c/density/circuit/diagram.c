#include "diagram.h"

#include <stdlib.h>

// NOLINTBEGIN(misc-no-recursion): no deeper than DEEPEST

/* The operations of apply() that are not gates. */
enum { AS_CONDITION = GATE_KINDS, SETTLE, RESTRICT, UNARY = 256 };

/* These bound the C stack, and the memory spent on not repeating work. */
enum { DEEPEST = 1500, LARGEST_CACHE = 1 << 20 };

bool diagrams_open(diagrams *const d, const uint64_t budget) {
  *d = (diagrams){.budget = budget};
  return circuit_open(&d->wires);
}

void diagrams_close(diagrams *const d) {
  circuit_close(&d->wires);
  table_release(&d->known);
  free(d->cache);
  d->cache = NULL;
  d->cache_size = 0;
}

void diagrams_release(diagrams *const d) {
  diagrams_close(d);
  circuit_release(&d->wires);
  free(d->branches.at);
  free(d->children.at);
  free(d->sizes.at);
  free(d->stack.at);
}

uint32_t diagram_new_decider(diagrams *const d, const uint32_t outcomes) {
  return diagrams_got(d, APPEND(d->sizes, outcomes)) ? d->sizes.count - 1 : NO_DECIDER;
}

/* The children branch only on later deciders. */
static diagram make_branch(diagrams *const d, const uint32_t decider,
                           const diagram *const children) {
  const uint32_t count = outcomes_of(d, decider);
  diagram only = WIRE_ANY;
  bool differ = false;
  uint64_t mixed = decider;
  for (uint32_t i = 0; i < count; i++) {
    mixed = hash_more(mixed, children[i]);
    if (children[i] == WIRE_ANY) continue;
    differ = differ || (only != WIRE_ANY && only != children[i]);
    only = children[i];
  }
  if (!differ) return only;
  if (!diagrams_got(d, table_reserve(&d->known) && RESERVE(d->branches, 1) &&
                           RESERVE(d->children, count)))
    return WIRE_FAULT;
  table_place *place = NULL;
  while ((place = table_probe(&d->known, (uint32_t)mixed, place))->item) {
    const branch *const old = &d->branches.at[place->item - 1];
    if (old->decider == decider &&
        memcmp(&d->children.at[old->first], children, count * sizeof *children) == 0)
      return (place->item - 1) | BRANCH_BIT;
  }
  table_fill(&d->known, place, (uint32_t)mixed, d->branches.count);
  d->branches.at[d->branches.count] = (branch){decider, d->children.count};
  memcpy(&d->children.at[d->children.count], children, count * sizeof *children);
  d->children.count += count;
  return d->branches.count++ | BRANCH_BIT;
}

bool diagram_descend(diagrams *const d, const uint32_t room) {
  d->work += 1 + room / SCANS_PER_STEP;
  if (d->depth >= DEEPEST) d->work = d->budget + 1;
  if (diagrams_failed(d) || !diagrams_got(d, RESERVE(d->stack, room))) return false;
  d->stack.count += room;
  d->depth++;
  return true;
}

void diagram_ascend(diagrams *const d, const uint32_t base) {
  d->stack.count = base;
  d->depth--;
}

/* The cache is direct-mapped, and grows with the diagrams. NULL when out of memory. */
static cache_entry *cache_place(diagrams *const d, const cache_entry *const key) {
  if (d->cache_size <= d->branches.count && d->cache_size < LARGEST_CACHE) {
    const uint32_t size = d->cache_size ? 4 * d->cache_size : 256;
    cache_entry *const larger = calloc(size, sizeof *larger);
    if (!diagrams_got(d, larger != NULL)) return NULL;
    free(d->cache);
    d->cache = larger;
    d->cache_size = size;
  }
  uint64_t mixed = key->op;
  for (int i = 0; i < 3; i++) mixed = hash_more(mixed, key->operand[i]);
  return &d->cache[mixed & (d->cache_size - 1)];
}

static diagram apply_to_leaves(diagrams *const d, const uint32_t op, const wire x, const wire y,
                               const wire z) {
  d->work++;
  switch (op) {
  case GATE_CHOOSE: return wire_choose(&d->wires, x, y, z);
  case AS_CONDITION:
    if (wire_is_constant(&d->wires, x)) return x == WIRE_ONE ? WIRE_ONE : WIRE_ZERO;
    return make_branch(d, x | TEST_BIT, (diagram[]){WIRE_ZERO, WIRE_ONE});
  case SETTLE: return x;
  case GATE_LOG_SUM: return wire_log_sum(&d->wires, (wire[]){x, y}, 2);
  default:
    return op & UNARY ? wire_unary(&d->wires, (gate_kind)op, x)
                      : wire_binary(&d->wires, (gate_kind)op, x, y);
  }
}

/* Bryant's apply. For RESTRICT, `y` and `z` are a finite RV and its outcome, which look like wires.
 */
static diagram apply(diagrams *const d, const uint32_t op, const diagram x, const diagram y,
                     const diagram z) {
  if (op == GATE_CHOOSE && (x == WIRE_ONE || y == z)) return y;
  if (op == GATE_CHOOSE && x == WIRE_ZERO) return z;
  if (op == OP_ADD && (x == WIRE_NEVER || y == WIRE_NEVER)) return WIRE_NEVER;
  const uint32_t top = first_of(top_decider(d, x), first_of(top_decider(d, y), top_decider(d, z)));
  if (op == RESTRICT && top >= y) return diagram_given(d, x, y, z);
  if (top == NO_DECIDER) return apply_to_leaves(d, op, x, y, z);

  cache_entry key = {op + 1, {x, y, z}, WIRE_FAULT};
  cache_entry *place = cache_place(d, &key);
  if (place && memcmp(place, &key, offsetof(cache_entry, result)) == 0) return place->result;
  const uint32_t count = outcomes_of(d, top), base = d->stack.count;
  if (!diagram_descend(d, count)) return WIRE_FAULT;
  for (uint32_t i = 0; i < count; i++) {
    const diagram child = apply(d, op, diagram_given(d, x, top, i), diagram_given(d, y, top, i),
                                diagram_given(d, z, top, i));
    d->stack.at[base + i] = child;
  }
  const diagram *const children = &d->stack.at[base];
  key.result = op == SETTLE && top & TEST_BIT
                   ? wire_choose(&d->wires, top ^ TEST_BIT, children[1], children[0])
                   : make_branch(d, top, children);
  diagram_ascend(d, base);
  place = cache_place(d, &key);
  if (place) *place = key;
  return key.result;
}

diagram diagram_unary(diagrams *const d, const gate_kind op, const diagram x) {
  return apply(d, op | UNARY, x, WIRE_ZERO, WIRE_ZERO);
}

diagram diagram_binary(diagrams *const d, const gate_kind op, const diagram x, const diagram y) {
  return apply(d, op, x, y, WIRE_ZERO);
}

diagram diagram_choose(diagrams *const d, const diagram condition, const diagram yes,
                       const diagram no) {
  if (yes == WIRE_ONE && no == WIRE_ZERO) return condition;
  return apply(d, GATE_CHOOSE, condition, yes, no);
}

diagram diagram_condition(diagrams *const d, const diagram tests) {
  return apply(d, AS_CONDITION, tests, WIRE_ZERO, WIRE_ZERO);
}

diagram diagram_settle(diagrams *const d, const diagram x) {
  return apply(d, SETTLE, x, WIRE_ZERO, WIRE_ZERO);
}

diagram diagram_is(diagrams *const d, const uint32_t decider, const uint32_t outcome) {
  const uint32_t base = d->stack.count;
  if (diagrams_failed(d) || !diagram_descend(d, outcomes_of(d, decider))) return WIRE_ZERO;
  for (uint32_t i = base; i < d->stack.count; i++)
    d->stack.at[i] = i - base == outcome ? WIRE_ONE : WIRE_ZERO;
  const diagram made = make_branch(d, decider, &d->stack.at[base]);
  diagram_ascend(d, base);
  return made;
}

diagram diagram_switch(diagrams *const d, const uint32_t decider, const diagram *const children) {
  if (diagrams_failed(d)) return WIRE_FAULT;
  bool ordered = true;
  for (uint32_t i = 0; i < outcomes_of(d, decider); i++)
    ordered = ordered && top_decider(d, children[i]) > decider;
  if (ordered) return make_branch(d, decider, children);
  diagram made = WIRE_ANY;
  for (uint32_t i = 0; i < outcomes_of(d, decider); i++)
    made = diagram_choose(d, diagram_is(d, decider, i), children[i], made);
  return made;
}

/* Of `count` weights on the stack from `first` on, taken together so that a leaf is one gate. */
static diagram log_sum(diagrams *const d, const uint32_t first, const uint32_t count) {
  uint32_t top = NO_DECIDER;
  for (uint32_t i = 0; i < count; i++) top = first_of(top, top_decider(d, d->stack.at[first + i]));
  if (top == NO_DECIDER) {
    d->work += count;
    return wire_log_sum(&d->wires, &d->stack.at[first], count);
  }
  const uint32_t outcomes = outcomes_of(d, top), base = d->stack.count;
  if (!diagram_descend(d, outcomes + count)) return WIRE_FAULT;
  for (uint32_t k = 0; k < outcomes; k++) {
    for (uint32_t i = 0; i < count; i++)
      d->stack.at[base + outcomes + i] = diagram_given(d, d->stack.at[first + i], top, k);
    const diagram child = log_sum(d, base + outcomes, count);
    d->stack.at[base + k] = child;
  }
  const diagram made = make_branch(d, top, &d->stack.at[base]);
  diagram_ascend(d, base);
  return made;
}

diagram diagram_sum_out(diagrams *const d, const diagram weight, const uint32_t decider) {
  const uint32_t count = outcomes_of(d, decider), base = d->stack.count;
  if (!diagram_descend(d, count)) return WIRE_FAULT;
  for (uint32_t i = 0; i < count; i++) {
    const diagram part = apply(d, RESTRICT, weight, decider, i);
    d->stack.at[base + i] = part;
  }
  /* A sum of two goes through the cache, which pays where a diagram is far smaller than its table.
   */
  const diagram made = count == 2
                           ? apply(d, GATE_LOG_SUM, d->stack.at[base], d->stack.at[base + 1], 0)
                           : log_sum(d, base, count);
  diagram_ascend(d, base);
  return made;
}

// NOLINTEND(misc-no-recursion)

#include "copy.h"

#include "chance.h"

#include <stdlib.h>

/* NULL if the slot stays. */
static const replacement *replaced(const substitution *const s, const uint32_t slot) {
  const uint32_t place = slot - s->first;
  return place < s->slots.count && s->slots.at[place].other ? &s->slots.at[place] : NULL;
}

static literal new_literal(const substitution *const s, const literal l) {
  const replacement *const r = replaced(s, (uint32_t)abs(l));
  if (!r) return l;
  return l < 0 ? -r->other : r->other;
}

static uint32_t new_node(const network *const net, const substitution *const s, const uint32_t id) {
  const replacement *const r = replaced(s, net->nodes.at[id].slot);
  return r ? literal_node(net, r->other) : id;
}

static operand new_operand(const network *const net, const substitution *const s, const operand x) {
  const replacement *const r = replaced(s, net->nodes.at[x.node].slot);
  return r ? (operand){r->constant, literal_node(net, r->other)} : x;
}

/* Counts the steps that read a replaced node, and those of them that now read a constant. */
static uint32_t changed_steps(const network *const net, const substitution *const s,
                              const node *const n, uint32_t *const constants) {
  uint32_t changed = 0;
  for (uint32_t i = n->first_step; i < n->first_step + n->steps; i++) {
    const replacement *const r = replaced(s, net->nodes.at[net->steps.at[i].node].slot);
    changed += r != NULL;
    *constants += r && r->other == TRUE_LITERAL;
  }
  return changed;
}

static bool can_copy(const node *const n, const uint32_t constants) {
  switch (n->kind) {
  case AND:
  case OR: return constants == 0;
  case COMPARE:
  case ARITHMETIC:
  case SELECT:
  case AGGREGATE: return constants < n->steps;
  case VARIABLE:
  case OBSERVED: return true;
  default: return false;
  }
}

/* Whether the node is eager, provided that all that it reads is. */
static bool can_be_eager(const network *const net, const node *const n) {
  bool eager = is_junction(n) || (n->kind == VARIABLE && n->values > 0);
  for (uint32_t i = 0; eager && n->kind == VARIABLE && i < n->count; i++)
    eager = net->instances.at[n->first + i].constant;
  return eager;
}

static bool copy_steps(network *const net, const substitution *const s, node *const copy) {
  const uint32_t first = copy->first_step;
  copy->first_step = net->steps.count;
  if (!RESERVE(net->steps, copy->steps)) return false;
  for (uint32_t i = first; i < first + copy->steps; i++) {
    const step old = net->steps.at[i];
    const step next = {new_node(net, s, old.node), new_literal(s, old.guard),
                       new_literal(s, old.keep)};
    if (next.node != CONSTANT || next.keep != TRUE_LITERAL)
      net->steps.at[net->steps.count++] = next;
  }
  return true;
}

static bool copy_entries(network *const net, const substitution *const s, node *const copy) {
  const uint32_t first = copy->first;
  copy->first = net->entries.count;
  if (!RESERVE(net->entries, copy->count)) return false;
  for (uint32_t i = first; i < first + copy->count; i++) {
    const entry old = net->entries.at[i];
    net->entries.at[net->entries.count++] =
        (entry){new_literal(s, old.when), new_operand(net, s, old.value)};
  }
  return true;
}

/* An instance that was not constant stays so, and has its parameters checked in the samples. */
static bool copy_instances(network *const net, const substitution *const s, node *const copy) {
  const uint32_t first = copy->first;
  copy->first = net->instances.count;
  for (uint32_t i = first; i < first + copy->count; i++) {
    instance next = net->instances.at[i];
    const uint32_t rows = next.first_choice;
    next.when = new_literal(s, next.when);
    next.first_choice = net->choices.count;
    if (!APPEND(net->instances, next) || !RESERVE(net->choices, next.choices)) return false;
    for (uint32_t row = rows; row < rows + next.choices; row++) {
      const choice old = net->choices.at[row];
      net->choices.at[net->choices.count++] =
          (choice){new_operand(net, s, old.weight), new_operand(net, s, old.value), old.threshold};
    }
    if (!add_chance_steps(net, &next, copy->first_step)) return false;
  }
  return true;
}

copy_answer network_copy(network *const net, substitution *const s, const value *const observed,
                         uint32_t *const slot) {
  const uint32_t end = s->first + s->slots.count;
  for (uint32_t old = s->first, slots = 0; old < end; old += slots) {
    node copy = net->nodes.at[net->slot_owners.at[old]];
    uint32_t constants = 0;
    slots = copy.slots;
    const bool last = old + slots == end;
    if (!changed_steps(net, s, &copy, &constants) && !last) continue;
    if (!can_copy(&copy, constants) || last != has_instances(&copy)) return NOT_COPIED;
    copy.owner = 0;
    copy.eager = can_be_eager(net, &copy);
    if (last && observed) copy.observed.constant = *observed;
    if (!copy_steps(net, s, &copy) ||
        !(last ? copy_instances(net, s, &copy) : copy_entries(net, s, &copy)) ||
        !network_finish(net, copy, slots, slot))
      return COPY_NO_MEMORY;
    for (uint32_t i = 0; i < slots; i++)
      s->slots.at[old - s->first + i].other = (literal)(*slot + i);
  }
  return COPIED;
}

void network_expect(network *const net, const uint32_t first, const uint32_t times) {
  footprint room = {0};
  for (uint32_t id = first; id < net->nodes.count; id++) footprint_add(&room, net, id);
  (void)network_reserve(net, &room, times);
}

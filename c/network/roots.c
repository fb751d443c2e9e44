#include "roots.h"

#include <stdlib.h>

static root *root_at(const root_set *const set, const uint32_t number) {
  return &set->roots.at[number - 1];
}

uint32_t roots_leader(root_set *const set, uint32_t number) {
  while (root_at(set, number)->leader != number) {
    root *const here = root_at(set, number);
    number = here->leader = root_at(set, here->leader)->leader;
  }
  return number;
}

static void extend_chain(const root_set *const set, root *const group, const uint32_t first,
                         const uint32_t last) {
  if (first == 0) return;
  *(group->first ? &set->variables.at[group->last - 1].next : &group->first) = first;
  group->last = last;
}

static void join(root_set *const set, const uint32_t one, const uint32_t other) {
  const uint32_t a = roots_leader(set, one), b = roots_leader(set, other);
  if (a == b) return;
  root *const kept = root_at(set, a < b ? a : b), *const joined = root_at(set, a < b ? b : a);
  joined->leader = kept->leader;
  extend_chain(set, kept, joined->first, joined->last);
}

bool roots_add(root_set *const set, network *const net, bool *const alone) {
  const uint32_t number = set->roots.count + 1;
  const root fresh = {.leader = number};
  if (!APPEND(set->roots, fresh)) return false;
  *alone = true;
  while (set->pending.count > 0) {
    const uint32_t id = set->pending.at[--set->pending.count];
    node *const n = &net->nodes.at[id];
    if (id == CONSTANT || n->owner == number) continue;
    if (n->owner != 0) {
      *alone = false;
      join(set, number, n->owner);
      continue;
    }
    n->owner = number;
    if (n->kind == VARIABLE) {
      const claimed_variable next = {.slot = n->slot};
      if (!APPEND(set->variables, next)) return false;
      extend_chain(set, root_at(set, roots_leader(set, number)), set->variables.count,
                   set->variables.count);
    }
    if (!RESERVE(set->pending, n->steps)) return false;
    for (uint32_t i = 0; i < n->steps; i++)
      set->pending.at[set->pending.count++] = input_node(net, n, i);
  }
  return true;
}

void roots_release(root_set *const set) {
  free(set->roots.at);
  free(set->variables.at);
  free(set->pending.at);
}

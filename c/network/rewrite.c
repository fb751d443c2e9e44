#include "rewrite.h"

#include <stdlib.h>

void network_mark_dependents(const network *const net, const uint32_t first, const uint32_t last,
                             bool *const depends) {
  for (uint32_t id = first + 1; id <= last; id++) {
    const node *const n = &net->nodes.at[id];
    for (uint32_t i = 0; i < n->steps && !depends[id - first]; i++) {
      const uint32_t source = input_node(net, n, i);
      depends[id - first] = source >= first && source < id && depends[source - first];
    }
  }
}

/* For each node from `first` to `last`, whether it is `first` or depends on it. */
static bool *find_dependents(const network *const net, const uint32_t first, const uint32_t last) {
  bool *const depends = calloc(last - first + 1, sizeof *depends);
  if (!depends) return NULL;
  depends[0] = true;
  network_mark_dependents(net, first, last, depends);
  return depends;
}

rewrite_answer network_reads(const network *const net, const uint32_t reader,
                             const uint32_t ancestor) {
  if (reader < ancestor) return REWRITE_NO;
  bool *const depends = find_dependents(net, ancestor, reader);
  if (!depends) return REWRITE_NO_MEMORY;
  const bool reads = depends[reader - ancestor];
  free(depends);
  return reads ? REWRITE_YES : REWRITE_NO;
}

/* The node that was `first + i` is now `place[i]`. */
typedef struct {
  uint32_t first, *place;
} moves;

static void follow(const moves *const m, uint32_t *const id) {
  if (*id >= m->first) *id = m->place[*id - m->first];
}

static void follow_moves(network *const net, const moves *const m, const uint32_t id) {
  node *const n = &net->nodes.at[id];
  for (uint32_t i = 0; i < n->slots; i++) net->slot_owners.at[n->slot + i] = id;
  for (uint32_t i = 0; i < n->steps; i++) follow(m, &net->steps.at[n->first_step + i].node);
  follow(m, &n->observed.node);
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    if (!has_instances(n)) {
      follow(m, &net->entries.at[i].value.node);
      continue;
    }
    const instance *const fired = &net->instances.at[i];
    for (uint32_t j = fired->first_choice; j < fired->first_choice + fired->choices; j++) {
      follow(m, &net->choices.at[j].weight.node);
      follow(m, &net->choices.at[j].value.node);
    }
  }
}

/* Those that depend on `old` go last, and both kinds keep their order. */
static void move_dependents(network *const net, const bool *const depends, const moves *const m,
                            node *const saved) {
  const uint32_t count = net->nodes.count - m->first;
  memcpy(saved, &net->nodes.at[m->first], count * sizeof *saved);
  uint32_t next = m->first;
  for (int later = 0; later < 2; later++)
    for (uint32_t i = 0; i < count; i++)
      if (depends[i] == later) net->nodes.at[m->place[i] = next++] = saved[i];
  for (uint32_t id = m->first; id < net->nodes.count; id++) follow_moves(net, m, id);
}

rewrite_answer network_redefine(network *const net, const uint32_t old) {
  const uint32_t last = net->nodes.count - 1, count = last - old;
  bool *const depends = find_dependents(net, old, last);
  node *const saved = malloc(count * sizeof *saved);
  const moves m = {old, malloc(count * sizeof *m.place)};
  const rewrite_answer answer = !depends || !saved || !m.place ? REWRITE_NO_MEMORY
                                : depends[count]               ? REWRITE_NO
                                                               : REWRITE_YES;
  if (answer == REWRITE_YES) {
    node *const replaced = &net->nodes.at[old];
    node newest = net->nodes.at[--net->nodes.count];
    net->slot_owners.count = newest.slot;
    newest.slot = replaced->slot;
    newest.name = replaced->name;
    newest.owner = replaced->owner;
    newest.redefined = true;
    *replaced = newest;
    move_dependents(net, depends, &m, saved);
  }
  free(depends);
  free(saved);
  free(m.place);
  return answer;
}

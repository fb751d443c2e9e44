#include "share.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_SIZE = 64 };

static uint32_t input_count(const node *const n) {
  return is_junction(n) ? n->steps : n->count;
}

/* One input of a node, in terms of slots, which outlast a renumbering of the nodes. */
typedef struct {
  uint64_t names, constant;
} input;

static input input_at(const network *const net, const node *const n, const uint32_t i) {
  if (is_junction(n)) return (input){(uint32_t)net->steps.at[n->first_step + i].keep, 0};
  const entry *const e = &net->entries.at[n->first + i];
  const uint32_t source = net->nodes.at[e->value.node].slot * 2 + e->value.constant.integer;
  input x = {(uint64_t)source << 32 | (uint32_t)e->when, 0};
  memcpy(&x.constant, &e->value.constant.number, sizeof x.constant);
  return x;
}

static uint64_t mixed(const uint64_t hash, const uint64_t word) {
  const uint64_t product = (hash ^ word) * 0x9e3779b97f4a7c15U;
  return product ^ product >> 29;
}

static uint32_t hash_of(const network *const net, const node *const n) {
  uint64_t hash = mixed(n->kind, (uint64_t)n->op << 8);
  for (uint32_t i = 0; i < input_count(n); i++) {
    const input x = input_at(net, n, i);
    hash = mixed(mixed(hash, x.names), x.constant);
  }
  return (uint32_t)(mixed(hash, 0) >> 32);
}

static bool equal_nodes(const network *const net, const node *const a, const node *const b) {
  bool same = a->kind == b->kind && a->op == b->op && a->lenient == b->lenient &&
              a->slots == b->slots && input_count(a) == input_count(b);
  for (uint32_t i = 0; same && i < input_count(a); i++) {
    const input x = input_at(net, a, i), y = input_at(net, b, i);
    same = x.names == y.names && x.constant == y.constant;
  }
  return same;
}

static bool grow(node_table *const table) {
  const uint32_t size = table->size ? 2 * table->size : FIRST_SIZE;
  shared_node *const places = size ? calloc(size, sizeof *places) : NULL;
  if (!places) return false;
  for (uint32_t i = 0; i < table->size; i++) {
    if (table->at[i].slot == 0) continue;
    uint32_t place = table->at[i].hash & (size - 1);
    while (places[place].slot != 0) place = (place + 1) & (size - 1);
    places[place] = table->at[i];
  }
  free(table->at);
  table->at = places;
  table->size = size;
  return true;
}

static void remove_last(network *const net) {
  const node *const last = &net->nodes.at[--net->nodes.count];
  net->slot_owners.count = last->slot;
  net->steps.count = last->first_step;
  if (!is_junction(last)) net->entries.count = last->first;
}

bool network_share_last(network *const net, node_table *const table, uint32_t *const slot) {
  if (table->count >= table->size / 2 && !grow(table)) return false;
  const node *const last = &net->nodes.at[net->nodes.count - 1];
  const uint32_t hash = hash_of(net, last);
  uint32_t place = hash & (table->size - 1);
  for (; table->at[place].slot != 0; place = (place + 1) & (table->size - 1)) {
    const shared_node other = table->at[place];
    if (other.hash == hash &&
        equal_nodes(net, last, &net->nodes.at[net->slot_owners.at[other.slot]])) {
      remove_last(net);
      *slot = other.slot;
      return true;
    }
  }
  table->at[place] = (shared_node){hash, *slot = last->slot};
  table->count++;
  return true;
}

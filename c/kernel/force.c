#include "force.h"

#include <stdlib.h>

bool can_force(const network *const net, const literal l) {
  const node *const n = &net->nodes.at[literal_node(net, l)];
  if (n->kind == VARIABLE)
    return n->values > 0 && (uint32_t)abs(l) > n->slot && (l > 0 || n->values == 2);
  return literal_node(net, l) != CONSTANT &&
         (n->kind == AND || n->kind == OR || n->kind == COMPARE);
}

void block_force(block *const b, const literal forced) {
  const uint32_t id = literal_node(b->net, forced);
  const node *const n = &b->net->nodes.at[id];
  for (uint32_t i = n->slot; i < n->slot + n->slots; i++) {
    const bool defined = n->kind == VARIABLE && i == n->slot;
    b->slots[i] = defined || (i == (uint32_t)abs(forced)) == (forced > 0) ? b->active : NO_LANES;
  }
  block_give(b, id, b->active, false);
  b->guarded = true;
}

#include "claim.h"

static bool note_owner(numbers *const met, const uint32_t other) {
  return (met->count > 0 && met->at[met->count - 1] == other) || APPEND(*met, other);
}

bool claim_ancestors(network *const net, numbers *const pending, const uint32_t owner,
                     numbers *const variables, numbers *const met) {
  while (pending->count > 0) {
    const uint32_t id = pending->at[--pending->count];
    node *const n = &net->nodes.at[id];
    if (id == CONSTANT || n->owner == owner) continue;
    if (n->owner != 0) {
      if (!note_owner(met, n->owner)) return false;
      continue;
    }
    n->owner = owner;
    if ((n->kind == VARIABLE && !APPEND(*variables, n->slot)) || !RESERVE(*pending, n->steps))
      return false;
    for (uint32_t i = 0; i < n->steps; i++)
      pending->at[pending->count++] = net->steps.at[n->first_step + i].node;
  }
  return true;
}

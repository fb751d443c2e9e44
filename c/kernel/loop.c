/* The least solution of a loop's rules, in all lanes at once. A member is on the worklist while it
 * has lanes that its rules have not seen. */
#include "stages.h"

#include <stdlib.h>

typedef struct {
  uint32_t *ring, *waiting; /* members in turn; and by member, whether it is among them */
  uint32_t size, front, count;
} worklist;

static void schedule(worklist *const work, const uint32_t member) {
  if (work->waiting[member]) return;
  work->waiting[member] = 1;
  work->ring[(work->front + work->count++) % work->size] = member;
}

/* Applies the rules of one group in the lanes of `trigger`. */
static void apply_rules(const block *const b, const node *const n, const uint32_t group,
                        const mask *const trigger, worklist *const work) {
  const entry *const entries = &b->net->entries.at[n->first];
  const uint32_t end = group < n->slots ? loop_number(&entries[group + 1]) : n->count;
  mask *const members = &b->slots[n->slot];
  mask ready = *trigger;
  for (uint32_t i = loop_number(&entries[group]); i < end; i++) {
    const uint32_t member = loop_number(&entries[i]);
    if (member >= n->slots) {
      ready = mask_and(ready, members[member - n->slots]);
      continue;
    }
    const mask gained = mask_without(mask_and(ready, holds(b, entries[i].when)), members[member]);
    ready = *trigger;
    if (mask_empty(gained)) continue;
    members[member] = mask_or(members[member], gained);
    schedule(work, member);
  }
}

bool solve_loop(block *const b, const node *const n, const mask *const lanes) {
  uint32_t *const memory = calloc(2 * (size_t)n->slots, sizeof *memory);
  if (!memory) return block_fail(b, NO_MEMORY);
  worklist work = {.ring = memory, .waiting = memory + n->slots, .size = n->slots};
  mask *const members = &b->slots[n->slot];
  for (uint32_t i = 0; i < n->slots; i++) members[i] = mask_without(members[i], *lanes);
  apply_rules(b, n, 0, lanes, &work);
  while (work.count > 0) {
    const uint32_t member = work.ring[work.front];
    work.front = (work.front + 1) % work.size;
    work.count--;
    work.waiting[member] = 0;
    const mask trigger = mask_and(members[member], *lanes);
    apply_rules(b, n, member + 1, &trigger, &work);
  }
  free(memory);
  return true;
}

#include "part.h"

#include <stdlib.h>

static const uint32_t UNNEEDED = UINT32_MAX;

/* By node of the whole network. */
typedef struct {
  const network *net;
  uint32_t *leader; /* union-find; CONSTANT leads all that is not random */
  uint32_t *piece;  /* of a leader: its place among the pieces, plus 1 */
  uint32_t *copy;   /* its id in its piece */
} splitting;

static uint32_t leader_of(const splitting *const s, uint32_t id) {
  while (s->leader[id] != id) id = s->leader[id] = s->leader[s->leader[id]];
  return id;
}

static void join(const splitting *const s, const uint32_t a, const uint32_t b) {
  const uint32_t x = leader_of(s, a), y = leader_of(s, b);
  s->leader[x < y ? y : x] = x < y ? x : y;
}

static void mark_needed(const splitting *const s, const uint32_t id) {
  if (s->leader[id] == UNNEEDED) s->leader[id] = id;
}

/* Joins `id` with `*first`, the first node met that is not CONSTANT. */
static void gather(const splitting *const s, uint32_t *const first, const uint32_t id) {
  if (id == CONSTANT) return;
  mark_needed(s, id);
  if (*first == CONSTANT) *first = id;
  join(s, *first, id);
}

static uint32_t gather_target(const splitting *const s, const part *const whole,
                              const target *const t) {
  uint32_t first = CONSTANT;
  for (uint32_t i = t->first; i < t->first + t->count; i++) {
    gather(s, &first, literal_node(s->net, whole->outputs.at[i].when));
    gather(s, &first, whole->outputs.at[i].value.node);
  }
  return first;
}

static void find_components(const splitting *const s, const part *const whole) {
  const network *const net = s->net;
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) s->leader[id] = UNNEEDED;
  for (uint32_t i = 0; i < whole->targets.count; i++)
    gather_target(s, whole, &whole->targets.at[i]);
  for (uint32_t i = 0; i < whole->evidence.count; i++) mark_needed(s, whole->evidence.at[i]);
  for (uint32_t id = net->nodes.count - 1; id > CONSTANT; id--) {
    if (s->leader[id] == UNNEEDED) continue;
    const node *const n = &net->nodes.at[id];
    uint32_t first = id;
    for (uint32_t i = 0; i < n->steps; i++) gather(s, &first, input_node(net, n, i));
    /* A call fills all of its outputs, read or not. */
    for (uint32_t i = 1; i <= output_count(n); i++) gather(s, &first, id + i);
  }
}

/* Uses `piece` for marks, and leaves it cleared. */
static void join_certain_components(const splitting *const s, const bool together) {
  const uint32_t count = s->net->nodes.count;
  for (uint32_t id = CONSTANT + 1; id < count && !together; id++)
    if (s->leader[id] != UNNEEDED && s->net->nodes.at[id].kind == VARIABLE)
      s->piece[leader_of(s, id)] = 1;
  for (uint32_t id = CONSTANT + 1; id < count; id++)
    if (s->leader[id] == id && !s->piece[id]) s->leader[id] = CONSTANT;
  memset(s->piece, 0, count * sizeof *s->piece);
}

/* NULL when out of memory. */
static part *piece_of(const splitting *const s, const uint32_t id, parts *const pieces) {
  uint32_t *const place = &s->piece[leader_of(s, id)];
  if (*place == 0) {
    if (!APPEND(*pieces, (part){0})) return NULL;
    *place = pieces->count;
    pieces->at[*place - 1].net = network_new();
  }
  return pieces->at[*place - 1].net ? &pieces->at[*place - 1] : NULL;
}

static literal copied_literal(const splitting *const s, const network *const to, const literal l) {
  const uint32_t id = literal_node(s->net, l);
  const literal slot =
      abs(l) - (literal)s->net->nodes.at[id].slot + (literal)to->nodes.at[s->copy[id]].slot;
  return l < 0 ? -slot : slot;
}

static entry copied_entry(const splitting *const s, const network *const to, entry e) {
  e.when = copied_literal(s, to, e.when);
  e.value.node = s->copy[e.value.node];
  return e;
}

static bool copy_instance(const splitting *const s, network *const to, instance fired) {
  const choice *const rows = &s->net->choices.at[fired.first_choice];
  fired.when = copied_literal(s, to, fired.when);
  fired.first_choice = to->choices.count;
  if (!RESERVE(to->choices, fired.choices)) return false;
  for (uint32_t i = 0; i < fired.choices; i++) {
    choice *const row = &to->choices.at[to->choices.count++];
    *row = rows[i];
    row->weight.node = s->copy[row->weight.node];
    row->value.node = s->copy[row->value.node];
  }
  return APPEND(to->instances, fired);
}

static bool copy_node(const splitting *const s, const uint32_t id, network *const to) {
  const network *const from = s->net;
  const node *const n = &from->nodes.at[id];
  node twin = *n;
  twin.slot = to->slot_owners.count;
  twin.first_step = to->steps.count;
  twin.first = has_instances(n) ? to->instances.count : to->entries.count;
  twin.observed.node = s->copy[n->observed.node];
  if (!RESERVE(to->steps, n->steps) || !RESERVE(to->slot_owners, n->slots)) return false;
  for (uint32_t i = 0; i < n->steps; i++) {
    const step *const read = &from->steps.at[n->first_step + i];
    to->steps.at[to->steps.count++] = (step){
        s->copy[read->node], copied_literal(s, to, read->guard), copied_literal(s, to, read->keep)};
  }
  for (uint32_t i = n->first; i < n->first + n->count; i++)
    if (!(has_instances(n) ? copy_instance(s, to, from->instances.at[i])
                           : APPEND(to->entries, copied_entry(s, to, from->entries.at[i]))))
      return false;
  s->copy[id] = to->nodes.count;
  for (uint32_t i = 0; i < n->slots; i++) to->slot_owners.at[to->slot_owners.count++] = s->copy[id];
  return APPEND(to->nodes, twin);
}

static bool copy_target(const splitting *const s, const part *const whole, const target *const t,
                        parts *const pieces) {
  part *const p = piece_of(s, gather_target(s, whole, t), pieces);
  if (!p || !RESERVE(p->outputs, t->count)) return false;
  const target twin = {t->kind, p->outputs.count, t->count, t->name};
  for (uint32_t i = t->first; i < t->first + t->count; i++)
    p->outputs.at[p->outputs.count++] = copied_entry(s, p->net, whole->outputs.at[i]);
  return APPEND(p->targets, twin);
}

/* Sizes the arrays beforehand. If they doubled as they filled, they would leave as much freed
 * memory behind. */
static bool reserve_pieces(const splitting *const s, parts *const pieces) {
  const uint32_t first = pieces->count, count = s->net->nodes.count;
  for (uint32_t id = CONSTANT + 1; id < count; id++)
    if (s->leader[id] != UNNEEDED && !piece_of(s, id, pieces)) return false;
  footprint *const rooms = calloc((size_t)(pieces->count - first) + 1, sizeof *rooms);
  bool ok = rooms != NULL;
  for (uint32_t id = CONSTANT + 1; ok && id < count; id++)
    if (s->leader[id] != UNNEEDED)
      footprint_add(&rooms[s->piece[leader_of(s, id)] - 1 - first], s->net, id);
  for (uint32_t i = first; ok && i < pieces->count; i++)
    ok = network_reserve(pieces->at[i].net, &rooms[i - first], 1);
  free(rooms);
  return ok;
}

static bool copy_pieces(const splitting *const s, const part *const whole, parts *const pieces) {
  for (uint32_t id = CONSTANT + 1; id < s->net->nodes.count; id++) {
    if (s->leader[id] == UNNEEDED) continue;
    const part *const p = piece_of(s, id, pieces);
    if (!p || !copy_node(s, id, p->net)) return false;
  }
  for (uint32_t i = 0; i < whole->targets.count; i++)
    if (!copy_target(s, whole, &whole->targets.at[i], pieces)) return false;
  for (uint32_t i = 0; i < whole->evidence.count; i++) {
    part *const p = piece_of(s, whole->evidence.at[i], pieces);
    if (!p || !APPEND(p->evidence, s->copy[whole->evidence.at[i]])) return false;
  }
  return true;
}

bool part_split(const part *const whole, const bool together, parts *const pieces) {
  const size_t count = whole->net->nodes.count;
  uint32_t *const tables = calloc(3 * count, sizeof *tables);
  if (!tables) return false;
  const splitting s = {whole->net, tables, tables + count, tables + 2 * count};
  find_components(&s, whole);
  join_certain_components(&s, together);
  const bool copied = reserve_pieces(&s, pieces) && copy_pieces(&s, whole, pieces);
  free(tables);
  return copied;
}

void part_release(part *const p) {
  network_free(p->net);
  free(p->outputs.at);
  free(p->targets.at);
  free(p->evidence.at);
  *p = (part){0};
}

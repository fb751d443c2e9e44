#include "min_fill.h"

#include <math.h>
#include <stdlib.h>

/* Sizes are kept as fixed-point logarithms, so that adding and removing neighbours is exact. */
enum { PER_BIT = 1024 };

/* ONE_FRONT eliminates outwards from one place, taking the smallest message each time. It suits
 * chains that run side by side, where min-fill would eliminate the cheapest chain first and so
 * connect all the others. */
typedef enum { WEIGHTED_FILL, ONE_FRONT, PLAIN_FILL, SMALLEST_CLIQUE } heuristic;

typedef struct {
  numbers adjacent; /* may still list eliminated vertices */
  int64_t log_size, log_clique;
  uint32_t version, touched;
  bool gone, in_front;
} vertex;

/* Stale unless `version` is the vertex's. */
typedef struct {
  double score;
  int64_t log_clique;
  uint32_t vertex, version;
} candidate;

typedef struct {
  const interactions *graph;
  heuristic rule;
  uint64_t noise; /* 0 for none */
  int64_t log_widest;
  vertex *vertices;
  uint64_t *edges; /* open addressing; 0 is empty */
  uint64_t edge_count, edge_room;
  ARRAY(candidate) heap;
  numbers touched;
  uint32_t round;
  phase latest; /* of the variables that may go now */
  double effort;
} search;

static uint64_t noise_hash(uint64_t x) {
  x *= UINT64_C(0x9e3779b97f4a7c15);
  x ^= x >> 32;
  x *= UINT64_C(0xd6e8feb86659fd93);
  return x ^ x >> 32;
}

static uint64_t edge_key(const uint32_t a, const uint32_t b) {
  return a < b ? (uint64_t)a << 32 | b : (uint64_t)b << 32 | a;
}

static uint64_t *edge_place(const search *const s, const uint64_t key) {
  uint64_t i = key * UINT64_C(0x9e3779b97f4a7c15) >> 32;
  for (;; i++) {
    uint64_t *const place = &s->edges[i & (s->edge_room - 1)];
    if (*place == 0 || *place == key) return place;
  }
}

static bool are_adjacent(const search *const s, const uint32_t a, const uint32_t b) {
  return *edge_place(s, edge_key(a, b)) != 0;
}

static bool resize_edges(search *const s, const uint64_t room) {
  uint64_t *const old = s->edges, *const larger = calloc(room, sizeof *larger);
  const uint64_t old_room = s->edge_room;
  if (!larger) return false;
  s->edges = larger;
  s->edge_room = room;
  for (uint64_t i = 0; i < old_room; i++)
    if (old[i] != 0) *edge_place(s, old[i]) = old[i];
  free(old);
  return true;
}

static bool add_edge(search *const s, const uint32_t a, const uint32_t b) {
  if (2 * ++s->edge_count > s->edge_room && !resize_edges(s, 4 * s->edge_room)) return false;
  *edge_place(s, edge_key(a, b)) = edge_key(a, b);
  s->vertices[a].log_clique += s->vertices[b].log_size;
  s->vertices[b].log_clique += s->vertices[a].log_size;
  return APPEND(s->vertices[a].adjacent, b) && APPEND(s->vertices[b].adjacent, a);
}

static numbers live_neighbours(search *const s, const uint32_t v) {
  numbers *const adjacent = &s->vertices[v].adjacent;
  uint32_t kept = 0;
  for (uint32_t i = 0; i < adjacent->count; i++)
    if (!s->vertices[adjacent->at[i]].gone) adjacent->at[kept++] = adjacent->at[i];
  adjacent->count = kept;
  return *adjacent;
}

static double score(search *const s, const uint32_t v) {
  double total = 0;
  if (s->rule == SMALLEST_CLIQUE) {
    total = exp2((double)s->vertices[v].log_clique / PER_BIT);
  } else {
    const numbers near = live_neighbours(s, v);
    const uint32_t *const sizes = s->graph->sizes;
    s->effort += 0.5 * near.count * near.count;
    for (uint32_t i = 0; i < near.count; i++)
      for (uint32_t j = 0; j < i; j++)
        if (!are_adjacent(s, near.at[i], near.at[j]))
          total += s->rule == PLAIN_FILL ? 1 : (double)sizes[near.at[i]] * sizes[near.at[j]];
  }
  const vertex *const x = &s->vertices[v];
  if (s->rule == ONE_FRONT && total > 0)
    total = x->in_front ? exp2((double)(x->log_clique - x->log_size) / PER_BIT) : 0x1p80 * total;
  if (s->noise == 0) return total;
  return total * (1 + (double)(noise_hash(s->noise + v) >> 54) / 2048);
}

static bool precedes(const candidate *const a, const candidate *const b) {
  if (a->score != b->score) return a->score < b->score;
  return a->log_clique != b->log_clique ? a->log_clique < b->log_clique : a->vertex < b->vertex;
}

static phase phase_of(const search *const s, const uint32_t v) {
  return s->graph->phases ? s->graph->phases[v] : EARLY;
}

/* A vertex whose clique is too wide is not scored, which keeps a hub from costing its degree. */
static bool offer(search *const s, const uint32_t v) {
  vertex *const x = &s->vertices[v];
  x->version++;
  s->effort += 8;
  if (x->log_clique > s->log_widest || phase_of(s, v) > s->latest) return true;
  const candidate fresh = {score(s, v), x->log_clique, v, x->version};
  if (!RESERVE(s->heap, 1)) return false;
  uint32_t i = s->heap.count++;
  for (; i > 0 && precedes(&fresh, &s->heap.at[(i - 1) / 2]); i = (i - 1) / 2)
    s->heap.at[i] = s->heap.at[(i - 1) / 2];
  s->heap.at[i] = fresh;
  return true;
}

static candidate take_best(search *const s) {
  candidate *const heap = s->heap.at;
  const candidate best = heap[0], last = heap[--s->heap.count];
  uint32_t i = 0;
  for (uint32_t child = 1; child < s->heap.count; i = child, child = 2 * i + 1) {
    child += child + 1 < s->heap.count && precedes(&heap[child + 1], &heap[child]);
    if (!precedes(&heap[child], &last)) break;
    heap[i] = heap[child];
  }
  heap[i] = last;
  return best;
}

static bool touch(search *const s, const uint32_t v) {
  if (s->vertices[v].touched == s->round) return true;
  s->vertices[v].touched = s->round;
  return APPEND(s->touched, v);
}

/* A new edge lowers the fill of every vertex next to both its ends. */
static bool touch_common_neighbours(search *const s, const uint32_t a, const uint32_t b) {
  const bool from_a = s->vertices[a].adjacent.count < s->vertices[b].adjacent.count;
  const numbers near = live_neighbours(s, from_a ? a : b);
  s->effort += near.count;
  for (uint32_t i = 0; i < near.count; i++)
    if (s->vertices[near.at[i]].touched != s->round &&
        are_adjacent(s, near.at[i], from_a ? b : a) && !touch(s, near.at[i]))
      return false;
  return true;
}

static bool eliminate(search *const s, const uint32_t v, ordering *const out) {
  const numbers near = live_neighbours(s, v);
  const bool counts_fill = s->rule != SMALLEST_CLIQUE;
  const uint64_t edges = s->edge_count;
  s->vertices[v].gone = true;
  s->round++;
  s->touched.count = 0;
  for (uint32_t i = 0; i < near.count; i++) {
    s->vertices[near.at[i]].log_clique -= s->vertices[v].log_size;
    if (!APPEND(out->neighbours.items, near.at[i]) || !touch(s, near.at[i])) return false;
  }
  for (uint32_t i = 0; i < near.count; i++)
    for (uint32_t j = 0; j < i; j++) {
      if (are_adjacent(s, near.at[i], near.at[j])) continue;
      if (counts_fill && !touch_common_neighbours(s, near.at[i], near.at[j])) return false;
      if (!add_edge(s, near.at[i], near.at[j])) return false;
    }
  for (uint32_t i = 0; i < near.count; i++)
    s->vertices[near.at[i]].in_front |= s->vertices[v].in_front || s->edge_count > edges;
  for (uint32_t i = 0; i < s->touched.count; i++)
    if (!offer(s, s->touched.at[i])) return false;
  return APPEND(out->variables, v) && lists_close(&out->neighbours);
}

static bool connect_scopes(search *const s) {
  for (uint32_t f = 0; f < lists_count(s->graph->scopes); f++) {
    const numbers scope = list_at(s->graph->scopes, f);
    for (uint32_t i = 0; i < scope.count; i++)
      for (uint32_t j = 0; j < i; j++)
        if (!are_adjacent(s, scope.at[i], scope.at[j]) && !add_edge(s, scope.at[i], scope.at[j]))
          return false;
  }
  return true;
}

/* Eliminates variables up to the `latest` phase until none is left up to the `due` one, or as far
 * as the width allows. */
static bool run_phase(search *const s, const phase due, const phase latest, ordering *const out) {
  uint32_t left = 0;
  s->latest = latest;
  s->heap.count = 0;
  for (uint32_t v = 0; v < s->graph->count; v++) {
    if (s->vertices[v].gone) continue;
    if (!offer(s, v)) return false;
    left += phase_of(s, v) <= due;
  }
  while (left > 0 && s->heap.count > 0) {
    const candidate best = take_best(s);
    if (best.version != s->vertices[best.vertex].version) continue;
    const double before = s->effort;
    if (!eliminate(s, best.vertex, out)) return false;
    if (out->go_on && !out->go_on(out->context, s->effort, s->effort - before)) break;
    left -= phase_of(s, best.vertex) <= due;
  }
  out->complete = left == 0;
  return true;
}

bool find_ordering(const interactions *const graph, const uint32_t attempt, ordering *const out) {
  _Static_assert((int)SMALLEST_CLIQUE == QUICKEST_ATTEMPT, "the first attempts are the rules");
  const bool noisy = attempt > SMALLEST_CLIQUE;
  search s = {.graph = graph,
              .rule = (heuristic)(noisy ? attempt % SMALLEST_CLIQUE : attempt),
              .noise = noisy ? noise_hash(attempt) : 0,
              .log_widest = (int64_t)ceil(log2(graph->widest) * PER_BIT),
              .vertices = calloc(graph->count + 1, sizeof(vertex))};
  uint64_t room = 16;
  while (room < 4 * (uint64_t)graph->count) room *= 2;
  for (uint32_t v = 0; s.vertices && v < graph->count; v++)
    s.vertices[v].log_size = s.vertices[v].log_clique = (int64_t)(log2(graph->sizes[v]) * PER_BIT);
  /* A variable that may wait is sometimes better left, however cheap it looks. */
  bool stored = s.vertices && resize_edges(&s, room) && connect_scopes(&s) &&
                run_phase(&s, EARLY, attempt % 4 == 2 ? EARLY : EARLY_OR_LATE, out);
  out->early = out->variables.count;
  if (stored && out->complete && graph->phases) stored = run_phase(&s, LATE, LATE, out);
  out->effort = s.effort;
  for (uint32_t v = 0; s.vertices && v < graph->count; v++) free(s.vertices[v].adjacent.at);
  free(s.vertices);
  free(s.edges);
  free(s.heap.at);
  free(s.touched.at);
  return stored;
}

void lists_release(lists *const all) {
  free(all->starts.at);
  free(all->items.at);
  *all = (lists){0};
}

void ordering_release(ordering *const o) {
  free(o->variables.at);
  lists_release(&o->neighbours);
  *o = (ordering){0};
}

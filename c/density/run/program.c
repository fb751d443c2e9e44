#include "program.h"

#include "density/circuit/levels.h"

#include <stdlib.h>

/* Of a batch. Fewer run faster one by one. */
enum { FEWEST_ROWS = 8 };

/* The time of a lane of a vector loop, as a share of a lone gate's. */
static const double VECTOR_SHARE = 0.25;
/* Nanoseconds more for an edge that is in no run. */
static const double SCATTER_COST = 2;

typedef struct {
  gate_class of;
  uint32_t gate;
  uint64_t place; /* within its class */
} pending_gate;

typedef struct {
  const fused *f;
  program *out;
  timing *times;
  uint32_t *slots; /* by gate */
  ARRAY(pending_gate) pending;
} scheduler;

static uint32_t whole_quads(const uint32_t count) {
  return (count + 3) / 4 * 4;
}

static int by_class(const pending_gate *const left, const pending_gate *const right) {
  const gate_class a = left->of, b = right->of;
  if (a.level != b.level) return a.level < b.level ? -1 : 1;
  if (a.kind != b.kind) return a.kind < b.kind ? -1 : 1;
  return (a.arity > b.arity) - (a.arity < b.arity);
}

static int by_place(const void *const left, const void *const right) {
  const pending_gate *const a = left, *const b = right;
  const int order = by_class(a, b);
  if (order == 0 && a->place != b->place) return a->place < b->place ? -1 : 1;
  return order ? order : (a->gate > b->gate) - (a->gate < b->gate);
}

/* The first constant is 1, through which a sum gets its offset. */
static bool place_leaves(scheduler *const s) {
  program *const p = s->out;
  if (!APPEND(p->constants, 1)) return false;
  for (uint32_t i = 0; i <= s->f->root; i++) {
    const fused_gate *const g = &s->f->gates.at[i];
    if (!s->times[i].readers) continue;
    s->slots[i] = g->op == GATE_INPUT ? g->first : p->inputs + p->constants.count;
    if (g->op == GATE_CONSTANT && !APPEND(p->constants, g->constant)) return false;
    const pending_gate own = {class_of(g, s->times[i].level), i, 0};
    if (g->arity > 0 && !APPEND(s->pending, own)) return false;
  }
  p->slots = p->inputs + p->constants.count;
  return true;
}

static uint8_t access_of(const program *const p, const uint32_t *const sources,
                         const uint32_t rows) {
  bool same = true, run = true, constant = true;
  for (uint32_t i = 0; i < rows; i++) {
    same = same && sources[i] == sources[0];
    run = run && sources[i] == sources[0] + i;
    constant = constant && sources[i] >= p->inputs && sources[i] < p->inputs + p->constants.count;
  }
  const access way = same ? FROM_ONE_SLOT : run ? FROM_A_RUN : FROM_ANYWHERE;
  return (uint8_t)(way + (constant ? FROM_CONSTANTS : 0));
}

static int by_source(const void *const left, const void *const right) {
  const term *const a = left, *const b = right;
  return (a->from > b->from) - (a->from < b->from);
}

/* Puts the edges of the last batch, a lone sum, in the order of their slots. */
static bool sort_edges(program *const p, const batch *const b) {
  term *const edges = calloc(b->arity, sizeof *edges);
  if (!edges) return false;
  uint32_t *const sources = &p->sources.at[b->first_edge];
  double *const factors = &p->factors.at[b->first_edge];
  for (uint32_t k = 0; k < b->arity; k++) edges[k] = (term){sources[k], factors[k]};
  qsort(edges, b->arity, sizeof *edges, by_source);
  for (uint32_t k = 0; k < b->arity; k++) {
    sources[k] = edges[k].from;
    factors[k] = edges[k].factor;
  }
  free(edges);
  return true;
}

static bool align_for_vectors(program *const p) {
  p->slots = whole_quads(p->slots);
  while (p->sources.count % 4 != 0)
    if (!APPEND(p->sources, 0) || !APPEND(p->factors, 0)) return false;
  return true;
}

static bool add_batch(const scheduler *const s, const pending_gate *const members,
                      const uint32_t rows) {
  program *const p = s->out;
  const fused_gate *const first = &s->f->gates.at[members->gate];
  if (rows > 1 && !align_for_vectors(p)) return false;
  const batch made = {first->op,         first->family,
                      (uint8_t)rows,     (uint8_t)(rows == 1 ? 1 : whole_quads(rows)),
                      members->of.arity, p->slots,
                      p->sources.count,  p->accesses.count};
  const size_t edges = (size_t)made.arity * made.stride;
  if (!RESERVE(p->sources, edges) || !RESERVE(p->factors, edges) || !APPEND(p->batches, made))
    return false;
  for (uint32_t k = 0; k < made.arity; k++) {
    const uint32_t start = p->sources.count;
    for (uint32_t i = 0; i < made.stride; i++) {
      const fused_gate *const g = &s->f->gates.at[members[i < rows ? i : 0].gate];
      const term *const own = k < g->arity ? &s->f->terms.at[g->first + k] : NULL;
      p->sources.at[p->sources.count++] = own ? s->slots[own->from] : p->inputs;
      p->factors.at[p->factors.count++] = own ? own->factor : g->constant;
    }
    if (rows == 1) continue;
    const uint8_t way = access_of(p, &p->sources.at[start], rows);
    if (!APPEND(p->accesses, way)) return false;
    if (way == FROM_ANYWHERE) p->cost += SCATTER_COST * rows;
  }
  for (uint32_t i = 0; i < rows; i++) s->slots[members[i].gate] = p->slots + i;
  p->slots += made.stride;
  if (made.op != GATE_LINEAR && made.arity > p->widest) p->widest = made.arity;
  p->smooth = p->smooth && !gate_is_stepped(made.op);
  const bool vectors = (rows > 1 || is_long_sum(&made)) && gate_has_vector_form(made.op);
  p->cost += rows * gate_cost(made.op, made.arity) * (vectors ? VECTOR_SHARE : 1);
  return !is_long_sum(&made) || sort_edges(p, &made);
}

/* Rows with the same widely read inputs go together, in the order of their first other input. So
 * most inputs come from one slot or from a run. */
static uint64_t place_of(const scheduler *const s, const fused_gate *const g) {
  uint64_t shared = has_offset(g), own = 0;
  for (uint32_t k = g->arity; k-- > 0;) {
    const uint32_t input = s->f->terms.at[g->first + k].from;
    if (s->times[input].readers < MANY)
      own = s->slots[input];
    else
      shared = hash_more(shared, (uint64_t)k << 32 | input);
  }
  return shared << 32 | own;
}

/* How many rows to take, so that MANY with the same widely read inputs get their own batches. */
static uint32_t rows_alike(const pending_gate *const all, const uint32_t count) {
  for (uint32_t start = 0, end = 0; start < count; start = end) {
    while (end < count && all[end].place >> 32 == all[start].place >> 32) end++;
    if (end - start >= MANY) return start > 0 ? start : end;
  }
  return count;
}

static bool add_class(const scheduler *const s, pending_gate *const all, const uint32_t count) {
  const gate_kind op = s->f->gates.at[all->gate].op;
  if (count >= FEWEST_ROWS) {
    for (uint32_t i = 0; i < count; i++) all[i].place = place_of(s, &s->f->gates.at[all[i].gate]);
    qsort(all, count, sizeof *all, by_place);
  }
  for (uint32_t start = 0, rows = 0; start < count; start += rows) {
    rows = rows_alike(&all[start], count - start < MOST_ROWS ? count - start : MOST_ROWS);
    if (rows < FEWEST_ROWS || op == GATE_LOG_DOT || op == GATE_MULTIPLY_ADD) rows = 1;
    if (!add_batch(s, &all[start], rows)) return false;
  }
  return true;
}

static bool add_batches(const scheduler *const s) {
  pending_gate *const all = s->pending.at;
  if (s->pending.count > 0) qsort(all, s->pending.count, sizeof *all, by_place);
  for (uint32_t start = 0, end = 0; start < s->pending.count; start = end) {
    while (end < s->pending.count && by_class(&all[start], &all[end]) == 0) end++;
    if (!add_class(s, &all[start], end - start)) return false;
  }
  return true;
}

bool program_compile(const circuit *const c, const wire root, const uint32_t inputs,
                     program *const out) {
  fused f = {0};
  scheduler s = {.f = &f, .out = out};
  out->families = c->families.at;
  out->inputs = inputs;
  out->smooth = true;
  out->cost = 20 + 2.0 * inputs;
  bool ok = fuse_circuit(c, root, &f) && shorten_recurrences(&f);
  if (ok) {
    s.times = find_timings(&f);
    s.slots = calloc(f.gates.count, sizeof *s.slots);
    ok = s.times && s.slots && delay_lone_gates(&f, s.times) && place_leaves(&s) && add_batches(&s);
  }
  if (ok) out->root = s.slots[f.root];
  free(s.times);
  free(s.slots);
  free(s.pending.at);
  fused_release(&f);
  return ok;
}

void program_release(program *const p) {
  free(p->batches.at);
  free(p->accesses.at);
  free(p->sources.at);
  free(p->factors.at);
  free(p->constants.at);
}

/* A run of slots is read in whole vectors, which may reach three slots past the last. */
bool tape_open(const program *const p, tape *const out) {
  out->values = allocate_aligned((size_t)p->slots + 4, sizeof *out->values);
  out->adjoints = allocate_aligned((size_t)p->slots + 4, sizeof *out->adjoints);
  out->derivatives = allocate_aligned((size_t)p->sources.count + 1, sizeof *out->derivatives);
  out->scratch = allocate_aligned(2 * ((size_t)p->widest + MOST_ROWS), sizeof *out->scratch);
  if (!out->values || !out->adjoints || !out->derivatives || !out->scratch) return false;
  memcpy(out->values + p->inputs, p->constants.at, p->constants.count * sizeof *out->values);
  return true;
}

void tape_release(tape *const t) {
  free(t->values);
  free(t->adjoints);
  free(t->derivatives);
  free(t->scratch);
}

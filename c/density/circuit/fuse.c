#include "fuse.h"

#include <stdlib.h>

/* A shared sum with no more terms than this is copied into its readers, which saves a gate at
 * the price of repeating its terms. */
enum { SHORT_SUM = 2 };

/* How a wire is read. One that a single sum reads is merged into that. */
enum { UNREAD, BY_ONE_SUM, BY_MORE };

#define NO_GATE UINT32_MAX

typedef struct {
  const circuit *c;
  fused *out;
  uint8_t *readers;
  uint32_t *made; /* by wire: its gate */
  terms pending;
  linear_sum sum, scratch;
} fuser;

bool sum_add(linear_sum *const sum, const uint32_t from, const double factor) {
  while (sum->places.count <= from)
    if (!APPEND(sum->places, 0)) return false;
  const uint32_t place = sum->places.at[from];
  if (place < sum->terms.count && sum->terms.at[place].from == from) {
    sum->terms.at[place].factor += factor;
    return true;
  }
  sum->places.at[from] = sum->terms.count;
  return APPEND(sum->terms, ((term){from, factor}));
}

bool sum_emit(linear_sum *const sum, fused *const f, uint32_t *const made) {
  if (!RESERVE(f->terms, sum->terms.count) || !RESERVE(f->gates, 1)) return false;
  fused_gate draft = {GATE_LINEAR, 0, f->terms.count, 0, sum->offset};
  for (uint32_t i = 0; i < sum->terms.count; i++)
    if (sum->terms.at[i].factor != 0) f->terms.at[draft.first + draft.arity++] = sum->terms.at[i];
  sum->terms.count = 0;
  sum->offset = 0;
  if (draft.arity == 1 && draft.constant == 0 && f->terms.at[draft.first].factor == 1) {
    *made = f->terms.at[draft.first].from;
    return true;
  }
  if (draft.arity == 0) draft.op = GATE_CONSTANT;
  f->terms.count += draft.arity;
  f->gates.at[ *made = f->gates.count++] = draft;
  return true;
}

void sum_release(linear_sum *const sum) {
  free(sum->terms.at);
  free(sum->places.at);
}

static bool is_linear(const circuit *const c, const wire x) {
  const gate_kind op = c->gates.at[x].op;
  if (op == OP_MULTIPLY) return isfinite(wire_constant(c, wire_inputs(c, x)[0]));
  return op == OP_ADD || op == OP_SUBTRACT || op == OP_NEGATE;
}

static void count_readers(const fuser *const f, const wire root) {
  f->readers[root] = BY_MORE;
  for (wire x = root + 1; x-- > 0;) {
    if (f->readers[x] == UNREAD || f->c->gates.at[x].arity == 0) continue;
    const bool linear = is_linear(f->c, x);
    for (uint32_t i = 0; i < f->c->gates.at[x].arity; i++) {
      const wire input = wire_inputs(f->c, x)[i];
      if (linear && wire_is_constant(f->c, input)) continue;
      f->readers[input] = linear && f->readers[input] == UNREAD ? BY_ONE_SUM : BY_MORE;
    }
  }
}

static bool open_up(fuser *const f, const term whole) {
  const gate_kind op = f->c->gates.at[whole.from].op;
  const wire *const in = wire_inputs(f->c, whole.from);
  if (op == OP_NEGATE) return APPEND(f->pending, ((term){in[0], -whole.factor}));
  if (op == OP_MULTIPLY)
    return APPEND(f->pending, ((term){in[1], whole.factor * wire_constant(f->c, in[0])}));
  return APPEND(f->pending, ((term){in[1], op == OP_ADD ? whole.factor : -whole.factor})) &&
         APPEND(f->pending, ((term){in[0], whole.factor}));
}

static bool add_gate(fuser *const f, const uint32_t from, const double factor) {
  const fused_gate *const g = &f->out->gates.at[from];
  if (g->op != GATE_CONSTANT && (g->op != GATE_LINEAR || g->arity > SHORT_SUM))
    return sum_add(&f->sum, from, factor);
  f->sum.offset += factor * g->constant;
  for (uint32_t i = g->first; i < g->first + g->arity; i++)
    if (!sum_add(&f->sum, f->out->terms.at[i].from, factor * f->out->terms.at[i].factor))
      return false;
  return true;
}

static bool fuse_sum(fuser *const f, const wire x) {
  bool ok = open_up(f, (term){x, 1});
  while (ok && f->pending.count > 0) {
    const term next = f->pending.at[--f->pending.count];
    if (wire_is_constant(f->c, next.from))
      f->sum.offset += next.factor * wire_constant(f->c, next.from);
    else if (f->made[next.from] == NO_GATE)
      ok = open_up(f, next);
    else
      ok = add_gate(f, f->made[next.from], next.factor);
  }
  return ok && collapse_squares(&f->sum, &f->scratch, f->out) &&
         sum_emit(&f->sum, f->out, &f->made[x]);
}

static bool copy_gate(const fuser *const f, const wire x) {
  const gate *const g = &f->c->gates.at[x];
  fused *const out = f->out;
  const fused_gate draft = {g->op, g->family, g->op == GATE_INPUT ? g->first : out->terms.count,
                            g->arity, g->op == GATE_CONSTANT ? g->constant : 0};
  for (uint32_t i = 0; i < g->arity; i++)
    if (!APPEND(out->terms, ((term){f->made[wire_inputs(f->c, x)[i]], 0}))) return false;
  f->made[x] = out->gates.count;
  return APPEND(out->gates, draft);
}

bool fuse_circuit(const circuit *const c, const wire root, fused *const out) {
  fuser f = {.c = c, .out = out};
  f.readers = calloc((size_t)root + 1, sizeof *f.readers);
  f.made = calloc((size_t)root + 1, sizeof *f.made);
  bool ok = f.readers && f.made;
  if (ok) count_readers(&f, root);
  for (wire x = 0; ok && x <= root; x++) {
    f.made[x] = NO_GATE;
    if (f.readers[x] == UNREAD) continue;
    ok = is_linear(c, x) ? f.readers[x] == BY_ONE_SUM || fuse_sum(&f, x) : copy_gate(&f, x);
  }
  if (ok) out->root = f.made[root];
  free(f.readers);
  free(f.made);
  free(f.pending.at);
  sum_release(&f.sum);
  sum_release(&f.scratch);
  return ok;
}

void fused_release(fused *const f) {
  free(f->gates.at);
  free(f->terms.at);
}

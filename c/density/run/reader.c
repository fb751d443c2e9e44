#include "reader.h"

#include <stdlib.h>

bool reader_open(reader *const r, const diagrams *const all) {
  const circuit *const c = &all->wires;
  size_t widest = MAX_PARAMETERS + 2;
  for (uint32_t i = 0; i < all->sizes.count; i++)
    if (all->sizes.at[i] > widest) widest = all->sizes.at[i];
  *r = (reader){.all = all,
                .outcomes = calloc((size_t)all->sizes.count + 1, sizeof *r->outcomes),
                .values = calloc(c->gates.count, sizeof *r->values),
                .stamps = calloc(c->gates.count, sizeof *r->stamps),
                .pending = calloc((size_t)c->inputs.count + 1, sizeof *r->pending),
                .scratch = calloc(2 * widest, sizeof *r->scratch)};
  return r->outcomes && r->values && r->stamps && r->pending && r->scratch;
}

void reader_release(reader *const r) {
  free(r->outcomes);
  free(r->values);
  free(r->stamps);
  free(r->pending);
  free(r->scratch);
}

void reader_restart(reader *const r) {
  if (++r->stamp != 0) return;
  memset(r->stamps, 0, r->all->wires.gates.count * sizeof *r->stamps);
  r->stamp = 1;
}

/* A gate lists its unknown inputs once, so `pending` holds no more than the circuit's edges. */
static double read_wire(const reader *const r, const wire wanted) {
  const circuit *const c = &r->all->wires;
  r->pending[0] = wanted;
  for (uint32_t depth = 1; depth > 0;) {
    const wire x = r->pending[depth - 1];
    const gate *const g = &c->gates.at[x];
    if (r->stamps[x] == r->stamp || g->arity == 0) {
      if (r->stamps[x] != r->stamp) reader_set(r, x, wire_constant(c, x));
      depth--;
      continue;
    }
    const uint32_t before = depth;
    for (uint32_t i = 0; i < g->arity; i++) {
      const wire input = wire_inputs(c, x)[i];
      if (r->stamps[input] != r->stamp) r->pending[depth++] = input;
      r->scratch[i] = r->values[input];
    }
    if (depth > before) continue;
    reader_set(
        r, x,
        gate_apply(g->op, c->families.at[g->family], r->scratch, g->arity, r->scratch + g->arity));
  }
  return r->values[wanted];
}

wire read_leaf(const reader *const r, diagram x) {
  const circuit *const c = &r->all->wires;
  while (is_branch(x)) {
    const uint32_t decider = top_decider(r->all, x);
    x = child_of(r->all, x,
                 decider & TEST_BIT ? read_wire(r, decider ^ TEST_BIT) != 0 : r->outcomes[decider]);
  }
  while (c->gates.at[x].op == GATE_CHOOSE)
    x = wire_inputs(c, x)[read_wire(r, wire_inputs(c, x)[0]) != 0 ? 1 : 2];
  return x;
}

double read_number(const reader *const r, const diagram x) {
  return read_wire(r, read_leaf(r, x));
}

/* A computed whole number counts as an integer if it has a mass, since it then came from rounding.
 */
value read_value(const reader *const r, const diagram x) {
  const circuit *const c = &r->all->wires;
  wire leaf = read_leaf(r, x);
  const double number = read_wire(r, leaf);
  while (c->gates.at[leaf].op == OP_MIN || c->gates.at[leaf].op == OP_MAX)
    leaf = read_leaf(r, wire_inputs(c, leaf)[read_wire(r, wire_inputs(c, leaf)[0]) != number]);
  const gate *const source = &c->gates.at[leaf];
  return (value){number, source->op == GATE_CONSTANT ? source->integer
                                                     : source->has_mass && number == floor(number)};
}

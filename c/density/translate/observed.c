/* The weight of an RV at a given value, as kernel/weigh.c defines it. */
#include "model.h"

typedef struct {
  model *m;
  const node *n;
  wire observed; /* in the context at hand */
} observation;

static wire table_weight(const observation *const seen, const component *const of) {
  model *const m = seen->m;
  circuit *const c = &m->all.wires;
  const choice *const rows = &m->net->choices.at[of->source->first_choice];
  /* An observation matches numbers by value, but 1 and 1.0 are two outcomes of a variable. */
  const gate_kind sameness =
      seen->n->kind == VARIABLE && !seen->n->values ? OP_IDENTICAL : OP_MATCH;
  wire sum = WIRE_NEVER;
  for (uint32_t i = 0; i < of->source->choices; i++) {
    const wire own = of->values ? of->values[i] : wire_value(c, rows[i].value.constant);
    const wire match = wire_binary(c, sameness, own, seen->observed);
    if (match != WIRE_ZERO)
      sum = weight_sum(m, sum, wire_choose(c, match, row_weight(m, of, i), WIRE_NEVER));
  }
  return sum;
}

static wire component_weight(const observation *const seen, const component *const of) {
  circuit *const c = &seen->m->all.wires;
  switch (of->source->kind) {
  case MASS: return of->weights[0];
  case BERNOULLI:
  case TABLE: return table_weight(seen, of);
  case PARAMETRIC:
    return wire_with_degree(c, law_log_density(c, &of->of, seen->observed, false),
                            seen->n->mixed && of->of.kind->continuous);
  default: return WIRE_FAULT;
  }
}

static void observed_leaf(void *const context, const uint32_t *const input, const uint32_t length,
                          diagram *const results) {
  observation *const seen = context;
  model *const m = seen->m;
  seen->observed = input[0] == WIRE_ANY ? WIRE_FAULT : input[0];
  combine_cases(m, seen->n, input + 1, length - 1);
  wire sum = WIRE_NEVER;
  for (uint32_t i = 0; i < m->components.count; i++)
    sum = weight_sum(m, sum, component_weight(seen, &m->components.at[i]));
  results[0] = mean_weight(m, sum, m->components.count);
}

static bool has_computed_values(const network *const net, const node *const n) {
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    for (uint32_t j = 0; j < fired->choices; j++)
      if (net->choices.at[fired->first_choice + j].value.node != CONSTANT) return true;
  }
  return false;
}

diagram observed_weight(model *const m, const node *const n, const diagram observed) {
  observation seen = {m, n, WIRE_FAULT};
  push_input(m, observed);
  push_cases(m, n, has_computed_values(m->net, n) ? WITH_VALUES : WITH_WEIGHTS);
  return tabulate_input(m, 1, observed_leaf, &seen);
}

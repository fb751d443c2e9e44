/* The weight of an RV at a given value, as kernel/weigh.c defines it. */
#include "model.h"

typedef struct {
  model *m;
  const node *n;
  value observed;
} observation;

static wire table_weight(const observation *const seen, const component *const of) {
  model *const m = seen->m;
  circuit *const c = &m->all.wires;
  const choice *const rows = &m->net->choices.at[of->source->first_choice];
  wire sum = WIRE_NEVER;
  for (uint32_t i = 0; i < of->source->choices; i++) {
    wire match = values_match(rows[i].value.constant, seen->observed) ? WIRE_ONE : WIRE_ZERO;
    if (of->values) match = wire_binary(c, OP_MATCH, of->values[i], wire_value(c, seen->observed));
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
    return wire_with_degree(c, law_log_density(c, &of->of, wire_value(c, seen->observed), false),
                            seen->n->mixed && of->of.kind->continuous);
  default: return WIRE_FAULT;
  }
}

static void observed_leaf(void *const context, const uint32_t *const input, const uint32_t length,
                          diagram *const results) {
  const observation *const seen = context;
  model *const m = seen->m;
  combine_cases(m, seen->n, input, length);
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

diagram observed_weight(model *const m, const node *const n, const value observed) {
  observation seen = {m, n, observed};
  diagram weight = WIRE_FAULT;
  push_cases(m, n, has_computed_values(m->net, n) ? WITH_VALUES : WITH_WEIGHTS);
  tabulate_input(m, &(tabulation){0, 1, observed_leaf, &seen}, &weight);
  return weight;
}

/* The combining rules of network/rule.h, as gates. */
#include "model.h"

/* The outcomes of a link. */
enum { NONE_FIRED, ALL_FALSE, SOME_TRUE, LINK_OUTCOMES };

/* A noisy-or of k causes has 2^k contexts, while a chain costs a sum over three outcomes a cause.
 */
enum { MOST_CAUSES_UNLINKED = 5 };

void push_input(model *const m, const uint32_t word) {
  diagrams_got(&m->all, APPEND(m->input, word));
}

static void push_case(model *const m, const uint32_t number, const case_detail detail) {
  const instance *const fired = &m->net->instances.at[number];
  const choice *const rows = &m->net->choices.at[fired->first_choice];
  const diagram guard = condition_of(m, fired->when);
  const uint32_t weights = detail == GUARDS_ONLY ? 0 : fired->choices;
  const uint32_t values = detail == WITH_VALUES && fired->kind == TABLE ? fired->choices : 0;
  if (guard == WIRE_ZERO) return;
  push_input(m, number);
  push_input(m, weights + values);
  push_input(m, guard);
  for (uint32_t j = 0; j < weights; j++) push_input(m, operand_of(m, &rows[j].weight));
  for (uint32_t j = 0; j < values; j++) push_input(m, operand_of(m, &rows[j].value));
}

/* The last link, as a Bernoulli that is certain. */
static void push_link(model *const m, const node *const n) {
  if (m->linked == 0) return;
  const diagram fired[LINK_OUTCOMES] = {[ALL_FALSE] = WIRE_ONE, [SOME_TRUE] = WIRE_ONE};
  const diagram chance[LINK_OUTCOMES] = {[SOME_TRUE] = WIRE_ONE};
  push_input(m, n->first);
  push_input(m, 1);
  push_input(m, diagram_switch(&m->all, m->last_link, fired));
  push_input(m, diagram_switch(&m->all, m->last_link, chance));
}

void push_cases(model *const m, const node *const n, const case_detail detail) {
  push_link(m, n);
  for (uint32_t i = m->linked; i < n->count; i++) push_case(m, n->first + i, detail);
}

diagram tabulate_input(model *const m, const uint32_t shared, leaf_function *const leaf,
                       void *const context) {
  diagram result = WIRE_FAULT;
  diagram_tabulate(&m->all, &(tabulation){shared, 1, leaf, context}, &m->input, &result);
  return result;
}

/* A parameter is missing only in a context that cannot arise. */
static wire present(const wire x) {
  return x == WIRE_ANY ? WIRE_FAULT : x;
}

static wire log_total(circuit *const c, const wire *const weights, const uint32_t count) {
  double fixed = 0;
  wire total = WIRE_ZERO;
  for (uint32_t i = 0; i < count; i++) {
    const wire weight = wire_within(c, present(weights[i]), 0, HUGE_VAL);
    if (wire_is_constant(c, weight))
      fixed += wire_constant(c, weight);
    else
      total = wire_add(c, total, weight);
  }
  return wire_log(
      c, wire_within(c, wire_shift(c, total, fixed), 1 - SUM_TOLERANCE, 1 + SUM_TOLERANCE));
}

static component component_of(model *const m, const uint32_t *const one_case) {
  circuit *const c = &m->all.wires;
  const instance *const source = &m->net->instances.at[one_case[0]];
  const wire *const weights = one_case + CASE_HEADER;
  component made = {.source = source, .weights = weights, .of = {.kind = source->family}};
  if (one_case[1] > source->choices) made.values = weights + source->choices;
  if (source->kind == TABLE) made.log_total = log_total(c, weights, source->choices);
  if (source->kind == BERNOULLI) {
    const wire chance = wire_within(c, present(weights[0]), 0, 1);
    made.log_true = wire_log(c, chance);
    made.log_false = wire_log1m(c, chance);
  }
  for (uint32_t i = 0; source->kind == PARAMETRIC && i < source->choices; i++)
    made.of.parameter[i] = present(weights[i]);
  return made;
}

static void merge_noisy_or(circuit *const c, component *const all, const uint32_t count) {
  for (uint32_t i = 1; i < count; i++)
    all->log_false = wire_add(c, all->log_false, all[i].log_false);
  all->log_true = wire_unary(c, GATE_LOG_COMPLEMENT, all->log_false);
}

static void merge_gaussians(circuit *const c, component *const all, const uint32_t count) {
  wire mean = WIRE_ZERO, variance = WIRE_ZERO;
  for (uint32_t i = 0; i < count; i++) {
    mean = wire_add(c, mean, all[i].of.parameter[0]);
    variance = wire_add(c, variance, wire_within(c, all[i].of.parameter[1], 0, HUGE_VAL));
  }
  all->of.parameter[0] = wire_scale(c, 1.0 / count, mean);
  all->of.parameter[1] = wire_scale(c, 1.0 / count / count, variance);
}

void combine_cases(model *const m, const node *const n, const uint32_t *const cases,
                   const uint32_t length) {
  combination way = AS_MIXTURE;
  m->components.count = 0;
  for (uint32_t at = 0; at < length; at += CASE_HEADER + cases[at + 1]) {
    const component next = component_of(m, cases + at);
    const combination own = combination_of(n, next.source);
    way = at == 0 || own == way ? own : AS_MIXTURE;
    diagrams_got(&m->all, APPEND(m->components, next));
  }
  if (m->components.count < 2 || way == AS_MIXTURE) return;
  (way == AS_NOISY_OR ? merge_noisy_or : merge_gaussians)(&m->all.wires, m->components.at,
                                                          m->components.count);
  m->components.count = 1;
}

wire row_weight(model *const m, const component *const of, const uint32_t row) {
  if (of->source->kind == BERNOULLI) return row == 0 ? of->log_true : of->log_false;
  circuit *const c = &m->all.wires;
  return wire_add(c, wire_log(c, present(of->weights[row])), wire_scale(c, -1, of->log_total));
}

wire mean_weight(model *const m, const wire sum, const uint32_t count) {
  return count > 1 ? wire_shift(&m->all.wires, sum, -log(count)) : sum;
}

wire weight_sum(model *const m, const wire a, const wire b) {
  if (a == WIRE_NEVER || b == WIRE_NEVER) return a == WIRE_NEVER ? b : a;
  return wire_log_sum(&m->all.wires, (wire[]){a, b}, 2);
}

/* Whether it is a noisy-or whose instances branch first on many different deciders. The rows of one
 * conditional table all branch first on the same. */
static bool has_many_causes(model *const m, const node *const n) {
  uint32_t seen[MOST_CAUSES_UNLINKED + 1] = {0}, causes = 0;
  if (n->count <= MOST_CAUSES_UNLINKED) return false;
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &m->net->instances.at[i];
    if (combination_of(n, fired) != AS_NOISY_OR) return false;
    const uint32_t top = first_of(
        top_decider(&m->all, condition_of(m, fired->when)),
        top_decider(&m->all, operand_of(m, &m->net->choices.at[fired->first_choice].weight)));
    uint32_t j = 0;
    while (j < causes && seen[j] != top) j++;
    if (j == causes && causes <= MOST_CAUSES_UNLINKED && top != NO_DECIDER) seen[causes++] = top;
  }
  return causes > MOST_CAUSES_UNLINKED;
}

typedef struct {
  model *m;
  const node *n;
  uint32_t decider;
} link_maker;

static void link_leaf(void *const context, const uint32_t *const input, const uint32_t length,
                      diagram *const results) {
  const link_maker *const maker = context;
  model *const m = maker->m;
  combine_cases(m, maker->n, input, length);
  diagram odds[LINK_OUTCOMES] = {WIRE_ZERO, WIRE_NEVER, WIRE_NEVER};
  if (m->components.count > 0) {
    odds[NONE_FIRED] = WIRE_NEVER;
    odds[ALL_FALSE] = m->components.at->log_false;
    odds[SOME_TRUE] = m->components.at->log_true;
  }
  results[0] = diagram_switch(&m->all, maker->decider, odds);
}

void link_causes(model *const m, const uint32_t id) {
  const node *const n = &m->net->nodes.at[id];
  m->linked = 0;
  if (!has_many_causes(m, n)) return;
  for (; m->linked < n->count && !diagrams_failed(&m->all); m->linked++) {
    link_maker maker = {m, n, diagram_new_decider(&m->all, LINK_OUTCOMES)};
    push_link(m, n);
    push_case(m, n->first + m->linked, WITH_WEIGHTS);
    const diagram odds = tabulate_input(m, 0, link_leaf, &maker);
    m->last_link = maker.decider;
    const unknown own = {A_LINK, {.node = id}, .chooser = maker.decider};
    diagrams_got(&m->all, APPEND(m->choosers, (chooser){.factor = m->factors.count}) &&
                              APPEND(m->factors, ((factor){odds, odds, id, false})) &&
                              APPEND(m->unknowns, own));
  }
}

/* The combining rules of kernel/firing.h, in symbols. */
#include "model.h"

void push_input(model *const m, const uint32_t word) {
  diagrams_got(&m->all, APPEND(m->input, word));
}

void push_cases(model *const m, const node *const n, const case_detail detail) {
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &m->net->instances.at[i];
    const choice *const rows = &m->net->choices.at[fired->first_choice];
    const diagram guard = condition_of(m, fired->when);
    const uint32_t weights = detail == GUARDS_ONLY ? 0 : fired->choices;
    const uint32_t values = detail == WITH_VALUES && fired->kind == TABLE ? fired->choices : 0;
    if (guard == WIRE_ZERO) continue;
    push_input(m, i);
    push_input(m, weights + values);
    push_input(m, guard);
    for (uint32_t j = 0; j < weights; j++) push_input(m, operand_of(m, &rows[j].weight));
    for (uint32_t j = 0; j < values; j++) push_input(m, operand_of(m, &rows[j].value));
  }
}

void tabulate_input(model *const m, const tabulation *const how, diagram *const results) {
  diagram_tabulate(&m->all, how, m->input.at, m->input.count, results);
  m->input.count = 0;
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
    made.log_false = wire_log_rest(c, chance);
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
  bool bernoullis = n->rule != RULE_MEAN, gaussians = n->rule == RULE_GAUSSIAN_AVERAGE;
  m->components.count = 0;
  for (uint32_t at = 0; at < length; at += CASE_HEADER + cases[at + 1]) {
    const component next = component_of(m, cases + at);
    bernoullis = bernoullis && next.source->kind == BERNOULLI;
    gaussians = gaussians && next.source->kind == PARAMETRIC && next.of.kind == gaussian_family;
    diagrams_got(&m->all, APPEND(m->components, next));
  }
  if (m->components.count < 2 || !(bernoullis || gaussians)) return;
  (bernoullis ? merge_noisy_or : merge_gaussians)(&m->all.wires, m->components.at,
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

/* Each node of the network as diagrams: a condition for each slot, and a value for its column. */
#include "model.h"

#include <stdlib.h>

void model_refuse(model *const m, const char *const name, const uint32_t id) {
  if (!m->refusal.name) m->refusal = (remark){name, 0, m->net->nodes.at[id].name, WRONG_METHOD};
}

void add_evidence_factor(model *const m, const uint32_t id, const diagram weight) {
  diagrams_got(&m->all, APPEND(m->factors, ((factor){weight, WIRE_ZERO, id, false})));
}

static diagram negation(model *const m, const diagram x) {
  return diagram_choose(&m->all, x, WIRE_ZERO, WIRE_ONE);
}

diagram condition_of(model *const m, const literal l) {
  return l > 0 ? m->conditions[l] : negation(m, m->conditions[-l]);
}

diagram operand_of(model *const m, const operand *const x) {
  return x->node == CONSTANT ? wire_value(&m->all.wires, x->constant) : m->values[x->node];
}

/* Last first, since later nodes tend to have later deciders, and each then goes on top. */
static diagram junction(model *const m, const node *const n) {
  diagram undecided = WIRE_ONE;
  for (uint32_t i = n->steps; i-- > 0;)
    undecided = diagram_choose(&m->all, condition_of(m, m->net->steps.at[n->first_step + i].keep),
                               undecided, WIRE_ZERO);
  return n->kind == AND ? undecided : negation(m, undecided);
}

/* A comparison that has become a limit is certain, or else one more finite choice. */
static diagram limit_condition(model *const m, const uint32_t id) {
  const requirement forced = m->analysis.limits.at[m->analysis.notes[id].limit].forced;
  if (forced != FREE) return forced == MUST_HOLD ? WIRE_ONE : WIRE_ZERO;
  const unknown own = {A_COMPARISON, {.node = id}, .chooser = diagram_new_decider(&m->all, 2)};
  diagrams_got(&m->all, APPEND(m->unknowns, own) && APPEND(m->choosers, (chooser){0}));
  return diagram_is(&m->all, own.chooser, 1);
}

static diagram comparison(model *const m, const node *const n) {
  const diagram x = operand_of(m, &m->net->entries.at[n->first].value);
  const diagram y = operand_of(m, &m->net->entries.at[n->first + 1].value);
  if (n->op == OP_AT_MOST)
    return negation(m, diagram_condition(&m->all, diagram_binary(&m->all, OP_LESS, y, x)));
  const gate_kind op = (gate_kind)(n->op == OP_EQUAL ? OP_MATCH : n->op);
  return diagram_condition(&m->all, diagram_binary(&m->all, op, x, y));
}

static diagram arithmetic(model *const m, const node *const n) {
  const entry *const entries = &m->net->entries.at[n->first];
  const diagram x = operand_of(m, &entries[0].value);
  m->all.wires.keeps_logits = n->in_chance;
  const diagram result = n->count == 1 ? diagram_unary(&m->all, (gate_kind)n->op, x)
                                       : diagram_binary(&m->all, (gate_kind)n->op, x,
                                                        operand_of(m, &entries[1].value));
  m->all.wires.keeps_logits = false;
  return result;
}

/* A select, or an aggregate. */
static void fold_entries(model *const m, const uint32_t id) {
  diagrams *const d = &m->all;
  const node *const n = &m->net->nodes.at[id];
  const bool sums = n->kind == AGGREGATE && n->op == OP_ADD;
  diagram defined = sums ? WIRE_ONE : WIRE_ZERO;
  const wire zero = wire_value(&d->wires, (value){0, true});
  diagram result = sums ? zero : WIRE_ANY;
  for (uint32_t i = 0; i < n->count; i++) {
    const entry *const e = &m->net->entries.at[n->first + (sums ? i : n->count - 1 - i)];
    const diagram when = condition_of(m, e->when), present = diagram_settle(d, when);
    diagram x = operand_of(m, &e->value);
    if (sums) {
      result = diagram_binary(d, OP_ADD, result, diagram_choose(d, present, x, zero));
      continue;
    }
    if (n->kind == AGGREGATE)
      x = diagram_choose(d, diagram_settle(d, defined),
                         diagram_binary(d, (gate_kind)n->op, x, result), x);
    result = diagram_choose(d, present, x, result);
    defined = diagram_choose(d, when, WIRE_ONE, defined);
  }
  m->conditions[n->slot] = defined;
  m->values[id] = result;
}

/* Applies the rules of one group, as kernel/loop.c does. True if a member gained anything. */
static bool apply_rules(model *const m, const node *const n, const uint32_t group) {
  const entry *const entries = &m->net->entries.at[n->first];
  const uint32_t end = group < n->slots ? loop_number(&entries[group + 1]) : n->count;
  diagram *const members = &m->conditions[n->slot];
  const diagram trigger = group == 0 ? WIRE_ONE : members[group - 1];
  diagram ready = trigger;
  bool gained = false;
  for (uint32_t i = loop_number(&entries[group]); i < end; i++) {
    const uint32_t own = loop_number(&entries[i]);
    const diagram also =
        own >= n->slots ? members[own - n->slots] : condition_of(m, entries[i].when);
    ready = diagram_choose(&m->all, also, ready, WIRE_ZERO);
    if (own >= n->slots) continue;
    const diagram wider = diagram_choose(&m->all, ready, WIRE_ONE, members[own]);
    gained = gained || wider != members[own];
    members[own] = wider;
    ready = trigger;
  }
  return gained;
}

static void solve_rules(model *const m, const node *const n) {
  m->conditions[n->slot] = WIRE_ZERO; /* as its other slots are */
  for (bool gained = true; gained && !diagrams_failed(&m->all);) {
    gained = false;
    m->all.work += n->count;
    for (uint32_t group = 0; group <= n->slots; group++) gained |= apply_rules(m, n, group);
  }
}

static void translate_node(model *const m, const uint32_t id) {
  const node *const n = &m->net->nodes.at[id];
  diagram *const holds = &m->conditions[n->slot];
  *holds = WIRE_ONE;
  m->values[id] = WIRE_ANY;
  if (n->kind == VARIABLE || n->kind == OBSERVED) link_causes(m, id);
  switch (n->kind) {
  case AND:
  case OR: *holds = junction(m, n); break;
  case COMPARE:
    *holds = m->analysis.notes[id].limit ? limit_condition(m, id) : comparison(m, n);
    break;
  case ARITHMETIC:
    m->values[id] = arithmetic(m, n);
    if (m->request->transformed && m->request->transformed[id]) change_variable(m, id);
    break;
  case SELECT:
  case AGGREGATE: fold_entries(m, id); break;
  case LOOP: solve_rules(m, n); break;
  case VARIABLE: translate_variable(m, id); break;
  case OBSERVED:
    add_evidence_factor(m, id, observed_weight(m, n, operand_of(m, &n->observed)));
    break;
  default: break;
  }
}

static bool has_no_gates(const node *const n) {
  const bool takes_mode = n->kind == AGGREGATE && n->op == OP_MODE;
  return takes_mode || n->kind == CALL || n->kind == OUTPUT;
}

static bool goes_on(model *const m, const uint32_t id) {
  if (m->all.wires.needs_prolog) model_refuse(m, "unsupported", id);
  if (m->all.work > m->all.budget) model_refuse(m, "too_wide", id);
  return !m->refusal.name && !m->all.wires.out_of_memory;
}

bool translate_part(model *const m) {
  const network *const net = m->net;
  const note *const notes = m->analysis.notes;
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count && !m->refusal.name; id++)
    if (notes[id].needed && has_no_gates(&net->nodes.at[id])) model_refuse(m, "helper", id);
  if (m->refusal.name) return false;
  m->conditions = calloc(net->slot_owners.count, sizeof *m->conditions);
  m->values = calloc(net->nodes.count, sizeof *m->values);
  m->bounds = calloc(m->analysis.limits.count, sizeof *m->bounds);
  if (!m->conditions || !m->values || !m->bounds || !RESERVE(m->input, 1)) return false;
  m->conditions[TRUE_LITERAL] = WIRE_ONE;
  m->jacobians = wire_input(&m->all.wires, JACOBIAN_INPUT);
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) {
    if (notes[id].needed) translate_node(m, id);
    if (!goes_on(m, id)) return false;
  }
  m->linked = 0;
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) {
    if (notes[id].leaves) integrate_subject(m, id);
    if (!goes_on(m, id)) return false;
  }
  return !m->all.wires.out_of_memory;
}

void model_release(model *const m) {
  analysis_release(&m->analysis);
  diagrams_release(&m->all);
  free(m->conditions);
  free(m->values);
  free(m->bounds);
  free(m->factors.at);
  free(m->choosers.at);
  free(m->unknowns.at);
  free(m->outcomes.at);
  free(m->buckets.at);
  free(m->input.at);
  free(m->odds.at);
  free(m->row_outcomes.at);
  free(m->components.at);
}

#include "network.h"

#include "chance.h"

#include <stdlib.h>

const char *const operation_names[OPERATIONS] = {
    [OP_LESS] = "<",
    [OP_AT_MOST] = "=<",
    [OP_EQUAL] = "=:=",
    [OP_IDENTICAL] = "==",
    [OP_MATCH] = "~=",
    [OP_ADD] = "+",
    [OP_SUBTRACT] = "-",
    [OP_MULTIPLY] = "*",
    [OP_DIVIDE] = "/",
    [OP_MIN] = "min",
    [OP_MAX] = "max",
    [OP_QUOTIENT] = "//",
    [OP_FLOOR_QUOTIENT] = "div",
    [OP_MOD] = "mod",
    [OP_REM] = "rem",
    [OP_POWER] = "**",
    [OP_CARET] = "^",
    [OP_NEGATE] = "negate",
    [OP_ABS] = "abs",
    [OP_SIGN] = "sign",
    [OP_FLOAT] = "float",
    [OP_ROUND] = "round",
    [OP_FLOOR] = "floor",
    [OP_CEILING] = "ceiling",
    [OP_TRUNCATE] = "truncate",
    [OP_SQRT] = "sqrt",
    [OP_EXP] = "exp",
    [OP_LOG] = "log",
    [OP_SIN] = "sin",
    [OP_COS] = "cos",
    [OP_ATAN] = "atan",
    [OP_TANH] = "tanh",
    [OP_TAN] = "tan",
    [OP_ASIN] = "asin",
    [OP_ACOS] = "acos",
    [OP_SINH] = "sinh",
    [OP_COSH] = "cosh",
    [OP_LOG10] = "log10",
    [OP_ERF] = "erf",
    [OP_ERFC] = "erfc",
    [OP_SIGMOID] = "sigmoid",
    [OP_MODE] = "mode",
};

static bool add_step(network *const net, const uint32_t source, const literal guard,
                     const literal keep) {
  const step next = {source, guard, keep};
  return (source == CONSTANT && keep == TRUE_LITERAL) || APPEND(net->steps, next);
}

bool network_finish(network *const net, node draft, const uint32_t slots, uint32_t *const slot) {
  if (!RESERVE(net->nodes, 1) || !RESERVE(net->slot_owners, slots)) return false;
  draft.steps = net->steps.count - draft.first_step;
  for (uint32_t i = draft.first_step; i < net->steps.count; i++)
    draft.eager = draft.eager && net->nodes.at[net->steps.at[i].node].eager;
  draft.slot = draft.name = *slot = net->slot_owners.count;
  draft.slots = slots;
  for (uint32_t i = 0; i < slots; i++)
    net->slot_owners.at[net->slot_owners.count++] = net->nodes.count;
  net->nodes.at[net->nodes.count++] = draft;
  return true;
}

network *network_new(void) {
  network *const net = calloc(1, sizeof *net);
  uint32_t slot = 0;
  if (net && APPEND(net->slot_owners, CONSTANT) && network_add_junction(net, AND, NULL, 0, &slot))
    return net;
  network_free(net);
  return NULL;
}

void network_clear(const network *const net) {
  free(net->nodes.at);
  free(net->slot_owners.at);
  free(net->steps.at);
  free(net->entries.at);
  free(net->instances.at);
  free(net->choices.at);
}

void network_free(network *const net) {
  if (net) network_clear(net);
  free(net);
}

void footprint_add(footprint *const total, const network *const net, const uint32_t id) {
  const node *const n = &net->nodes.at[id];
  total->nodes++;
  total->slots += n->slots;
  total->steps += n->steps;
  *(has_instances(n) ? &total->instances : &total->entries) += n->count;
  for (uint32_t i = 0; has_instances(n) && i < n->count; i++)
    total->choices += net->instances.at[n->first + i].choices;
}

bool network_reserve(network *const net, const footprint *const room, const uint32_t times) {
  return RESERVE(net->nodes, room->nodes * times) &&
         RESERVE(net->slot_owners, room->slots * times) &&
         RESERVE(net->steps, room->steps * times) && RESERVE(net->entries, room->entries * times) &&
         RESERVE(net->instances, room->instances * times) &&
         RESERVE(net->choices, room->choices * times);
}

bool network_add_junction(network *const net, const node_kind kind, const literal *const literals,
                          const uint32_t count, uint32_t *const slot) {
  const node draft = {.kind = kind, .eager = true, .first_step = net->steps.count};
  for (uint32_t i = 0; i < count; i++) {
    const literal undecided = kind == AND ? literals[i] : -literals[i];
    if (!add_step(net, literal_node(net, literals[i]), TRUE_LITERAL, undecided)) return false;
  }
  return network_finish(net, draft, 1, slot);
}

static bool add_entry_steps(network *const net, node *const draft) {
  draft->count = net->entries.count - draft->first;
  for (uint32_t i = draft->first; i < net->entries.count; i++) {
    const entry e = net->entries.at[i];
    if (!add_step(net, literal_node(net, e.when), TRUE_LITERAL, TRUE_LITERAL) ||
        !add_step(net, e.value.node, e.when, draft->kind == SELECT ? -e.when : TRUE_LITERAL))
      return false;
  }
  return true;
}

/* Rows after the last possible one get its threshold, which stands for certainty. */
static void set_thresholds(choice *const rows, const uint32_t count) {
  uint32_t last = count - 1;
  while (last > 0 && rows[last].weight.constant.number == 0) last--;
  double sum = 0;
  for (uint32_t i = 0; i < count; i++) {
    sum += rows[i].weight.constant.number;
    rows[i].threshold = i >= last || sum >= 1 ? UINT64_MAX : (uint64_t)(sum * 0x1p64);
  }
}

static bool add_instance_steps(network *const net, instance *const fired) {
  choice *const rows = &net->choices.at[fired->first_choice];
  const uint32_t first_step = net->steps.count;
  if (!add_step(net, literal_node(net, fired->when), TRUE_LITERAL, TRUE_LITERAL)) return false;
  fired->constant = fired->kind != FAULT;
  for (uint32_t i = 0; i < fired->choices; i++) {
    fired->constant =
        fired->constant && rows[i].weight.node == CONSTANT && !is_term(rows[i].weight.constant);
    if (!add_step(net, rows[i].weight.node, fired->when, TRUE_LITERAL) ||
        !add_step(net, rows[i].value.node, fired->when, TRUE_LITERAL))
      return false;
  }
  if (fired->kind == MASS) rows[0].weight.constant.number = log(rows[0].weight.constant.number);
  if (fired->constant && fired->kind == BERNOULLI)
    rows[1].weight.constant.number = 1 - rows[0].weight.constant.number;
  if (fired->constant && (fired->kind == BERNOULLI || fired->kind == TABLE))
    set_thresholds(rows, fired->choices);
  return add_chance_steps(net, fired, first_step);
}

static bool same_operand(const operand *const a, const operand *const b) {
  return a->node == b->node && values_identical(a->constant, b->constant);
}

static bool same_distribution(const network *const net, const instance *const a,
                              const instance *const b) {
  bool same = a->kind == b->kind && a->family == b->family && a->choices == b->choices;
  for (uint32_t i = 0; same && i < a->choices; i++) {
    const choice *const x = &net->choices.at[a->first_choice + i];
    const choice *const y = &net->choices.at[b->first_choice + i];
    same = same_operand(&x->weight, &y->weight) && same_operand(&x->value, &y->value);
  }
  return same;
}

static bool add_variable_steps(network *const net, node *const draft) {
  bool densities = false, masses = false;
  draft->count = net->instances.count - draft->first;
  draft->eager = draft->values > 0;
  for (uint32_t i = draft->first; i < net->instances.count; i++) {
    instance *const fired = &net->instances.at[i];
    if (!add_instance_steps(net, fired)) return false;
    if (i > draft->first) fired[-1].like_next = same_distribution(net, fired - 1, fired);
    draft->eager = draft->eager && fired->constant;
    *(fired->kind == PARAMETRIC && fired->family->continuous ? &densities : &masses) = true;
  }
  draft->mixed = densities && masses;
  return add_step(net, draft->observed.node, TRUE_LITERAL, TRUE_LITERAL);
}

static bool add_outputs(network *const net, const uint32_t count) {
  const uint32_t call = net->nodes.count - 1;
  for (uint32_t i = 0, slot = 0; i < count; i++) {
    const node draft = {.kind = OUTPUT, .first_step = net->steps.count};
    if (!add_step(net, call, TRUE_LITERAL, TRUE_LITERAL) || !network_finish(net, draft, 2, &slot))
      return false;
  }
  return true;
}

bool network_add(network *const net, node draft, uint32_t *const slot) {
  draft.first_step = net->steps.count;
  if (has_instances(&draft))
    return add_variable_steps(net, &draft) &&
           network_finish(net, draft, draft.values ? 1 + draft.values : 2, slot);
  if (!add_entry_steps(net, &draft)) return false;
  draft.eager = draft.kind == LOOP;
  if (draft.kind == LOOP) return network_finish(net, draft, draft.slots, slot);
  if (draft.kind != CALL) return network_finish(net, draft, 2, slot);
  return network_finish(net, draft, draft.solutions, slot) &&
         add_outputs(net, output_count(&draft));
}

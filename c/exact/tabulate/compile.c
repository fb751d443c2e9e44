#include "compile.h"

#include "builder.h"
#include "network/bounds.h"
#include "promote.h"
#include "treewidth.h"

/* By node of the part. */
typedef struct {
  uint32_t *infinite; /* an RV at or above it that has infinitely many values, or CONSTANT */
  bool *needed;
} node_roles;

static bool has_infinite_support(const network *const net, const instance *const fired) {
  return fired->kind == PARAMETRIC &&
         (fired->family->continuous || known_support(net, fired).high.at == HUGE_VAL);
}

static void find_infinite(const network *const net, const node_roles *const nodes) {
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) {
    const node *const n = &net->nodes.at[id];
    uint32_t *const infinite = &nodes->infinite[id];
    for (uint32_t i = 0; !*infinite && i < n->steps; i++)
      *infinite = nodes->infinite[input_node(net, n, i)];
    for (uint32_t i = 0; !*infinite && n->kind == VARIABLE && i < n->count; i++)
      if (has_infinite_support(net, &net->instances.at[n->first + i])) *infinite = id;
  }
}

static bool refuse_infinite(budget *const m, const uint32_t id) {
  return budget_refuse(m, "not_finite", 0, m->task->problem->net->nodes.at[id].name);
}

/* No number of samples gives an infinite effective size. With no evidence, plain sampling does as
 * well. */
static bool may_run_forwards(const job *const task) {
  return task->aim != AIM_MAP && task->effective < HUGE_VAL &&
         !(task->tentative && task->problem->evidence.count == 0);
}

/* Decides which targets are sampled, and marks the nodes of the others. */
static bool sort_targets(budget *const m, const node_roles *const nodes, bool *const sampled) {
  const job *const task = m->task;
  const part *const problem = task->problem;
  for (uint32_t k = 0; k < problem->targets.count; k++) {
    const target *const t = &problem->targets.at[k];
    const entry *const outputs = problem->outputs.at;
    uint32_t infinite = CONSTANT;
    for (uint32_t i = t->first; !infinite && i < t->first + t->count; i++) {
      infinite = nodes->infinite[literal_node(problem->net, outputs[i].when)];
      if (!infinite) infinite = nodes->infinite[outputs[i].value.node];
    }
    if (infinite && !may_run_forwards(task)) return refuse_infinite(m, infinite);
    sampled[k] =
        infinite || (t->kind == TARGET_SAMPLES && task->samples > 0 && task->aim != AIM_MAP);
    for (uint32_t i = t->first; !sampled[k] && i < t->first + t->count; i++)
      nodes->needed[literal_node(problem->net, outputs[i].when)] =
          nodes->needed[outputs[i].value.node] = true;
  }
  return true;
}

static bool mark_nodes(budget *const m, const node_roles *const nodes, bool *const sampled) {
  const part *const problem = m->task->problem;
  const network *const net = problem->net;
  find_infinite(net, nodes);
  for (uint32_t i = 0; i < problem->evidence.count; i++) {
    const uint32_t id = problem->evidence.at[i];
    if (nodes->infinite[id]) return refuse_infinite(m, nodes->infinite[id]);
    nodes->needed[id] = true;
  }
  if (!sort_targets(m, nodes, sampled)) return false;
  for (uint32_t id = net->nodes.count - 1; id > CONSTANT; id--) {
    const node *const n = &net->nodes.at[id];
    for (uint32_t i = 0; nodes->needed[id] && i < n->steps; i++)
      nodes->needed[input_node(net, n, i)] = true;
  }
  return true;
}

/* --- Readouts */

typedef struct {
  tabulator *w;
  compiled *out;
  uint32_t target;
} reading;

/* Sets `made` to the variable of a new node that selects the first output present. */
static bool select_among(const reading *const r, const entry *const outputs, const uint32_t count,
                         uint32_t *const made) {
  tabulator *const w = r->w;
  builder b = {&w->net, false};
  const node draft = {.kind = SELECT, .first = w->net.entries.count};
  for (uint32_t i = 0; i < count; i++) put_entry(&b, outputs[i].when, outputs[i].value);
  const uint32_t id = build_node(&b, draft);
  if (!budget_stored(w->budget, !b.failed) || !tabulator_grow(w) ||
      !take_node(w, id, true, &r->out->evidence))
    return false;
  *made = w->notes.at[id].variable;
  return true;
}

/* Whether the last variable is its one parent under other names. */
static bool renames_parent(const factor_graph *const g) {
  const variable *const v = &g->variables.at[g->variables.count - 1];
  if (v->arity != 2) return false;
  const variable *const parent = &g->variables.at[scope_of(g, v)[0]];
  bool same = v->size == parent->size;
  for (uint32_t row = 0; same && row < v->rows; row++)
    same = (row_of(g, v, row)[0] == parent->fault) == (row_of(g, v, row)[1] == v->fault);
  return same;
}

/* A target that is simply an RV is read from that RV's variable. Besides being cheaper, that lets
 * the best world maximise over the RV itself. */
static bool add_readout(const reading *const r, const entry *const outputs, const uint32_t count) {
  compiled *const out = r->out;
  factor_graph *const g = &out->graph;
  readout made = {r->target, NONE, out->outputs.count};
  if (!select_among(r, outputs, count, &made.variable)) return false;
  const variable v = g->variables.at[made.variable];
  if (!RESERVE(out->outputs, v.size)) return budget_fail(r->w->budget, NO_MEMORY);
  argument *const by_state = &out->outputs.at[made.first_output];
  out->outputs.count += v.size;
  if (renames_parent(g)) {
    for (uint32_t row = 0; row < v.rows; row++)
      by_state[row_of(g, &v, row)[0]] = g->states.at[v.first_state + row_of(g, &v, row)[1]];
    made.variable = scope_of(g, &v)[0];
    g->variables.count--;
    g->states.count = v.first_state;
    g->scopes.count = v.first_in_scope;
    g->digits.count = v.first_digit;
    g->weights.count = v.first_row;
  } else {
    for (uint32_t state = 0; state < v.size; state++)
      by_state[state] = g->states.at[v.first_state + state];
  }
  return budget_stored(r->w->budget, APPEND(out->readouts, made));
}

/* Whether the outputs are different values of one RV. */
static bool are_exclusive(const network *const net, const entry *const outputs,
                          const uint32_t count) {
  const uint32_t id = literal_node(net, outputs[0].when);
  literal last = (literal)net->nodes.at[id].slot;
  for (uint32_t i = 0; i < count; last = outputs[i++].when)
    if (outputs[i].when <= last || literal_node(net, outputs[i].when) != id) return false;
  return net->nodes.at[id].kind == VARIABLE && net->nodes.at[id].values > 0;
}

typedef struct {
  entry output;
  uint32_t order;
} placed_output;

typedef ARRAY(placed_output) placed_outputs;

static int by_value(const void *const left, const void *const right) {
  const placed_output *const a = left, *const b = right;
  const int order = compare_values(&a->output.value.constant, &b->output.value.constant);
  return order ? order : (a->order > b->order) - (a->order < b->order);
}

/* Appends a constant output for each value that the output can have. Its errors go with them. */
static bool spell_out(const reading *const r, const entry output, placed_outputs *const all) {
  tabulator *const w = r->w;
  if (output.value.node == CONSTANT)
    return budget_stored(w->budget, APPEND(*all, ((placed_output){output, all->count})));
  uint32_t made = 0;
  if (!select_among(r, &output, 1, &made)) return false;
  const variable v = w->graph->variables.at[made];
  const uint32_t first = w->net.nodes.count;
  builder b = {&w->net, false};
  for (uint32_t state = 0; state < v.size; state++) {
    const argument x = w->graph->states.at[v.first_state + state];
    if (!x.present && state != v.fault) continue;
    const operand constant = {.constant = x.value};
    const uint32_t same =
        build_binary(&b, COMPARE, OP_IDENTICAL, (operand){.node = v.node}, constant);
    const literal both = build_both(&b, slot_of(&b, v.node, 0), slot_of(&b, same, 0));
    b.failed = b.failed || !APPEND(*all, ((placed_output){{both, constant}, all->count}));
  }
  const uint32_t end = w->net.nodes.count;
  bool going = budget_stored(w->budget, !b.failed) && tabulator_grow(w);
  for (uint32_t id = first; going && id < end; id++)
    going = take_node(w, id, false, &r->out->evidence);
  return going;
}

static bool add_readouts_by_value(const reading *const r, const entry *const outputs,
                                  const uint32_t count) {
  placed_outputs all = {0};
  ARRAY(entry) alike = {0};
  bool going = true;
  for (uint32_t i = 0; going && i < count; i++) going = spell_out(r, outputs[i], &all);
  if (going && all.count > 0) qsort(all.at, all.count, sizeof *all.at, by_value);
  for (uint32_t i = 0; going && i < all.count; i++) {
    going = budget_stored(r->w->budget, APPEND(alike, all.at[i].output));
    if (!going || (i + 1 < all.count && values_identical(all.at[i].output.value.constant,
                                                         all.at[i + 1].output.value.constant)))
      continue;
    going = add_readout(r, alike.at, alike.count);
    alike.count = 0;
  }
  free(all.at);
  free(alike.at);
  return going;
}

static bool read_target(const reading *const r) {
  const job *const task = r->w->budget->task;
  const target *const t = &task->problem->targets.at[r->target];
  if (t->count == 0) return true;
  const entry *const outputs = &task->problem->outputs.at[t->first];
  if (t->count == 1 || task->aim == AIM_MAP || are_exclusive(task->problem->net, outputs, t->count))
    return add_readout(r, outputs, t->count);
  return add_readouts_by_value(r, outputs, t->count);
}

static bool build_graph(budget *const m, const node_roles *const nodes, compiled *const out) {
  const part *const problem = m->task->problem;
  tabulator w;
  bool going = tabulator_open(&w, problem->net, &out->graph, m);
  w.summed_causes = out->summed_causes;
  for (uint32_t id = CONSTANT + 1; going && id < problem->net->nodes.count; id++) {
    going = !nodes->needed[id] || take_node(&w, id, false, &out->evidence);
    while (going && out->names.count < out->evidence.count)
      going = budget_stored(m, APPEND(out->names, problem->net->nodes.at[id].name));
  }
  for (uint32_t k = 0; going && k < problem->targets.count; k++)
    going = out->sampled[k] || read_target(&(reading){&w, out, k});
  out->has_noisy_chain = w.has_noisy_chain;
  tabulator_release(&w);
  return going;
}

bool compile_job(budget *const m, compiled *const out) {
  const part *const problem = m->task->problem;
  const node_roles nodes = {calloc(problem->net->nodes.count, sizeof(uint32_t)),
                            calloc(problem->net->nodes.count, sizeof(bool))};
  out->sampled = calloc((size_t)problem->targets.count + 1, sizeof *out->sampled);
  const bool built = budget_stored(m, nodes.infinite && nodes.needed && out->sampled) &&
                     mark_nodes(m, &nodes, out->sampled) &&
                     (!m->task->tentative || check_treewidth(problem->net, nodes.needed, m)) &&
                     build_graph(m, &nodes, out);
  free(nodes.infinite);
  free(nodes.needed);
  return built;
}

void compiled_release(const compiled *const c) {
  graph_release(&c->graph);
  free(c->evidence.at);
  free(c->names.at);
  free(c->readouts.at);
  free(c->outputs.at);
  free(c->sampled);
}

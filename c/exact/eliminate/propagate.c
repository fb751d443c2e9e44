#include "propagate.h"

/* What a slice costs beside its cells, for the budget. */
enum { SLICE_OVERHEAD = 8 };

static bool start_clique(inference *const run, const uint32_t c, budget *const m) {
  return budget_stored(m, product_start(&run->product, &run->chosen, &run->tree, c, run->messages));
}

bool note_slice(const clique_product *const s, budget *const m) {
  return budget_advance(m, s->length + SLICE_OVERHEAD + s->views);
}

static uint32_t separator_cells(const inference *const run, const uint32_t c) {
  const numbers variables = list_at(&run->tree.variables, c);
  uint32_t cells = 1;
  for (uint32_t i = run->tree.cliques.at[c].own; i < variables.count; i++)
    cells *= run->chosen.sizes.at[variables.at[i]];
  return cells;
}

static void add_slice(const clique_product *const s, const uint32_t view, const double *const run,
                      double *const sums) {
  const uint32_t *const offsets = product_offsets(s, view);
  double *restrict const at = sums + s->bases.at[view];
  for (uint32_t i = 0; i < s->length; i++) at[offsets[i]] += run[i];
}

static void keep_largest(const clique_product *const s, double *const largest) {
  for (uint32_t i = 0; i < s->length; i++) {
    double *const at = &largest[product_cell(s, MESSAGE_VIEW, i)];
    *at = s->weights.at[i] > *at ? s->weights.at[i] : *at;
  }
}

/* A running log-sum-exp: keeps each cell's largest term in `out`, and in `sums`, if given, the sum
 * of its terms divided by that. */
static void add_log_slice(const clique_product *const s, const potential *const out,
                          double *const sums) {
  for (uint32_t i = 0; i < s->length; i++) {
    const uint32_t cell = product_cell(s, MESSAGE_VIEW, i);
    const double x = s->weights.at[i];
    if (x == -HUGE_VAL) continue;
    if (out->degree) {
      if (out->at[cell] > -HUGE_VAL && s->degrees.at[i] > out->degree[cell]) continue;
      if (s->degrees.at[i] < out->degree[cell]) out->at[cell] = -HUGE_VAL;
      out->degree[cell] = s->degrees.at[i];
    }
    const double top = out->at[cell];
    if (x > top) out->at[cell] = x;
    if (sums) sums[cell] = x > top ? sums[cell] * exp(top - x) + 1 : sums[cell] + exp(x - top);
  }
}

static bool send_message(inference *const run, const uint32_t c, budget *const m) {
  clique_product *const s = &run->product;
  potential *const out = &run->messages[c];
  const bool maximise = run->tree.cliques.at[c].maximise;
  if (!start_clique(run, c, m) ||
      !budget_stored(m, potential_open(out, separator_cells(run, c), s->logs, s->has_degrees)))
    return false;
  double *const sums = s->logs && !maximise ? calloc(out->cells, sizeof *sums) : NULL;
  bool going = budget_stored(m, sums || !s->logs || maximise);
  while (going && product_next(s)) {
    if (s->logs)
      add_log_slice(s, out, sums);
    else if (maximise)
      keep_largest(s, out->at);
    else
      add_slice(s, MESSAGE_VIEW, s->weights.at, out->at);
    going = note_slice(s, m);
  }
  for (uint32_t i = 0; sums && i < out->cells; i++)
    if (sums[i] > 1) out->at[i] += log(sums[i]);
  free(sums);
  if (!going) return false;
  potential_scale(out);
  run->log_likelihood += s->log_scale + out->log_divisor;
  return true;
}

bool inference_plan(inference *const run, const factor_graph *const graph, const query *const from,
                    budget *const m) {
  return select_variables(graph, from, m, &run->chosen) &&
         (run->chosen.impossible || plan_tree(&run->chosen, m, &run->tree));
}

bool collect_evidence(inference *const run, const bool keep, budget *const m) {
  run->log_likelihood = run->chosen.impossible ? -HUGE_VAL : 0;
  if (run->chosen.impossible) return true;
  if (!budget_reserve(m, run->tree.cost)) return false;
  run->messages = calloc(run->tree.cliques.count, sizeof *run->messages);
  if (!run->messages) return budget_fail(m, NO_MEMORY);
  for (uint32_t c = 0; c < run->tree.cliques.count && run->log_likelihood > -HUGE_VAL; c++) {
    if (!send_message(run, c, m)) return false;
    for (uint32_t i = 0; !keep && i < run->product.children.count; i++)
      potential_release(&run->messages[run->product.children.at[i]]);
  }
  return true;
}

void inference_release(inference *const run) {
  for (uint32_t c = 0; run->messages && c < run->tree.cliques.count; c++)
    potential_release(&run->messages[c]);
  free(run->messages);
  product_release(&run->product);
  tree_release(&run->tree);
  selection_release(&run->chosen);
  *run = (inference){0};
}

/* --- The distribute pass */

void mark_descent(const inference *const run, const query *const from, bool *const visited) {
  for (uint32_t i = 0; i < from->wanted_count; i++) {
    const uint32_t place = run->chosen.place[from->wanted[i]];
    for (uint32_t c = place == NONE ? NONE : run->tree.home.at[place]; c != NONE && !visited[c];
         c = run->tree.cliques.at[c].parent)
      visited[c] = true;
  }
}

bool start_descent(inference *const run, const uint32_t c, budget *const m) {
  if (!start_clique(run, c, m)) return false;
  potential_convert(&run->messages[c], run->product.logs);
  return true;
}

void to_conditionals(const clique_product *const s, const potential *const message) {
  double *const w = s->weights.at;
  if (!s->logs) {
    const double divisor = exp(message->log_divisor);
    for (uint32_t i = 0; i < s->length; i++)
      w[i] = w[i] > 0 ? w[i] / (divisor * message->at[product_cell(s, MESSAGE_VIEW, i)]) : 0;
    return;
  }
  for (uint32_t i = 0; i < s->length; i++) {
    const uint32_t cell = product_cell(s, MESSAGE_VIEW, i);
    const uint32_t degree = message->fewest + (message->degree ? message->degree[cell] : 0);
    const bool counts = w[i] > -HUGE_VAL && (!s->has_degrees || s->degrees.at[i] == degree);
    w[i] = counts ? exp(w[i] - message->log_divisor - message->at[cell]) : 0;
  }
}

typedef struct {
  bool *wanted;     /* by place */
  bool *visited;    /* by clique */
  double **shared;  /* by clique: the posterior of its separator */
  double *by_state; /* at first by rank, from each variable's first state */
} marginals;

/* The table that sums the posterior in a view of a child or of an own variable, or NULL. */
static double *sums_in_view(const inference *const run, const marginals *const found,
                            const uint32_t view) {
  const clique_product *const s = &run->product;
  if (view < s->first_variable_view) return found->shared[s->children.at[view - FIRST_CHILD_VIEW]];
  const uint32_t place = s->variables.at[view - s->first_variable_view];
  const variable *const v = &run->chosen.graph->variables.at[run->chosen.free.at[place]];
  return found->wanted[place] ? &found->by_state[v->first_state] : NULL;
}

/* Most views move either within slices or between them, and so need only a sum of the other way. */
static void distribute_slice(const inference *const run, const marginals *const found,
                             double *const all_slices) {
  const clique_product *const s = &run->product;
  double total = 0;
  for (uint32_t i = 0; i < s->length; i++) {
    all_slices[i] += s->weights.at[i];
    total += s->weights.at[i];
  }
  for (uint32_t view = FIRST_CHILD_VIEW; view < s->first_factor_view; view++) {
    double *const sums = s->shifts.at[view] ? sums_in_view(run, found, view) : NULL;
    if (sums && s->varies.at[view])
      add_slice(s, view, s->weights.at, sums);
    else if (sums)
      sums[s->bases.at[view]] += total;
  }
}

static bool distribute_clique(inference *const run, const uint32_t c, const marginals *const found,
                              budget *const m) {
  clique_product *const s = &run->product;
  if (!start_descent(run, c, m)) return false;
  for (uint32_t i = 0; i < s->children.count; i++) {
    const uint32_t child = s->children.at[i];
    if (!found->visited[child]) continue;
    found->shared[child] = calloc(run->messages[child].cells, sizeof(double));
    if (!found->shared[child]) return budget_fail(m, NO_MEMORY);
  }
  const double *const above = found->shared[c];
  double *const all_slices = calloc(s->length, sizeof *all_slices);
  bool going = budget_stored(m, all_slices);
  while (going && product_next(s)) {
    to_conditionals(s, &run->messages[c]);
    for (uint32_t i = 0; above && i < s->length; i++)
      s->weights.at[i] *= above[product_cell(s, MESSAGE_VIEW, i)];
    distribute_slice(run, found, all_slices);
    going = note_slice(s, m);
  }
  for (uint32_t view = FIRST_CHILD_VIEW; going && view < s->first_factor_view; view++) {
    double *const sums = s->shifts.at[view] ? NULL : sums_in_view(run, found, view);
    if (sums) add_slice(s, view, all_slices, sums);
  }
  free(all_slices);
  free(found->shared[c]);
  found->shared[c] = NULL;
  potential_release(&run->messages[c]);
  return going;
}

static void report_marginal(const selection *const s, const marginals *const found,
                            const uint32_t id, double *const posterior) {
  const variable *const v = &s->graph->variables.at[id];
  for (uint32_t state = v->first_state; state < v->first_state + v->size; state++)
    posterior[state] = s->rank[state] == NONE ? 0
                       : s->place[id] == NONE ? 1
                                              : found->by_state[v->first_state + s->rank[state]];
}

bool find_marginals(inference *const run, const query *const from, double *const posterior,
                    budget *const m) {
  const selection *const s = &run->chosen;
  const uint32_t cliques = run->tree.cliques.count;
  const marginals found = {calloc(s->free.count + 1, sizeof(bool)), calloc(cliques, sizeof(bool)),
                           calloc(cliques, sizeof(double *)),
                           calloc(s->graph->states.count + 1, sizeof(double))};
  bool going = budget_stored(m, found.wanted && found.visited && found.shared && found.by_state);
  for (uint32_t i = 0; going && i < from->wanted_count; i++)
    if (s->place[from->wanted[i]] != NONE) found.wanted[s->place[from->wanted[i]]] = true;
  if (going) mark_descent(run, from, found.visited);
  for (uint32_t c = cliques; going && c-- > 0;)
    going = !found.visited[c] || distribute_clique(run, c, &found, m);
  for (uint32_t i = 0; going && i < from->wanted_count; i++)
    report_marginal(s, &found, from->wanted[i], posterior);
  for (uint32_t c = 0; found.shared && c < cliques; c++) free(found.shared[c]);
  free(found.wanted);
  free(found.visited);
  free(found.shared);
  free(found.by_state);
  return going;
}

#include "tabulator.h"

#include <string.h>

#define COPY_ARRAY(to, from)                                                                       \
  (RESERVE(to, (from).count + 1) &&                                                                \
   ((from).count == 0 || memcpy((to).at, (from).at, (from).count * sizeof *(from).at)) &&          \
   ((to).count = (from).count, true))

bool tabulator_open(tabulator *const w, const network *const net, factor_graph *const graph,
                    budget *const m) {
  *w = (tabulator){.graph = graph, .budget = m};
  network *const copy = &w->net;
  return budget_stored(m, COPY_ARRAY(copy->nodes, net->nodes) &&
                              COPY_ARRAY(copy->slot_owners, net->slot_owners) &&
                              COPY_ARRAY(copy->steps, net->steps) &&
                              COPY_ARRAY(copy->entries, net->entries) &&
                              COPY_ARRAY(copy->instances, net->instances) &&
                              COPY_ARRAY(copy->choices, net->choices)) &&
         tabulator_grow(w);
}

void tabulator_release(tabulator *const w) {
  void *const arrays[] = {w->notes.at,        w->cone.given.at,   w->cone.scope.at,
                          w->cone.inlined.at, w->by_hand.readers, w->digits.at,
                          w->hashed.at,       w->candidates.at};
  network_clear(&w->net);
  for (size_t i = 0; i < sizeof arrays / sizeof arrays[0]; i++) free(arrays[i]);
  block_free(w->block);
}

bool tabulator_grow(tabulator *const w) {
  if (!RESERVE(w->notes, w->net.nodes.count - w->notes.count))
    return budget_fail(w->budget, NO_MEMORY);
  for (; w->notes.count < w->net.nodes.count; w->notes.count++)
    w->notes.at[w->notes.count] = (node_notes){
        .variable = NONE, .has_column = holds_column(&w->net.nodes.at[w->notes.count])};
  return true;
}

void cone_clear(tabulator *const w) {
  cone *const c = &w->cone;
  c->given.count = c->scope.count = c->inlined.count = 0;
  c->cells = c->largest = 1;
  c->steps = 0;
  c->calls = false;
  w->visit++;
}

static bool meet(tabulator *const w, const uint32_t id) {
  node_notes *const notes = &w->notes.at[id];
  cone *const c = &w->cone;
  if (id == CONSTANT || notes->visit == w->visit) return true;
  notes->visit = w->visit;
  if (notes->variable == NONE) return APPEND(c->inlined, id);
  const uint32_t size = w->graph->variables.at[notes->variable].size;
  c->cells *= size;
  if (size > c->largest) c->largest = size;
  return APPEND(c->given, id) && (size == 1 || APPEND(c->scope, notes->variable));
}

static bool meet_reads(tabulator *const w, const uint32_t id) {
  const node *const n = &w->net.nodes.at[id];
  w->cone.steps += n->steps;
  w->cone.calls = w->cone.calls || n->kind == CALL;
  for (uint32_t i = 0; i < n->steps; i++)
    if (!meet(w, input_node(&w->net, n, i))) return false;
  return true;
}

/* Follows the inlined nodes from the `first` on. */
static bool close_cone(tabulator *const w, const uint32_t first, const double steps_before) {
  for (uint32_t i = first; i < w->cone.inlined.count; i++)
    if (!meet_reads(w, w->cone.inlined.at[i])) return budget_fail(w->budget, NO_MEMORY);
  return budget_spend(w->budget, w->cone.steps - steps_before);
}

bool cone_add(tabulator *const w, const uint32_t id) {
  const uint32_t first = w->cone.inlined.count;
  return budget_stored(w->budget, meet(w, id)) && close_cone(w, first, w->cone.steps);
}

bool cone_of(tabulator *const w, const uint32_t id) {
  cone_clear(w);
  return budget_stored(w->budget, meet_reads(w, id)) && close_cone(w, 0, 0);
}

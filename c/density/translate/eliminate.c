/* Variable elimination on diagrams. The gates that it leaves behind do the sums at each point. */
#include "model.h"

#include "base/min_fill.h"

#include <stdlib.h>

/* The search for an order gives up at a clique of so many cells. A diagram may be far smaller than
 * its table, so the bound rises to WIDENING times the table of the widest factor. */
static const double WIDEST_CLIQUE = 1e9, WIDENING = 1e3, WIDEST_FACTOR = 1e200;

typedef struct {
  model *m;
  uint32_t stamp;
  numbers branch_stamps, path;
  uint32_t *decider_stamps;
  lists scopes;
  numbers weights; /* one for each scope */
  bool *summed;    /* by decider */
  wire total;      /* of the weights with no scope */
  double widest;
} eliminator;

static bool start(eliminator *const e, model *const m) {
  *e = (eliminator){.m = m, .total = WIRE_ZERO, .widest = WIDEST_CLIQUE};
  e->decider_stamps = calloc(m->choosers.count + 1, sizeof *e->decider_stamps);
  e->summed = calloc(m->choosers.count + 1, sizeof *e->summed);
  return diagrams_got(&m->all, e->decider_stamps && e->summed);
}

static wire finish(eliminator *const e) {
  free(e->branch_stamps.at);
  free(e->path.at);
  free(e->decider_stamps);
  lists_release(&e->scopes);
  free(e->weights.at);
  free(e->summed);
  return e->total;
}

/* Appends the deciders of a settled diagram to the items of `scopes`. */
static bool find_scope(eliminator *const e, const diagram weight) {
  const diagrams *const d = &e->m->all;
  while (e->branch_stamps.count < d->branches.count)
    if (!APPEND(e->branch_stamps, 0)) return false;
  e->stamp++;
  if (!APPEND(e->path, weight)) return false;
  while (e->path.count > 0) {
    const diagram x = e->path.at[--e->path.count];
    const uint32_t decider = top_decider(d, x);
    if (e->decider_stamps[decider] != e->stamp && !APPEND(e->scopes.items, decider)) return false;
    e->decider_stamps[decider] = e->stamp;
    for (uint32_t i = 0; i < outcomes_of(d, decider); i++) {
      const diagram child = child_of(d, x, i);
      if (!is_branch(child) || e->branch_stamps.at[child ^ BRANCH_BIT] == e->stamp) continue;
      e->branch_stamps.at[child ^ BRANCH_BIT] = e->stamp;
      if (!APPEND(e->path, child)) return false;
    }
  }
  return true;
}

/* Returns its scope, which holds until the next is added. */
static numbers add_weight(eliminator *const e, const diagram weight) {
  diagrams *const d = &e->m->all;
  if (!is_branch(weight)) e->total = wire_add(&d->wires, e->total, weight);
  if (!is_branch(weight) || diagrams_failed(d) ||
      !diagrams_got(d,
                    find_scope(e, weight) && lists_close(&e->scopes) && APPEND(e->weights, weight)))
    return (numbers){0};
  const numbers scope = list_at(&e->scopes, e->weights.count - 1);
  double cells = WIDENING;
  for (uint32_t i = 0; scope.at && i < scope.count; i++) cells *= outcomes_of(d, scope.at[i]);
  e->widest = fmax(e->widest, fmin(cells, WIDEST_FACTOR));
  return scope;
}

/* Multiplies weight `i` into the product of its decider that is summed out first. */
static void file_weight(const eliminator *const e, const uint32_t i, const uint32_t *const turns,
                        diagram *const products) {
  const numbers scope = list_at(&e->scopes, i);
  uint32_t first = UINT32_MAX;
  for (uint32_t j = 0; scope.at && j < scope.count; j++)
    if (turns[scope.at[j]] < first) first = turns[scope.at[j]];
  products[first] = diagram_binary(&e->m->all, OP_ADD, products[first], e->weights.at[i]);
}

static void sum_in_order(eliminator *const e, const numbers *const order, const bool keep_buckets) {
  model *const m = e->m;
  uint32_t *const turns = calloc(order->count, sizeof *turns);
  diagram *const products = calloc(order->count, sizeof *products); /* all WIRE_ZERO */
  if (diagrams_got(&m->all, turns && products)) {
    for (uint32_t turn = 0; turn < order->count; turn++) turns[order->at[turn]] = turn;
    uint32_t filed = 0;
    for (uint32_t turn = 0; turn < order->count && !diagrams_failed(&m->all); turn++) {
      while (filed < e->weights.count) file_weight(e, filed++, turns, products);
      const bucket next = {order->at[turn], products[turn]};
      if (!e->summed[next.decider]) continue;
      if (keep_buckets) diagrams_got(&m->all, APPEND(m->buckets, next));
      add_weight(e, diagram_sum_out(&m->all, next.weight, next.decider));
    }
  }
  free(turns);
  free(products);
}

static void sum_all(eliminator *const e, const bool keep_buckets) {
  diagrams *const d = &e->m->all;
  if (diagrams_failed(d) || d->sizes.count == 0) return;
  const interactions graph = {d->sizes.count, d->sizes.at, NULL, &e->scopes, e->widest};
  ordering order = {0};
  if (diagrams_got(d, find_ordering(&graph, 0, &order))) {
    if (order.complete)
      sum_in_order(e, &order.variables, keep_buckets);
    else
      d->work = d->budget + 1;
  }
  ordering_release(&order);
}

wire eliminate_joint(model *const m) {
  eliminator e;
  if (!start(&e, m)) return finish(&e);
  for (uint32_t i = 0; i < m->factors.count; i++) {
    const numbers scope = add_weight(&e, m->factors.at[i].joint);
    for (uint32_t j = 0; m->factors.at[i].of_coordinate && j < scope.count; j++)
      m->choosers.at[scope.at[j]].switches = true;
  }
  for (uint32_t i = 0; i < m->choosers.count; i++) e.summed[i] = true;
  sum_all(&e, true);
  return finish(&e);
}

/* A finite RV that is above no coordinate sums to 1, and is left out. */
wire eliminate_prior(model *const m) {
  eliminator e;
  bool *const taken = calloc(m->factors.count + 1, sizeof *taken);
  if (start(&e, m) && diagrams_got(&m->all, taken != NULL)) {
    for (uint32_t i = 0; i < m->factors.count; i++)
      if (m->factors.at[i].of_coordinate) add_weight(&e, m->factors.at[i].prior);
    for (uint32_t i = 0; i < e.scopes.items.count; i++) {
      const uint32_t own = m->choosers.at[e.scopes.items.at[i]].factor;
      if (!taken[own]) add_weight(&e, m->factors.at[own].prior);
      taken[own] = true;
    }
    for (uint32_t i = 0; i < m->choosers.count; i++) e.summed[i] = taken[m->choosers.at[i].factor];
    if (e.weights.count > 0) sum_all(&e, false);
  }
  free(taken);
  return finish(&e);
}

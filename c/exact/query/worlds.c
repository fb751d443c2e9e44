#include "worlds.h"

#include "kernel/defensive.h"

#include <gsl/gsl_randist.h>
#include <string.h>

static bool add_row(worlds *const w, const uint32_t id) {
  if (w->row[id] != NONE) return true;
  w->row[id] = w->variables.count;
  return APPEND(w->variables, id);
}

bool prepare_worlds(worlds *const w, inference *const run, const query *const from,
                    budget *const m) {
  const size_t variables = (size_t)run->chosen.graph->variables.count + 1;
  bool *const visited = calloc(run->tree.cliques.count, sizeof *visited);
  w->run = run;
  w->row = malloc(variables * sizeof *w->row);
  bool stored = visited && w->row;
  if (stored) {
    memset(w->row, 0xff, variables * sizeof *w->row);
    mark_descent(run, from, visited);
  }
  for (uint32_t i = 0; stored && i < from->wanted_count; i++) stored = add_row(w, from->wanted[i]);
  for (uint32_t c = run->tree.cliques.count - 1; stored && c-- > 0;) {
    if (!visited[c]) continue;
    stored = APPEND(w->cliques, c);
    for (uint32_t i = 0; stored && i < run->tree.cliques.at[c].own; i++)
      stored = add_row(w, run->chosen.free.at[list_at(&run->tree.variables, c).at[i]]);
  }
  free(visited);
  return budget_stored(m, stored);
}

void release_worlds(const worlds *const w) {
  free(w->cliques.at);
  free(w->variables.at);
  free(w->row);
  free(w->states.at);
  free(w->weights.at);
}

static bool make_room(worlds *const w, const uint32_t count, budget *const m) {
  w->count = count;
  return budget_stored(m, RESERVE(w->states, (size_t)w->variables.count * count + 1));
}

/* Until the last step, the rows hold ranks. */
static uint32_t *ranks_of(const worlds *const w, const uint32_t place) {
  return states_of(w, w->run->chosen.free.at[place]);
}

/* Sets `cells` to the cell of the clique's message that each world is in. */
static void locate_worlds(const worlds *const w, const uint32_t c, uint32_t *const cells) {
  const numbers variables = list_at(&w->run->tree.variables, c);
  memset(cells, 0, w->count * sizeof *cells);
  for (uint32_t i = variables.count; i-- > w->run->tree.cliques.at[c].own;) {
    const uint32_t *const ranks = ranks_of(w, variables.at[i]);
    const uint32_t size = w->run->chosen.sizes.at[variables.at[i]];
    for (uint32_t k = 0; k < w->count; k++) cells[k] = cells[k] * size + ranks[k];
  }
}

/* Gives the worlds `which` the own variables of cell `i` of the slice. */
static void put_cell(const worlds *const w, const uint32_t i, const uint32_t *const which,
                     const uint32_t taken) {
  const clique_product *const s = &w->run->product;
  for (uint32_t own = 0; own < s->first_factor_view - s->first_variable_view; own++) {
    uint32_t *const ranks = ranks_of(w, s->variables.at[own]);
    const uint32_t rank = product_cell(s, s->first_variable_view + own, i);
    for (uint32_t k = 0; k < taken; k++) ranks[which[k]] = rank;
  }
}

static bool ranks_to_states(const worlds *const w, budget *const m) {
  const selection *const s = &w->run->chosen;
  numbers states = {0};
  bool stored = true;
  for (uint32_t i = 0; stored && i < w->variables.count; i++) {
    const uint32_t id = w->variables.at[i];
    const variable *const v = &s->graph->variables.at[id];
    states.count = 0;
    for (uint32_t state = 0; stored && state < v->size; state++)
      stored = s->rank[v->first_state + state] == NONE || APPEND(states, state);
    uint32_t *const row = states_of(w, id);
    for (uint32_t k = 0; stored && states.count > 0 && k < w->count; k++)
      row[k] = states.at[s->place[id] == NONE ? 0 : row[k]];
  }
  free(states.at);
  return budget_stored(m, stored);
}

bool find_best_world(worlds *const w, budget *const m) {
  clique_product *const s = &w->run->product;
  if (!make_room(w, 1, m)) return false;
  for (uint32_t k = 0; k < w->cliques.count; k++) {
    const uint32_t c = w->cliques.at[k], only = 0;
    uint32_t cell = 0;
    double best = 0;
    if (!start_descent(w->run, c, m)) return false;
    locate_worlds(w, c, &cell);
    while (product_next(s)) {
      to_conditionals(s, &w->run->messages[c]);
      for (uint32_t i = 0; i < s->length; i++)
        if (s->weights.at[i] > best && product_cell(s, MESSAGE_VIEW, i) == cell) {
          best = s->weights.at[i];
          put_cell(w, i, &only, 1);
        }
      if (!note_slice(s, m)) return false;
    }
  }
  return ranks_to_states(w, m);
}

/* The worlds that share a cell of a message, and wait for a cell of its clique. */
typedef struct {
  uint32_t first, waiting;
  double used;   /* the shares of the cells that have been passed */
  double weight; /* that this clique has so far given those who wait */
} queue;

typedef struct {
  stream *random;
  uint32_t *cells, *sorted; /* by world; and the worlds, by queue */
  double *weights;
  double least_chance;
} drawing;

static double defended(const double chance, const double least) {
  if (chance < RARE_VALUE) return fmax(chance, least);
  return 1 - chance < RARE_VALUE ? fmin(chance, 1 - least) : chance;
}

/* Of the queue's worlds, a binomial number take a cell with that share. They move to its end. */
static uint32_t take_worlds(const drawing *const d, queue *const q, const double share) {
  /* A sum of shares is 1 only up to rounding, so the last cell is told by a margin. */
  const double left = 1 - q->used, margin = 1e-13;
  const bool last = share >= left - margin;
  const double chance = last ? 1 : share / left,
               drawn = last ? 1 : defended(chance, d->least_chance);
  const uint32_t taken = last ? q->waiting : gsl_ran_binomial(&d->random->gsl, drawn, q->waiting);
  uint32_t *const waiting = &d->sorted[q->first];
  for (uint32_t k = 0; k < taken; k++) {
    const uint32_t pick = (uint32_t)(stream_uniform(d->random) * q->waiting), world = waiting[pick];
    waiting[pick] = waiting[--q->waiting];
    waiting[q->waiting] = world;
    d->weights[world] *= q->weight * chance / drawn;
  }
  if (!last) q->weight *= (1 - chance) / (1 - drawn);
  q->used += share;
  return taken;
}

/* One pass over the clique's product draws its variables in all the worlds. */
static bool draw_clique(const worlds *const all, const uint32_t c, const drawing *const d,
                        budget *const m) {
  inference *const run = all->run;
  clique_product *const s = &run->product;
  const uint32_t cells = run->messages[c].cells;
  if (!start_descent(run, c, m)) return false;
  queue *const queues = calloc(cells, sizeof *queues);
  if (!queues) return budget_fail(m, NO_MEMORY);
  locate_worlds(all, c, d->cells);
  for (uint32_t w = 0; w < all->count; w++) queues[d->cells[w]].first++;
  for (uint32_t i = 0; i < cells; i++) queues[i].weight = 1;
  for (uint32_t i = 1; i < cells; i++) queues[i].first += queues[i - 1].first;
  for (uint32_t w = 0; w < all->count; w++) {
    queues[d->cells[w]].waiting++;
    d->sorted[--queues[d->cells[w]].first] = w;
  }
  bool going = budget_advance(m, all->count);
  while (going && product_next(s)) {
    to_conditionals(s, &run->messages[c]);
    for (uint32_t i = 0; i < s->length; i++) {
      queue *const q = &queues[product_cell(s, MESSAGE_VIEW, i)];
      if (s->weights.at[i] == 0 || q->waiting == 0) continue;
      /* The worlds that keep waiting get this cell provisionally, so that each ends with a possible
       * one despite rounding. */
      if (q->used == 0) put_cell(all, i, &d->sorted[q->first], q->waiting);
      const uint32_t taken = take_worlds(d, q, s->weights.at[i]);
      put_cell(all, i, &d->sorted[q->first + q->waiting], taken);
    }
    going = note_slice(s, m);
  }
  for (const queue *q = queues; q < queues + cells; q++)
    for (uint32_t k = 0; k < q->waiting; k++) d->weights[d->sorted[q->first + k]] *= q->weight;
  free(queues);
  return going;
}

/* The most times that a world is asked whether it takes a cell. */
static double count_choices(const worlds *const w) {
  double choices = 0;
  for (uint32_t k = 0; k < w->cliques.count; k++) {
    const uint32_t c = w->cliques.at[k];
    double cells = 1;
    for (uint32_t i = 0; i < w->run->tree.cliques.at[c].own; i++)
      cells *= w->run->chosen.sizes.at[list_at(&w->run->tree.variables, c).at[i]];
    choices += cells - 1;
  }
  return fmax(1, choices);
}

bool draw_worlds(worlds *const w, stream *const random, const uint32_t count, budget *const m) {
  uint32_t *const scratch =
      RESERVE(w->weights, count) ? malloc(2 * (size_t)count * sizeof *scratch) : NULL;
  if (!scratch) return budget_fail(m, NO_MEMORY);
  for (uint32_t i = 0; i < count; i++) w->weights.at[i] = 1;
  const drawing d = {random, scratch, scratch + count, w->weights.at,
                     w->defensive ? defensive_chance(count_choices(w)) : 0};
  bool going = make_room(w, count, m);
  for (uint32_t k = 0; going && k < w->cliques.count; k++)
    going = draw_clique(w, w->cliques.at[k], &d, m);
  free(scratch);
  return going && ranks_to_states(w, m);
}

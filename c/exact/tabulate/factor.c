#include "factor.h"

#include "exact/eliminate/prune.h"

#include <string.h>

/* What each of these costs, in the unit of the budget: the time to visit one cell of a clique. */
enum { PER_ROW = 16, PER_DIGIT = 4, PER_STEP = 4, PER_CALL = 512, PER_STATE = 1024 };

/* The variable that is being made, and the lanes of its configurations. */
typedef struct {
  tabulator *w;
  uint32_t id;
  variable made;
  uint32_t absent; /* the state with no value, or NONE */
  uint32_t parents;
} tabulation;

bool give_states(block *const b, const factor_graph *const graph, const variable *const v,
                 const bool has_column, const uint32_t *const states, const uint32_t stride) {
  const node *const n = &b->net->nodes.at[v->node];
  mask *const slots = &b->slots[n->slot], known = b->active;
  if (has_column && !own_column(b, v->node)) return false;
  for (uint32_t i = 0; i < n->slots; i++) slots[i] = NO_LANES;
  FOR_EACH_LANE (lane, b->active) {
    const uint32_t state = states[lane * stride];
    const argument *const x = &graph->states.at[v->first_state + state];
    if (state == v->fault) mask_put(&known, lane, false);
    if (has_column) put_value(b, v->node, lane, x->value);
    if (!x->present) continue;
    const uint64_t set = has_column || n->values > 0 ? 1 : (uint64_t)x->value.number;
    for (uint64_t left = set; left; left &= left - 1)
      mask_put(&slots[__builtin_ctzll(left)], lane, true);
    if (n->values > 0) mask_put(&slots[(uint32_t)x->value.number], lane, true);
  }
  return block_give(b, v->node, known, false);
}

/* --- States and rows */

static const argument ABSENT = {{0, true}, false};

static bool add_state(tabulation *const t, const argument x, uint32_t *const state) {
  budget *const m = t->w->budget;
  *state = t->made.size++;
  /* Refuses states that double at each link of a chain while the tables are still small. */
  if ((double)t->made.size * PER_STATE > m->limit && t->made.size > PER_STATE)
    return budget_exceeded(m);
  return budget_stored(m, APPEND(t->w->graph->states, x));
}

static uint32_t *hash_place(const tabulation *const t, const value x) {
  const argument *const states = &t->w->graph->states.at[t->made.first_state];
  const uint64_t raw = double_bits(x.number);
  for (uint64_t i = (raw ^ raw >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> 32;; i++) {
    uint32_t *const place = &t->w->hashed.at[i & (t->w->hashed.count - 1)];
    if (*place == NONE || values_identical(states[*place].value, x)) return place;
  }
}

static bool rehash(const tabulation *const t, const uint32_t room) {
  numbers *const hashed = &t->w->hashed;
  hashed->count = 0;
  if (!RESERVE(*hashed, room) || !RESERVE(t->w->graph->states, 1))
    return budget_fail(t->w->budget, NO_MEMORY);
  hashed->count = room;
  memset(hashed->at, 0xff, room * sizeof *hashed->at);
  for (uint32_t state = 0; state < t->made.size; state++) {
    const argument *const x = &t->w->graph->states.at[t->made.first_state + state];
    if (x->present) *hash_place(t, x->value) = state;
  }
  return true;
}

static bool find_state(tabulation *const t, const argument x, uint32_t *const state) {
  if (2 * t->made.size >= t->w->hashed.count && !rehash(t, 4 * t->w->hashed.count)) return false;
  uint32_t *const place = x.present ? hash_place(t, x.value) : &t->absent;
  if (*place == NONE && !add_state(t, x.present ? x : ABSENT, place)) return false;
  *state = *place;
  return true;
}

static bool add_row(tabulation *const t, const uint64_t lane, const uint32_t state,
                    const row_weight weight) {
  factor_graph *const g = t->w->graph;
  if (!budget_spend(t->w->budget, PER_ROW + PER_DIGIT * t->made.arity)) return false;
  if (!RESERVE(g->digits, t->made.arity) || !APPEND(g->weights, weight))
    return budget_fail(t->w->budget, NO_MEMORY);
  const uint32_t *const digits = &t->w->digits.at[lane * t->parents];
  for (uint32_t i = 0; i < t->parents; i++) g->digits.at[g->digits.count++] = digits[i];
  g->digits.at[g->digits.count++] = state;
  t->made.rows++;
  return true;
}

static bool add_outcome(tabulation *const t, const uint64_t lane, const argument x,
                        const double log_mass) {
  uint32_t state = 0;
  if (log_mass == -HUGE_VAL) return true;
  return find_state(t, x, &state) && add_row(t, lane, state, (row_weight){log_mass, 0});
}

/* --- The kernel's part */

static bool kernel_failed(const tabulation *const t) {
  return budget_fail(t->w->budget, t->w->block->failure);
}

/* Gives an RV the outcome `x` in a lane. */
static void put_outcome(const tabulation *const t, const uint64_t lane, const value x) {
  block *const b = t->w->block;
  const node *const n = &b->net->nodes.at[t->id];
  mask_put(&b->slots[n->slot], lane, true);
  if (n->values == 0)
    put_value(b, t->id, lane, x);
  else
    mask_put(&b->slots[n->slot + (uint32_t)x.number], lane, true);
}

static void clear_outcomes(const tabulation *const t, const mask *const lanes) {
  block *const b = t->w->block;
  const node *const n = &b->net->nodes.at[t->id];
  for (uint32_t i = 0; i < n->slots; i++) b->slots[n->slot + i] = NO_LANES;
  FOR_EACH_LANE (lane, *lanes) b->weight.log.at[lane] = b->weight.degree.at[lane] = 0;
}

/* Computes the node, or scores it: an RV as undefined. Whatever error it can raise shows here. */
static bool evaluate(const tabulation *const t, const mask *const lanes) {
  block *const b = t->w->block;
  const kernel *const code = t->w->budget->task->code;
  if (!has_instances(&b->net->nodes.at[t->id])) return code->need_node(b, t->id, lanes);
  clear_outcomes(t, lanes);
  return code->need_reads(b, t->id, lanes) && code->score_node(b, t->id, lanes, &b->weight);
}

/* Sets `sound` to the lanes that raise no error, and gives the others their rows. */
static bool evaluate_lanes(tabulation *const t, mask *const sound) {
  block *const b = t->w->block;
  *sound = b->active;
  if (evaluate(t, sound)) return true;
  if (b->failure != FAULTED) return kernel_failed(t);
  FOR_EACH_LANE (lane, b->active) {
    mask one = NO_LANES;
    mask_put(&one, lane, true);
    if (!budget_spend(t->w->budget, PER_STEP * t->w->cone.steps)) return false;
    if (evaluate(t, &one)) continue;
    if (b->failure != FAULTED) return kernel_failed(t);
    mask_put(sound, lane, false);
    if ((t->made.fault == NONE && !add_state(t, ABSENT, &t->made.fault)) ||
        !add_row(t, lane, t->made.fault, (row_weight){0, 0}))
      return false;
  }
  return true;
}

static argument result_at(const tabulation *const t, const uint64_t lane) {
  const block *const b = t->w->block;
  const node *const n = &b->net->nodes.at[t->id];
  const mask *const slots = &b->slots[n->slot];
  if (t->w->notes.at[t->id].has_column)
    return (argument){value_at(b, &(operand){.node = t->id}, lane),
                      n->kind == ARITHMETIC || n->kind == OUTPUT || mask_has(slots, lane)};
  uint64_t set = 0;
  for (uint32_t i = 0; i < n->slots; i++) set |= (uint64_t)mask_has(&slots[i], lane) << i;
  return (argument){{(double)set, true}, set != 0};
}

static bool read_results(tabulation *const t, const mask *const lanes) {
  FOR_EACH_LANE (lane, *lanes)
    if (!add_outcome(t, lane, result_at(t, lane), 0)) return false;
  return true;
}

static bool read_weights(tabulation *const t, const mask *const lanes) {
  const weights *const found = &t->w->block->weight;
  uint32_t fits = 0;
  if (!find_state(t, ABSENT, &fits)) return false;
  FOR_EACH_LANE (lane, *lanes) {
    const row_weight weight = {found->log.at[lane], (uint32_t)found->degree.at[lane]};
    if (weight.log > -HUGE_VAL && !add_row(t, lane, fits, weight)) return false;
  }
  return true;
}

/* --- The values of an RV */

/* Sorts the candidates from `first` on, and drops repeats. */
static void drop_repeats(tabulator *const w, const uint32_t first) {
  value *const at = w->candidates.at;
  if (w->candidates.count - first < 2) return;
  qsort(at + first, w->candidates.count - first, sizeof *at, compare_values);
  uint32_t kept = first + 1;
  for (uint32_t i = kept; i < w->candidates.count; i++)
    if (!values_identical(at[i], at[kept - 1])) at[kept++] = at[i];
  w->candidates.count = kept;
}

/* Appends every value that the instance can give in the lane. */
static bool list_values(tabulator *const w, const instance *const fired, const uint64_t lane) {
  const choice *const rows = choices_of(w->block, fired);
  double low = 0, count = fired->choices;
  if (fired->kind == PARAMETRIC) {
    double parameter[MAX_PARAMETERS] = {0};
    for (uint32_t i = 0; i < fired->choices; i++)
      parameter[i] = number_at(w->block, &rows[i].weight, lane);
    const support ends = family_support(fired->family, parameter);
    low = ceil(ends.low.at) + 0.0;
    count = floor(ends.high.at) - low + 1;
  }
  if (!budget_spend(w->budget, PER_ROW * count)) return false;
  if (count > INT32_MAX || !RESERVE(w->candidates, (size_t)count))
    return budget_fail(w->budget, NO_MEMORY);
  for (uint32_t i = 0; i < (uint32_t)count; i++)
    w->candidates.at[w->candidates.count++] = fired->kind == PARAMETRIC
                                                  ? (value){low + i, true}
                                                  : value_at(w->block, &rows[i].value, lane);
  return true;
}

/* Has the kernel score each lane's first possible value, then its second, and so on. */
static bool score_values(tabulation *const t, mask lanes) {
  tabulator *const w = t->w;
  block *const b = w->block;
  const node *const n = &b->net->nodes.at[t->id];
  const instance *const instances = &b->net->instances.at[n->first];
  uint32_t next[LANES], end[LANES], text = 0;
  for (uint32_t i = 0; i < n->count; i++) text += instances[i].choices;
  w->candidates.count = 0;
  FOR_EACH_LANE (lane, lanes) {
    next[lane] = w->candidates.count;
    for (uint32_t i = 0; i < n->count; i++) {
      const literal when = instances[i].when;
      if (mask_has(&b->slots[abs(when)], lane) == (when > 0) &&
          !list_values(w, &instances[i], lane))
        return false;
    }
    drop_repeats(w, next[lane]);
    end[lane] = w->candidates.count;
  }
  while (!mask_empty(lanes)) {
    const mask round = lanes;
    clear_outcomes(t, &round);
    FOR_EACH_LANE (lane, round) put_outcome(t, lane, w->candidates.at[next[lane]]);
    if (!budget_spend(w->budget, PER_STEP * text)) return false;
    if (!w->budget->task->code->score_node(b, t->id, &round, &b->weight)) return kernel_failed(t);
    FOR_EACH_LANE (lane, round) {
      const argument x = {w->candidates.at[next[lane]++], true};
      if (!add_outcome(t, lane, x, b->weight.log.at[lane])) return false;
      mask_put(&lanes, lane, next[lane] < end[lane]);
    }
  }
  return true;
}

/* Sets `plain` if the instance is a constant table of distinct values. Where it fires alone, its
 * rows are the distribution. */
static bool is_plain(tabulator *const w, const instance *const fired, bool *const plain) {
  const choice *const rows = choices_of(w->block, fired);
  *plain = fired->constant && (fired->kind == TABLE || fired->kind == BERNOULLI);
  bool rising = true;
  for (uint32_t i = 0; *plain && i < fired->choices; i++) {
    *plain = rows[i].value.node == CONSTANT;
    rising =
        rising && (i == 0 || rows[i - 1].value.constant.number < rows[i].value.constant.number);
  }
  if (!*plain || rising) return true;
  w->candidates.count = 0;
  if (!RESERVE(w->candidates, fired->choices)) return budget_fail(w->budget, NO_MEMORY);
  for (uint32_t i = 0; i < fired->choices; i++)
    w->candidates.at[w->candidates.count++] = rows[i].value.constant;
  drop_repeats(w, 0);
  *plain = w->candidates.count == fired->choices;
  return true;
}

static bool copy_table(tabulation *const t, const instance *const fired, const mask *const lanes) {
  const choice *const rows = choices_of(t->w->block, fired);
  double total = 0;
  for (uint32_t i = 0; i < fired->choices; i++) total += rows[i].weight.constant.number;
  for (uint32_t i = 0; i < fired->choices; i++) {
    const double p = rows[i].weight.constant.number / total, log_mass = p > 0 ? log(p) : -HUGE_VAL;
    FOR_EACH_LANE (lane, *lanes)
      if (!add_outcome(t, lane, (argument){rows[i].value.constant, true}, log_mass)) return false;
  }
  return true;
}

static bool read_distributions(tabulation *const t, const mask *const lanes) {
  block *const b = t->w->block;
  const node *const n = &b->net->nodes.at[t->id];
  const instance *const instances = &b->net->instances.at[n->first];
  mask left = NO_LANES, several = NO_LANES;
  FOR_EACH_LANE (lane, *lanes)
    if (!add_outcome(t, lane, ABSENT, b->weight.log.at[lane])) return false;
  for (uint32_t i = 0; i < n->count; i++) {
    const mask fired = mask_and(*lanes, holds(b, instances[i].when));
    several = mask_or(several, mask_and(left, fired));
    left = mask_or(left, fired);
  }
  for (uint32_t i = 0; i < n->count; i++) {
    const mask alone = mask_without(mask_and(*lanes, holds(b, instances[i].when)), several);
    bool plain = false;
    if (!mask_empty(alone) && !is_plain(t->w, &instances[i], &plain)) return false;
    if (!plain) continue;
    if (!copy_table(t, &instances[i], &alone)) return false;
    left = mask_without(left, alone);
  }
  return mask_empty(left) || score_values(t, left);
}

/* --- Blocks */

/* A block is made for a network that is somewhat larger, so that nodes can be added. */
static bool make_block(tabulator *const w) {
  network *const net = &w->net;
  if (net->nodes.count <= w->node_room && net->slot_owners.count <= w->slot_room) return true;
  const uint32_t spare = w->block ? net->nodes.count / 2 + 64 : 0;
  network larger = *net;
  larger.nodes.count = w->node_room = net->nodes.count + spare;
  larger.slot_owners.count = w->slot_room = net->slot_owners.count + 2 * spare;
  block_free(w->block);
  free(w->by_hand.readers);
  w->by_hand = (plan){.by_hand = true,
                      .mixed = true,
                      .net = &larger,
                      .readers = calloc(w->node_room, sizeof(uint32_t))};
  w->block = w->by_hand.readers ? block_new(&w->by_hand) : NULL;
  w->by_hand.net = net;
  if (!w->block) return budget_fail(w->budget, NO_MEMORY);
  w->block->net = net;
  return true;
}

/* A promoted node is tabulated without the guards of its readers, so it may read a column where
 * that has no value. It then finds 0 there, and not what some other node left. */
static bool blank_column(block *const b, const uint32_t id, const uint32_t lanes) {
  column *const values = own_column(b, id);
  if (!values) return false;
  memset(values->at, 0, lanes * sizeof values->at[0]);
  *integer_slot(b, id) = ALL_LANES;
  return true;
}

static bool start_block(const tabulation *const t, const uint32_t lanes) {
  tabulator *const w = t->w;
  block *const b = w->block;
  block_start(b, LASTING_ERA, lanes, w->budget->task->prolog);
  b->guarded = true;
  for (uint32_t i = 0, parent = 0; i < w->cone.given.count; i++) {
    const node_notes *const notes = &w->notes.at[w->cone.given.at[i]];
    const variable *const v = &w->graph->variables.at[notes->variable];
    const uint32_t only = 0, *const states = v->size > 1 ? &w->digits.at[parent++] : &only;
    if (!give_states(b, w->graph, v, notes->has_column, states, v->size > 1 ? t->parents : 0))
      return kernel_failed(t);
  }
  for (uint32_t i = 0; i <= w->cone.inlined.count; i++) {
    const uint32_t id = i < w->cone.inlined.count ? w->cone.inlined.at[i] : t->id;
    if (w->notes.at[id].has_column && !blank_column(b, id, lanes)) return kernel_failed(t);
  }
  return true;
}

/* Lists the next configurations, from the one in `odometer`, and moves that past them. */
static void list_configurations(const tabulation *const t, const uint32_t lanes,
                                uint32_t *const odometer) {
  const tabulator *const w = t->w;
  for (uint32_t lane = 0; lane < lanes; lane++) {
    memcpy(&w->digits.at[(size_t)lane * t->parents], odometer, t->parents * sizeof *odometer);
    for (uint32_t i = 0; i < t->parents; i++) {
      if (++odometer[i] < w->graph->variables.at[w->cone.scope.at[i]].size) break;
      odometer[i] = 0;
    }
  }
}

static bool fill_rows(tabulation *const t) {
  tabulator *const w = t->w;
  const node_kind kind = w->net.nodes.at[t->id].kind;
  double per_lane = PER_DIGIT * t->parents + (w->cone.calls ? PER_CALL : 0);
  for (uint32_t i = 0; i < w->cone.inlined.count; i++)
    per_lane += w->notes.at[w->cone.inlined.at[i]].has_column ? PER_STEP : 0;
  const double per_block = PER_STEP * w->cone.steps, cells = w->cone.cells;
  const double cost = cells * per_lane + ceil(cells / LANES) * per_block;
  const double least_rows = kind == OBSERVED ? 0 : cells * (PER_ROW + PER_DIGIT * t->made.arity);
  if (t->made.arity > MOST_ARITY || !(cost + least_rows <= budget_left(w->budget)))
    return budget_exceeded(w->budget);
  if (!budget_reserve(w->budget, cost) || !make_block(w) || !rehash(t, 8) ||
      !budget_stored(w->budget, RESERVE(w->digits, (size_t)fmin(cells, LANES) * t->parents + 1)))
    return false;
  uint32_t odometer[MOST_ARITY] = {0};
  for (uint64_t left = (uint64_t)cells; left > 0;) {
    const uint32_t lanes = left < LANES ? (uint32_t)left : LANES;
    mask sound;
    left -= lanes;
    list_configurations(t, lanes, odometer);
    if (!start_block(t, lanes) || !evaluate_lanes(t, &sound) ||
        !(kind == VARIABLE   ? read_distributions(t, &sound)
          : kind == OBSERVED ? read_weights(t, &sound)
                             : read_results(t, &sound)) ||
        !budget_advance(w->budget, lanes * per_lane + per_block))
      return false;
  }
  return true;
}

/* From now on the node is given wherever it is read, except in its fault state. There the kernel
 * will compute it, so it becomes a node that always fails. */
static bool make_faulty(network *const net, const uint32_t id) {
  node *const n = &net->nodes.at[id];
  n->kind = VARIABLE;
  n->eager = false;
  n->steps = 0;
  n->first = net->instances.count;
  n->count = 1;
  return APPEND(net->instances, ((instance){.when = TRUE_LITERAL, .kind = FAULT}));
}

bool tabulate(tabulator *const w, const uint32_t id) {
  factor_graph *const g = w->graph;
  if (!cone_of(w, id)) return false;
  const uint32_t parents = w->cone.scope.count;
  tabulation t = {w, id,
                  (variable){.node = id,
                             .first_state = g->states.count,
                             .fault = NONE,
                             .first_in_scope = g->scopes.count,
                             .arity = parents + 1,
                             .first_row = g->weights.count,
                             .first_digit = g->digits.count},
                  NONE, parents};
  if (!fill_rows(&t)) return false;
  if (!RESERVE(g->scopes, t.made.arity) || !APPEND(g->variables, t.made) ||
      (t.made.fault != NONE && !make_faulty(&w->net, id)))
    return budget_fail(w->budget, NO_MEMORY);
  for (uint32_t i = 0; i < parents; i++) g->scopes.at[g->scopes.count++] = w->cone.scope.at[i];
  g->scopes.at[g->scopes.count++] = w->notes.at[id].variable = g->variables.count - 1;
  w->notes.at[id].height = 0;
  return true;
}

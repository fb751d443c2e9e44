#include "prune.h"

/* Passes alternate in direction, so a chain needs two. More prune further, at the cost of reading
 * the factors again. Stopping early is safe: it only leaves impossible states in the tables. */
enum { MOST_PASSES = 24 };

typedef struct {
  selection *chosen;
  uint32_t *supported; /* by state: the last revision that found a row with it */
  uint32_t *revised;   /* by variable: the last revision of its factor */
  uint32_t *narrowed;  /* by variable: the last revision that took a state from it */
  uint32_t revision;
} pruning;

static bool list_members(const query *const from, selection *const s) {
  const factor_graph *const g = s->graph;
  uint32_t *const needed = s->live_rows, count = 0;
  for (uint32_t i = 0; i < from->evidence->count; i++) needed[from->evidence->at[i]] = 1;
  for (uint32_t i = 0; i < from->wanted_count; i++) needed[from->wanted[i]] = 1;
  for (uint32_t id = g->variables.count; id-- > 0;) {
    const variable *const v = &g->variables.at[id];
    for (uint32_t i = 0; needed[id] && i < v->arity; i++) needed[scope_of(g, v)[i]] = 1;
    count += needed[id];
  }
  if (!RESERVE(s->members, count)) return false;
  for (uint32_t id = 0; id < g->variables.count; id++)
    if (needed[id]) s->members.at[s->members.count++] = id;
  return true;
}

static bool is_stale(const pruning *const p, const uint32_t id) {
  const variable *const v = &p->chosen->graph->variables.at[id];
  bool stale = p->revised[id] == 0;
  for (uint32_t i = 0; !stale && i < v->arity; i++)
    stale = p->narrowed[scope_of(p->chosen->graph, v)[i]] > p->revised[id];
  return stale;
}

/* Counts the factor's rows, and with `narrow` rules out each state that is in none of them. */
static void revise(pruning *const p, const uint32_t id, const bool narrow) {
  selection *const s = p->chosen;
  const factor_graph *const g = s->graph;
  const variable *const v = &g->variables.at[id];
  const uint32_t *const scope = scope_of(g, v), now = p->revised[id] = ++p->revision;
  uint32_t first[MOST_ARITY], live = 0;
  for (uint32_t i = 0; i < v->arity; i++) first[i] = g->variables.at[scope[i]].first_state;
  for (uint32_t row = 0; row < v->rows; row++) {
    const uint32_t *const digits = row_of(g, v, row);
    uint32_t i = 0;
    while (i < v->arity && s->rank[first[i] + digits[i]] != NONE) i++;
    if (i < v->arity) continue;
    for (i = 0; i < v->arity; i++) p->supported[first[i] + digits[i]] = now;
    live++;
  }
  s->live_rows[id] = live;
  s->impossible = s->impossible || live == 0;
  for (uint32_t i = 0; narrow && i < v->arity; i++)
    for (uint32_t state = first[i]; state < first[i] + g->variables.at[scope[i]].size; state++)
      if (s->rank[state] != NONE && p->supported[state] != now) {
        s->rank[state] = NONE;
        p->narrowed[scope[i]] = now;
      }
}

static bool prune(pruning *const p, budget *const m) {
  const selection *const s = p->chosen;
  bool changing = true;
  for (uint32_t pass = 0; changing && pass <= MOST_PASSES; pass++) {
    changing = false;
    for (uint32_t i = 0; i < s->members.count && !s->impossible; i++) {
      const uint32_t id = s->members.at[pass % 2 ? i : s->members.count - 1 - i];
      if (!is_stale(p, id)) continue;
      revise(p, id, pass < MOST_PASSES);
      changing = true;
      if (!budget_advance(m, s->graph->variables.at[id].rows)) return false;
    }
  }
  return true;
}

static bool rank_states(selection *const s) {
  for (uint32_t id = 0; id < s->graph->variables.count; id++) s->place[id] = NONE;
  for (uint32_t i = 0; i < s->members.count; i++) {
    const uint32_t id = s->members.at[i];
    const variable *const v = &s->graph->variables.at[id];
    uint32_t left = 0;
    for (uint32_t state = v->first_state; state < v->first_state + v->size; state++)
      if (s->rank[state] != NONE) s->rank[state] = left++;
    if (left < 2) continue;
    s->place[id] = s->free.count;
    if (!APPEND(s->free, id) || !APPEND(s->sizes, left)) return false;
  }
  return true;
}

/* Sets `single` to whether no two rows that are left agree on the parents. */
static bool is_determined(const selection *const s, const variable *const v, bool *const single) {
  const uint32_t *const scope = scope_of(s->graph, v);
  size_t strides[MOST_ARITY], cells = 1;
  for (uint32_t i = 0; i + 1 < v->arity; i++) {
    strides[i] = cells;
    cells *= s->place[scope[i]] == NONE ? 1 : s->sizes.at[s->place[scope[i]]];
  }
  bool *const seen = calloc(cells, sizeof *seen);
  if (!seen) return false;
  uint32_t ranks[MOST_ARITY];
  *single = true;
  for (uint32_t row = 0; *single && row < v->rows; row++) {
    if (!rank_row(s, v, row, ranks)) continue;
    size_t cell = 0;
    for (uint32_t i = 0; i + 1 < v->arity; i++) cell += ranks[i] * strides[i];
    *single = !seen[cell];
    seen[cell] = true;
  }
  free(seen);
  return true;
}

/* A variable that the wanted ones determine has one possible state for each of theirs. So its sum
 * is its maximum, and it may be eliminated before them or with them. */
static bool choose_phases(const query *const from, selection *const s) {
  s->phases = calloc((size_t)s->free.count + 1, sizeof *s->phases);
  s->maximises = from->turn == MAXIMISED_LAST;
  if (!s->phases) return false;
  for (uint32_t i = 0; i < from->wanted_count; i++)
    if (s->place[from->wanted[i]] != NONE) s->phases[s->place[from->wanted[i]]] = LATE;
  for (uint32_t place = 0; place < s->free.count; place++) {
    const variable *const v = &s->graph->variables.at[s->free.at[place]];
    bool follows = s->phases[place] == EARLY;
    for (uint32_t i = 0; follows && i + 1 < v->arity; i++) {
      const uint32_t parent = s->place[scope_of(s->graph, v)[i]];
      follows = parent == NONE || s->phases[parent] != EARLY;
    }
    if (follows && !is_determined(s, v, &follows)) return false;
    if (follows) s->phases[place] = EARLY_OR_LATE;
  }
  return true;
}

bool select_variables(const factor_graph *const graph, const query *const from, budget *const m,
                      selection *const out) {
  const size_t variables = graph->variables.count, states = graph->states.count;
  uint32_t *const kept = calloc(2 * variables + states + 1, sizeof *kept);
  *out = (selection){.graph = graph, .place = kept};
  if (!kept) return budget_fail(m, NO_MEMORY);
  out->live_rows = kept + variables;
  out->rank = kept + 2 * variables;
  if (from->faulty) {
    const variable *const v = &graph->variables.at[from->wanted[0]];
    for (uint32_t i = 0; i < v->size; i++) out->rank[v->first_state + i] = i == v->fault ? 0 : NONE;
  }
  uint32_t *const marks = calloc(2 * variables + states + 1, sizeof *marks);
  if (!marks) return budget_fail(m, NO_MEMORY);
  pruning p = {out, marks + 2 * variables, marks, marks + variables, 0};
  const bool pruned = budget_stored(m, list_members(from, out)) && prune(&p, m);
  free(marks);
  if (!pruned || out->impossible) return pruned;
  return budget_stored(m, rank_states(out) && (from->turn == ANY_TIME || choose_phases(from, out)));
}

void selection_release(selection *const s) {
  free(s->members.at);
  free(s->free.at);
  free(s->sizes.at);
  free(s->place);
  free(s->phases);
  *s = (selection){0};
}

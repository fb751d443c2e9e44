#include "junction_tree.h"

#include <string.h>

enum {
  STORED_CELL = 4,    /* what a cell of a table costs; one that is only visited costs 1 */
  ROW_OVERHEAD = 4,   /* what moving to a row of a driver costs */
  TABLES_PER_CELL = 4 /* a visit that reads more tables counts as several */
};
/* More attempts find cheaper trees, and take longer to refuse. The search ends early if the best
 * tree costs HOPELESS times the budget that is left. */
enum { MOST_ATTEMPTS = 48, HOPELESS = 1000 };
static const double MOST_TABLE_CELLS = 0x1p31;

/* A step of the elimination, before steps are joined into cliques. */
typedef struct {
  uint32_t parent; /* a later step, or the number of steps for the root */
  uint32_t tables; /* factors and messages that it reads */
  uint32_t before; /* the step whose clique it shares, or NONE */
  uint32_t after;  /* the converse */
  uint32_t clique;
  double own_cells; /* of the variables that its clique has eliminated so far */
} elimination;

typedef struct {
  const selection *chosen;
  interactions graph;
  lists scopes; /* by member: the places of its factor's free variables */
} planner;

static double cells_of(const selection *const s, const uint32_t *const places,
                       const uint32_t count) {
  double cells = 1;
  for (uint32_t i = 0; i < count; i++) cells *= s->sizes.at[places[i]];
  return cells;
}

static uint32_t earliest(const numbers places, const uint32_t *const turn, const uint32_t root) {
  uint32_t first = root;
  for (uint32_t i = 0; i < places.count; i++)
    if (turn[places.at[i]] < first) first = turn[places.at[i]];
  return first;
}

/* A step that adds no variable to its child's clique joins it, which saves a message. That message
 * may be far larger than a sparse clique; but the step's tables are then read in more cells. */
static void join_steps(const planner *const p, const ordering *const o, elimination *const steps) {
  const uint32_t count = o->variables.count;
  for (uint32_t i = 0; i < count; i++) {
    elimination *const child = &steps[i], *const parent = &steps[child->parent];
    child->own_cells *= p->chosen->sizes.at[o->variables.at[i]];
    if (child->parent == count || parent->before != NONE ||
        list_at(&o->neighbours, i).count != list_at(&o->neighbours, child->parent).count + 1 ||
        (i < o->early) != (child->parent < o->early) ||
        (parent->tables > TABLES_PER_CELL && parent->tables * child->own_cells > 32))
      continue;
    child->after = child->parent;
    parent->before = i;
    parent->own_cells = child->own_cells;
  }
}

/* Appends the clique that ends with step `last`. Its variables go in the order of elimination, so
 * that all tables agree on which of them vary fastest. */
static bool add_clique(const planner *const p, const ordering *const o, const uint32_t *const turn,
                       elimination *const steps, const uint32_t last, junction_tree *const t) {
  numbers *const items = &t->variables.items;
  const numbers shared = list_at(&o->neighbours, last);
  const uint32_t first = items->count;
  for (uint32_t i = last; i != NONE; i = steps[i].before) {
    steps[i].clique = t->home.at[o->variables.at[i]] = t->cliques.count;
    if (!APPEND(*items, o->variables.at[i])) return false;
  }
  const clique made = {steps[last].parent, items->count - first, NONE,
                       p->chosen->maximises && last >= o->early};
  for (uint32_t i = 0; i < shared.count; i++)
    if (!APPEND(*items, shared.at[i])) return false;
  for (uint32_t i = first + 1; i < items->count; i++) {
    const uint32_t moved = items->at[i];
    uint32_t j = i;
    for (; j > first && turn[items->at[j - 1]] > turn[moved]; j--) items->at[j] = items->at[j - 1];
    items->at[j] = moved;
  }
  return APPEND(t->cliques, made) && lists_close(&t->variables);
}

/* Puts each `i` below `count` in the list `keys[i]`. */
static bool group_by(const uint32_t *const keys, const uint32_t count, const uint32_t groups,
                     lists *const out) {
  if (!RESERVE(out->starts, groups + 2) || !RESERVE(out->items, count + 1)) return false;
  uint32_t *const starts = memset(out->starts.at, 0, (groups + 2) * sizeof *starts);
  for (uint32_t i = 0; i < count; i++) starts[keys[i] + 2]++;
  for (uint32_t i = 2; i < groups + 2; i++) starts[i] += starts[i - 1];
  for (uint32_t i = 0; i < count; i++) out->items.at[starts[keys[i] + 1]++] = i;
  out->starts.count = groups + 1;
  out->items.count = count;
  return true;
}

/* `turn` has room for a number for each place, and `keys` for each member. */
static bool connect_cliques(const planner *const p, const ordering *const o, uint32_t *const turn,
                            uint32_t *const keys, elimination *const steps,
                            junction_tree *const t) {
  const uint32_t count = o->variables.count, members = p->chosen->members.count;
  for (uint32_t i = 0; i < count; i++) turn[o->variables.at[i]] = i;
  for (uint32_t i = 0; i <= count; i++) steps[i] = (elimination){count, 0, NONE, NONE, NONE, 1};
  for (uint32_t i = 0; i < count; i++) {
    steps[i].parent = earliest(list_at(&o->neighbours, i), turn, count);
    steps[steps[i].parent].tables++;
  }
  for (uint32_t i = 0; i < members; i++) {
    keys[i] = earliest(list_at(&p->scopes, i), turn, count);
    steps[keys[i]].tables++;
  }
  join_steps(p, o, steps);
  if (!RESERVE(t->home, count)) return false;
  for (uint32_t i = 0; i < count; i++)
    if (steps[i].after == NONE && !add_clique(p, o, turn, steps, i, t)) return false;
  const uint32_t root = steps[count].clique = t->cliques.count;
  for (uint32_t i = 0; i < members; i++) keys[i] = steps[keys[i]].clique;
  if (!APPEND(t->cliques, ((clique){NONE, 0, NONE, false})) || !lists_close(&t->variables) ||
      !group_by(keys, members, root + 1, &t->factors))
    return false;
  for (uint32_t c = 0; c < root; c++)
    keys[c] = t->cliques.at[c].parent = steps[t->cliques.at[c].parent].clique;
  return group_by(keys, root, root + 1, &t->children);
}

/* Chooses the clique's driver, turns its members' numbers into variables, and returns its cost. */
static double cost_clique(const planner *const p, junction_tree *const t, const uint32_t c) {
  const selection *const s = p->chosen;
  clique *const here = &t->cliques.at[c];
  const numbers variables = list_at(&t->variables, c), factors = list_at(&t->factors, c);
  const double dense = cells_of(s, variables.at, variables.count);
  const double shared = dense / cells_of(s, variables.at, here->own);
  const double tables = factors.count + list_at(&t->children, c).count;
  const double per_visit = fmax(1, tables / TABLES_PER_CELL);
  double stored = 0, visits = dense * per_visit, spared = 0;
  for (uint32_t i = 0; i < factors.count; i++) {
    const numbers scope = list_at(&p->scopes, factors.at[i]);
    const uint32_t id = factors.at[i] = s->members.at[factors.at[i]];
    const double cells = cells_of(s, scope.at, scope.count);
    const double driven = s->live_rows[id] * (dense / cells + ROW_OVERHEAD) * per_visit;
    stored += cells;
    if (s->live_rows[id] > cells / 2 || driven - cells >= visits - spared) continue;
    here->driver = id;
    visits = driven;
    spared = cells;
  }
  stored += shared - spared;
  return stored < MOST_TABLE_CELLS ? visits + STORED_CELL * stored : HUGE_VAL;
}

static bool build_tree(const planner *const p, const ordering *const o, junction_tree *const t) {
  const size_t count = o->variables.count;
  uint32_t *const scratch = malloc((count + p->chosen->members.count + 1) * sizeof *scratch);
  elimination *const steps = malloc((count + 1) * sizeof *steps);
  const bool stored = scratch && steps && connect_cliques(p, o, scratch, scratch + count, steps, t);
  free(scratch);
  free(steps);
  t->cost = 0;
  for (uint32_t c = 0; stored && c < t->cliques.count; c++) t->cost += cost_clique(p, t, c);
  return stored;
}

/* Also sets `gain` to the most that a driver can divide the cells of a clique by. */
static bool list_scopes(planner *const p, double *const gain) {
  const selection *const s = p->chosen;
  for (uint32_t i = 0; i < s->members.count; i++) {
    const variable *const v = &s->graph->variables.at[s->members.at[i]];
    double cells = 1;
    for (uint32_t j = 0; j < v->arity; j++) {
      const uint32_t place = s->place[scope_of(s->graph, v)[j]];
      if (place == NONE) continue;
      if (!APPEND(p->scopes.items, place)) return false;
      cells *= s->sizes.at[place];
    }
    if (!lists_close(&p->scopes)) return false;
    *gain = fmax(*gain, cells / s->live_rows[s->members.at[i]]);
  }
  return true;
}

static bool may_search(void *const context, const double effort, const double latest) {
  budget *const m = context;
  return budget_advance(m, latest) && effort <= m->limit;
}

/* Tries more orders while that costs little beside the elimination, and an affordable one may
 * exist. */
static bool search_trees(const planner *const p, budget *const m, junction_tree *const best) {
  enum { CELLS_PER_STEP = 16, SURE_ATTEMPTS = 3 };
  double effort = 0;
  for (uint32_t attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    ordering o = {.go_on = may_search, .context = m};
    junction_tree t = {.cost = HUGE_VAL};
    const bool stored =
        find_ordering(&p->graph, attempt, &o) && (!o.complete || build_tree(p, &o, &t));
    const double latest = o.effort;
    ordering_release(&o);
    if (t.cost < best->cost) {
      tree_release(best);
      *best = t;
    } else {
      tree_release(&t);
    }
    if (!budget_stored(m, stored) || m->failure != DONE || m->timed_out) return false;
    effort += latest;
    const bool hopeless = attempt + 1 >= SURE_ATTEMPTS && best->cost > HOPELESS * budget_left(m);
    if (hopeless || CELLS_PER_STEP * effort > fmin(best->cost, budget_left(m))) break;
  }
  return true;
}

bool plan_tree(const selection *const chosen, budget *const m, junction_tree *const out) {
  planner p = {.chosen = chosen};
  double gain = 1;
  *out = (junction_tree){.cost = HUGE_VAL};
  bool planned = budget_stored(m, list_scopes(&p, &gain));
  const double widest = fmin(0x1p60, gain * 16 * fmax(1, budget_left(m)));
  p.graph = (interactions){chosen->free.count, chosen->sizes.at, chosen->phases, &p.scopes, widest};
  planned = planned && search_trees(&p, m, out);
  lists_release(&p.scopes);
  return planned;
}

void tree_release(junction_tree *const t) {
  free(t->cliques.at);
  lists_release(&t->variables);
  lists_release(&t->factors);
  lists_release(&t->children);
  free(t->home.at);
  *t = (junction_tree){.cost = HUGE_VAL};
}

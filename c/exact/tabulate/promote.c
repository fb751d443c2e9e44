#include "promote.h"

#include "decompose.h"
#include "factor.h"

/* Most of these bound the table, in cells, that is accepted without narrowing. Higher values make
 * fewer variables, with larger factors. */
enum {
  SMALL_TABLE = 64,
  CELLS_PER_STEP = 8,
  CELLS_PER_STATE = 8,     /* of the largest variable, which some table must go through anyway */
  CALL_TABLE = 1024,       /* a call is best left under the guards of its readers */
  MIXTURE_TABLE = 16384,   /* the chain of a mixture is costly */
  MIXTURE_PAIR_CELLS = 64, /* and grows with the square of its instances */
  FEW_CELLS = 4,           /* an input that hides no more is not worth a variable */
  LINK_STATES = 2,         /* assumed, in estimating the cost of a chain */
  MOST_OUTPUTS = 16,       /* of a call that is promoted, which runs once for each */
  TALLEST_CONE = 32 /* bounds the recursion here, and the work that readers of a node repeat */
};

typedef struct {
  tabulator *w;
  numbers *evidence;
} narrowing;

/* NOLINTBEGIN(misc-no-recursion): TALLEST_CONE bounds it */
static bool narrow(const narrowing *s, uint32_t id);

/* A call and its outputs are promoted together. */
static uint32_t head_of(const tabulator *const w, const uint32_t id) {
  const node *const n = &w->net.nodes.at[id];
  return n->kind == OUTPUT ? w->net.steps.at[n->first_step].node : id;
}

static bool may_promote(const tabulator *const w, const uint32_t id) {
  const node *const n = &w->net.nodes.at[head_of(w, id)];
  return is_inlined(w, id) && n->slots <= MOST_SLOT_BITS && output_count(n) <= MOST_OUTPUTS;
}

/* The outputs go first, while they can still run the call. */
static bool promote(const narrowing *const s, const uint32_t id) {
  const uint32_t head = head_of(s->w, id);
  if (!is_inlined(s->w, id)) return true;
  if (!narrow(s, head)) return false;
  for (uint32_t i = output_count(&s->w->net.nodes.at[head]); i > 0; i--)
    if (!tabulate(s->w, head + i)) return false;
  return tabulate(s->w, head);
}

/* The most cells with which the present cone is tabulated as it is. */
static double acceptable_cells(const cone *const c) {
  const double for_text = c->steps * fmax(CELLS_PER_STEP, c->steps / 16);
  return fmax(fmax(c->calls ? CALL_TABLE : SMALL_TABLE, CELLS_PER_STATE * c->largest), for_text);
}

/* Whether the node, whose cone this is, splits into one factor for each cause. */
static bool factorises(const tabulator *const w, const uint32_t id) {
  return w->cone.scope.count > 2 && is_absent_effect(&w->net, id);
}

/* Sets `fits` to whether the node had best be tabulated as it is. */
static bool check_fit(tabulator *const w, const uint32_t id, bool *const fits) {
  if (!cone_of(w, id)) return false;
  const node *const n = &w->net.nodes.at[id];
  double most = acceptable_cells(&w->cone);
  if (has_instances(n) && n->count > 1 && !is_noisy_or(&w->net, id))
    most = fmax(most, fmax(MIXTURE_TABLE, (double)MIXTURE_PAIR_CELLS * n->count * n->count));
  *fits = w->cone.cells <= most;
  return true;
}

static bool list_inputs(tabulator *const w, const uint32_t id, const uint32_t except,
                        numbers *const inputs) {
  const node *const n = &w->net.nodes.at[id];
  inputs->count = 0;
  cone_clear(w);
  for (uint32_t i = 0; i < n->steps; i++) {
    const uint32_t input = input_node(&w->net, n, i);
    if (input == CONSTANT || input == except || w->notes.at[input].visit == w->visit) continue;
    w->notes.at[input].visit = w->visit;
    if (!APPEND(*inputs, input)) return budget_fail(w->budget, NO_MEMORY);
  }
  return true;
}

/* Counts in each variable's node how many of the inputs depend on it, from zero. */
static bool count_users(tabulator *const w, const numbers *const inputs) {
  for (uint32_t pass = 0; pass < 2; pass++)
    for (uint32_t i = 0; i < inputs->count; i++) {
      cone_clear(w);
      if (!cone_add(w, inputs->at[i])) return false;
      for (uint32_t j = 0; j < w->cone.given.count; j++) {
        uint32_t *const users = &w->notes.at[w->cone.given.at[j]].users;
        *users = pass == 0 ? 0 : *users + 1;
      }
    }
  return true;
}

/* Whether promoting the node, whose cone this is, could leave its readers fewer cells. */
static bool summarises(const tabulator *const w, const uint32_t id, const uint32_t least_scope) {
  const bool renames = w->net.nodes.at[id].kind == SELECT && w->cone.scope.count == 1;
  return may_promote(w, id) && w->cone.scope.count >= least_scope && !renames;
}

/* Promotes each input that alone brings in some variables, since it hides them from the node. */
static bool promote_summaries(const narrowing *const s, const numbers *const inputs,
                              const uint32_t least_scope) {
  tabulator *const w = s->w;
  numbers chosen = {0};
  bool going = count_users(w, inputs);
  for (uint32_t i = 0; going && i < inputs->count; i++) {
    if (!may_promote(w, inputs->at[i])) continue;
    cone_clear(w);
    going = cone_add(w, inputs->at[i]);
    double own_cells = 1;
    for (uint32_t j = 0; j < w->cone.given.count; j++) {
      const node_notes *const notes = &w->notes.at[w->cone.given.at[j]];
      if (notes->users == 1) own_cells *= w->graph->variables.at[notes->variable].size;
    }
    if (going && own_cells > FEW_CELLS && summarises(w, inputs->at[i], least_scope))
      going = budget_stored(w->budget, APPEND(chosen, inputs->at[i]));
  }
  for (uint32_t i = 0; going && i < chosen.count; i++) going = promote(s, chosen.at[i]);
  free(chosen.at);
  return going;
}

/* Promotes all the inputs at once, if the node's table is then likely to be smaller. */
static bool promote_all(const narrowing *const s, const uint32_t id, const numbers *const inputs) {
  tabulator *const w = s->w;
  numbers chosen = {0};
  double likely = 1;
  bool going = true;
  for (uint32_t i = 0; going && i < inputs->count; i++) {
    const uint32_t input = inputs->at[i];
    cone_clear(w);
    going = cone_add(w, input);
    if (!going || w->cone.cells <= 2 || !summarises(w, input, 1)) continue;
    likely *= w->notes.at[input].has_column ? sqrt(w->cone.cells) : 2;
    going = budget_stored(w->budget, APPEND(chosen, input));
  }
  cone_clear(w);
  for (uint32_t i = 0, k = 0; going && i < inputs->count; i++)
    if (k < chosen.count && chosen.at[k] == inputs->at[i])
      k++;
    else
      going = cone_add(w, inputs->at[i]);
  likely *= w->cone.cells;
  going = going && cone_of(w, id);
  const bool smaller = likely < w->cone.cells;
  for (uint32_t i = 0; going && smaller && i < chosen.count; i++) going = promote(s, chosen.at[i]);
  free(chosen.at);
  return going;
}

static bool add_to_cone(tabulator *const w, const numbers *const reads) {
  for (uint32_t i = 0; i < reads->count; i++)
    if (!cone_add(w, reads->at[i])) return false;
  return true;
}

/* A link takes items for as long as they bring in no more than the widest of them does. */
static bool group_items(tabulator *const w, const uint32_t id, const uint32_t items,
                        numbers *const ends, double *const cells) {
  numbers reads = {0};
  bool going = true;
  *cells = 0;
  cone_clear(w);
  for (uint32_t i = 0; going && i < items; i++) {
    const double before = w->cone.cells;
    reads.count = 0;
    going = budget_stored(w->budget, chain_item_reads(&w->net, id, i, &reads)) &&
            add_to_cone(w, &reads);
    const double together = w->cone.cells;
    if (!going || before == 1 || together <= before) continue;
    cone_clear(w);
    going = add_to_cone(w, &reads);
    if (!going || w->cone.cells == together) continue;
    *cells += before;
    going = budget_stored(w->budget, APPEND(*ends, i));
  }
  *cells += w->cone.cells;
  free(reads.at);
  return going && budget_stored(w->budget, APPEND(*ends, items));
}

static bool take_new_nodes(const narrowing *const s, const uint32_t first,
                           const numbers *const links) {
  const uint32_t end = s->w->net.nodes.count;
  if (!tabulator_grow(s->w)) return false;
  for (uint32_t i = 0; i < links->count; i++) s->w->notes.at[links->at[i]].is_link = true;
  for (uint32_t id = first; id < end; id++)
    if (!take_node(s->w, id, s->w->notes.at[id].is_link, s->evidence)) return false;
  return true;
}

/* Sets `split` if the node has become the end of a chain. */
static bool try_chain(const narrowing *const s, const uint32_t id, const chain_shape shape,
                      bool *const split) {
  tabulator *const w = s->w;
  numbers ends = {0}, links = {0};
  double link_cells = 0;
  bool going = group_items(w, id, shape.items, &ends, &link_cells) && cone_of(w, id);
  const bool gains = ends.count > 1 || shape.default_test != CONSTANT;
  const double states = is_absent_effect(&w->net, id) ? 1 : LINK_STATES;
  *split = going && gains && states * link_cells < w->cone.cells;
  const uint32_t first = w->net.nodes.count;
  w->has_noisy_chain = w->has_noisy_chain || (*split && shape.kind == NOISY_OR_CHAIN);
  if (*split)
    going = budget_stored(w->budget, chain_split(&w->net, id, shape, &ends, &links)) &&
            take_new_nodes(s, first, &links);
  free(ends.at);
  free(links.at);
  return going;
}

/* Inputs often share what makes them wide, so the node is looked at again now and then. */
static bool narrow_inputs(const narrowing *const s, const uint32_t id, const numbers *const inputs,
                          bool *const fits) {
  for (uint32_t i = 0; !*fits && i < inputs->count; i++) {
    const uint32_t input = inputs->at[i];
    if (is_inlined(s->w, input) && s->w->notes.at[input].height <= 2 * TALLEST_CONE &&
        !narrow(s, input))
      return false;
    if (((i & (i + 1)) == 0 || i + 1 == inputs->count) && !check_fit(s->w, id, fits)) return false;
  }
  return true;
}

/* Tries promotion and decomposition, the cheapest first, until the node fits. Sets `split` if that
 * gave it new inputs. The test of a default is left alone while a chain may yet make it needless.
 */
static bool reduce_scope(const narrowing *const s, const uint32_t id, numbers *const inputs,
                         const bool may_split, bool *const split) {
  tabulator *const w = s->w;
  const bool summed = w->summed_causes && !is_absent_effect(&w->net, id);
  chain_shape shape = {NO_CHAIN, 0, CONSTANT};
  bool fits = false;
  if (!budget_stored(w->budget, !may_split || chain_prepare(&w->net, id, summed, &shape)) ||
      !list_inputs(w, id, shape.default_test, inputs) || !promote_summaries(s, inputs, 2) ||
      !check_fit(w, id, &fits) || !narrow_inputs(s, id, inputs, &fits))
    return false;
  if (fits) return true;
  /* A chain does as well as promoting the tests of single variables, with fewer new ones. */
  if (shape.kind != NO_CHAIN && shape.kind != MIXTURE_CHAIN && !try_chain(s, id, shape, split))
    return false;
  if (*split) return true;
  if (!promote_summaries(s, inputs, 1) || !check_fit(w, id, &fits)) return false;
  if (!fits && shape.kind == MIXTURE_CHAIN && !try_chain(s, id, shape, split)) return false;
  if (fits || *split) return true;
  return list_inputs(w, id, CONSTANT, inputs) && narrow_inputs(s, id, inputs, &fits) &&
         (fits || promote_all(s, id, inputs));
}

static bool factorise(const narrowing *const s, const uint32_t id) {
  chain_shape shape;
  bool split = false;
  return budget_stored(s->w->budget, chain_prepare(&s->w->net, id, false, &shape)) &&
         (shape.kind != NOISY_OR_CHAIN || try_chain(s, id, shape, &split));
}

static bool narrow(const narrowing *const s, const uint32_t id) {
  enum { MOST_SPLITS = 2 }; /* a mixture with Bernoullis in it takes two */
  tabulator *const w = s->w;
  if (w->notes.at[id].narrowed) return true;
  w->notes.at[id].narrowed = true;
  bool going = true, split = true;
  for (uint32_t splits = 0; going && split; splits++) {
    if (!cone_of(w, id)) return false;
    const bool acceptable = w->cone.cells <= acceptable_cells(&w->cone);
    if (acceptable && (splits > 0 || !factorises(w, id))) return true;
    numbers inputs = {0};
    const bool may_split = !w->notes.at[id].is_link &&
                           splits < (has_instances(&w->net.nodes.at[id]) ? MOST_SPLITS : 1);
    split = false;
    going = acceptable ? factorise(s, id) : reduce_scope(s, id, &inputs, may_split, &split);
    free(inputs.at);
  }
  return going;
}

bool take_node(tabulator *const w, const uint32_t id, const bool promoted,
               numbers *const evidence) {
  const narrowing s = {w, evidence};
  const node n = w->net.nodes.at[id];
  if (promoted || has_instances(&n))
    return promote(&s, id) &&
           budget_stored(w->budget,
                         n.kind != OBSERVED || APPEND(*evidence, w->notes.at[id].variable));
  if (!is_inlined(w, id)) return true;
  uint32_t height = 0;
  for (uint32_t i = 0; i < n.steps; i++) {
    const uint32_t above = w->notes.at[w->net.steps.at[n.first_step + i].node].height;
    height = above > height ? above : height;
  }
  w->notes.at[id].height = height + 1;
  return height < TALLEST_CONE || !may_promote(w, id) || promote(&s, id);
}
/* NOLINTEND(misc-no-recursion) */

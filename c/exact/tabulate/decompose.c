#include "decompose.h"

#include "network/rule.h"
#include "sums.h"

#include <stdlib.h>

static literal junction_item(const network *const net, const node *const n, const uint32_t i) {
  const literal undecided = net->steps.at[n->first_step + i].keep;
  return n->kind == AND ? undecided : -undecided;
}

/* --- The shape */

static const node *conjunction_at(const network *const net, const literal l) {
  const node *const n = &net->nodes.at[literal_node(net, l)];
  return l > TRUE_LITERAL && n->kind == AND ? n : NULL;
}

/* Equal bodies need not share a node. */
static bool same_condition(const network *const net, const literal a, const literal b) {
  const node *const x = conjunction_at(net, a), *const y = conjunction_at(net, b);
  bool same = x && y && x->steps == y->steps;
  for (uint32_t i = 0; same && i < x->steps; i++)
    same = junction_item(net, x, i) == junction_item(net, y, i);
  return same || a == b;
}

typedef struct {
  uint32_t latest, item; /* the last node that the condition reads */
  literal when;
} placing;

static placing placing_of(const network *const net, const literal when, const uint32_t item) {
  const node *const all = conjunction_at(net, when);
  placing p = {all ? CONSTANT : literal_node(net, when), item, when};
  for (uint32_t i = 0; all && i < all->steps; i++)
    if (input_node(net, all, i) > p.latest) p.latest = input_node(net, all, i);
  return p;
}

static int by_latest(const void *const left, const void *const right) {
  const placing *const a = left, *const b = right;
  if (a->latest != b->latest) return a->latest < b->latest ? -1 : 1;
  return (a->item > b->item) - (a->item < b->item);
}

/* Whether each condition in `some` is in `all`. Both are sorted. */
static bool all_among(const network *const net, const placing *const some, const placing *const all,
                      const uint32_t count) {
  for (uint32_t i = 0, first = 0; i < count; i++) {
    while (first < count && all[first].latest < some[i].latest) first++;
    bool found = same_condition(net, some[i].when, all[i].when);
    for (uint32_t j = first; !found && j < count && all[j].latest == some[i].latest; j++)
      found = same_condition(net, some[i].when, all[j].when);
    if (!found) return false;
  }
  return true;
}

/* The instance that may fire just when no other does, or `count`. */
static uint32_t likely_default(const network *const net, const node *const n) {
  for (uint32_t i = 0; i < n->count; i++) {
    const literal when = net->instances.at[n->first + i].when;
    const node *const any = &net->nodes.at[literal_node(net, when)];
    if (when < 0 && any->kind == OR && any->steps + 1 == n->count) return i;
  }
  return n->count;
}

static bool combine_as_noisy_or(const network *const net, const node *const n,
                                const uint32_t except) {
  bool some = false;
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &net->instances.at[n->first + i];
    if (i == except || fired->kind == FAULT) continue;
    if (combination_of(n, fired) != AS_NOISY_OR) return false;
    some = true;
  }
  return some;
}

bool is_noisy_or(const network *const net, const uint32_t id) {
  const node *const n = &net->nodes.at[id];
  return combine_as_noisy_or(net, n, likely_default(net, n));
}

/* The rows of one of the node's Bernoullis, which hold the values true and false. */
static const choice *boolean_rows(const network *const net, const node *const n) {
  const instance *fired = &net->instances.at[n->first];
  while (fired->kind != BERNOULLI) fired++;
  return &net->choices.at[fired->first_choice];
}

bool is_absent_effect(const network *const net, const uint32_t id) {
  const node *const n = &net->nodes.at[id];
  return n->kind == OBSERVED && n->observed.node == CONSTANT && is_noisy_or(net, id) &&
         values_match(boolean_rows(net, n)[1].value.constant, n->observed.constant);
}

/* Chains over the same parents then run side by side, which keeps the cliques small. A default
 * would otherwise bring in a second chain of its own. `order` has room for two placings each. */
static bool sort_instances(network *const net, const uint32_t id, placing *const order,
                           uint32_t *const items) {
  const node n = net->nodes.at[id];
  const uint32_t last = likely_default(net, &n);
  uint32_t count = 0;
  for (uint32_t i = 0; i < n.count; i++)
    if (i != last) order[count++] = placing_of(net, net->instances.at[n.first + i].when, i);
  qsort(order, count, sizeof *order, by_latest);
  *items = n.count;
  if (last < n.count) {
    const node *const any =
        &net->nodes.at[literal_node(net, net->instances.at[n.first + last].when)];
    placing *const tested = order + n.count;
    for (uint32_t i = 0; i < count; i++) tested[i] = placing_of(net, junction_item(net, any, i), i);
    qsort(tested, count, sizeof *tested, by_latest);
    if (all_among(net, order, tested, count) && all_among(net, tested, order, count))
      *items = count;
    order[count].item = last;
  }
  if (!RESERVE(net->instances, n.count)) return false;
  net->nodes.at[id].first = net->instances.count;
  for (uint32_t i = 0; i < n.count; i++) {
    instance *const moved = &net->instances.at[net->instances.count++];
    *moved = net->instances.at[n.first + order[i].item];
    moved->like_next = false;
  }
  return true;
}

static chain_kind combining_chain(const network *const net, const node *const n,
                                  const uint32_t items, const bool summed_causes) {
  if (n->rule == RULE_GAUSSIAN_AVERAGE)
    return has_summed_gaussians(net, n, items) ? AVERAGE_CHAIN : NO_CHAIN;
  if (!combine_as_noisy_or(net, n, items)) return MIXTURE_CHAIN;
  return summed_causes && has_summed_causes(net, n, items) ? SUMMED_CHAIN : NOISY_OR_CHAIN;
}

bool chain_prepare(network *const net, const uint32_t id, const bool summed_causes,
                   chain_shape *const shape) {
  const node *const n = &net->nodes.at[id];
  *shape = (chain_shape){NO_CHAIN, is_junction(n) ? n->steps : n->count, CONSTANT};
  if (n->kind == AGGREGATE && n->op == OP_MODE)
    shape->kind = has_counted_mode(net, n) ? MODE_CHAIN : NO_CHAIN;
  else if (is_junction(n) || n->kind == SELECT || n->kind == AGGREGATE)
    shape->kind = FOLD_CHAIN;
  if (!has_instances(n) || n->count < 2) return true;
  placing *const order = malloc(2 * (size_t)n->count * sizeof *order);
  const bool sorted = order && sort_instances(net, id, order, &shape->items);
  free(order);
  if (shape->items < n->count)
    shape->default_test = literal_node(net, net->instances.at[n->first + shape->items].when);
  shape->kind = combining_chain(net, n, shape->items, summed_causes);
  return sorted;
}

bool chain_item_reads(const network *const net, const uint32_t id, const uint32_t item,
                      numbers *const reads) {
  const node *const n = &net->nodes.at[id];
  if (is_junction(n)) return APPEND(*reads, input_node(net, n, item));
  if (!has_instances(n)) {
    const entry *const e = &net->entries.at[n->first + item];
    return APPEND(*reads, literal_node(net, e->when)) && APPEND(*reads, e->value.node);
  }
  const instance *const fired = &net->instances.at[n->first + item];
  for (uint32_t i = fired->first_choice; i < fired->first_choice + fired->choices; i++)
    if (!APPEND(*reads, net->choices.at[i].weight.node) ||
        !APPEND(*reads, net->choices.at[i].value.node))
      return false;
  return APPEND(*reads, literal_node(net, fired->when));
}

/* --- Folds */

static void note_link(builder *const b, numbers *const links, const uint32_t id) {
  b->failed = b->failed || !APPEND(*links, id);
}

static uint32_t junction_link(builder *const b, const node *const n, const uint32_t before,
                              const uint32_t first, const uint32_t end) {
  literal *const literals = malloc((end - first + 1) * sizeof *literals);
  uint32_t count = 0;
  b->failed = b->failed || !literals;
  if (literals && before != CONSTANT) literals[count++] = slot_of(b, before, 0);
  for (uint32_t i = first; literals && i < end; i++)
    literals[count++] = junction_item(b->net, n, i);
  const uint32_t link = build_junction(b, n->kind, literals, count);
  free(literals);
  return link;
}

static uint32_t entries_link(builder *const b, const node *const n, const uint32_t before,
                             const uint32_t first, const uint32_t end) {
  const node draft = {.kind = n->kind, .op = n->op, .first = b->net->entries.count};
  if (before != CONSTANT) put_entry(b, slot_of(b, before, 0), (operand){.node = before});
  for (uint32_t i = n->first + first; i < n->first + end; i++)
    put_entry(b, b->net->entries.at[i].when, b->net->entries.at[i].value);
  return build_node(b, draft);
}

static void split_fold(builder *const b, const node *const n, const numbers *const ends,
                       numbers *const links) {
  uint32_t before = CONSTANT;
  for (uint32_t i = 0; i < ends->count; i++) {
    if (i > 0) note_link(b, links, before);
    before = (is_junction(n) ? junction_link : entries_link)(b, n, before, i ? ends->at[i - 1] : 0,
                                                             ends->at[i]);
  }
}

/* --- RVs and observations */

typedef struct {
  builder *b;
  node whole;
  numbers *links;
} splitting;

static const value YES = {1, true}, NO = {2, true};

static instance instance_at(const splitting *const s, const uint32_t i) {
  return s->b->net->instances.at[s->whole.first + i];
}

static node variable_draft(const splitting *const s, const uint32_t values) {
  return (node){.kind = VARIABLE, .values = values, .first = s->b->net->instances.count};
}

/* Two instances that repeat the outcome of a noisy-or link, where `yes` and `no` hold. */
static void put_outcomes(builder *const b, const literal yes, const literal no, const value if_true,
                         const value if_false) {
  put_bernoulli(b, yes, (operand){.constant = {1, false}}, if_true, if_false);
  put_bernoulli(b, no, (operand){.constant = {0, false}}, if_true, if_false);
}

static void put_own_outcomes(const splitting *const s, const literal yes, const literal no) {
  const choice *const rows = boolean_rows(s->b->net, &s->whole);
  put_outcomes(s->b, yes, no, rows[0].value.constant, rows[1].value.constant);
}

/* Whether the instance acts as a Bernoulli that is never true. */
static bool is_surely_false(const splitting *const s, const instance fired) {
  if (!fired.constant || fired.choices == 0) return false;
  const choice *const rows = &s->b->net->choices.at[fired.first_choice];
  const value no = boolean_rows(s->b->net, &s->whole)[1].value.constant;
  const double weight = rows[0].weight.constant.number;
  if (fired.kind == MASS)
    return s->whole.observed.node == CONSTANT &&
           weight == (values_match(s->whole.observed.constant, no) ? 0 : -HUGE_VAL);
  if (fired.kind == BERNOULLI) return weight == 0;
  return fired.kind == TABLE && fired.choices == 1 && rows[0].value.node == CONSTANT &&
         values_identical(rows[0].value.constant, no);
}

/* The default goes last, into the node that replaces the whole. */
static void finish_whole(const splitting *const s, const node draft, const uint32_t items,
                         const literal none_fired) {
  if (items < s->whole.count) put_copy(s->b, none_fired, instance_at(s, items), true);
  build_node(s->b, draft);
}

/* Where the default is false, the links need not tell whether anything has fired. */
static void split_noisy_or(const splitting *const s, const uint32_t items,
                           const numbers *const ends) {
  builder *const b = s->b;
  uint32_t link = CONSTANT;
  for (uint32_t k = 0, i = 0; k < ends->count; k++) {
    const node draft = variable_draft(s, 2);
    if (k > 0)
      put_outcomes(b, slot_of(b, link, 1), slot_of(b, link, 2), YES, NO);
    else if (items < s->whole.count && is_surely_false(s, instance_at(s, items)))
      put_bernoulli(b, TRUE_LITERAL, (operand){.constant = {0, false}}, YES, NO);
    for (; i < ends->at[k]; i++) put_copy(b, instance_at(s, i).when, instance_at(s, i), false);
    link = build_node(b, draft);
    note_link(b, s->links, link);
  }
  const node draft = twin_draft(b, &s->whole, RULE_STANDARD);
  put_own_outcomes(s, slot_of(b, link, 1), slot_of(b, link, 2));
  finish_whole(s, draft, items, -slot_of(b, link, 0));
}

/* Bernoullis are a noisy-or while nothing else fires, and otherwise members of the mixture. This
 * spells that out, as a plain mixture in which their noisy-or is one more member. */
static void separate_bernoullis(const splitting *const s, const uint32_t items) {
  builder *const b = s->b;
  ARRAY(literal) others = {0}, whens = {0};
  const node draft = variable_draft(s, 2);
  for (uint32_t i = 0; i < items; i++)
    if (instance_at(s, i).kind == BERNOULLI)
      put_copy(b, instance_at(s, i).when, instance_at(s, i), false);
    else
      b->failed = b->failed || !APPEND(others, instance_at(s, i).when);
  const uint32_t noisy = build_node(b, draft);
  const literal mixed = slot_of(b, build_junction(b, OR, others.at, others.count), 0);
  const literal yes = build_both(b, -mixed, slot_of(b, noisy, 1));
  const literal no = build_both(b, -mixed, slot_of(b, noisy, 2));
  const literal none = build_both(b, -mixed, -slot_of(b, noisy, 0));
  for (uint32_t i = 0; i < items; i++) {
    const instance fired = instance_at(s, i);
    const literal when = fired.kind == BERNOULLI ? build_both(b, fired.when, mixed) : fired.when;
    b->failed = b->failed || !APPEND(whens, when);
  }
  const node mixture = twin_draft(b, &s->whole, RULE_MEAN);
  for (uint32_t i = 0; i < whens.count; i++) put_copy(b, whens.at[i], instance_at(s, i), true);
  put_own_outcomes(s, yes, no);
  finish_whole(s, mixture, items, none);
  free(others.at);
  free(whens.at);
}

/* Appends to `counts`, for each item, how many of those before it fire. */
static void count_firing(const splitting *const s, const uint32_t items, numbers *const counts) {
  builder *const b = s->b;
  for (uint32_t i = 0, count = CONSTANT; i < items; i++) {
    b->failed = b->failed || !APPEND(*counts, count);
    if (i + 1 == items) break;
    const node draft = {.kind = AGGREGATE, .op = OP_ADD, .first = b->net->entries.count};
    if (i > 0) put_entry(b, TRUE_LITERAL, (operand){.node = count});
    put_entry(b, instance_at(s, i).when, integer_operand(1));
    count = build_node(b, draft);
    note_link(b, s->links, count);
  }
}

enum { PICKED_HERE = 1, STILL_OPEN, PICKED_BEFORE };

/* An instance that fires, with `count` more to come, is picked with chance 1 / (count + 1). */
static uint32_t build_pick(const splitting *const s, const literal open, const literal fires,
                           const uint32_t count) {
  builder *const b = s->b;
  const operand others = {{0, true}, count};
  const operand all = {.node = build_binary(b, ARITHMETIC, OP_ADD, others, integer_operand(1))};
  const operand chance = {.node = build_binary(b, ARITHMETIC, OP_DIVIDE, integer_operand(1), all)};
  const literal offered = build_both(b, open, fires), passed = build_both(b, open, -fires);
  const node draft = variable_draft(s, PICKED_BEFORE);
  put_bernoulli(b, offered, chance, (value){PICKED_HERE, true}, (value){STILL_OPEN, true});
  put_certain(b, passed, integer_operand(STILL_OPEN));
  put_certain(b, -open, integer_operand(PICKED_BEFORE));
  return build_node(b, draft);
}

/* The whole takes its outcome from the column `carried`. */
static void finish_mixture(const splitting *const s, const uint32_t items, const uint32_t carried,
                           const literal open) {
  builder *const b = s->b;
  const operand outcome = {.node = carried};
  const literal defined = s->whole.kind == OBSERVED ? -open : slot_of(b, carried, 0);
  ARRAY(literal) tests = {0};
  for (uint32_t k = 1; k <= s->whole.values; k++) {
    const uint32_t is_k = build_binary(b, COMPARE, OP_MATCH, outcome, integer_operand(k));
    b->failed = b->failed || !APPEND(tests, slot_of(b, is_k, 0));
  }
  for (uint32_t k = 0; k < tests.count; k++) tests.at[k] = build_both(b, defined, tests.at[k]);
  const node draft = twin_draft(b, &s->whole, RULE_MEAN);
  for (uint32_t k = 0; k < tests.count; k++) put_certain(b, tests.at[k], integer_operand(k + 1));
  if (s->whole.kind == OBSERVED)
    put_weightless(b, defined);
  else if (s->whole.values == 0)
    put_certain(b, defined, outcome);
  finish_whole(s, draft, items, -defined);
  free(tests.at);
}

static void split_mixture(const splitting *const s, const uint32_t items) {
  builder *const b = s->b;
  numbers counts = {0};
  literal open = TRUE_LITERAL;
  uint32_t carried = CONSTANT;
  count_firing(s, items, &counts);
  for (uint32_t i = items; !b->failed && i-- > 0;) {
    const uint32_t pick = build_pick(s, open, instance_at(s, i).when, counts.at[i]);
    const literal here = slot_of(b, pick, PICKED_HERE);
    const bool observed = s->whole.kind == OBSERVED;
    const literal passed_on = observed || carried == CONSTANT
                                  ? -TRUE_LITERAL
                                  : build_both(b, -here, slot_of(b, carried, 0));
    const node draft = observed ? twin_draft(b, &s->whole, RULE_MEAN) : variable_draft(s, 0);
    put_copy(b, here, instance_at(s, i), true);
    if (observed)
      put_weightless(b, -here);
    else if (carried != CONSTANT)
      put_certain(b, passed_on, (operand){.node = carried});
    carried = build_node(b, draft);
    note_link(b, s->links, pick);
    note_link(b, s->links, carried);
    open = slot_of(b, pick, STILL_OPEN);
  }
  finish_mixture(s, items, carried, open);
  free(counts.at);
}

bool chain_split(network *const net, const uint32_t id, const chain_shape shape,
                 const numbers *const ends, numbers *const links) {
  builder b = {net, false};
  const splitting s = {&b, net->nodes.at[id], links};
  uint32_t bernoullis = 0;
  for (uint32_t i = 0; shape.kind == MIXTURE_CHAIN && i < shape.items; i++)
    bernoullis += instance_at(&s, i).kind == BERNOULLI;
  if (shape.kind == FOLD_CHAIN)
    split_fold(&b, &s.whole, ends, links);
  else if (shape.kind == NOISY_OR_CHAIN)
    split_noisy_or(&s, shape.items, ends);
  else if (shape.kind == SUMMED_CHAIN)
    build_summed_causes(&b, &s.whole, shape.items);
  else if (shape.kind == AVERAGE_CHAIN)
    build_summed_gaussians(&b, &s.whole, shape.items);
  else if (shape.kind == MODE_CHAIN)
    build_counted_mode(&b, &s.whole);
  else if (bernoullis > 1 && s.whole.rule != RULE_MEAN)
    separate_bernoullis(&s, shape.items);
  else
    split_mixture(&s, shape.items);
  build_in_place(&b, id);
  return !b.failed;
}

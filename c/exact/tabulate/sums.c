#include "sums.h"

#include "network/rule.h"

#include <stdlib.h>

static operand float_operand(const double x) {
  return (operand){.constant = {x, false}};
}

static operand calculate(builder *const b, const operation op, const operand x, const operand y) {
  return (operand){.node = build_binary(b, ARITHMETIC, op, x, y)};
}

static operand apply(builder *const b, const operation op, const operand x) {
  const node draft = {.kind = ARITHMETIC, .op = op, .first = b->net->entries.count};
  put_entry(b, TRUE_LITERAL, x);
  return (operand){.node = build_node(b, draft)};
}

static literal test(builder *const b, const operation op, const operand x, const operand y) {
  return slot_of(b, build_binary(b, COMPARE, op, x, y), 0);
}

static node sum_draft(const builder *const b) {
  return (node){.kind = AGGREGATE, .op = OP_ADD, .first = b->net->entries.count};
}

/* --- RVs and observations */

static const choice *rows_at(const network *const net, const node *const n, const uint32_t i) {
  return &net->choices.at[net->instances.at[n->first + i].first_choice];
}

typedef operand (*term_of)(const choice *rows);

static operand sum_fired(builder *const b, const node *const n, const uint32_t items,
                         const term_of term) {
  const node draft = sum_draft(b);
  for (uint32_t i = 0; i < items; i++)
    put_entry(b, b->net->instances.at[n->first + i].when, term(rows_at(b->net, n, i)));
  return (operand){.node = build_node(b, draft)};
}

static literal any_fired(builder *const b, const node *const n, const uint32_t items) {
  ARRAY(literal) whens = {0};
  bool sure = false;
  for (uint32_t i = 0; i < items; i++) {
    const literal when = b->net->instances.at[n->first + i].when;
    sure = sure || when == TRUE_LITERAL;
    b->failed = b->failed || !APPEND(whens, when);
  }
  const literal any =
      sure ? TRUE_LITERAL : slot_of(b, build_junction(b, OR, whens.at, whens.count), 0);
  free(whens.at);
  return any;
}

static void build_twin(builder *const b, const node *const n, const uint32_t items,
                       const instance combined, const choice *const rows) {
  const node draft = twin_draft(b, n, RULE_STANDARD);
  put_instance(b, combined, rows);
  if (items < n->count) put_copy(b, -combined.when, b->net->instances.at[n->first + items], true);
  build_node(b, draft);
}

bool has_summed_causes(const network *const net, const node *const n, const uint32_t items) {
  for (uint32_t i = 0; i < items; i++)
    if (!net->instances.at[n->first + i].constant) return false;
  return true;
}

/* A sure cause gets a logarithm that is finite, and whose exponential is zero. */
static operand log_failure(const choice *const rows) {
  return float_operand(fmax(-1000, log1p(-rows[0].weight.constant.number)));
}

/* 1 - exp(x) is 2t / (t - 1) with t = tanh(x / 2), which loses nothing for a small x. */
void build_summed_causes(builder *const b, const node *const n, const uint32_t items) {
  const literal any = any_fired(b, n, items);
  const operand x = sum_fired(b, n, items, log_failure), two = float_operand(2);
  const operand t = apply(b, OP_TANH, calculate(b, OP_DIVIDE, x, two));
  const operand twice = calculate(b, OP_MULTIPLY, two, t);
  const operand yes =
      calculate(b, OP_DIVIDE, twice, calculate(b, OP_SUBTRACT, t, float_operand(1)));
  const operand no = apply(b, OP_EXP, x);
  const choice *const own = rows_at(b->net, n, 0);
  build_twin(
      b, n, items, (instance){.when = any, .kind = TABLE, .choices = 2},
      (choice[]){{.weight = yes, .value = own[0].value}, {.weight = no, .value = own[1].value}});
}

bool has_summed_gaussians(const network *const net, const node *const n, const uint32_t items) {
  for (uint32_t i = 0; i < items; i++) {
    const instance *const fired = &net->instances.at[n->first + i];
    if (combination_of(n, fired) != AS_AVERAGE) return false;
    const operand *const variance = &rows_at(net, n, i)[1].weight;
    if (variance->node != CONSTANT || !(variance->constant.number > 0)) return false;
  }
  return true;
}

static operand mean_of(const choice *const rows) {
  return rows[0].weight;
}

static operand variance_of(const choice *const rows) {
  return rows[1].weight;
}

static operand one(const choice *const rows) {
  (void)rows;
  return integer_operand(1);
}

static bool has_one_variance(const network *const net, const node *const n, const uint32_t items) {
  for (uint32_t i = 1; i < items; i++)
    if (rows_at(net, n, i)[1].weight.constant.number !=
        rows_at(net, n, 0)[1].weight.constant.number)
      return false;
  return true;
}

void build_summed_gaussians(builder *const b, const node *const n, const uint32_t items) {
  const operand fired = sum_fired(b, n, items, one);
  const literal any = test(b, OP_LESS, integer_operand(0), fired);
  const operand count = calculate(b, OP_MAX, fired, integer_operand(1));
  const operand mean = calculate(b, OP_DIVIDE, sum_fired(b, n, items, mean_of), count);
  const operand each = has_one_variance(b->net, n, items)
                           ? variance_of(rows_at(b->net, n, 0))
                           : calculate(b, OP_DIVIDE, sum_fired(b, n, items, variance_of), count);
  const operand variance = calculate(b, OP_DIVIDE, each, count);
  build_twin(b, n, items,
             (instance){.when = any, .kind = PARAMETRIC, .family = gaussian_family, .choices = 2},
             (choice[]){{.weight = mean}, {.weight = variance}});
}

/* --- Modes */

enum { MOST_CANDIDATES = 16, DEEPEST_SOURCE = 3 };

/* In ascending order. */
typedef struct {
  value at[MOST_CANDIDATES];
  uint32_t count;
} candidates;

static bool add_candidate(candidates *const all, const value x) {
  uint32_t place = 0;
  while (place < all->count && all->at[place].number < x.number) place++;
  if (place < all->count && all->at[place].number == x.number)
    return values_identical(all->at[place], x);
  if (all->count == MOST_CANDIDATES || is_term(x)) return false;
  memmove(&all->at[place + 1], &all->at[place], (all->count++ - place) * sizeof x);
  all->at[place] = x;
  return true;
}

/* False unless the operand's values are few, and written out in the nodes just above it. */
/* NOLINTNEXTLINE(misc-no-recursion): `depth` bounds it */
static bool add_candidates(const network *const net, const operand *const x, const uint32_t depth,
                           candidates *const all) {
  if (x->node == CONSTANT) return add_candidate(all, x->constant);
  const node *const n = &net->nodes.at[x->node];
  bool known = depth > 0 && (n->kind == SELECT || n->kind == VARIABLE);
  for (uint32_t i = 0; known && i < n->count; i++) {
    if (n->kind == SELECT) {
      known = add_candidates(net, &net->entries.at[n->first + i].value, depth - 1, all);
      continue;
    }
    const instance *const fired = &net->instances.at[n->first + i];
    known = fired->kind == TABLE || fired->kind == BERNOULLI;
    for (uint32_t k = 0; known && k < fired->choices; k++)
      known = add_candidates(net, &rows_at(net, n, i)[k].value, depth - 1, all);
  }
  return known;
}

static bool list_candidates(const network *const net, const node *const n, candidates *const all) {
  all->count = 0;
  for (uint32_t i = 0; i < n->count; i++)
    if (!add_candidates(net, &net->entries.at[n->first + i].value, DEEPEST_SOURCE, all))
      return false;
  return pow(n->count + 1, all->count) < EXACT_INTEGERS;
}

bool has_counted_mode(const network *const net, const node *const n) {
  candidates all;
  return list_candidates(net, n, &all);
}

static operand count_candidates(builder *const b, const node *const n, const candidates *const all,
                                const double *const digit) {
  ARRAY(entry) votes = {0};
  for (uint32_t i = 0; i < n->count; i++)
    for (uint32_t k = 0; k < all->count; k++) {
      const entry e = b->net->entries.at[n->first + i];
      if (e.value.node == CONSTANT && e.value.constant.number != all->at[k].number) continue;
      const literal is_it = e.value.node == CONSTANT
                                ? TRUE_LITERAL
                                : test(b, OP_MATCH, e.value, (operand){.constant = all->at[k]});
      const entry vote = {build_both(b, e.when, is_it), integer_operand(digit[k])};
      b->failed = b->failed || !APPEND(votes, vote);
    }
  const node draft = sum_draft(b);
  for (uint32_t i = 0; i < votes.count; i++) put_entry(b, votes.at[i].when, votes.at[i].value);
  free(votes.at);
  return (operand){.node = build_node(b, draft)};
}

/* The first candidate that no later one beats is the least of the commonest. */
void build_counted_mode(builder *const b, const node *const n) {
  candidates all;
  double digit[MOST_CANDIDATES];
  operand counts[MOST_CANDIDATES];
  literal wins[MOST_CANDIDATES];
  list_candidates(b->net, n, &all);
  for (uint32_t k = 0; k < all.count; k++) digit[k] = k == 0 ? 1 : digit[k - 1] * (n->count + 1);
  const operand packed = count_candidates(b, n, &all, digit);
  for (uint32_t k = 0; k < all.count; k++)
    counts[k] = calculate(b, OP_MOD, calculate(b, OP_QUOTIENT, packed, integer_operand(digit[k])),
                          integer_operand(n->count + 1));
  for (uint32_t k = 0; k < all.count; k++) {
    literal tests[MOST_CANDIDATES] = {test(b, OP_LESS, integer_operand(0), counts[k])};
    for (uint32_t later = k + 1; later < all.count; later++)
      tests[later - k] = test(b, OP_AT_MOST, counts[later], counts[k]);
    wins[k] = slot_of(b, build_junction(b, AND, tests, all.count - k), 0);
  }
  const node draft = {.kind = SELECT, .first = b->net->entries.count};
  for (uint32_t k = 0; k < all.count; k++) put_entry(b, wins[k], (operand){.constant = all.at[k]});
  build_node(b, draft);
}

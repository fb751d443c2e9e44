#include "chance.h"

#include "family/special.h"

// NOLINTBEGIN(misc-no-recursion): no deeper than CHANCE_DEPTH

typedef struct {
  const block *b;
  uint64_t lane;
} place;

static double log_rest(place at, const operand *x, int depth);

static const operand *input_of(const place at, const node *const n, const uint32_t i) {
  return &at.b->net->entries.at[n->first + i].value;
}

static double number_of(const place at, const operand *const x) {
  return number_at(at.b, x, at.lane);
}

/* A term or a factor that is out of range gives NaN, and then the plain value has to do. */
static double log_of(const place at, const operand *const x, const int depth) {
  const node *const n = chance_source(at.b->net, x, depth);
  double found = NAN;
  if (n) {
    const operand *const a = input_of(at, n, 0), *const b = input_of(at, n, n->count - 1);
    switch (n->op) {
    case OP_EXP: found = number_of(at, a); break;
    case OP_SIGMOID: found = -log_add(0, -number_of(at, a)); break;
    case OP_SUBTRACT: found = log_rest(at, b, depth - 1); break;
    case OP_MULTIPLY: found = log_of(at, a, depth - 1) + log_of(at, b, depth - 1); break;
    case OP_DIVIDE: found = log_of(at, a, depth - 1) - log(number_of(at, b)); break;
    default:
      if (number_of(at, a) >= 0 && number_of(at, b) >= 0)
        found = log_add(log_of(at, a, depth - 1), log_of(at, b, depth - 1));
    }
  }
  return isnan(found) ? log(number_of(at, x)) : found;
}

/* Of the other terms of a sum, or NaN if `term` is not among them. */
static double log_of_others(const place at, const operand *const sum, const operand *const term,
                            const int depth) {
  if (sum->node == term->node && values_match(sum->constant, term->constant)) return -HUGE_VAL;
  const node *const n = chance_source(at.b->net, sum, depth);
  for (uint32_t i = 0; n && n->op == OP_ADD && i < 2; i++) {
    const double inner = log_of_others(at, input_of(at, n, i), term, depth - 1);
    if (isnan(inner)) continue;
    const double other = log_of(at, input_of(at, n, 1 - i), depth - 1);
    return isnan(other) ? other : log_add(inner, other);
  }
  return NAN;
}

static double log_rest(const place at, const operand *const x, const int depth) {
  const node *const n = chance_source(at.b->net, x, depth);
  double found = NAN;
  if (n) {
    const operand *const a = input_of(at, n, 0), *const b = input_of(at, n, n->count - 1);
    switch (n->op) {
    case OP_EXP:
      if (number_of(at, a) <= 0) found = log_complement(number_of(at, a));
      break;
    case OP_SIGMOID: found = -log_add(0, number_of(at, a)); break;
    case OP_SUBTRACT: found = log_of(at, b, depth - 1); break;
    case OP_MULTIPLY:
      if (in_range(RANGE_PROBABILITY, number_of(at, a)) &&
          in_range(RANGE_PROBABILITY, number_of(at, b)))
        found = log_add(log_rest(at, a, depth - 1),
                        log_of(at, a, depth - 1) + log_rest(at, b, depth - 1));
      break;
    case OP_DIVIDE: found = log_of_others(at, b, a, depth - 1) - log(number_of(at, b)); break;
    default: break;
    }
  }
  return isnan(found) ? log1p(-number_of(at, x)) : found;
}
// NOLINTEND(misc-no-recursion)

double log_chance(const block *const b, const operand *const p, const uint64_t lane) {
  const double plain = number_at(b, p, lane);
  return plain < CHANCE_MARGIN ? log_of((place){b, lane}, p, CHANCE_DEPTH) : log(plain);
}

double log_chance_against(const block *const b, const operand *const p, const uint64_t lane) {
  const double plain = number_at(b, p, lane);
  return plain > 1 - CHANCE_MARGIN ? log_rest((place){b, lane}, p, CHANCE_DEPTH) : log1p(-plain);
}

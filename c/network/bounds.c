#include "bounds.h"

support known_support(const network *const net, const instance *const fired) {
  const choice *const rows = &net->choices.at[fired->first_choice];
  double parameter[MAX_PARAMETERS] = {0};
  for (uint32_t i = 0; i < fired->choices; i++)
    parameter[i] = rows[i].weight.node == CONSTANT ? rows[i].weight.constant.number : (double)NAN;
  return family_support(fired->family, parameter);
}

static double fitted_log_density(const instance *const fired, const choice *const rows,
                                 const double x, const bool only_location) {
  const location_scale *const affine = &fired->family->affine;
  double parameter[MAX_PARAMETERS] = {0};
  for (int i = 0, computed = 0; i < (int)fired->choices; i++) {
    const bool is_location = i == affine->location;
    parameter[i] = rows[i].weight.constant.number;
    if (rows[i].weight.node == CONSTANT) continue;
    if (++computed > 1 || (only_location && !is_location)) return -HUGE_VAL;
    parameter[i] = is_location && affine->of_log ? log(x) : x;
  }
  return family_valid(fired->family, parameter) ? family_log_density(fired->family, x, parameter)
                                                : -HUGE_VAL;
}

double attainable_log_weight(const network *const net, const node *const n,
                             const instance *const fired, const bool only_location) {
  const choice *const rows = &net->choices.at[fired->first_choice];
  const value x = n->observed.constant;
  if (fired->kind == MASS) return rows[0].weight.constant.number;
  if (n->observed.node != CONSTANT) return -HUGE_VAL;
  if (fired->kind == PARAMETRIC) return fitted_log_density(fired, rows, x.number, only_location);
  double mass = 0;
  for (uint32_t i = 0; fired->constant && i < fired->choices; i++)
    if (rows[i].value.node == CONSTANT && values_match(rows[i].value.constant, x))
      mass += rows[i].weight.constant.number;
  return log(mass);
}

/* --- Signs */

/* In order of strength: each implies the one before. */
typedef enum { ANY_SIGN, NOT_ZERO, POSITIVE } sign;

/* How many nodes are looked at. More proves the sign of longer formulas, at a cost for each. */
enum { MOST_VISITS = 200 };

static sign sign_of(const network *net, const operand *x, int *visits);

static sign weaker(const sign a, const sign b) {
  return a < b ? a : b;
}

// NOLINTBEGIN(misc-no-recursion): `visits` bounds the depth
static sign instance_sign(const network *const net, const instance *const fired,
                          int *const visits) {
  const choice *const rows = &net->choices.at[fired->first_choice];
  sign result = fired->kind == TABLE || fired->kind == FAULT ? POSITIVE : ANY_SIGN;
  for (uint32_t i = 0; fired->kind == TABLE && i < fired->choices; i++)
    result = weaker(result, sign_of(net, &rows[i].value, visits));
  if (fired->kind != PARAMETRIC) return result;
  const double low = known_support(net, fired).low.at;
  if (fired->family->continuous) return low >= 0 ? POSITIVE : NOT_ZERO;
  return low > 0 ? POSITIVE : ANY_SIGN;
}

static sign arithmetic_sign(const network *const net, const node *const n, int *const visits) {
  const operand *const x = &net->entries.at[n->first].value;
  const operand *const y = &net->entries.at[n->first + n->count - 1].value;
  if (n->op == OP_EXP || n->op == OP_SIGMOID) return POSITIVE;
  const sign first = sign_of(net, x, visits), of_square = first == ANY_SIGN ? ANY_SIGN : POSITIVE;
  switch (n->op) {
  case OP_FLOAT:
  case OP_SQRT: return first;
  case OP_ABS: return of_square;
  case OP_POWER:
  case OP_CARET: return y->node == CONSTANT && fmod(y->constant.number, 2) == 0 ? of_square : first;
  case OP_MULTIPLY:
  case OP_DIVIDE:
    return x->node != CONSTANT && x->node == y->node ? of_square
                                                     : weaker(first, sign_of(net, y, visits));
  case OP_ADD: return weaker(first, sign_of(net, y, visits)) == POSITIVE ? POSITIVE : ANY_SIGN;
  default: return ANY_SIGN;
  }
}

static sign sign_of(const network *const net, const operand *const x, int *const visits) {
  if (x->node == CONSTANT)
    return x->constant.number > 0 ? POSITIVE : x->constant.number < 0 ? NOT_ZERO : ANY_SIGN;
  if (--*visits < 0) return ANY_SIGN;
  const node *const n = &net->nodes.at[x->node];
  if (n->kind == ARITHMETIC) return arithmetic_sign(net, n, visits);
  if (n->kind != SELECT && n->kind != VARIABLE) return ANY_SIGN;
  sign result = POSITIVE;
  for (uint32_t i = n->first; i < n->first + n->count; i++)
    result = weaker(result, n->kind == SELECT ? sign_of(net, &net->entries.at[i].value, visits)
                                              : instance_sign(net, &net->instances.at[i], visits));
  return result;
}
// NOLINTEND(misc-no-recursion)

bool surely_positive(const network *const net, const operand *const x) {
  int visits = MOST_VISITS;
  return sign_of(net, x, &visits) == POSITIVE;
}

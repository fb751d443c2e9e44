/* Arithmetic and comparison on sampled values. Doubles do what they can do exactly as Prolog does.
 * Everything else (big integers, other terms, any error) comes out as NaN and is put to Prolog. */
#include "stages.h"

static const value UNDECIDED = {NAN, false};

static value integer_result(const double x) {
  return fabs(x) < EXACT_INTEGERS ? (value){x + 0.0 /* no negative zero */, true} : UNDECIDED;
}

static value float_result(const double x) {
  return isfinite(x) ? (value){x, false} : UNDECIDED;
}

static value result_like(const bool integer, const double x) {
  return integer ? integer_result(x) : float_result(x);
}

static value divide_integers(const operation op, const value x, const value y) {
  if (!x.integer || !y.integer || y.number == 0 ||
      !(fmax(fabs(x.number), fabs(y.number)) < EXACT_INTEGERS))
    return UNDECIDED;
  const int64_t a = (int64_t)x.number, divisor = (int64_t)y.number;
  int64_t quotient = a / divisor, remainder = a % divisor;
  if ((op == OP_FLOOR_QUOTIENT || op == OP_MOD) && remainder != 0 &&
      (remainder < 0) != (divisor < 0)) {
    quotient--;
    remainder += divisor;
  }
  return integer_result((double)(op == OP_MOD || op == OP_REM ? remainder : quotient));
}

/* Prolog has rules of its own for the type of a power of 0 or 1, or with the exponent 0. */
static value power(const value x, const value y) {
  const bool integer = x.integer && y.integer;
  if (x.number == 0 || fabs(x.number) == 1 || y.number == 0 || (integer && y.number < 0))
    return UNDECIDED;
  return result_like(integer, pow(x.number, y.number));
}

static value extreme(const operation op, const value x, const value y) {
  if (x.number == y.number) return values_identical(x, y) ? x : UNDECIDED;
  return (x.number < y.number) == (op == OP_MIN) ? x : y;
}

static value binary_result(const operation op, const value x, const value y) {
  const bool integer = x.integer && y.integer;
  switch (op) {
  case OP_ADD: return result_like(integer, x.number + y.number);
  case OP_SUBTRACT: return result_like(integer, x.number - y.number);
  case OP_MULTIPLY: return result_like(integer, x.number * y.number);
  case OP_DIVIDE: return result_like(integer && fmod(x.number, y.number) == 0, x.number / y.number);
  case OP_MIN:
  case OP_MAX: return extreme(op, x, y);
  case OP_QUOTIENT:
  case OP_FLOOR_QUOTIENT:
  case OP_MOD:
  case OP_REM: return divide_integers(op, x, y);
  case OP_POWER:
  case OP_CARET: return power(x, y);
  default: return UNDECIDED;
  }
}

static double sigmoid(const double x) {
  return 1 / (1 + exp(-x));
}

/* The functions whose result is always a float. */
static double (*const float_functions[OPERATIONS])(double) = {
    [OP_SQRT] = sqrt,   [OP_EXP] = exp,   [OP_LOG] = log,   [OP_SIN] = sin,
    [OP_COS] = cos,     [OP_ATAN] = atan, [OP_TANH] = tanh, [OP_TAN] = tan,
    [OP_ASIN] = asin,   [OP_ACOS] = acos, [OP_SINH] = sinh, [OP_COSH] = cosh,
    [OP_LOG10] = log10, [OP_ERF] = erf,   [OP_ERFC] = erfc, [OP_SIGMOID] = sigmoid};

static value unary_result(const operation op, const value x) {
  const double a = x.number;
  switch (op) {
  case OP_NEGATE: return result_like(x.integer, -a);
  case OP_ABS: return result_like(x.integer, fabs(a));
  case OP_SIGN: return result_like(x.integer, a == 0 ? 0 : copysign(1, a));
  case OP_FLOAT: return float_result(a);
  case OP_ROUND: return integer_result(round(a));
  case OP_FLOOR: return integer_result(floor(a));
  case OP_CEILING: return integer_result(ceil(a));
  case OP_TRUNCATE: return integer_result(trunc(a));
  default: return float_functions[op] ? float_result(float_functions[op](a)) : UNDECIDED;
  }
}

static bool ask_operation(block *const b, const operation op, const bool lenient, value *const x,
                          const uint32_t arity) {
  const argument arguments[2] = {{x[0], true}, {x[arity - 1], true}};
  question q = {.kind = lenient ? ASK_LENIENT_OPERATION : ASK_OPERATION,
                .subject = op,
                .arguments = arguments,
                .argument_count = arity,
                .answers = x,
                .most = 1,
                .width = 1};
  return block_ask(b, &q);
}

/* `x` holds the operands, and then the result in x[0]. */
static bool apply_in_lane(block *const b, const operation op, const bool lenient, value *const x,
                          const uint32_t arity) {
  value result = UNDECIDED;
  /* A huge count was drawn without its last digits, so Prolog is to refuse it as a float. */
  if ((op == OP_MOD || op == OP_REM) && fabs(x[0].number) >= EXACT_INTEGERS) x[0].integer = false;
  if (!is_term(x[0]) && !is_term(x[arity - 1]))
    result = arity == 1 ? unary_result(op, x[0]) : binary_result(op, x[0], x[1]);
  if (is_term(result)) return ask_operation(b, op, lenient, x, arity);
  x[0] = result;
  return true;
}

/* NaN where Prolog must choose: between equal values, or with a term. */
INLINE reals reals_extreme(const operation op, const reals x, const reals y) {
  const reals low = op == OP_MIN ? x : y, high = op == OP_MIN ? y : x;
  return reals_blend((bits)(low < high), x, reals_blend((bits)(low > high), y, reals_of(NAN)));
}

#define EACH_RESULT(expression)                                                                    \
  for (uint32_t q = 0; q < QUADS; q++) out->quad[q] = (expression)

/* Computes `lanes` as floats, at least. False if `op` has no such shortcut. */
static bool compute_floats(const operation op, const column *const x, const column *const y,
                           const mask *const lanes, column *const out) {
  switch (op) {
  case OP_ADD: EACH_RESULT(x->quad[q] + y->quad[q]); break;
  case OP_SUBTRACT: EACH_RESULT(x->quad[q] - y->quad[q]); break;
  case OP_MULTIPLY: EACH_RESULT(x->quad[q] * y->quad[q]); break;
  case OP_DIVIDE: EACH_RESULT(x->quad[q] / y->quad[q]); break;
  case OP_MIN: EACH_RESULT(reals_extreme(OP_MIN, x->quad[q], y->quad[q])); break;
  case OP_MAX: EACH_RESULT(reals_extreme(OP_MAX, x->quad[q], y->quad[q])); break;
  case OP_FLOAT: *out = *x; break;
  default:
    if (!float_functions[op]) return false;
    FOR_EACH_LANE (lane, *lanes) out->at[lane] = float_functions[op](x->at[lane]);
  }
  return true;
}

/* Does the lanes where the result is a finite float, a column at a time, and returns the others. */
static mask apply_to_floats(block *const b, const uint32_t id, const operand *const x,
                            const operand *const y, const mask *const lanes) {
  const operation op = b->net->nodes.at[id].op;
  mask done = *lanes, finite;
  if (op == OP_MIN || op == OP_MAX)
    done = mask_without(done, mask_or(integer_lanes(b, x), integer_lanes(b, y)));
  else if (op < OP_NEGATE)
    done = mask_without(done, mask_and(integer_lanes(b, x), integer_lanes(b, y)));
  column *const out = b->states[id].values;
  const bool fresh = x->node != id && mask_empty(b->states[id].known);
  column *const result = fresh ? out : &b->scratch[2];
  if (mask_count(&done) < DENSE || !compute_floats(op, column_of(b, x, &b->scratch[0]),
                                                   column_of(b, y, &b->scratch[1]), &done, result))
    return *lanes;
  LANES_WHERE(finite, q, result->quad[q] * 0.0 == 0.0)
  done = mask_and(done, finite);
  if (!fresh)
    FOR_EACH_QUAD(q, here, done, out->quad[q] = reals_blend(here, result->quad[q], out->quad[q]))
  *integer_slot(b, id) = mask_without(*integer_slot(b, id), done);
  return mask_without(*lanes, done);
}

bool apply_operation(block *const b, const uint32_t id, const operand *const x,
                     const operand *const y, const uint32_t arity, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  const mask left = apply_to_floats(b, id, x, y, lanes);
  FOR_EACH_LANE (lane, left) {
    value operands[2] = {value_at(b, x, lane), value_at(b, y, lane)};
    if (!apply_in_lane(b, n->op, n->lenient, operands, arity)) return false;
    put_value(b, id, lane, operands[0]);
  }
  return true;
}

bool compute_arithmetic(block *const b, const uint32_t id, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  const entry *const operands = &b->net->entries.at[n->first];
  return own_column(b, id) &&
         apply_operation(b, id, &operands[0].value, &operands[n->count - 1].value, n->count, lanes);
}

static mask compare_doubles(const operation op, const column *const x, const column *const y) {
  mask result;
  switch (op) {
  case OP_LESS: LANES_WHERE(result, q, x->quad[q] < y->quad[q]) break;
  case OP_AT_MOST: LANES_WHERE(result, q, x->quad[q] <= y->quad[q]) break;
  case OP_EQUAL: LANES_WHERE(result, q, x->quad[q] == y->quad[q]) break;
  case OP_IDENTICAL: LANES_WHERE(result, q, (bits)x->quad[q] == (bits)y->quad[q]) break;
  default:
    LANES_WHERE(result, q, (x->quad[q] == y->quad[q]) | ((bits)x->quad[q] == (bits)y->quad[q]))
  }
  return result;
}

bool compare_columns(block *const b, const node *const n, const mask *const lanes) {
  const operand *const x = &b->net->entries.at[n->first].value;
  const operand *const y = &b->net->entries.at[n->first + 1].value;
  const column *const xs = column_of(b, x, &b->scratch[0]), *const ys =
                                                                column_of(b, y, &b->scratch[1]);
  mask result = compare_doubles(n->op, xs, ys);
  if (n->op == OP_IDENTICAL) {
    result = mask_without(result, mask_xor(integer_lanes(b, x), integer_lanes(b, y)));
  } else if (n->op != OP_MATCH) {
    mask numbers;
    LANES_WHERE(numbers, q, (xs->quad[q] <= HUGE_VAL) & (ys->quad[q] <= HUGE_VAL))
    const mask terms = mask_without(*lanes, numbers);
    FOR_EACH_LANE (lane, terms) {
      value operands[2] = {value_at(b, x, lane), value_at(b, y, lane)};
      if (!ask_operation(b, n->op, false, operands, 2)) return false;
      mask_put(&result, lane, operands[0].number != 0);
    }
  }
  mask_assign(&b->slots[n->slot], *lanes, result);
  return true;
}

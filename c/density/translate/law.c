#include "law.h"

#include "family/formula.h"

#include <float.h>

/* The algebra in which an expression is a wire. */
typedef struct {
  algebra base;
  circuit *c;
} gate_algebra;

static circuit *circuit_of(const algebra *const a) {
  return ((const gate_algebra *)a)->c;
}

static expr number(algebra *const a, const double x) {
  return wire_number(circuit_of(a), x);
}

static double constant(algebra *const a, const expr x) {
  return wire_constant(circuit_of(a), x);
}

/* Rows that share a divisor then share its reciprocal. */
static wire reciprocal(circuit *const c, const wire x) {
  return wire_binary(c, OP_DIVIDE, WIRE_ONE, x);
}

/* A constant weight stays outside the gate, so that rows with different ones collapse together. */
static wire weighted_square(circuit *const c, const wire x, const wire weight) {
  if (!wire_is_constant(c, weight)) return wire_binary(c, GATE_SQUARED, x, weight);
  return wire_multiply(c, weight, wire_binary(c, GATE_SQUARED, x, WIRE_ONE));
}

static expr apply(algebra *const a, const formula_op op, const expr x, const expr y) {
  static const gate_kind gates[] = {[F_ADD] = OP_ADD,
                                    [F_SUBTRACT] = OP_SUBTRACT,
                                    [F_MULTIPLY] = OP_MULTIPLY,
                                    [F_NEGATE] = OP_NEGATE,
                                    [F_ABS] = OP_ABS,
                                    [F_SQRT] = OP_SQRT,
                                    [F_EXP] = OP_EXP,
                                    [F_SIGMOID] = OP_SIGMOID,
                                    [F_LOG] = OP_LOG,
                                    [F_LOG1P] = GATE_LOG1P,
                                    [F_LOG_COMPLEMENT] = GATE_LOG_COMPLEMENT,
                                    [F_LOG_GAMMA] = GATE_LOG_GAMMA,
                                    [F_NORMAL_TAIL] = GATE_NORMAL_TAIL};
  circuit *const c = circuit_of(a);
  switch (op) {
  case F_DIVIDE: return wire_multiply(c, x, reciprocal(c, y));
  case F_SQUARE_OVER: return weighted_square(c, x, reciprocal(c, y));
  case F_NONNEGATIVE: return wire_within(c, x, 0, HUGE_VAL);
  case F_PROBABILITY: return wire_within(c, x, 0, 1);
  default: return op < F_NEGATE ? wire_binary(c, gates[op], x, y) : wire_unary(c, gates[op], x);
  }
}

static wire density_gate(circuit *const c, const family *const kind, const wire x,
                         const wire *const parameter) {
  wire inputs[MAX_PARAMETERS + 1] = {x};
  memcpy(inputs + 1, parameter, kind->arity * sizeof *parameter);
  return wire_family(c, GATE_DENSITY, kind, inputs);
}

static expr log_density(algebra *const a, const family *const kind, const expr x,
                        const expr *const parameter) {
  return density_gate(circuit_of(a), kind, x, parameter);
}

static const algebra GATES = {number, constant, apply, log_density};

static wire end_wire(circuit *const c, const support_end end, const law *const of) {
  return end.parameter == NO_PARAMETER ? wire_number(c, end.at) : of->parameter[end.parameter];
}

span law_support(circuit *const c, const law *const of) {
  const family *const base = of->kind->base ? of->kind->base : of->kind;
  const double unknown[MAX_PARAMETERS] = {NAN, NAN, NAN, NAN, NAN};
  const support ends = family_support(base, unknown);
  const span whole = {end_wire(c, ends.low, of), end_wire(c, ends.high, of)};
  if (!of->kind->base) return whole;
  return (span){wire_binary(c, OP_MAX, whole.low, of->parameter[base->arity]),
                wire_binary(c, OP_MIN, whole.high, of->parameter[base->arity + 1])};
}

wire law_log_interval(circuit *const c, const law *const of, const span between) {
  const bool from = between.low != WIRE_NEVER, to = between.high != WIRE_INFINITY;
  if (!from && !to) return WIRE_ZERO;
  if (between.low == WIRE_INFINITY || between.high == WIRE_NEVER) return WIRE_NEVER;
  if (from != to && of->kind->tail_formula) {
    gate_algebra a = {GATES, c};
    const expr tail = of->kind->tail_formula(&a.base, from ? UPPER_TAIL : LOWER_TAIL,
                                             from ? between.low : between.high, of->parameter);
    if (tail != NO_FORMULA) return tail;
  }
  wire inputs[MAX_PARAMETERS + 2] = {between.low, between.high};
  memcpy(inputs + 2, of->parameter, sizeof of->parameter);
  return wire_family(c, GATE_INTERVAL, of->kind, inputs);
}

static wire formula_for(circuit *const c, const law *const of, const wire x) {
  gate_algebra a = {GATES, c};
  const expr made = of->kind->formula ? of->kind->formula(&a.base, x, of->parameter) : NO_FORMULA;
  return made != NO_FORMULA ? made : density_gate(c, of->kind, x, of->parameter);
}

static wire density_inside(circuit *const c, const law *const of, const wire x) {
  if (!of->kind->base || !of->kind->continuous) return formula_for(c, of, x);
  law base = *of;
  base.kind = of->kind->base;
  const span cut = {of->parameter[base.kind->arity], of->parameter[base.kind->arity + 1]};
  const wire share = wire_within(c, law_log_interval(c, &base, cut), -DBL_MAX, HUGE_VAL);
  return wire_subtract(c, formula_for(c, &base, x), share);
}

wire law_log_density(circuit *const c, const law *const of, const wire x, const bool inside) {
  bool fixed = wire_is_constant(c, x);
  const double at = wire_constant(c, x);
  if (fixed && (!isfinite(at) || (!of->kind->continuous && at != floor(at)))) return WIRE_NEVER;
  for (uint32_t i = 0; i < of->kind->arity; i++)
    fixed = fixed && wire_is_constant(c, of->parameter[i]);
  if (fixed) return density_gate(c, of->kind, x, of->parameter);
  if (inside || of->kind == gaussian_family) return density_inside(c, of, x);
  const span ends = law_support(c, of);
  const wire below = wire_binary(c, OP_LESS, x, ends.low);
  const wire above = wire_binary(c, OP_LESS, ends.high, x);
  if (below == WIRE_ONE || above == WIRE_ONE) return WIRE_NEVER;
  const bool at_an_end = of->kind->continuous &&
                         (at == wire_constant(c, ends.low) || at == wire_constant(c, ends.high));
  const wire weight =
      at_an_end ? density_gate(c, of->kind, x, of->parameter) : density_inside(c, of, x);
  return wire_choose(c, below, WIRE_NEVER, wire_choose(c, above, WIRE_NEVER, weight));
}

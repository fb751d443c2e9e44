#include "circuit.h"

#include "network/chance.h"

#include <stdlib.h>

// NOLINTBEGIN(misc-no-recursion): each rewrite has a bounded depth

enum { MOST_FIXED_INPUTS = MAX_PARAMETERS + 2, MOST_GATES = 1 << 30 };

/* Each level of interval arithmetic proves more checks needless, and may double the work. */
enum { RANGE_DEPTH = 4 };

/* Past this logit, the complement of a probability has lost seven digits. */
static const double LARGE_LOGIT = 16;

static wire no_memory(circuit *const c) {
  c->out_of_memory = true;
  return WIRE_FAULT;
}

static bool same_gate(const circuit *const c, const gate *const a, const gate *const draft,
                      const wire *const inputs) {
  if (a->op != draft->op || a->family != draft->family || a->arity != draft->arity) return false;
  if (a->op == GATE_CONSTANT)
    return a->integer == draft->integer && double_bits(a->constant) == double_bits(draft->constant);
  return memcmp(&c->inputs.at[a->first], inputs, a->arity * sizeof *inputs) == 0;
}

static wire append(circuit *const c, gate draft, const wire *const inputs) {
  if (c->gates.count >= MOST_GATES || !RESERVE(c->gates, 1) || !RESERVE(c->inputs, draft.arity) ||
      !APPEND(c->first_readers, 0))
    return no_memory(c);
  if (draft.arity) draft.first = c->inputs.count;
  for (uint32_t i = 0; i < draft.arity; i++) c->inputs.at[c->inputs.count++] = inputs[i];
  c->gates.at[c->gates.count] = draft;
  return c->gates.count++;
}

/* `inputs` may not point into the circuit's own. Most gates are the first to read their latest
 * input, and are found through that, without the table's cache misses. */
static wire intern(circuit *const c, const gate draft, const wire *const inputs) {
  if (c->out_of_memory) return WIRE_FAULT;
  uint64_t mixed = hash_more(draft.op, draft.arity ? draft.family : double_bits(draft.constant));
  wire latest = 0;
  for (uint32_t i = 0; i < draft.arity; i++) {
    mixed = hash_more(mixed, inputs[i]);
    if (inputs[i] > latest) latest = inputs[i];
  }
  if (draft.arity > 0) {
    const wire first = c->first_readers.at[latest];
    if (first && same_gate(c, &c->gates.at[first], &draft, inputs)) return first;
    if (!first) {
      const wire made = append(c, draft, inputs);
      return c->first_readers.at[latest] = made;
    }
  }
  if (!table_reserve(&c->known)) return no_memory(c);
  const uint32_t hash = (uint32_t)hash_more(mixed, draft.integer);
  table_place *place = NULL;
  while ((place = table_probe(&c->known, hash, place))->item)
    if (same_gate(c, &c->gates.at[place->item - 1], &draft, inputs)) return place->item - 1;
  table_fill(&c->known, place, hash, c->gates.count);
  return append(c, draft, inputs);
}

wire wire_value(circuit *const c, const value x) {
  return intern(c, (gate){GATE_CONSTANT, 0, x.integer, true, 0, {x.number}}, NULL);
}

wire wire_input(circuit *const c, const uint32_t number) {
  const gate draft = {.op = GATE_INPUT, .first = number, .newest = c->gates.count};
  return append(c, draft, NULL);
}

bool circuit_open(circuit *const c) {
  *c = (circuit){0};
  const double fixed[] = {0, 1, -HUGE_VAL, HUGE_VAL, NAN};
  for (wire x = 0; x < WIRE_ANY; x++) wire_number(c, fixed[x]);
  const gate any = {GATE_CONSTANT, 0, false, true, 0, {NAN}};
  append(c, any, NULL);
  return !c->out_of_memory && APPEND(c->families, NULL) && RESERVE(c->inputs, 1);
}

void circuit_close(circuit *const c) {
  table_release(&c->known);
  free(c->first_readers.at);
  c->first_readers = (numbers){0};
}

void circuit_release(circuit *const c) {
  circuit_close(c);
  free(c->gates.at);
  free(c->inputs.at);
  free(c->scratch.at);
  free(c->families.at);
}

/* Whether Prolog would give an integer. */
static bool gives_integer(const gate_kind op, const bool of_integers, const double result) {
  switch (op) {
  case OP_LESS:
  case OP_MATCH: return false;
  case OP_ADD:
  case OP_SUBTRACT:
  case OP_MULTIPLY:
  case OP_DIVIDE:
  case OP_POWER:
  case OP_CARET:
  case OP_NEGATE:
  case OP_ABS:
  case OP_SIGN: return of_integers && result == floor(result) && fabs(result) < EXACT_INTEGERS;
  default: return gate_is_stepped(op) && fabs(result) < EXACT_INTEGERS;
  }
}

static bool holds_term(const gate *const g) {
  const value x = {g->constant, false};
  return g->op == GATE_CONSTANT && is_term(x) && values_match(x, term_value(term_id(x)));
}

static wire newest_input(const circuit *const c, const wire x) {
  return wire_is_constant(c, x) ? 0 : c->gates.at[x].newest;
}

/* Folds the gate if all its few inputs are constant. */
static wire make(circuit *const c, const gate_kind op, const uint8_t kind, const wire *const inputs,
                 const uint32_t arity) {
  bool constant = arity <= MOST_FIXED_INPUTS, integers = true;
  bool has_mass = gate_is_stepped(op) || op == GATE_CHOOSE || op == OP_MIN || op == OP_MAX;
  wire newest = 0;
  for (uint32_t i = 0; i < arity; i++) {
    if (newest_input(c, inputs[i]) > newest) newest = newest_input(c, inputs[i]);
    const gate *const input = &c->gates.at[inputs[i]];
    constant = constant && input->op == GATE_CONSTANT;
    integers = integers && input->integer;
    if (op != OP_MATCH && op != GATE_CHOOSE && holds_term(input)) c->needs_prolog = true;
    has_mass = has_mass || (input->has_mass && input->op != GATE_CONSTANT);
  }
  if (constant && c->keeps_logits && (op == OP_EXP || op == OP_SIGMOID) &&
      fabs(wire_constant(c, inputs[0])) > LARGE_LOGIT) {
    constant = false; /* so that its logarithms can still be taken without it */
    has_mass = true;
  }
  if (!constant)
    return intern(c, (gate){op, kind, false, has_mass, arity, .newest = newest}, inputs);
  double x[MOST_FIXED_INPUTS] = {0}, derivative[MOST_FIXED_INPUTS];
  for (uint32_t i = 0; i < arity; i++) x[i] = c->gates.at[inputs[i]].constant;
  const double result = gate_apply(op, c->families.at[kind], x, arity, derivative);
  if (isnan(result)) return WIRE_FAULT;
  return wire_value(c, (value){result + 0.0, gives_integer(op, integers, result)});
}

typedef struct {
  double low, high;
} range;

/* Bounds on the wire, by interval arithmetic on its last few gates. */
static range range_of(const circuit *const c, const wire x, const int depth) {
  const range unknown = {-HUGE_VAL, HUGE_VAL};
  const gate *const g = &c->gates.at[x];
  switch (g->op) {
  case GATE_CONSTANT: return isnan(g->constant) ? unknown : (range){g->constant, g->constant};
  case OP_EXP:
  case OP_SQRT:
  case OP_ABS: return (range){0, HUGE_VAL};
  case OP_SIGMOID: return (range){0, 1};
  case OP_TANH: return (range){-1, 1};
  case OP_ADD:
  case OP_SUBTRACT:
  case OP_MULTIPLY:
  case OP_DIVIDE:
    if (depth > 0) break;
    return unknown;
  default: return unknown;
  }
  const wire *const in = wire_inputs(c, x);
  const range a = range_of(c, in[0], depth - 1), b = range_of(c, in[1], depth - 1);
  if (g->op == OP_ADD) return (range){a.low + b.low, a.high + b.high};
  if (g->op == OP_SUBTRACT) return (range){a.low - b.high, a.high - b.low};
  if (g->op == OP_MULTIPLY && a.low > 0 && a.low == a.high)
    return (range){a.low * b.low, a.low * b.high};
  if (!(a.low >= 0 && b.low >= 0)) return unknown;
  return (range){0, g->op == OP_MULTIPLY && a.high <= 1 && b.high <= 1 ? 1 : HUGE_VAL};
}

static bool surely_at_most(const circuit *const c, const wire x, const wire y) {
  return x == y || range_of(c, x, RANGE_DEPTH).high <= range_of(c, y, RANGE_DEPTH).low;
}

/* The input of `x` if its gate is `op`, and otherwise WIRE_FAULT. */
static wire inside(const circuit *const c, const wire x, const gate_kind op) {
  return c->gates.at[x].op == op ? wire_inputs(c, x)[0] : WIRE_FAULT;
}

static wire log_of(circuit *c, wire x, int depth);

/* The logarithm of the other terms of a sum, or WIRE_ANY if `term` is not among them. */
static wire log_of_others(circuit *const c, const wire sum, const wire term, const int depth) {
  if (sum == term || wire_constant(c, sum) == wire_constant(c, term)) return WIRE_NEVER;
  for (uint32_t i = 0; depth > 0 && c->gates.at[sum].op == OP_ADD && i < 2; i++) {
    const wire other = wire_inputs(c, sum)[1 - i];
    if (range_of(c, other, depth).low < 0) continue;
    const wire inner = log_of_others(c, wire_inputs(c, sum)[i], term, depth - 1);
    if (inner != WIRE_ANY) return wire_log_sum(c, (wire[]){inner, log_of(c, other, depth - 1)}, 2);
  }
  return WIRE_ANY;
}

static bool is_probability(const circuit *const c, const wire x) {
  const range known = range_of(c, x, RANGE_DEPTH);
  return known.low >= 0 && known.high <= 1;
}

static wire direct_log(circuit *c, wire x, bool rest, int depth);

/* Of the product of two probabilities, or of its complement 1 - a + a * (1 - b). */
static wire log_of_both(circuit *const c, const wire a, const wire b, const bool rest,
                        const int depth) {
  const wire first = direct_log(c, a, rest, depth), second = direct_log(c, b, rest, depth);
  if (first == WIRE_ANY || second == WIRE_ANY) return WIRE_ANY;
  if (!rest) return wire_add(c, first, second);
  return wire_log_sum(c, (wire[]){first, wire_add(c, log_of(c, a, depth), second)}, 2);
}

/* log(x), or with `rest` log(1 - x), from the argument of an exponential or a sigmoid, as in
 * kernel/chance.c. So it cannot underflow. WIRE_ANY if x has no such form. */
static wire direct_log(circuit *const c, const wire x, const bool rest, const int depth) {
  const gate g = c->gates.at[x];
  if (depth == 0 || g.arity == 0) return WIRE_ANY;
  const wire a = wire_inputs(c, x)[0], b = wire_inputs(c, x)[g.arity - 1];
  switch (g.op) {
  case OP_SIGMOID:
    return wire_scale(c, -1, wire_unary(c, GATE_SOFTPLUS, rest ? a : wire_unary(c, OP_NEGATE, a)));
  case OP_EXP: return rest ? wire_unary(c, GATE_LOG_COMPLEMENT, a) : a;
  case OP_SUBTRACT: return wire_constant(c, a) == 1 ? direct_log(c, b, !rest, depth - 1) : WIRE_ANY;
  case GATE_WITHIN: {
    if (wire_inputs(c, x)[1] != WIRE_ZERO || b != WIRE_ONE) return WIRE_ANY;
    const wire inner = direct_log(c, a, rest, depth - 1);
    return inner == WIRE_ANY ? inner : wire_within(c, inner, -HUGE_VAL, 1e-9 /* 0, and rounding */);
  }
  case OP_DIVIDE: {
    const wire above =
        rest ? log_of_others(c, b, a, depth - 1) : direct_log(c, a, false, depth - 1);
    if (above != WIRE_ANY) return wire_subtract(c, above, log_of(c, b, 1));
    const bool falls = !rest && wire_constant(c, a) > 0 && c->gates.at[b].op == OP_EXP;
    return falls ? wire_subtract(c, log_of(c, a, 0), log_of(c, b, 1)) : WIRE_ANY;
  }
  case OP_MULTIPLY:
    if (!rest &&
        (c->gates.at[a].op == OP_EXP || (wire_constant(c, a) > 0 && c->gates.at[b].op == OP_EXP)))
      return wire_add(c, log_of(c, a, 1), log_of(c, b, 1));
    return is_probability(c, a) && is_probability(c, b) ? log_of_both(c, a, b, rest, depth - 1)
                                                        : WIRE_ANY;
  default: return WIRE_ANY;
  }
}

static wire log_of(circuit *const c, const wire x, const int depth) {
  const wire direct = direct_log(c, x, false, depth);
  return direct != WIRE_ANY ? direct : make(c, OP_LOG, 0, &x, 1);
}

wire wire_unary(circuit *const c, const gate_kind op, const wire x) {
  if (x == WIRE_ANY || (op == OP_FLOAT && !wire_is_constant(c, x))) return x;
  if (op == GATE_BOUND && c->gates.at[x].op == GATE_INPUT) return x;
  const gate_kind inner = c->gates.at[x].op;
  if (op == OP_NEGATE && inner == OP_NEGATE) return inside(c, x, inner);
  if (op == OP_LOG) return log_of(c, x, CHANCE_DEPTH);
  const wire direct = op == GATE_LOG1P && inner == OP_NEGATE
                          ? direct_log(c, inside(c, x, inner), true, CHANCE_DEPTH)
                          : WIRE_ANY;
  return direct != WIRE_ANY ? direct : make(c, op, 0, &x, 1);
}

/* A comparison needs no logarithm, so it folds what `keeps_logits` did not. */
static wire folded(circuit *const c, const wire x, const int depth) {
  const gate g = c->gates.at[x];
  if (depth == 0 || g.arity == 0 || g.arity > 2 || g.newest != 0) return x;
  wire inputs[2];
  for (uint32_t i = 0; i < g.arity; i++) inputs[i] = folded(c, wire_inputs(c, x)[i], depth - 1);
  return make(c, g.op, g.family, inputs, g.arity);
}

static wire less(circuit *const c, const wire x, const wire y) {
  if (surely_at_most(c, y, x)) return WIRE_ZERO;
  const bool may_tie = c->gates.at[x].has_mass && c->gates.at[y].has_mass;
  return !may_tie && surely_at_most(c, x, y) ? WIRE_ONE : make(c, OP_LESS, 0, (wire[]){x, y}, 2);
}

/* Whether x = y has probability 0, as x varies continuously with an input that y does not read. */
static bool never_meets(const circuit *const c, const wire x, const wire y) {
  return !c->gates.at[x].has_mass && newest_input(c, x) > newest_input(c, y);
}

static wire equal(circuit *const c, const gate_kind op, const wire x, const wire y) {
  if (x == y) return WIRE_ONE;
  if (op == OP_MATCH && wire_is_constant(c, x) && wire_is_constant(c, y))
    return wire_constant(c, x) == wire_constant(c, y) ? WIRE_ONE : WIRE_ZERO;
  if (never_meets(c, x, y) || never_meets(c, y, x)) return WIRE_ZERO;
  if (op == OP_IDENTICAL && (c->gates.at[x].has_mass || c->gates.at[y].has_mass)) {
    /* Either may be an integer, which only a constant knows. */
    c->needs_prolog = c->needs_prolog || !wire_is_constant(c, x) || !wire_is_constant(c, y);
    return WIRE_ZERO;
  }
  return make(c, OP_MATCH, 0, (wire[]){x, y}, 2);
}

/* A simpler wire for an operation whose inputs are not both constant, or WIRE_ANY. */
static wire simplified(circuit *const c, const gate_kind op, const wire x, const wire y) {
  const double a = wire_constant(c, x), b = wire_constant(c, y);
  switch (op) {
  case OP_ADD: return a == 0 ? y : WIRE_ANY;
  case OP_SUBTRACT: return b == 0 ? x : x == y ? WIRE_ZERO : WIRE_ANY;
  case OP_MULTIPLY: return a == 0 ? WIRE_ZERO : a == 1 ? y : WIRE_ANY;
  case OP_DIVIDE:
    if (x == y) return WIRE_ONE;
    if (b != 0 && isfinite(1 / b)) return wire_scale(c, 1 / b, x);
    if (a == 1 && wire_constant(c, inside(c, y, OP_ADD)) == 1) {
      const wire power = inside(c, wire_inputs(c, y)[1], OP_EXP);
      if (power != WIRE_FAULT) return wire_unary(c, OP_SIGMOID, wire_unary(c, OP_NEGATE, power));
    }
    return WIRE_ANY;
  case OP_POWER:
  case OP_CARET: return b == 2 ? wire_multiply(c, x, x) : WIRE_ANY;
  default: return WIRE_ANY;
  }
}

wire wire_binary(circuit *const c, const gate_kind op, wire x, wire y) {
  const bool compares = op == OP_LESS || op == OP_MATCH || op == OP_IDENTICAL;
  if (x == WIRE_ANY || y == WIRE_ANY) return compares ? WIRE_ZERO : WIRE_ANY;
  if (compares) {
    x = folded(c, x, CHANCE_DEPTH);
    y = folded(c, y, CHANCE_DEPTH);
    return op == OP_LESS ? less(c, x, y) : equal(c, op, x, y);
  }
  if (op == OP_ADD) {
    if (x == WIRE_NEVER || y == WIRE_NEVER) return WIRE_NEVER;
    const uint32_t degree = wire_take_degree(c, &x) + wire_take_degree(c, &y);
    if (degree) return wire_with_degree(c, wire_add(c, x, y), degree);
  }
  if (op == OP_MIN || op == OP_MAX) {
    if (surely_at_most(c, x, y)) return op == OP_MIN ? x : y;
    if (surely_at_most(c, y, x)) return op == OP_MIN ? y : x;
  }
  const bool fixed_x = wire_is_constant(c, x), fixed_y = wire_is_constant(c, y);
  const bool commutes = op == OP_ADD || op == OP_MULTIPLY;
  const bool swap = commutes && (fixed_x == fixed_y ? y < x : fixed_y); /* a constant goes first */
  const wire inputs[2] = {swap ? y : x, swap ? x : y};
  const wire simpler = fixed_x && fixed_y ? WIRE_ANY : simplified(c, op, inputs[0], inputs[1]);
  return simpler != WIRE_ANY ? simpler : make(c, op, 0, inputs, 2);
}

wire wire_with_degree(circuit *const c, const wire weight, const uint32_t degree) {
  if (degree == 0 || weight == WIRE_NEVER) return weight;
  return intern(c, (gate){.op = GATE_DEGREE, .arity = 2}, (wire[]){weight, wire_number(c, degree)});
}

uint32_t wire_take_degree(const circuit *const c, wire *const weight) {
  if (c->gates.at[*weight].op != GATE_DEGREE) return 0;
  const wire *const inputs = wire_inputs(c, *weight);
  *weight = inputs[0];
  return (uint32_t)wire_constant(c, inputs[1]);
}

/* Strips the weights of their degrees, and turns those above the least into WIRE_NEVER. */
static uint32_t keep_least_degree(const circuit *const c, wire *const weights,
                                  const uint32_t count) {
  uint32_t least = UINT32_MAX;
  for (uint32_t i = 0; i < count; i++) {
    wire x = weights[i];
    const uint32_t degree = wire_take_degree(c, &x);
    if (x != WIRE_NEVER && x != WIRE_FAULT && degree < least) least = degree;
  }
  for (uint32_t i = 0; i < count; i++)
    if (wire_take_degree(c, &weights[i]) > least) weights[i] = WIRE_NEVER;
  return least == UINT32_MAX ? 0 : least;
}

wire wire_choose(circuit *const c, const wire test, const wire yes, const wire no) {
  if (wire_is_constant(c, test)) return test == WIRE_ZERO ? no : yes;
  if (yes == no || no == WIRE_ANY) return yes;
  if (yes == WIRE_ANY) return no;
  if (yes == WIRE_ONE && no == WIRE_ZERO) return test;
  wire inputs[3] = {test, yes, no};
  const uint32_t degree = keep_least_degree(c, inputs + 1, 2);
  return wire_with_degree(c, make(c, GATE_CHOOSE, 0, inputs, 3), degree);
}

wire wire_within(circuit *const c, const wire x, const double low, const double high) {
  const range known = range_of(c, x, RANGE_DEPTH);
  if (known.low >= low && known.high <= high) return x;
  return make(c, GATE_WITHIN, 0, (wire[]){x, wire_number(c, low), wire_number(c, high)}, 3);
}

wire wire_log_sum(circuit *const c, const wire *const weights, const uint32_t count) {
  if (count <= 1) return count ? weights[0] : WIRE_NEVER;
  if (!RESERVE(c->scratch, count)) return no_memory(c);
  wire *const kept = memcpy(c->scratch.at, weights, count * sizeof *weights);
  const uint32_t degree = keep_least_degree(c, kept, count);
  wire fixed = WIRE_NEVER;
  uint32_t left = 0;
  for (uint32_t i = 0; i < count; i++) {
    if (!wire_is_constant(c, kept[i]))
      kept[left++] = kept[i];
    else if (kept[i] != WIRE_NEVER)
      fixed = fixed == WIRE_NEVER ? kept[i] : make(c, GATE_LOG_SUM, 0, (wire[]){fixed, kept[i]}, 2);
  }
  if (fixed != WIRE_NEVER || left == 0) kept[left++] = fixed;
  return wire_with_degree(c, left == 1 ? kept[0] : make(c, GATE_LOG_SUM, 0, kept, left), degree);
}

wire wire_family(circuit *const c, const gate_kind op, const family *const kind,
                 const wire *const inputs) {
  if (op == GATE_INTERVAL && surely_at_most(c, inputs[1], inputs[0])) return WIRE_NEVER;
  uint8_t place = 0;
  while (place < c->families.count && c->families.at[place] != kind) place++;
  if (place == c->families.count && !APPEND(c->families, kind)) return no_memory(c);
  return make(c, op, place, inputs, kind->arity + (op == GATE_DENSITY ? 1 : 2));
}

// NOLINTEND(misc-no-recursion)

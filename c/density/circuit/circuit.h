/* An arithmetic circuit under construction. A wire is the number of the gate that drives it, and
 * is greater than those of the gate's inputs. Equal gates are made once, and constants fold.
 *
 * No builder fails: when memory runs out they set `out_of_memory` and give WIRE_FAULT.
 *
 *   gate.c                  each operation's value, derivatives and cost
 *   circuit.c               building, with algebraic simplification
 *   diagram.c, tabulate.c   decision diagrams whose leaves are wires
 *   fuse.c                  merges the sums of a finished circuit
 *     squares.c             reduces Gaussian rows to sufficient statistics
 *     recurrence.c          shortens the steps of a series
 *   levels.c                when each fused gate can run */
#ifndef DCS_CIRCUIT_H
#define DCS_CIRCUIT_H

#include "base/hash_table.h"
#include "gate.h"

typedef uint32_t wire;

/* The constants that every circuit starts with. */
enum {
  WIRE_ZERO,
  WIRE_ONE,
  WIRE_NEVER, /* -infinity */
  WIRE_INFINITY,
  WIRE_FAULT, /* NaN */
  WIRE_ANY,   /* a value that nothing reads */
  FIXED_WIRES
};

typedef struct {
  gate_kind op;
  uint8_t family; /* its place in the circuit's `families` */
  bool integer;   /* of a constant */
  bool has_mass;  /* it may take one value with a probability above zero */
  uint32_t arity;
  union {
    double constant;
    struct {
      uint32_t first; /* of its `inputs`; or the number of a GATE_INPUT */
      wire newest;    /* the last GATE_INPUT that it depends on */
    };
  };
} gate;

typedef struct {
  ARRAY(gate) gates;
  numbers inputs, scratch;
  ARRAY(const family *) families;
  numbers first_readers; /* by wire: the first gate that has it as its latest input, or 0 */
  item_table known;      /* the other gates */
  bool keeps_logits;     /* the exponential or the sigmoid of a large constant is not folded */
  bool out_of_memory;
  bool needs_prolog; /* it was asked for something that doubles cannot do */
} circuit;

bool circuit_open(circuit *c);
/* Frees what only building needs. */
void circuit_close(circuit *c);
void circuit_release(circuit *c);

wire wire_value(circuit *c, value x);
wire wire_input(circuit *c, uint32_t number);
wire wire_unary(circuit *c, gate_kind op, wire x);
wire wire_binary(circuit *c, gate_kind op, wire x, wire y);
wire wire_choose(circuit *c, wire test, wire yes, wire no);
wire wire_within(circuit *c, wire x, double low, double high);
wire wire_log_sum(circuit *c, const wire *weights, uint32_t count);
/* GATE_DENSITY or GATE_INTERVAL. */
wire wire_family(circuit *c, gate_kind op, const family *kind, const wire *inputs);

/* A mass outweighs any density. So where weights are summed or chosen between, only those of the
 * least degree are kept, and a product adds degrees. */
wire wire_with_degree(circuit *c, wire weight, uint32_t degree);
/* Takes the degree off `*weight`. */
uint32_t wire_take_degree(const circuit *c, wire *weight);

static inline const wire *wire_inputs(const circuit *const c, const wire x) {
  return &c->inputs.at[c->gates.at[x].first];
}

static inline bool wire_is_constant(const circuit *const c, const wire x) {
  return c->gates.at[x].op == GATE_CONSTANT;
}

/* NaN if it is not constant. */
static inline double wire_constant(const circuit *const c, const wire x) {
  return wire_is_constant(c, x) ? c->gates.at[x].constant : (double)NAN;
}

static inline wire wire_number(circuit *const c, const double x) {
  return wire_value(c, (value){x, false});
}

// NOLINTBEGIN(misc-no-recursion): see circuit.c
static inline wire wire_add(circuit *const c, const wire x, const wire y) {
  return wire_binary(c, OP_ADD, x, y);
}

static inline wire wire_subtract(circuit *const c, const wire x, const wire y) {
  return wire_binary(c, OP_SUBTRACT, x, y);
}

static inline wire wire_multiply(circuit *const c, const wire x, const wire y) {
  return wire_binary(c, OP_MULTIPLY, x, y);
}

static inline wire wire_scale(circuit *const c, const double factor, const wire x) {
  return wire_multiply(c, wire_number(c, factor), x);
}

static inline wire wire_shift(circuit *const c, const wire x, const double by) {
  return wire_add(c, x, wire_number(c, by));
}

static inline wire wire_log(circuit *const c, const wire x) {
  return wire_unary(c, OP_LOG, x);
}

/* log(1 - x) */
static inline wire wire_log1m(circuit *const c, const wire x) {
  return wire_unary(c, GATE_LOG1P, wire_unary(c, OP_NEGATE, x));
}
// NOLINTEND(misc-no-recursion)

#endif

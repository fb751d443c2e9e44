/* The circuit of one wire, rewritten for speed. Each tree of sums and constant factors becomes one
 * GATE_LINEAR, in which equal terms merge: any number of flips of one coin leave two terms. */
#ifndef DCS_FUSE_H
#define DCS_FUSE_H

#include "circuit.h"

typedef struct {
  uint32_t from; /* an earlier gate */
  double factor; /* in a GATE_LINEAR */
} term;

typedef ARRAY(term) terms;

typedef struct {
  gate_kind op;
  uint8_t family;
  uint32_t first, arity; /* its terms; `first` is the number of a GATE_INPUT */
  double constant;       /* its value, or the offset of a GATE_LINEAR */
} fused_gate;

/* Some gates may not be above the root. */
typedef struct {
  ARRAY(fused_gate) gates;
  terms terms;
  uint32_t root;
} fused;

static inline const term *inputs_of_gate(const fused *const f, const uint32_t i) {
  return &f->terms.at[f->gates.at[i].first];
}

/* `out` starts as zeros, and is to be released in any case. False when out of memory. */
bool fuse_circuit(const circuit *c, wire root, fused *out);
void fused_release(fused *f);

/* A sum under construction, in which each gate has one term. */
typedef struct {
  terms terms;
  numbers places; /* by gate: where its term is, if it has one */
  double offset;
} linear_sum;

/* These return false when out of memory. */
bool sum_add(linear_sum *sum, uint32_t from, double factor);
/* Appends the sum as a gate, if it is no gate yet, and empties it. */
bool sum_emit(linear_sum *sum, fused *f, uint32_t *made);
void sum_release(linear_sum *sum);

/* squares.c. Where the sum has more squares of linear forms than those have unknowns, replaces them
 * with as many as that: the sufficient statistics of a regression. */
bool collapse_squares(linear_sum *sum, linear_sum *scratch, fused *f);

#endif

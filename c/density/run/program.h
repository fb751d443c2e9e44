/* A circuit laid out for running. Like gates that can run at the same time form a *batch*, whose
 * rows are the lanes of a vector loop: so all the rows of a table advance together, while the steps
 * of a recurrence run one by one. The gradient is by reverse-mode automatic differentiation: the
 * forward pass leaves each gate's derivative on each of its *edges*, and the backward pass only
 * multiplies and adds.
 *
 *   program.c   lays a circuit out
 *   passes.c    runs it
 *   world.c     goes between points and the values of RVs; reader.c evaluates diagrams for it */
#ifndef DCS_PROGRAM_H
#define DCS_PROGRAM_H

#include "density/circuit/circuit.h"

enum { MOST_ROWS = 128 /* of a batch, so that its work stays in the nearest cache */ };

/* Where the rows of a batch find one of their inputs. */
typedef enum {
  FROM_ONE_SLOT,
  FROM_A_RUN,
  FROM_ANYWHERE,
  FROM_CONSTANTS = 4 /* added to one of those */
} access;

/* Input k of row i comes by the edge first_edge + k * stride + i, and goes to the slot out + i. */
typedef struct {
  gate_kind op;
  uint8_t family;
  uint8_t rows, stride; /* both 1, or else `stride` is a multiple of 4 */
  uint32_t arity, out, first_edge, first_access;
} batch;

/* Its edges are in the order of their slots, so that it can read runs of those. */
static inline bool is_long_sum(const batch *const b) {
  return b->op == GATE_LINEAR && b->rows == 1 && b->arity >= 16;
}

typedef struct {
  ARRAY(batch) batches;
  ARRAY(uint8_t) accesses;
  numbers sources;         /* by edge: a slot */
  ARRAY(double) factors;   /* by edge: the derivative of a GATE_LINEAR */
  ARRAY(double) constants; /* the slots that follow the circuit's inputs */
  const family *const *families;
  uint32_t inputs, slots, root, widest;
  bool smooth;
  double cost; /* of both passes, in nanoseconds */
} program;

/* One thread's values for one program. */
typedef struct {
  double *values, *adjoints; /* by slot */
  double *derivatives;       /* by edge */
  double *scratch;
} tape;

/* These start from zeros, and are to be released in any case. False when out of memory. The circuit
 * must outlive the program. */
bool program_compile(const circuit *c, wire root, uint32_t inputs, program *out);
bool tape_open(const program *p, tape *out);
void program_release(program *p);
void tape_release(tape *t);

/* The gates that passes.c runs on vectors. It does the others a row at a time. */
static inline bool gate_has_vector_form(const gate_kind op) {
  return op == GATE_LINEAR || op == GATE_LOG_SUM || op == OP_MULTIPLY || op == OP_DIVIDE ||
         op == GATE_SQUARED || op == OP_EXP || op == OP_LOG || op == GATE_LOG1P ||
         op == GATE_SOFTPLUS || op == OP_SIGMOID;
}

/* passes.c, built twice with the same bits. The inputs are the first values of the tape, and their
 * adjoints come out as the gradient. */
typedef struct {
  double (*forward)(const program *p, const tape *t);
  void (*backward)(const program *p, const tape *t);
} passes;

extern const passes passes_portable, passes_avx2;

#endif

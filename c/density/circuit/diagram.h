/* Algebraic decision diagrams whose leaves are wires: functions of the finite RVs, in which a
 * context that makes an RV irrelevant costs nothing for it.
 *
 * A diagram is a wire, or a branch on a *decider*. Deciders are ordered: first the finite RVs, by
 * number, and then the *tests*, which are wires that give 1 or 0. A condition may branch on tests,
 * and has the leaves WIRE_ONE and WIRE_ZERO. A value or a weight is *settled*: its tests have
 * become GATE_CHOOSE gates in its leaves.
 *
 * No builder fails: past the budget of work, or out of memory, they give WIRE_FAULT. */
#ifndef DCS_DIAGRAM_H
#define DCS_DIAGRAM_H

#include "circuit.h"

typedef uint32_t diagram;

#define BRANCH_BIT UINT32_C(0x80000000) /* of a diagram that is a branch */
#define TEST_BIT UINT32_C(0x80000000)   /* of a decider that is a test */
#define NO_DECIDER UINT32_MAX

/* Reading so many diagrams costs as much of the budget as making one. */
enum { SCANS_PER_STEP = 16 };

typedef struct {
  uint32_t decider, first; /* of its children, one for each outcome */
} branch;

typedef struct {
  uint32_t op;
  diagram operand[3], result;
} cache_entry;

typedef struct {
  circuit wires;
  ARRAY(branch) branches;
  numbers children;
  numbers sizes; /* the count of each finite RV's outcomes */

  item_table known;
  cache_entry *cache;
  uint32_t cache_size, depth;
  numbers stack;
  uint64_t work, budget;
} diagrams;

bool diagrams_open(diagrams *d, uint64_t budget);
/* Frees what only building needs. */
void diagrams_close(diagrams *d);
void diagrams_release(diagrams *d);

static inline bool diagrams_failed(const diagrams *const d) {
  return d->wires.out_of_memory || d->work > d->budget;
}

/* Passes `ok` on, having noted a lack of memory. */
static inline bool diagrams_got(diagrams *const d, const bool ok) {
  if (!ok) d->wires.out_of_memory = true;
  return ok;
}

static inline bool is_branch(const diagram x) {
  return x & BRANCH_BIT;
}

static inline uint32_t top_decider(const diagrams *const d, const diagram x) {
  return is_branch(x) ? d->branches.at[x ^ BRANCH_BIT].decider : NO_DECIDER;
}

static inline uint32_t outcomes_of(const diagrams *const d, const uint32_t decider) {
  return decider & TEST_BIT ? 2 : d->sizes.at[decider];
}

static inline diagram child_of(const diagrams *const d, const diagram x, const uint32_t outcome) {
  return d->children.at[d->branches.at[x ^ BRANCH_BIT].first + outcome];
}

/* Of a diagram that branches on no earlier decider. */
static inline diagram diagram_given(const diagrams *const d, const diagram x,
                                    const uint32_t decider, const uint32_t outcome) {
  return top_decider(d, x) == decider ? child_of(d, x, outcome) : x;
}

static inline uint32_t first_of(const uint32_t decider, const uint32_t other) {
  return decider < other ? decider : other;
}

/* NO_DECIDER when out of memory. */
uint32_t diagram_new_decider(diagrams *d, uint32_t outcomes);

/* The child for each outcome of a finite RV. They may branch on anything else. */
diagram diagram_switch(diagrams *d, uint32_t decider, const diagram *children);
/* The condition that it has the outcome. */
diagram diagram_is(diagrams *d, uint32_t decider, uint32_t outcome);

diagram diagram_unary(diagrams *d, gate_kind op, diagram x);
diagram diagram_binary(diagrams *d, gate_kind op, diagram x, diagram y);
diagram diagram_choose(diagrams *d, diagram condition, diagram yes, diagram no);

/* The condition that a settled diagram of tests gives 1; and the other way. */
diagram diagram_condition(diagrams *d, diagram tests);
diagram diagram_settle(diagrams *d, diagram x);

/* The log of the sum of a weight over the outcomes of a finite RV. */
diagram diagram_sum_out(diagrams *d, diagram weight, uint32_t decider);

/* For a recursion over diagrams: takes `room` words of `stack`, and then gives them back. False if
 * it is too deep, or building has failed. */
bool diagram_descend(diagrams *d, uint32_t room);
void diagram_ascend(diagrams *d, uint32_t base);

#endif

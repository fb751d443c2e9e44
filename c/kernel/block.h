/* One thread's workspace: the state of every node in the block that it is running. */
#ifndef DCS_BLOCK_H
#define DCS_BLOCK_H

#include "base/host.h"
#include "base/stream.h"
#include "plan.h"

/* Valid only if `stamp` is the block's, so nothing is cleared for a node that a block skips. */
typedef struct {
  mask known;
  column *values;
  uint64_t stamp;
  uint32_t readers_left;
} node_state;

/* A node waiting for the nodes that it reads. */
typedef struct {
  mask demand, alive;
  uint32_t node, next_step;
} frame;

/* A weight is exp(log), with `degree` density factors. Degrees are kept only in mixed plans. */
typedef struct {
  column log, degree;
} weights;

/* For the residual estimator: see cslw/proof.c. */
typedef struct {
  mask assigned, pending, reached;
} node_marks;

/* The lanes of one window that leave the same evidence residual. */
typedef struct {
  mask lanes;
  uint32_t first_quad;
  bool has_residuals;
} pattern;

typedef struct {
  mask active;   /* the lanes that are samples */
  mask wanted;   /* those that can still matter */
  mask promoted; /* those that drew a value rarer than `least_chance` */
  stream random;
  weights weight;
  column scratch[4];
  pattern patterns[LANES];
  uint32_t pattern_count;

  const plan *job;
  const network *net;
  const host *prolog; /* NULL on a worker thread */
  outcome failure;
  bool guarded;        /* an error of the model is not raised, and fails with FAULTED */
  double least_chance; /* a rarer finite value is drawn this often, and `weight` makes up for it */
  double least_after;  /* the same in a promoted lane: higher, so that rare values also coincide */
  uint64_t era, stamp;

  mask *slots;
  node_state *states;
  frame *frames;
  ARRAY(column *) columns; /* all that are allocated */
  ARRAY(column *) free_columns;
  ARRAY(argument) arguments;
  ARRAY(value) answers;
  ARRAY(uint64_t) event_lanes; /* WORDS for each statistic */

  node_marks *marks;         /* by node */
  weights *optional_weights; /* by observation */
  reals *residual_pulls;     /* a window for each pattern */
} block;

/* NULL when out of memory. A plan that is `by_hand` need only have its `net`. */
block *block_new(const plan *job);
void block_free(block *b);

/* The memory that the workspace has come to hold, roughly. */
uint64_t block_bytes(const block *b);

/* Allocate what the residual estimator needs. False when out of memory. */
bool block_reserve_marks(block *b);
bool block_reserve_residuals(block *b);

/* `number` chooses the random stream. The host may forget the terms that calls gave under another
 * number, so a method that keeps values across blocks then sets `era` to LASTING_ERA. */
void block_start(block *b, uint64_t number, uint32_t lanes, const host *prolog);

/* The functions below that can fail set `failure`, and return false or NULL. */
column *own_column(block *b, uint32_t id);
bool block_ask(block *b, question *q);
bool block_fail(block *b, outcome why);

/* The output's value in the heaviest lane: near the answer, or at least of its size. */
double typical_value(const block *b, const entry *output);

/* Fails, after having the host raise the error. */
bool report_bad_parameter(block *b, const node *n, const instance *fired, uint64_t lane);

INLINE node_state *state_of(block *const b, const uint32_t id) {
  node_state *const state = &b->states[id];
  if (state->stamp != b->stamp)
    *state = (node_state){NO_LANES, NULL, b->stamp, b->job->by_hand ? 0 : b->job->readers[id]};
  return state;
}

/* Marks the node as known in `lanes`, so that it is not computed there. The caller writes its
 * slots, and its column if `with_column`. Works for a plan that is `by_hand`. */
INLINE bool block_give(block *const b, const uint32_t id, const mask lanes,
                       const bool with_column) {
  node_state *const state = state_of(b, id);
  state->known = mask_or(state->known, lanes);
  return !with_column || own_column(b, id);
}

INLINE mask holds(const block *const b, const literal l) {
  return mask_xor(b->slots[l < 0 ? -l : l], mask_filled(l < 0 ? UINT64_MAX : 0));
}

INLINE bool holds_at(const block *const b, const literal l, const uint64_t lane) {
  return mask_has(&b->slots[l < 0 ? -l : l], lane) == (l > 0);
}

INLINE mask *integer_slot(const block *const b, const uint32_t id) {
  return &b->slots[b->net->nodes.at[id].slot + INTEGER_SLOT];
}

INLINE mask integer_lanes(const block *const b, const operand *const x) {
  if (x->node == CONSTANT) return mask_filled(x->constant.integer ? UINT64_MAX : 0);
  return *integer_slot(b, x->node);
}

INLINE double number_at(const block *const b, const operand *const x, const uint64_t lane) {
  return x->node == CONSTANT ? x->constant.number : b->states[x->node].values->at[lane];
}

INLINE value value_at(const block *const b, const operand *const x, const uint64_t lane) {
  if (x->node == CONSTANT) return x->constant;
  return (value){b->states[x->node].values->at[lane], mask_has(integer_slot(b, x->node), lane)};
}

/* The operand as a column; a constant is spread over `scratch`. */
INLINE const column *column_of(const block *const b, const operand *const x,
                               column *const scratch) {
  if (x->node != CONSTANT) return b->states[x->node].values;
  column_fill(scratch, x->constant.number);
  return scratch;
}

INLINE void put_value(const block *const b, const uint32_t id, const uint64_t lane, const value x) {
  b->states[id].values->at[lane] = x.number;
  mask_put(integer_slot(b, id), lane, x.integer);
}

INLINE void copy_operand(const block *const b, const uint32_t id, const operand *const x,
                         const mask *const lanes) {
  column *const target = b->states[id].values;
  FOR_EACH_LANE (lane, *lanes) target->at[lane] = number_at(b, x, lane);
  mask_assign(integer_slot(b, id), *lanes, integer_lanes(b, x));
}

INLINE const choice *choices_of(const block *const b, const instance *const fired) {
  return &b->net->choices.at[fired->first_choice];
}

#endif

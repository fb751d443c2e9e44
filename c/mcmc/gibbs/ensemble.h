/* Worlds in the lanes of one block, and Metropolis-Hastings moves on all of them at once. A move
 * re-evaluates, through the kernel, only what its change reaches in each lane's own context.
 *
 * The *members* are the variables at or above an observation. A member that a move reaches either
 * keeps its value and is scored again, or is redrawn from its distribution, which then cancels from
 * the acceptance ratio. It is redrawn if it starts or ceases to be defined, if it is
 * `always_drawn`, or at random. These rules are the same for the reverse move, as detailed balance
 * requires. */
#ifndef DCS_GIBBS_ENSEMBLE_H
#define DCS_GIBBS_ENSEMBLE_H

#include "mcmc/engine.h"
#include "modes/world.h"
#include "numeric/pool.h"

typedef enum { OUTSIDE, DERIVED, FREE, EVIDENCE /* observed or clamped */ } node_role;

typedef struct {
  uint32_t reader;
  literal guard;
} edge;

typedef struct {
  node_role role;
  bool always_drawn; /* it has one possible value, or computed ones, so its old one would not do */
  bool queued;
  uint32_t first_edge;
  uint32_t row;  /* of a FREE or EVIDENCE node: its row of scores */
  uint32_t copy; /* of a node with a column: its row of saved values */
} node_notes;

/* For one FREE node: a new value in some lanes, and a draw from its distribution in others. */
typedef struct {
  mask set, drawn;
  column values; /* in place of a number, or of one of the values 1..K */
  column ratio;  /* the log Hastings ratio: of proposing the way back, over the way there */
  uint32_t node;
} proposal;

/* The target is prior * likelihood^beta * exp(-penalty * violations). */
typedef struct {
  double beta, penalty;
} tempering;

/* Of each lane's world. Its *violations* count 1 for each observation that has a density where a
 * point mass was possible, and `ruled_out_cost` for each that it rules out. Its log likelihood
 * leaves out the latter. */
typedef struct {
  column log_prior, log_likelihood, violations;
  mask ruled_out; /* the lanes that rule out some evidence */
} world_scores;

/* Of one node in one lane. */
typedef struct {
  double log;
  bool is_density;
} score;

typedef struct {
  weights scored;
  column log_ratio, new_violations;
  mask alive, redrawing, redrawing_finite;

  const context *c;
  const network *net;
  plan by_hand;
  block *b;
  uint32_t lanes;
  double ruled_out_cost; /* more than all other violations together */
  node_notes *notes;     /* by node, and one more */
  edge *edges;
  numbers members, evidence;  /* nodes */
  score *scores, *old_scores; /* a row of `lanes` for each FREE or EVIDENCE node */

  mask *dirty, *old_known, *old_slots; /* `dirty` by node: the lanes that a move has reached */
  double *old_values;
  uint32_t *queue, *touched;
  uint32_t queued, touched_count;
  pool memory;
} ensemble;

/* NULL when out of memory. */
ensemble *ensemble_new(const context *c, uint32_t lanes);
void ensemble_free(ensemble *e);

/* The functions below that return bool leave the reason for false in the block's `failure`. */

/* Sets each lane to a row of `worlds`, by member, or with NULL to a draw from the prior. */
bool ensemble_load(ensemble *e, const argument *worlds);
void ensemble_read(const ensemble *e, uint32_t lane, argument *world);
/* This also lowers the best degree of the context. */
void ensemble_scores(const ensemble *e, world_scores *now);

/* Proposes all the changes together. In the lanes `e->redrawing`, each other member that is reached
 * is redrawn with probability 1/2, and in `e->redrawing_finite` every finite one is. Leaves the
 * lanes that accepted in `e->alive`. */
bool ensemble_move(ensemble *e, const proposal *changes, uint32_t count, tempering target);

/* Sets the verdict NO_FIT, and blames the evidence that the most lanes rule out. */
void ensemble_blame(const ensemble *e, result *out);

static inline score *scores_of(const ensemble *const e, score *const all, const uint32_t id) {
  return &all[(size_t)e->notes[id].row * e->lanes];
}

/* What the score of an observation adds to the violations, and to the log likelihood. */
static inline double violations_of(const ensemble *const e, const score s) {
  return s.log == -HUGE_VAL ? e->ruled_out_cost : s.is_density;
}

static inline double finite_log(const score s) {
  return s.log == -HUGE_VAL ? 0 : s.log;
}

static inline mask random_lanes(stream *const random) {
  mask lanes;
  stream_fill(random, lanes.part, PARTS);
  return lanes;
}

#endif

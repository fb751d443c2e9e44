/* Worlds in the lanes of one block, and Metropolis-Hastings moves on all of them at once. A move
 * re-evaluates, through the kernel, only what its change reaches in each lane's own context.
 *
 * The *members* are the variables at or above an observation. A member that a move reaches keeps
 * its value and is scored anew, or is drawn anew from its distribution, which then cancels from the
 * ratio. It is drawn if it starts or ceases to be defined, if it just follows its parents, or by a
 * coin: rules that read the same from either side of the move. */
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
  bool follows; /* its tables have sampled values or one row, so its old value would not do */
  bool queued;
  uint32_t first_edge;
  uint32_t score; /* of a FREE or EVIDENCE node: its row of scores */
  uint32_t copy;  /* of a node with a column: its row of saved values */
} node_notes;

/* For one FREE node: a new value in some lanes, and a draw from its distribution in others. */
typedef struct {
  mask set, drawn;
  column values; /* in place of a number, or of one of the values 1..K */
  column ratio;  /* the log of the density of proposing the way back, over that of the way there */
  uint32_t node;
} proposal;

/* The target is the prior, times the fit to the power `beta`, times exp(-penalty * faults). */
typedef struct {
  double beta, penalty;
} tempering;

/* A world's *faults* are the densities where a point mass could have been, and many for each
 * piece of evidence that it rules out. Its *fit* is the log weight of the other evidence. */
typedef struct {
  column prior, fit, faults;
  mask violating;
} standing;

typedef struct {
  weights scored;
  column gain, new_faults;
  mask alive, bold, boldest;

  const context *c;
  const network *net;
  plan by_hand;
  block *b;
  uint32_t lanes;
  double violation;  /* the faults for ruled-out evidence: more than all others together */
  node_notes *notes; /* by node, and one more */
  edge *edges;
  numbers members, evidence;
  double *logs, *old_logs; /* a row of `lanes` for each score */
  bool *densities, *old_densities;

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
void ensemble_standing(const ensemble *e, standing *now);

/* Proposes all the changes together. `e->bold` and `e->boldest` hold the lanes where reached
 * members are drawn by a coin, and always if they are finite. Leaves the lanes that accepted in
 * `e->alive`. */
bool ensemble_move(ensemble *e, const proposal *changes, uint32_t count, tempering target);

/* Sets the verdict NO_FIT, and blames the evidence that the most lanes rule out. */
void ensemble_blame(const ensemble *e, result *out);

static inline mask random_lanes(stream *const random) {
  mask lanes;
  stream_fill(random, lanes.part, PARTS);
  return lanes;
}

#endif

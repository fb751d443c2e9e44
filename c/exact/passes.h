/* Elimination on a tree of cliques. One pass up gives the likelihood. From its messages, a pass
 * down gives marginals, the best world, or exact draws. */
#ifndef DCS_PASSES_H
#define DCS_PASSES_H

#include "sweep.h"

/* Starts as zeros, and is to be released whatever becomes of it. */
typedef struct {
  selection chosen;
  clique_tree tree;
  potential *messages;   /* by clique, to its parent */
  double log_likelihood; /* -infinity if the evidence is impossible */
  sweep walk;
} inference;

/* Selects the variables and plans the tree. */
bool inference_plan(inference *run, const factor_graph *graph, const roots *from, meter *m);

static inline double inference_cost(const inference *const run) {
  return run->chosen.impossible ? 0 : run->tree.cost;
}

/* Books the cost, and so may refuse. Without `keep`, no pass down can follow. */
bool pass_up(inference *run, bool keep, meter *m);

void inference_release(inference *run);

/* The passes below need evidence that is possible. */

/* Sets the `chances`, which are by state of the graph, of each wanted variable. */
bool find_marginals(inference *run, const roots *from, double *chances, meter *m);

/* Worlds are rows of `count` states, one row for each variable of the graph. These functions fill
 * the rows of the selection's members; the second only those that are maximised or fixed. */
bool draw_worlds(inference *run, stream *random, uint32_t count, uint32_t *worlds, meter *m);
bool find_best_world(inference *run, uint32_t *world, meter *m);

#endif

/* Elimination on a tree of cliques. One pass up gives the likelihood. From its messages, a pass
 * down gives marginals, or those worlds of worlds.h. */
#ifndef DCS_EXACT_PROPAGATE_H
#define DCS_EXACT_PROPAGATE_H

#include "product.h"

/* Starts as zeros, and is to be released whatever becomes of it. */
typedef struct {
  selection chosen;
  junction_tree tree;
  potential *messages;   /* by clique, to its parent */
  double log_likelihood; /* -infinity if the evidence is impossible */
  clique_product product;
} inference;

/* Selects the variables and plans the tree. */
bool inference_plan(inference *run, const factor_graph *graph, const query *from, budget *m);

static inline double inference_cost(const inference *const run) {
  return run->chosen.impossible ? 0 : run->tree.cost;
}

/* Books the cost, and so may refuse. Without `keep`, no pass down can follow. */
bool collect_evidence(inference *run, bool keep, budget *m);

void inference_release(inference *run);

/* The passes below need evidence that is possible. */

/* Sets the `posterior`, which are by state of the graph, of each wanted variable. */
bool find_marginals(inference *run, const query *from, double *posterior, budget *m);

/* --- For passes down */

/* Marks the cliques at and above the homes of the wanted variables. */
void mark_descent(const inference *run, const query *from, bool *visited);

/* Starts the inference's walk over a clique. */
bool start_descent(inference *run, uint32_t c, budget *m);

/* Turns the weights of the run into their shares of the clique's message: the posterior of its own
 * variables, given the shared ones. */
void to_conditionals(const clique_product *s, const potential *message);

/* Tells the budget that the run has been gone through. */
bool note_slice(const clique_product *s, budget *m);

#endif

/* Message passing on a junction tree. The collect pass, from the leaves to the root, gives the
 * likelihood. From its messages, a distribute pass gives the marginals, or the worlds of
 * query/worlds.h. */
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

/* Reserves the cost, and so may refuse. Without `keep`, no distribute pass can follow. */
bool collect_evidence(inference *run, bool keep, budget *m);

void inference_release(inference *run);

/* The passes below need evidence that is possible. */

/* Sets the `posterior`, which are by state of the graph, of each wanted variable. */
bool find_marginals(inference *run, const query *from, double *posterior, budget *m);

/* --- For distribute passes */

/* Marks the cliques that eliminate the wanted variables, and their ancestors. */
void mark_descent(const inference *run, const query *from, bool *visited);

/* Starts the product of a clique. */
bool start_descent(inference *run, uint32_t c, budget *m);

/* Divides the weights of the slice by the clique's message. That gives the conditional
 * probabilities of its own variables, given those of its separator. */
void to_conditionals(const clique_product *s, const potential *message);

/* Charges the budget for the slice. */
bool note_slice(const clique_product *s, budget *m);

#endif

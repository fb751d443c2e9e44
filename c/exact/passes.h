/* Elimination on a tree of cliques. One pass up gives the likelihood. From its messages, a pass
 * down gives marginals, or those worlds of worlds.h. */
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

/* --- For passes down */

/* Marks the cliques at and above the homes of the wanted variables. */
void mark_descent(const inference *run, const roots *from, bool *visited);

/* Starts the inference's walk over a clique. */
bool start_descent(inference *run, uint32_t c, meter *m);

/* Turns the weights of the run into their shares of the clique's message: the chances of its own
 * variables, given the shared ones. */
void to_shares(const sweep *s, const potential *message);

/* Tells the meter that the run has been gone through. */
bool note_run(const sweep *s, meter *m);

#endif

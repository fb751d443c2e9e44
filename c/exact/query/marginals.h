/* The posteriors of many variables. They come from one elimination, unless those that lie below all
 * the evidence make it much wider together than in groups. */
#ifndef DCS_EXACT_MARGINALS_H
#define DCS_EXACT_MARGINALS_H

#include "exact/budget.h"
#include "exact/graph.h"

/* Sets the log likelihood, and unless that is -infinity the `posterior`, by state of the graph, of
 * the `wanted` variables. Those are in ascending order. */
bool compute_marginals(const factor_graph *graph, const numbers *evidence, const numbers *wanted,
                       double *posterior, double *log_likelihood, budget *m);

#endif

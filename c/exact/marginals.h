/* The posteriors of many variables. They come from one elimination, unless those that lie below all
 * the evidence make it much wider together than in groups. */
#ifndef DCS_MARGINALS_H
#define DCS_MARGINALS_H

#include "graph.h"
#include "meter.h"

/* Sets the log likelihood, and unless that is -infinity the `chances`, by state of the graph, of
 * the `wanted` variables. Those are in ascending order. */
bool compute_marginals(const factor_graph *graph, const numbers *evidence, const numbers *wanted,
                       double *chances, double *log_likelihood, meter *m);

#endif

/* Likelihood weighting. */
#ifndef DCS_CSLW_H
#define DCS_CSLW_H

#include "method/method.h"

/* FO-CS-LW, and plain weighting of the same network. */
outcome solve_cslw(const job *task, result *out);
outcome solve_lw(const job *task, result *out);

/* These fill in only the culprits: the observations that, each on its own, rule out the most
 * samples, or leave the fewest effective. They reach samples that other evidence rules out. */
outcome blame_for_no_fit(const job *task, result *out);
outcome blame_for_few_samples(const job *task, result *out);

#endif

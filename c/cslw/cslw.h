/* Likelihood weighting.
 *
 *   cslw        when to stop
 *     run       blocks of samples, over threads
 *     sample    the order of work in one block
 *     proof     which observations the paper's lazy proof weights in each lane
 *     residual  the estimate for the others
 *   trust       signs of weight that no sample met
 *     rare      trials in which a rare value is forced
 *   blame       the observations that make it fail */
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

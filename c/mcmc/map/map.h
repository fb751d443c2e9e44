/* The most probable joint outcome of a part's targets.
 *
 *   map       with no continuous target: the commonest outcome among draws from the posterior
 *   joint     otherwise: optimises the density, for each outcome of the finite targets
 *   marginal  the same, where other continuous RVs must be integrated out */
#ifndef DCS_MAP_H
#define DCS_MAP_H

#include "mcmc/engine.h"
#include "mcmc/nuts/chains.h"

outcome find_map(const job *task, effort *budget, result *out);

outcome find_joint_mode(const job *task, effort *budget, result *out);

/* `targeted` is by node, and `set` is all zeros. Unless `out` is refused, the mode is left in the
 * world of the first workspace of the set's posterior. False when out of memory. */
bool find_marginal_mode(effort *budget, const density_request *request, const bool *targeted,
                        chain_set *set, result *out);

#endif

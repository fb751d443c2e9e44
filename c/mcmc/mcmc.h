/* Markov chains, for any aim and nearly any part. docs/internals/chains.md tells how they work.
 *
 *   mcmc      splits a part into contexts, and gives each to the engines in turn (engine.h)
 *   mixture   joins the results of the contexts
 *   nuts/     the engine for densities with a gradient; chains.h has its map
 *   gibbs/    Metropolis-within-Gibbs, for the rest; scan.h has its map
 *   anneal/   the same moves in a sequential Monte Carlo sampler, for distant modes and likelihoods
 *   draws/    from the draws of any engine to estimates; record.h has its map
 *   map/      the most probable outcome; map.h has its map */
#ifndef DCS_MCMC_H
#define DCS_MCMC_H

#include "method/method.h"

outcome solve_mcmc(const job *task, result *out);

#endif

/* Markov chains, for any aim and nearly any part. See docs/internals/chains.md. */
#ifndef DCS_MCMC_H
#define DCS_MCMC_H

#include "method/method.h"

outcome solve_mcmc(const job *task, result *out);

#endif

/* Joins the results of contexts that exclude each other, weighted by their likelihoods. */
#ifndef DCS_MCMC_MIXTURE_H
#define DCS_MCMC_MIXTURE_H

#include "modes/effort.h"

/* `each` may have any verdicts. The errors include those of the weights. False when out of
 * memory. */
bool mix_results(const job *task, effort *budget, const result *each, uint32_t count, result *out);

#endif

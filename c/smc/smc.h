/* Sequential Monte Carlo: likelihood weighting that resamples as the evidence comes in. */
#ifndef DCS_SMC_H
#define DCS_SMC_H

#include "method/method.h"

outcome solve_smc(const job *task, result *out);

#endif

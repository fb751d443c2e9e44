/* Evidence that no particle comes near to explaining. The populations may all agree then, and all
 * miss a path that is too improbable to be drawn, but fits so much better that it matters. */
#ifndef DCS_SMC_MISFIT_H
#define DCS_SMC_MISFIT_H

#include "pool.h"

/* Doubts the answer if there is such evidence among the observations from `start` on. */
void judge_misfit(pool *p, uint32_t start, result *out);

#endif

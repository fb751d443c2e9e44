/* Independent populations, pooled into one result whose errors come from their spread. */
#ifndef DCS_SMC_POOL_H
#define DCS_SMC_POOL_H

#include "filter.h"

enum { POPULATIONS = 16, FEWEST_POPULATIONS = 4 };

/* Replaces the figures and doubts of `out`, from populations that have finished. The figure of the
 * doubt "uneven" is the factor by which the particles fall short. False when out
 * of memory. */
bool pool_populations(const job *task, population *groups, uint32_t count, result *out);

#endif

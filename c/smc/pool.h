/* Independent populations, pooled into one result whose errors come from their spread. */
#ifndef DCS_POOL_H
#define DCS_POOL_H

#include "filter.h"

/* Replaces the figures and doubts of `out`, from at least four finished populations. False when out
 * of memory. */
bool pool_populations(const job *task, population *groups, uint32_t count, result *out);

#endif

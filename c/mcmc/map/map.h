/* The most probable joint outcome of a part's targets. */
#ifndef DCS_MAP_H
#define DCS_MAP_H

#include "modes/effort.h"

typedef outcome (*sampler)(const job *task, effort *budget, result *out);

/* Continuous targets are found by optimising. If there are none, `sample` draws from the posterior,
 * and the commonest outcome is the answer. */
outcome find_map(const job *task, effort *budget, sampler sample, result *out);

#endif

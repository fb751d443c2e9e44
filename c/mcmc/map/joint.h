/* The joint mode of targets of which some are continuous.
 *
 * A *context* clamps each target that has several outcomes to one of them: a value, being
 * undefined, or having a density. Contexts in which the same targets have densities compare by
 * their highest density. Densities of different dimensions do not compare, so the best of each kind
 * go by their probabilities. */
#ifndef DCS_MAP_JOINT_H
#define DCS_MAP_JOINT_H

#include "modes/effort.h"

outcome find_mode(const job *task, effort *budget, result *out);

#endif

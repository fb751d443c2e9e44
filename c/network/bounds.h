/* What the constants of a network show about its values and weights, without running it. */
#ifndef DCS_NETWORK_BOUNDS_H
#define DCS_NETWORK_BOUNDS_H

#include "network.h"

/* The support of a PARAMETRIC instance, whatever its computed parameters turn out to be. */
support known_support(const network *net, const instance *fired);

/* A log weight that an instance of the observation `n` could give, or -infinity if none is known.
 * One computed parameter is set to fit the observed value, which is the best fit for a location.
 * With `only_location`, no other parameter may be the computed one. */
double attainable_log_weight(const network *net, const node *n, const instance *fired,
                             bool only_location);

/* In exact arithmetic x is above 0 with probability 1, so a 0 can only be an underflow. */
bool surely_positive(const network *net, const operand *x);

#endif

/* The mode of some continuous RVs with the others integrated out, by stochastic approximation. With
 * the targets held, the mean slope over draws of the others is that of the marginal density
 * (Fisher's identity). The joint metric turns it into a Newton step, and cancels most of its noise.
 */
#ifndef DCS_MARGINAL_H
#define DCS_MARGINAL_H

#include "walkers.h"

/* `targeted` is by node, and `p` is all zeros but for its request. Unless `out` is refused, the
 * mode is left in the world of the first site of the party's terrain. False when out of memory. */
bool find_marginal_mode(effort *budget, const bool *targeted, party *p, result *out);

#endif

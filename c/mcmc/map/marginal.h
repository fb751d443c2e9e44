/* The mode of some continuous RVs with the others integrated out, by stochastic approximation. With
 * the targets held, the mean gradient over draws of the others is that of the marginal density
 * (Fisher's identity). The joint metric turns it into a Newton step, and cancels most of its noise.
 */
#ifndef DCS_MAP_MARGINAL_H
#define DCS_MAP_MARGINAL_H

#include "mcmc/nuts/chains.h"

/* `targeted` is by node, and `p` is all zeros. Unless `out` is refused, the
 * mode is left in the world of the first workspace of the chain set's posterior. False when out of
 * memory. */
bool find_marginal_mode(effort *budget, const density_request *request, const bool *targeted,
                        chain_set *p, result *out);

#endif

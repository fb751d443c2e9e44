/* The integral of a density, by bridge sampling (Meng and Wong 1996) between the chains and a
 * mixture of the modes' Gaussians, or else the field's Gaussian for the locals. Where those two
 * overlap too little, each draw is first annealed towards the other, which leaves the estimator as
 * it is (Bennett 1976; Neal 2005). */
#ifndef DCS_NUTS_BRIDGE_H
#define DCS_NUTS_BRIDGE_H

#include "chains.h"

/* Sets the likelihood of `out` and its error, from chains that have mixed, and doubts it if it
 * must. False when out of memory. */
bool bridge_likelihood(chain_set *p, const job *task, result *out);

#endif

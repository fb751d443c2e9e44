/* Randomised quasi-Monte Carlo, for a part with few continuous RVs. Its error falls almost as 1/n,
 * where that of a sampler falls as the root. docs/internals/quadrature.md tells how it works.
 *
 *   strata      where the points go, and their weights
 *   quadrature  the replicates, their errors, and when to stop */
#ifndef DCS_QUADRATURE_H
#define DCS_QUADRATURE_H

#include "method/method.h"

outcome solve_quadrature(const job *task, result *out);

#endif

/* Randomised quadrature, for a part with few continuous RVs. Its error falls almost as 1/n, where
 * that of a sampler falls as the root. See docs/internals/quadrature.md. */
#ifndef DCS_QUADRATURE_H
#define DCS_QUADRATURE_H

#include "method/method.h"

outcome solve_quadrature(const job *task, result *out);

#endif

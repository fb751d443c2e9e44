/* The maximum likelihood of one table or multinomial whose RVs, and their parents, are all
 * observed. Each probability is its share of the count, with the standard error of a binomial. */
#ifndef DCS_COUNT_H
#define DCS_COUNT_H

#include "fit.h"

/* `l` is open. False unless its likelihood is that of counts; then `fits` and `out` are untouched.
 * Check `memory` for failure. */
bool fit_by_counting(likelihood *l, const corpus *all, pool *memory, fitted *fits, group_fit *out);

#endif

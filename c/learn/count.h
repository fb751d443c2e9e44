/* The maximum likelihood of a table whose RVs, and their parents, are all observed: each
 * probability is its share of the count, with the standard error of a binomial. */
#ifndef DCS_COUNT_H
#define DCS_COUNT_H

#include "learn.h"

/* The listed pieces are all that read the parameters of `shares`, and read no others. If each is
 * one observation of one row, sets `counted` and adds the result to `out`. False when out of
 * memory. */
bool fit_by_counting(const term_source *source, const uint32_t *pieces, uint32_t count,
                     const region *shares, learnt *out, bool *counted);

#endif

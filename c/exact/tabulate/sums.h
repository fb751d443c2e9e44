/* Nodes that cannot be folded item by item, rewritten as functions of sums, which can. Each `build`
 * function appends the new nodes, of which the last is to replace `n`. An RV's instances from
 * `items` on are its default. */
#ifndef DCS_EXACT_SUMS_H
#define DCS_EXACT_SUMS_H

#include "builder.h"

/* A noisy-or of constant Bernoullis, from the sum of the logs of their posterior of failing. */
bool has_summed_causes(const network *net, const node *n, uint32_t items);
void build_summed_causes(builder *b, const node *n, uint32_t items);

/* An average of Gaussians with constant variances, from the sums of their parameters. */
bool has_summed_gaussians(const network *net, const node *n, uint32_t items);
void build_summed_gaussians(builder *b, const node *n, uint32_t items);

/* A mode of a few known values, from one sum with a digit for the count of each. */
bool has_counted_mode(const network *net, const node *n);
void build_counted_mode(builder *b, const node *n);

#endif

/* A computed probability rounds to 1 at a logit of 37, and to 0 at one of -745. So near either end,
 * the logarithms of it and of its complement are taken from the nodes that computed it. */
#ifndef DCS_CHANCE_H
#define DCS_CHANCE_H

#include "network.h"

/* How many nodes deep that goes. Each level may double the work. */
enum { CHANCE_DEPTH = 12 };

/* The arithmetic node behind `x`, if its logarithms follow from the argument of an exponential or a
 * sigmoid within `depth` nodes, through sums, products, quotients and complements. Else NULL. */
const node *chance_source(const network *net, const operand *x, int depth);

/* Whether row `i` of the instance is a probability. */
static inline bool is_chance(const instance *const fired, const uint32_t i) {
  if (fired->kind == PARAMETRIC) return fired->family->trials && i + 1 == fired->choices;
  return fired->kind == TABLE || (fired->kind == BERNOULLI && i == 0);
}

/* Makes the instance read those nodes too, unless a step from `first_step` on does, and marks them
 * `in_chance`. False when out of memory. */
bool add_chance_steps(network *net, const instance *fired, uint32_t first_step);

#endif

/* The combining rules: what it means when several instances of an RV fire together.
 *
 * Which rule applies is decided here, for all methods. Its arithmetic is written once for each kind
 * of value: for lanes in kernel/draw.c and weigh.c, for gates in density/translate/combine.c, and
 * as narrow nodes of the network in exact/tabulate/. */
#ifndef DCS_RULE_H
#define DCS_RULE_H

#include "network.h"

typedef enum {
  AS_MIXTURE,  /* one of them is picked, each with the same chance */
  AS_NOISY_OR, /* each Bernoulli is drawn, and the RV is true if any is */
  AS_AVERAGE   /* each Gaussian is drawn, and the RV is their mean */
} combination;

static inline bool is_gaussian(const instance *const fired) {
  return fired->kind == PARAMETRIC && fired->family == gaussian_family;
}

static inline bool gives_density(const instance *const fired) {
  return fired->kind == PARAMETRIC && fired->family->continuous;
}

/* Instances that fire together combine in this way if they all agree on it, and else as a mixture.
 */
static inline combination combination_of(const node *const n, const instance *const fired) {
  if (n->rule != RULE_MEAN && fired->kind == BERNOULLI) return AS_NOISY_OR;
  return n->rule == RULE_GAUSSIAN_AVERAGE && is_gaussian(fired) ? AS_AVERAGE : AS_MIXTURE;
}

#endif

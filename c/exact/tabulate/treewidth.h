/* A first look at the shape of a network, before anything is tabulated. */
#ifndef DCS_EXACT_TREEWIDTH_H
#define DCS_EXACT_TREEWIDTH_H

#include "exact/budget.h"

/* Refuses if the `needed` nodes would be far too tangled even if every RV had two values and every
 * wide node were a chain. It takes time about linear in the nodes. It is no proof, since evidence
 * may rule much out. */
bool check_treewidth(const network *net, const bool *needed, budget *m);

#endif

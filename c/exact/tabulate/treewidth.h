/* A quick estimate of the treewidth of a network, before anything is tabulated. */
#ifndef DCS_EXACT_TREEWIDTH_H
#define DCS_EXACT_TREEWIDTH_H

#include "exact/budget.h"

/* Refuses if the `needed` nodes would have far too large a clique even if every RV had two values
 * and every wide node were a chain. It takes time about linear in the nodes. It is a heuristic,
 * since the evidence may rule out many states. */
bool check_treewidth(const network *net, const bool *needed, budget *m);

#endif

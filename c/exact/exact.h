/* The exact method: variable elimination on a junction tree (Lauritzen and Spiegelhalter, 1988).
 *
 *   exact          the method: estimates from the marginals, or the most probable world
 *   graph.h        the factor graph, which the first stage writes and the others read
 *   budget.h       the limit on work, and the reason for stopping
 *
 *   tabulate/      from a network to a factor graph
 *     compile        which targets can be exact, and the variables from which they are read
 *     treewidth      a quick refusal of networks that are far too wide
 *     tabulator      the state of this stage, and the cone of a node
 *     promote        which nodes become variables
 *     decompose      nodes with many parents, rewritten as chains (parent divorcing)
 *     sums           the same for nodes that are functions of sums
 *     builder        appends the nodes of those two
 *     factor         the factor of one variable, as the kernel computes it
 *
 *   eliminate/     inference on a factor graph
 *     prune          drops the variables that a query does not need, and impossible states
 *     junction_tree  the cliques and their cost, from the order of base/min_fill.h
 *     potential      a dense table of weights
 *     product        the product of one clique's potentials
 *     propagate      the collect and distribute passes
 *
 *   query/         the questions that elimination answers
 *     marginals      the posteriors of many variables
 *     worlds         the most probable world, and exact draws
 *     forward        forward sampling of what lies below those draws
 *     blame          the observations that make the evidence impossible */
#ifndef DCS_EXACT_H
#define DCS_EXACT_H

#include "method/method.h"

outcome solve_exact(const job *task, result *out);

#endif

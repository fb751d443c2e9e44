/* The exact method: variable elimination. docs/internals/exact.md tells how it works.
 *
 *   compile    which targets can be exact, and how they are read
 *     glance                   an early refusal
 *     narrow                   which nodes become variables
 *     chain, totals, builder   wide nodes, rewritten as narrow ones
 *     tabulate, workbench      their factors, from the kernel; graph.h gives the format
 *   marginals  the posteriors of many variables
 *     selection                what a question needs, less what the evidence rules out
 *     order, tree              the cliques, and their cost
 *     passes, sweep, potential the arithmetic
 *   worlds     the best world, and exact draws
 *   forward    what lies below those draws
 *   blame      the culprits of impossible evidence */
#ifndef DCS_EXACT_H
#define DCS_EXACT_H

#include "method/method.h"

outcome solve_exact(const job *task, result *out);

#endif

/* The junction tree of an elimination order, and its cost. No table is made here. */
#ifndef DCS_EXACT_JUNCTION_TREE_H
#define DCS_EXACT_JUNCTION_TREE_H

#include "base/min_fill.h"
#include "prune.h"

typedef struct {
  uint32_t parent; /* NONE for the root, which is the last and has no variables */
  uint32_t own;    /* its first variables are eliminated here; the rest are its separator */
  uint32_t driver; /* a sparse factor whose rows are visited in place of all their cells, or NONE */
  bool maximise;
} clique;

/* Children come before their parents. Variables are named by their places in the selection. */
typedef struct {
  ARRAY(clique) cliques;
  lists variables, factors, children; /* by clique */
  numbers home;                       /* by place: the clique that eliminates it */
  double cost;                        /* of one pass, in cells; infinite if there is no tree */
} junction_tree;

/* The cheapest tree that is found with an effort to match. `out` is to be released in any case. */
bool plan_tree(const selection *chosen, budget *m, junction_tree *out);
void tree_release(junction_tree *t);

#endif

/* A private copy of a network, whose nodes are turned into the variables of a factor graph.
 *
 * Every RV and observation becomes a variable. Any other node is *inlined* unless it is promoted to
 * one: the kernel computes it afresh for each table that reads it. The *cone* of a node is all that
 * it reads through inlined nodes, up to variables. */
#ifndef DCS_EXACT_TABULATOR_H
#define DCS_EXACT_TABULATOR_H

#include "exact/budget.h"
#include "exact/graph.h"

typedef struct {
  uint32_t variable; /* or NONE */
  uint32_t height;   /* of the inlined nodes above it */
  uint32_t visit;    /* the last cone that held it */
  uint32_t users;    /* scratch */
  bool narrowed;
  bool is_link; /* of a chain, which is not split again */
  bool has_column;
} node_notes;

typedef struct {
  numbers given;   /* the nodes at its edge, which are variables */
  numbers scope;   /* those variables, less the ones with a single state */
  numbers inlined; /* nodes */
  double cells;    /* configurations of the scope */
  double largest;  /* the most states of one of them */
  double steps;    /* in all its nodes: the size of its description */
  bool calls;
} cone;

typedef struct {
  factor_graph *graph;
  budget *budget;
  network net;
  ARRAY(node_notes) notes; /* by node; see tabulator_grow() */
  cone cone;
  uint32_t visit;
  bool summed_causes, has_noisy_chain; /* as in compile.h */

  /* For factor.c. */
  plan by_hand;
  block *block;
  uint32_t node_room, slot_room;
  numbers digits, hashed;
  ARRAY(value) candidates;
} tabulator;

/* `w` is to be released in any case, and must not move. */
bool tabulator_open(tabulator *w, const network *net, factor_graph *graph, budget *m);
void tabulator_release(tabulator *w);

/* To be called after nodes are added to `net`. */
bool tabulator_grow(tabulator *w);

static inline bool is_inlined(const tabulator *const w, const uint32_t id) {
  return id != CONSTANT && w->notes.at[id].variable == NONE;
}

/* These build the tabulator's one cone: empty, then with a node and all that it reads. */
void cone_clear(tabulator *w);
bool cone_add(tabulator *w, uint32_t id);

/* Sets the cone to what the node reads. */
bool cone_of(tabulator *w, uint32_t id);

#endif

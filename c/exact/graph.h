/* A network as a factor graph: finite variables, each after its parents and each with one factor.
 *
 * A factor lists only its rows of non-zero weight. A row has a *digit*, the number of a state, for
 * each parent and then for the variable itself. The factor of an observation holds its likelihood,
 * and any other is a conditional probability table. */
#ifndef DCS_EXACT_GRAPH_H
#define DCS_EXACT_GRAPH_H

#include "base/array.h"
#include "base/host.h"

#include <stdlib.h>

/* No state, variable, clique or place. */
#define NONE UINT32_MAX

enum { MOST_SLOT_BITS = 52 };

/* The weight exp(log), with `degree` density factors. A lower degree outweighs any higher one, as a
 * point mass outweighs a density. */
typedef struct {
  double log;
  uint32_t degree;
} row_weight;

typedef struct {
  uint32_t node;
  uint32_t first_state, size;
  uint32_t fault; /* the state in which computing the node raises an error, or NONE */
  uint32_t first_in_scope, arity;
  uint32_t first_row, rows, first_digit;
} variable;

/* A state is a node's outcome, and is absent if the node has no value or no slot set. The value of
 * an RV held as masks is the number of its mask. That of any other node with no column has a bit
 * for each slot. */
typedef struct {
  ARRAY(variable) variables;
  ARRAY(argument) states;
  numbers scopes, digits;
  ARRAY(row_weight) weights;
} factor_graph;

static inline const uint32_t *scope_of(const factor_graph *const g, const variable *const v) {
  return &g->scopes.at[v->first_in_scope];
}

static inline const uint32_t *row_of(const factor_graph *const g, const variable *const v,
                                     const uint32_t row) {
  return &g->digits.at[v->first_digit + (size_t)row * v->arity];
}

static inline void graph_release(const factor_graph *const g) {
  free(g->variables.at);
  free(g->states.at);
  free(g->scopes.at);
  free(g->digits.at);
  free(g->weights.at);
}

#endif

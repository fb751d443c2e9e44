/* The part of a factor graph that one query needs. Barren variables, which are no ancestors of the
 * evidence or of the wanted ones, are dropped. So are the states that generalised arc consistency
 * rules out. A variable with one state left is fixed, and the others are *free*. */
#ifndef DCS_EXACT_PRUNE_H
#define DCS_EXACT_PRUNE_H

#include "base/min_fill.h"
#include "exact/budget.h"
#include "exact/graph.h"

/* When the wanted variables are eliminated, and how. */
typedef enum { ANY_TIME, SUMMED_LAST, MAXIMISED_LAST } schedule;

typedef struct {
  const numbers *evidence; /* variables */
  const uint32_t *wanted;  /* more variables */
  uint32_t wanted_count;
  bool faulty; /* keep only the worlds where the first of those is in its fault state */
  schedule turn;
} query;

typedef struct {
  const factor_graph *graph;
  bool impossible;     /* then the rest is not filled in */
  numbers members;     /* variables, parents first */
  numbers free;        /* the free ones among them */
  numbers sizes;       /* for each of `free`, how many states are left */
  uint32_t *place;     /* by variable: its index in `free`, or NONE */
  uint32_t *live_rows; /* by variable: the rows of its factor that are left */
  uint32_t *rank;      /* by state of the graph: its number among those left, or NONE */
  phase *phases;       /* for each of `free`; NULL if all are early */
  bool maximises;      /* the late ones */
} selection;

/* `out` is to be released in any case. */
bool select_variables(const factor_graph *graph, const query *from, budget *m, selection *out);
void selection_release(selection *s);

/* Puts the ranks of a row's digits in `ranks`. False if the row is ruled out. */
static inline bool rank_row(const selection *const s, const variable *const v, const uint32_t row,
                            uint32_t *const ranks) {
  const uint32_t *const scope = scope_of(s->graph, v), *const digits = row_of(s->graph, v, row);
  for (uint32_t i = 0; i < v->arity; i++) {
    ranks[i] = s->rank[s->graph->variables.at[scope[i]].first_state + digits[i]];
    if (ranks[i] == NONE) return false;
  }
  return true;
}

/* No factor or clique that could be afforded has more variables. */
enum { MOST_ARITY = 64 };

#endif

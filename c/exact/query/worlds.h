/* Joint states of some variables, from the messages of a collect pass: the most probable, or exact
 * draws by backward sampling. Only the cliques between those variables and the root are visited. */
#ifndef DCS_EXACT_WORLDS_H
#define DCS_EXACT_WORLDS_H

#include "exact/eliminate/propagate.h"

/* Starts as zeros, and is to be released whatever becomes of it. */
typedef struct {
  inference *run;
  numbers cliques;   /* parents first */
  numbers variables; /* those that have a row: the wanted, and the others of those cliques */
  uint32_t *row;     /* by variable of the graph */
  numbers states;    /* by row, then by world */
  uint32_t count;
  bool defensive;        /* as in kernel/defensive.h */
  ARRAY(double) weights; /* by world */
} worlds;

/* The evidence is possible. */
bool prepare_worlds(worlds *w, inference *run, const query *from, budget *m);
void release_worlds(const worlds *w);

/* Each of these replaces the worlds. The second needs the wanted variables to be maximised. */
bool draw_worlds(worlds *w, stream *random, uint32_t count, budget *m);
bool find_best_world(worlds *w, budget *m);

/* A variable's state in each world. */
static inline uint32_t *states_of(const worlds *const w, const uint32_t id) {
  return &w->states.at[(size_t)w->row[id] * w->count];
}

#endif

/* An order in which to eliminate finite variables, by greedy weighted min-fill. It knows nothing of
 * networks, and takes time about linear in the variables while the cliques stay small. */
#ifndef DCS_MIN_FILL_H
#define DCS_MIN_FILL_H

#include "array.h"

/* List `i` is `items` from `starts[i]` up to `starts[i + 1]`. */
typedef struct {
  numbers starts, items;
} lists;

/* Late variables go after all the early ones. */
typedef enum { EARLY, EARLY_OR_LATE, LATE } phase;

typedef struct {
  uint32_t count;        /* of variables */
  const uint32_t *sizes; /* by variable: how many values it has */
  const phase *phases;   /* by variable; NULL if all are early */
  const lists *scopes;   /* the variables of each factor, without repeats */
  double widest;         /* give up at a clique with more cells */
} interactions;

typedef struct {
  /* If the caller sets it, it is told the effort so far and since it was last asked. False gives
   * up. */
  bool (*go_on)(void *context, double effort, double latest);
  void *context;

  bool complete;     /* false if it gave up */
  numbers variables; /* in the order of elimination */
  uint32_t early;    /* how many of them went before the late ones could */
  lists neighbours;  /* list `i`: the others in the clique of variable `variables[i]` */
  double effort;     /* steps that the search took */
} ordering;

enum { QUICKEST_ATTEMPT = 3 /* takes the smallest clique each time, and counts no fill */ };

/* Attempt 0 is weighted min-fill. Later ones vary the rule and break ties at random, but always
 * alike. False when out of memory. `out` starts as zeros but for `go_on`, and is to be released in
 * any case. */
bool find_ordering(const interactions *graph, uint32_t attempt, ordering *out);
void ordering_release(ordering *o);

/* Ends the list whose items were appended last. False when out of memory. */
static inline bool lists_close(lists *const all) {
  return (all->starts.count > 0 || (APPEND(all->starts, 0) && RESERVE(all->items, 1))) &&
         APPEND(all->starts, all->items.count);
}

static inline uint32_t lists_count(const lists *const all) {
  return all->starts.count > 0 ? all->starts.count - 1 : 0;
}

/* A view, which must not grow. */
static inline numbers list_at(const lists *const all, const uint32_t i) {
  const uint32_t first = all->starts.at[i];
  return (numbers){all->items.at + first, all->starts.at[i + 1] - first, 0};
}

void lists_release(lists *all);

#endif

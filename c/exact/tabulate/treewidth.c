#include "treewidth.h"

#include "base/min_fill.h"

#include <stdlib.h>

/* A function of at most MOST_SOURCES vertices gets no vertex of its own. A clique may have MARGIN
 * times the cells that are left: more refuses fewer networks wrongly, and tabulates more in vain.
 */
enum { MOST_SOURCES = 3, MARGIN = 64 };

/* The vertices that a node stands for: its own, or the few that it is a function of. */
typedef struct {
  uint32_t count, at[MOST_SOURCES];
} sources;

/* False if there would be too many. */
static bool merge_sources(sources *const all, const sources *const more) {
  for (uint32_t i = 0; i < more->count; i++) {
    uint32_t place = 0;
    while (place < all->count && all->at[place] != more->at[i]) place++;
    if (place == MOST_SOURCES) return false;
    all->at[place] = more->at[i];
    all->count += place == all->count;
  }
  return true;
}

static bool add_edges(const uint32_t vertex, const sources *const to, lists *const edges) {
  for (uint32_t i = 0; i < to->count; i++)
    if (!APPEND(edges->items, vertex) || !APPEND(edges->items, to->at[i]) || !lists_close(edges))
      return false;
  return true;
}

static bool list_edges(const network *const net, const bool *const needed, sources *const of,
                       numbers *const sizes, lists *const edges) {
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) {
    const node *const n = &net->nodes.at[id];
    if (!needed[id]) continue;
    const step *const steps = n->steps ? &net->steps.at[n->first_step] : NULL;
    bool few = true;
    for (uint32_t i = 0; few && i < n->steps; i++) few = merge_sources(&of[id], &of[steps[i].node]);
    if (few && !has_instances(n)) continue;
    if (few && !add_edges(sizes->count, &of[id], edges)) return false;
    for (uint32_t i = 0; !few && i < n->steps; i++)
      if (!add_edges(sizes->count, &of[steps[i].node], edges)) return false;
    of[id] = (sources){1, {sizes->count}};
    if (!APPEND(*sizes, 2)) return false;
  }
  return true;
}

bool check_treewidth(const network *const net, const bool *const needed, budget *const m) {
  const double widest = MARGIN * fmax(1, budget_left(m));
  if (net->nodes.count < 2 * log2(widest)) return true;
  sources *const of = calloc(net->nodes.count, sizeof *of);
  numbers sizes = {0};
  lists edges = {0};
  ordering o = {0};
  const bool stored = of && list_edges(net, needed, of, &sizes, &edges) &&
                      find_ordering(&(interactions){sizes.count, sizes.at, NULL, &edges, widest},
                                    QUICKEST_ATTEMPT, &o);
  const bool narrow = o.complete;
  free(of);
  free(sizes.at);
  lists_release(&edges);
  ordering_release(&o);
  return budget_stored(m, stored) && (narrow || budget_exceeded(m));
}

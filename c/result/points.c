#include "points.h"

#include <stdlib.h>

enum { GROUPS = 2048, MOST_KEPT = 2 * GROUPS + 1, MOST_HELD = 8 * MOST_KEPT };

/* Points for all the sets together, which trades memory against the quantiles of a mixture of
 * them. Each quantile is at a multiple of 1 / QUANTILE_STEPS. */
enum { THINNED_IN_ALL = 1 << 18, QUANTILE_STEPS = 20, FEWEST_THINNED = 10 * QUANTILE_STEPS };

static void swap(point *const a, point *const b) {
  const point held = *a;
  *a = *b;
  *b = held;
}

typedef struct {
  uint32_t below, equal;
} partition;

/* Moves those below `bound` to the front, without a branch to mispredict. */
static uint32_t move_forward(point *const at, const uint32_t count, const double bound) {
  uint32_t moved = 0;
  for (uint32_t i = 0; i < count; i++) {
    const bool low = at[i].at.number < bound;
    swap(&at[i], &at[moved]);
    moved += low;
  }
  return moved;
}

static partition partition_points(point *const at, const uint32_t count) {
  const double a = at[count / 4].at.number, b = at[count / 2].at.number,
               c = at[count - 1 - count / 4].at.number;
  const double pivot = fmax(fmin(a, b), fmin(fmax(a, b), c));
  const uint32_t below = move_forward(at, count, pivot);
  /* Ties are gathered only once they hold up the work. */
  if (below > 0) return (partition){below, 0};
  const uint32_t equal = move_forward(at, count, nextafter(pivot, HUGE_VAL));
  return (partition){0, equal ? equal : count};
}

/* Faster than qsort(), and ties end in the same order on every machine. */
static void sort_points(point *at, uint32_t count) {
  struct {
    point *at;
    uint32_t count;
  } waiting[32]; /* always the larger side, so that is deep enough */
  for (uint32_t depth = 0; count > 1 || depth > 0;) {
    if (count <= 1) {
      at = waiting[--depth].at;
      count = waiting[depth].count;
      continue;
    }
    const partition p = partition_points(at, count);
    const uint32_t above = count - p.below - p.equal;
    point *const rest = at + p.below + p.equal;
    waiting[depth].at = p.below < above ? rest : at;
    waiting[depth++].count = p.below < above ? above : p.below;
    at = p.below < above ? at : rest;
    count = p.below < above ? p.below : above;
  }
}

static double total_weight(const point *const at, const uint32_t count) {
  double total = 0;
  for (uint32_t i = 0; i < count; i++) total += at[i].weight;
  return total;
}

typedef struct {
  point *at;
  uint32_t count;
  double below;         /* the weight of the points before these */
  uint32_t first, last; /* the quantiles that lie among them */
} search;

/* One partition serves all the quantiles that are still on the same side. */
void points_quantiles(const point_set *const all, value *const quantiles) {
  static const double shares[QUANTILES_KEPT] = {0.05, 0.25, 0.5, 0.75, 0.95};
  const double total = total_weight(all->at, all->count) * (1 - 1e-12);
  search waiting[QUANTILES_KEPT] = {{all->at, all->count, 0, 0, QUANTILES_KEPT}};
  for (uint32_t depth = 1; depth > 0;) {
    const search s = waiting[--depth];
    const partition p = s.count > 1 ? partition_points(s.at, s.count) : (partition){0, 1};
    const uint32_t front = p.below + p.equal;
    const double reached = s.below + total_weight(s.at, front);
    uint32_t split = s.first;
    while (split < s.last && (front == s.count || shares[split] * total <= reached)) split++;
    if (split < s.last)
      waiting[depth++] = (search){s.at + front, s.count - front, reached, split, s.last};
    if (p.equal == 0 && split > s.first)
      waiting[depth++] = (search){s.at, front, s.below, s.first, split};
    for (uint32_t i = s.first; p.equal > 0 && i < split; i++) quantiles[i] = s.at->at;
  }
}

static void join_neighbours(point_set *const all, const double heaviest_group) {
  uint32_t kept = 0;
  for (uint32_t i = 0; i < all->count; i++) {
    const point next = all->at[i];
    if (next.weight == 0) continue;
    point *const last = &all->at[kept ? kept - 1 : 0];
    if (kept && last->at.number == next.at.number) {
      last->weight += next.weight;
    } else if (kept && last->weight + next.weight <= heaviest_group) {
      last->weight += next.weight;
      last->at.number += (next.at.number - last->at.number) * (next.weight / last->weight);
      last->at.integer = false;
    } else {
      all->at[kept++] = next;
    }
  }
  all->count = kept;
}

void points_compress(point_set *const all) {
  if (all->count == 0) return;
  sort_points(all->at, all->count);
  join_neighbours(all, 0);
  if (all->count <= MOST_KEPT) return;
  join_neighbours(all, total_weight(all->at, all->count) / GROUPS);
}

bool points_thin(point_set *const all, const uint32_t sets) {
  const uint32_t share = THINNED_IN_ALL / sets / QUANTILE_STEPS * QUANTILE_STEPS;
  const uint32_t count = share > FEWEST_THINNED ? share : FEWEST_THINNED;
  if (all->count <= count) return true;
  point_set kept = {0};
  if (!RESERVE(kept, count)) return false;
  sort_points(all->at, all->count);
  for (uint64_t rank = 1; rank <= count; rank++)
    kept.at[kept.count++] = all->at[(rank * all->count - 1) / count];
  free(all->at);
  *all = kept;
  return true;
}

bool points_merge(point_set *const total, const point_set *const part, const double factor,
                  const bool bounded) {
  if (!RESERVE(*total, part->count)) return false;
  for (uint32_t i = 0; i < part->count; i++)
    total->at[total->count++] = (point){part->at[i].at, factor * part->at[i].weight};
  if (bounded && total->count > MOST_HELD) points_compress(total);
  return true;
}

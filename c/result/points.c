#include "points.h"

#include <stdlib.h>

enum { GROUPS = 2048, MOST_KEPT = 2 * GROUPS + 1, MOST_HELD = 8 * MOST_KEPT };

static int by_number(const void *const left, const void *const right) {
  const point *const a = left, *const b = right;
  if (a->at.number != b->at.number) return a->at.number < b->at.number ? -1 : 1;
  return (a->weight > b->weight) - (a->weight < b->weight);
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
  qsort(all->at, all->count, sizeof *all->at, by_number);
  join_neighbours(all, 0);
  if (all->count <= MOST_KEPT) return;
  double total = 0;
  for (uint32_t i = 0; i < all->count; i++) total += all->at[i].weight;
  join_neighbours(all, total / GROUPS);
}

bool points_merge(point_set *const total, const point_set *const part, const double factor,
                  const bool bounded) {
  if (!RESERVE(*total, part->count)) return false;
  for (uint32_t i = 0; i < part->count; i++)
    total->at[total->count++] = (point){part->at[i].at, factor * part->at[i].weight};
  if (bounded && total->count > MOST_HELD) points_compress(total);
  return true;
}

#include "tally.h"

#include <stdlib.h>

static void clear_weights(tally *const t) {
  statistics *const all = &t->numerators;
  t->possible = false;
  t->degree = t->log_scale = t->sum = t->square = t->second_moment = 0;
  t->points.count = all->items.count = 0;
  if (all->table) memset(all->table, 0, all->table_size * sizeof *all->table);
}

void tally_clear(tally *const t) {
  t->samples = 0;
  clear_weights(t);
}

void tally_release(tally *const t) {
  free(t->numerators.items.at);
  free(t->numerators.table);
  free(t->points.at);
}

static uint32_t *table_place(const statistics *const all, const value key) {
  const uint64_t raw = double_bits(key.number);
  uint32_t i = (uint32_t)((raw ^ raw >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> 40);
  for (;; i++) {
    uint32_t *const place = &all->table[i & (all->table_size - 1)];
    if (*place == 0 || values_identical(all->items.at[*place - 1].key, key)) return place;
  }
}

static bool grow_table(statistics *const all) {
  const uint32_t size = all->table_size ? 2 * all->table_size : 4;
  uint32_t *const table = calloc(size, sizeof *table);
  if (!table) return false;
  free(all->table);
  all->table = table;
  all->table_size = size;
  for (uint32_t i = 0; i < all->items.count; i++) *table_place(all, all->items.at[i].key) = i + 1;
  return true;
}

statistic *statistic_for(statistics *const all, const value key) {
  if (2 * all->items.count >= all->table_size && !grow_table(all)) return NULL;
  uint32_t *const place = table_place(all, key);
  if (*place == 0) {
    if (!APPEND(all->items, (statistic){.key = key})) return NULL;
    *place = all->items.count;
  }
  return &all->items.at[*place - 1];
}

static void raise_scale(tally *const t, const double log_scale) {
  const double factor = exp(t->log_scale - log_scale);
  t->log_scale = log_scale;
  t->sum *= factor;
  t->square *= factor * factor;
  t->second_moment *= factor;
  for (uint32_t i = 0; i < t->numerators.items.count; i++) {
    statistic *const s = &t->numerators.items.at[i];
    s->sum *= factor;
    s->square *= factor * factor;
    s->cross *= factor * factor;
  }
  for (uint32_t i = 0; i < t->points.count; i++) t->points.at[i].weight *= factor;
}

bool tally_merge(tally *const total, const tally *const part, const bool bounded) {
  total->samples += part->samples;
  if (!part->possible || (total->possible && part->degree > total->degree)) return true;
  if (!total->possible || part->degree < total->degree) {
    clear_weights(total);
    total->possible = true;
    total->degree = part->degree;
    total->log_scale = part->log_scale;
  }
  if (part->log_scale > total->log_scale) raise_scale(total, part->log_scale);
  const double factor = exp(part->log_scale - total->log_scale);
  total->sum += factor * part->sum;
  total->square += factor * factor * part->square;
  total->second_moment += factor * part->second_moment;
  for (uint32_t i = 0; i < part->numerators.items.count; i++) {
    const statistic *const added = &part->numerators.items.at[i];
    statistic *const s = statistic_for(&total->numerators, added->key);
    if (!s) return false;
    s->sum += factor * added->sum;
    s->square += factor * factor * added->square;
    s->cross += factor * factor * added->cross;
  }
  return points_merge(&total->points, &part->points, factor, bounded);
}

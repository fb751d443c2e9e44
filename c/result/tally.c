#include "tally.h"

#include <stdlib.h>

static void clear_weights(tally *const t) {
  tail_clear(&t->weights);
  t->possible = false;
  t->degree = t->log_scale = t->sum = t->square = 0;
  for (uint32_t i = 0; i < t->targets.count; i++) {
    target_sums *const sums = &t->targets.at[i];
    statistics *const all = &sums->numerators;
    sums->sum = sums->square = sums->second_moment = sums->farthest = 0;
    sums->points.count = all->items.count = 0;
    tail_clear(&sums->terms);
    tail_clear(&sums->deviations);
    if (all->table) memset(all->table, 0, all->table_size * sizeof *all->table);
  }
}

static bool reserve_targets(tally *const t, const uint32_t targets) {
  while (t->targets.count < targets)
    if (!APPEND(t->targets, (target_sums){0})) return false;
  return true;
}

bool tally_clear(tally *const t, const uint32_t targets) {
  t->samples = 0;
  clear_weights(t);
  return reserve_targets(t, targets);
}

void tally_release(tally *const t) {
  for (uint32_t i = 0; i < t->targets.count; i++) {
    free(t->targets.at[i].numerators.items.at);
    free(t->targets.at[i].numerators.table);
    free(t->targets.at[i].points.at);
    free(t->targets.at[i].terms.terms.at);
    free(t->targets.at[i].deviations.terms.at);
  }
  free(t->weights.terms.at);
  free(t->targets.at);
  *t = (tally){0};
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

static void scale_target(target_sums *const t, const double factor) {
  t->sum *= factor;
  t->square *= factor * factor;
  t->second_moment *= factor;
  tail_scale(&t->terms, factor);
  tail_scale(&t->deviations, sqrt(factor));
  for (uint32_t i = 0; i < t->numerators.items.count; i++) {
    statistic *const s = &t->numerators.items.at[i];
    s->sum *= factor;
    s->square *= factor * factor;
    s->cross *= factor * factor;
  }
  for (uint32_t i = 0; i < t->points.count; i++) t->points.at[i].weight *= factor;
}

static void raise_scale(tally *const t, const double log_scale) {
  const double factor = exp(t->log_scale - log_scale);
  t->log_scale = log_scale;
  t->sum *= factor;
  t->square *= factor * factor;
  tail_scale(&t->weights, factor);
  for (uint32_t i = 0; i < t->targets.count; i++) scale_target(&t->targets.at[i], factor);
}

static bool merge_target(target_sums *const total, const target_sums *const added,
                         const double factor, const uint64_t samples, const bool bounded) {
  total->shift = added->shift;
  total->farthest = fmax(total->farthest, added->farthest);
  total->sum += factor * added->sum;
  total->square += factor * factor * added->square;
  total->second_moment += factor * added->second_moment;
  for (uint32_t i = 0; i < added->numerators.items.count; i++) {
    const statistic *const more = &added->numerators.items.at[i];
    statistic *const s = statistic_for(&total->numerators, more->key);
    if (!s) return false;
    s->sum += factor * more->sum;
    s->square += factor * factor * more->square;
    s->cross += factor * factor * more->cross;
  }
  return tail_merge(&total->terms, &added->terms, factor, samples) &&
         tail_merge(&total->deviations, &added->deviations, sqrt(factor), samples) &&
         points_merge(&total->points, &added->points, factor, bounded);
}

bool tally_merge(tally *const total, const tally *const added, const part *const problem) {
  if (!reserve_targets(total, added->targets.count)) return false;
  total->samples += added->samples;
  if (!added->possible || (total->possible && added->degree > total->degree)) return true;
  if (!total->possible || added->degree < total->degree) {
    clear_weights(total);
    total->possible = true;
    total->degree = added->degree;
    total->log_scale = added->log_scale;
  }
  if (added->log_scale > total->log_scale) raise_scale(total, added->log_scale);
  const double factor = exp(added->log_scale - total->log_scale);
  total->sum += factor * added->sum;
  total->square += factor * factor * added->square;
  for (uint32_t i = 0; i < added->targets.count; i++)
    if (!merge_target(&total->targets.at[i], &added->targets.at[i], factor, total->samples,
                      problem->targets.at[i].kind == TARGET_SKETCH))
      return false;
  return tail_merge(&total->weights, &added->weights, factor, total->samples);
}

/* A hash set of numbered items that live elsewhere, so that equal items get one number. */
#ifndef DCS_HASH_TABLE_H
#define DCS_HASH_TABLE_H

#include "array.h"

typedef struct {
  uint32_t hash, item; /* one more than the item's number, or 0 for an empty place */
} table_place;

typedef struct {
  table_place *places;
  uint32_t size, count;
} item_table;

static inline uint64_t hash_more(const uint64_t hash, const uint64_t x) {
  const uint64_t mixed = (hash ^ x) * UINT64_C(0x9e3779b97f4a7c15);
  return mixed ^ mixed >> 32;
}

/* Makes room for one more. False when out of memory. */
bool table_reserve(item_table *t);

/* The next place after `from` (NULL at first) that is empty or has this hash. */
static inline table_place *table_probe(const item_table *const t, const uint32_t hash,
                                       const table_place *const from) {
  uint32_t i = (from ? (uint32_t)(from - t->places) + 1 : hash) & (t->size - 1);
  while (t->places[i].item && t->places[i].hash != hash) i = (i + 1) & (t->size - 1);
  return &t->places[i];
}

static inline void table_fill(item_table *const t, table_place *const place, const uint32_t hash,
                              const uint32_t item) {
  *place = (table_place){hash, item + 1};
  t->count++;
}

void table_release(item_table *t);

#endif

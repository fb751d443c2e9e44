#include "hash_table.h"

#include <stdlib.h>

bool table_reserve(item_table *const t) {
  if (t->count < t->size / 4 * 3) return true;
  const uint32_t size = t->size ? 2 * t->size : 256;
  table_place *const places = size ? calloc(size, sizeof *places) : NULL;
  if (!places) return false;
  for (uint32_t i = 0; i < t->size; i++) {
    if (!t->places[i].item) continue;
    uint32_t j = t->places[i].hash & (size - 1);
    while (places[j].item) j = (j + 1) & (size - 1);
    places[j] = t->places[i];
  }
  free(t->places);
  t->places = places;
  t->size = size;
  return true;
}

void table_release(item_table *const t) {
  free(t->places);
  *t = (item_table){0};
}

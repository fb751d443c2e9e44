#include "array.h"

#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64, FIRST_CAPACITY = 8 };

void *allocate_aligned(const size_t count, const size_t item_size) {
  const size_t size = (count * item_size / ALIGNMENT + 1) * ALIGNMENT;
  void *const memory = aligned_alloc(ALIGNMENT, size);
  return memory ? memset(memory, 0, size) : NULL;
}

bool array_grow(void *const items, uint32_t *const capacity, const size_t needed,
                const size_t item_size) {
  if (needed > INT32_MAX / 2) return false;
  size_t larger = *capacity ? 2 * (size_t)*capacity : FIRST_CAPACITY;
  if (larger < needed) larger = needed;
  void *memory = NULL;
  memcpy(&memory, items, sizeof memory);
  memory = realloc(memory, larger * item_size);
  if (!memory) return false;
  memcpy(items, &memory, sizeof memory);
  *capacity = (uint32_t)larger;
  return true;
}

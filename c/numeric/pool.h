/* Allocations that are released together, so that a stage checks for failure once. */
#ifndef DCS_NUMERIC_POOL_H
#define DCS_NUMERIC_POOL_H

#include "base/array.h"

typedef struct {
  ARRAY(void *) blocks;
  bool failed; /* some allocation has */
} pool;

/* Zeroed, and aligned for vectors. NULL when out of memory. */
void *pool_take(pool *from, size_t count, size_t item_size);
void pool_release(pool *all);

#define TAKE(from, count, type) ((type *)pool_take(from, count, sizeof(type)))

#endif

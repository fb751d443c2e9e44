#include "pool.h"

#include <stdlib.h>

void *pool_take(pool *const from, const size_t count, const size_t item_size) {
  void *const fresh = !from->failed && RESERVE(from->blocks, 1)
                          ? allocate_aligned(count ? count : 1, item_size)
                          : NULL;
  if (fresh)
    from->blocks.at[from->blocks.count++] = fresh;
  else
    from->failed = true;
  return fresh;
}

void pool_release(pool *const all) {
  for (uint32_t i = 0; i < all->blocks.count; i++) free(all->blocks.at[i]);
  free(all->blocks.at);
  *all = (pool){0};
}

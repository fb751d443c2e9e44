#include "array.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ALIGNMENT = 64, FIRST_CAPACITY = 8 };

void *allocate_aligned(const size_t count, const size_t item_size) {
  const size_t size = (count * item_size / ALIGNMENT + 1) * ALIGNMENT;
  void *const memory = aligned_alloc(ALIGNMENT, size);
  return memory ? memset(memory, 0, size) : NULL;
}

/* The size is kept before the memory. */
void *allocate_pages(const size_t count, const size_t item_size) {
  if (count > (SIZE_MAX - sizeof(size_t)) / item_size) return NULL;
  const size_t size = sizeof size + count * item_size;
  size_t *const pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (pages == MAP_FAILED) return NULL;
  *pages = size;
  return pages + 1;
}

void release_pages(void *const memory) {
  size_t *const items = memory;
  if (items) (void)munmap(items - 1, items[-1]);
}

void discard_pages(void *const start, const size_t size) {
  const size_t page = (size_t)sysconf(_SC_PAGESIZE), lead = -(uintptr_t)start % page;
  if (size >= lead + page)
    (void)madvise((char *)start + lead, (size - lead) / page * page, MADV_DONTNEED);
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

/* Growable arrays and aligned blocks. A failed allocation is reported and loses nothing.
 *
 * The rest of this folder, which includes no other:
 *   value.h    a Prolog value as C holds it
 *   host.h     what the engine asks of the program that runs it
 *   lanes.h    the masks and columns of a block of samples, and their vector operations
 *   stream     random streams
 *   workers    threads
 *   min_fill   an order of elimination
 *   decimal    numbers as text */
#ifndef DCS_ARRAY_H
#define DCS_ARRAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ARRAY(type)                                                                                \
  struct {                                                                                         \
    type *at;                                                                                      \
    uint32_t count, capacity;                                                                      \
  }

typedef ARRAY(uint32_t) numbers;

/* Makes room for `extra` more items; false when out of memory. */
#define RESERVE(array, extra)                                                                      \
  ((size_t)(array).count + (extra) <= (array).capacity ||                                          \
   array_grow(&(array).at, &(array).capacity, (size_t)(array).count + (extra),                     \
              sizeof((array).at[0])))

#define APPEND(array, item) (RESERVE(array, 1) && ((array).at[(array).count++] = (item), true))

/* `items` is the address of the array's pointer. */
bool array_grow(void *items, uint32_t *capacity, size_t needed, size_t item_size);

/* Zeroed, and aligned for vectors. Released by free(). */
void *allocate_aligned(size_t count, size_t item_size);

/* Zeroed, and takes memory only where it is written, which calloc() does not promise. NULL when out
 * of memory. Released by release_pages(), which accepts NULL. */
void *allocate_pages(size_t count, size_t item_size);
void release_pages(void *memory);

/* Gives back the whole pages in a range of such memory, which is not to be read again. */
void discard_pages(void *start, size_t size);

#endif

/* Copying the nodes that were made for one row of data, with the values of another. */
#ifndef DCS_COPY_H
#define DCS_COPY_H

#include "network.h"

/* What takes the place of a slot: another literal, or a constant for the column there. */
typedef struct {
  literal other; /* 0 if the slot stays; TRUE_LITERAL with a constant */
  value constant;
} replacement;

/* The slots from `first` on. Those of the stand-ins come first, and then those of the nodes that
 * read them, of which the last is an RV, drawn or observed. */
typedef struct {
  uint32_t first;
  ARRAY(replacement) slots;
} substitution;

typedef enum { COPIED, NOT_COPIED, COPY_NO_MEMORY } copy_answer;

/* Copies that RV, and each node in `s` that depends on a replaced slot. Refuses if a node
 * could not simply be copied, or if the compiler would have done better with the constants. */
copy_answer network_copy(network *net, substitution *s, const value *observed, uint32_t *slot);

/* Makes room for `times` as much again as the nodes from `first` on have taken, so that large
 * arrays are not moved as they grow. Only a hint: with no memory for it, nothing changes. */
void network_expect(network *net, uint32_t first, uint32_t times);

#endif

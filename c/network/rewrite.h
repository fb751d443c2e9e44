/* Replacing a node that others already read. */
#ifndef DCS_REWRITE_H
#define DCS_REWRITE_H

#include "network.h"

typedef enum { REWRITE_NO, REWRITE_YES, REWRITE_NO_MEMORY } rewrite_answer;

/* `depends` has a mark for each node from `first` to `last`. Marks all that read a marked one. */
void network_mark_dependents(const network *net, uint32_t first, uint32_t last, bool *depends);

/* Whether the node `reader` is `ancestor`, or depends on it. */
rewrite_answer network_reads(const network *net, uint32_t reader, uint32_t ancestor);

/* The last node takes the slots and the readers of `old`, which move to after it. Both have two
 * slots. Nodes get other numbers, and keep their slots. Changes nothing if the last node depends on
 * `old`. */
rewrite_answer network_redefine(network *net, uint32_t old);

#endif

/* From a node to a variable with its factor. The kernel says what the node does, with a lane for
 * each configuration of its cone; its states are the outcomes that turn up. */
#ifndef DCS_EXACT_FACTOR_H
#define DCS_EXACT_FACTOR_H

#include "tabulator.h"

/* An error in a configuration is not raised: it gives the variable its fault state there, and
 * reading that state is an error in turn. */
bool tabulate(tabulator *w, uint32_t id);

/* Makes the variable's node known in the block's active lanes, where lane `i` has the state
 * `states[i * stride]`. Lanes in the fault state are left unknown. False when out of memory. */
bool give_states(block *b, const factor_graph *graph, const variable *v, bool has_column,
                 const uint32_t *states, uint32_t stride);

#endif

/* Which nodes become variables. A node is tabulated over its whole cone if that table is about as
 * small as the cone's own description. Otherwise it is *narrowed*: some of what it reads is
 * promoted to a variable, or it is decomposed into a chain. */
#ifndef DCS_EXACT_PROMOTE_H
#define DCS_EXACT_PROMOTE_H

#include "tabulator.h"

/* Takes in a node whose inputs have been taken in. The variables of observations, its own or those
 * of its chain, are appended to `evidence`. With `promoted`, the node is sure to be a variable. */
bool take_node(tabulator *w, uint32_t id, bool promoted, numbers *evidence);

#endif

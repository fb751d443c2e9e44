/* Which parts of a network share an unobserved ancestor. The query and each observation in turn
 * claim the nodes above them; two of them are connected if one runs into the other's claim. */
#ifndef DCS_CLAIM_H
#define DCS_CLAIM_H

#include "network.h"

/* Gives `owner`, which is above zero, every unclaimed node at or above those in `pending`, and
 * empties that. Appends the slots of the variables among them, and the other owners met, with
 * repeats. False when out of memory. */
bool claim_ancestors(network *net, numbers *pending, uint32_t owner, numbers *variables,
                     numbers *met);

#endif

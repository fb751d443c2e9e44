/* Making equal nodes once (hash-consing), for nodes that draw nothing and have only steps or
 * entries. */
#ifndef DCS_SHARE_H
#define DCS_SHARE_H

#include "network.h"

typedef struct {
  uint32_t hash, slot; /* slot 0 if the place is free */
} shared_node;

/* A hash table whose size is a power of two. */
typedef struct {
  shared_node *at;
  uint32_t count, size;
} node_table;

/* If the table has a node equal to the last one, removes that and gives the other's slot. False
 * when out of memory. */
bool network_share_last(network *net, node_table *table, uint32_t *slot);

#endif

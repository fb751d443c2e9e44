/* Rewrites a node that reads many things as a chain of new nodes, its *links*, that each read a
 * few. This is parent divorcing, or for a noisy-or the temporal decomposition of Heckerman (1993).
 * The node keeps its id, its slots and its meaning. The links are appended, each after those it
 * reads.
 *
 * A node's *items* are its literals, entries or instances. */
#ifndef DCS_EXACT_DECOMPOSE_H
#define DCS_EXACT_DECOMPOSE_H

#include "network/network.h"

typedef enum {
  NO_CHAIN,
  FOLD_CHAIN,     /* and, or, select, sum, max or min: each link takes in the one before */
  NOISY_OR_CHAIN, /* each link is a noisy-or, with the one before as a sure cause */
  MIXTURE_CHAIN,  /* one chain counts the instances that fire, and a second picks one of them */
  SUMMED_CHAIN,   /* a noisy-or with no draws in its links; this and the rest are in sums.h */
  AVERAGE_CHAIN,
  MODE_CHAIN
} chain_kind;

typedef struct {
  chain_kind kind;
  uint32_t items;        /* an RV's default, if it has one, is not counted, and comes after them */
  uint32_t default_test; /* the node that tells when it fires, which a chain drops; or CONSTANT */
} chain_shape;

/* May put the instances in another order: that of the nodes they test. False when out of memory. */
bool chain_prepare(network *net, uint32_t id, bool summed_causes, chain_shape *shape);

/* Appends the nodes that an item reads. False when out of memory. */
bool chain_item_reads(const network *net, uint32_t id, uint32_t item, numbers *reads);

/* Link `i` takes the items before `ends[i]`; only folds and noisy-ors heed that. Appends to `links`
 * the new nodes that carry the state of a chain. Any new observation belongs to the evidence. False
 * when out of memory. */
bool chain_split(network *net, uint32_t id, chain_shape shape, const numbers *ends, numbers *links);

/* Whether no two of its instances can be anything but a noisy-or together. */
bool is_noisy_or(const network *net, uint32_t id);

/* Whether it is a noisy-or that is observed to be false. Its chain then splits into a factor
 * for each cause. */
bool is_absent_effect(const network *net, uint32_t id);

#endif

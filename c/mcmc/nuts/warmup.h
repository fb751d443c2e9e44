/* Tunes the metric and the step of each mode, and the form of each RV, in windows of doubling
 * length that the chains pool. It ends as soon as another window would gain little. */
#ifndef DCS_NUTS_WARMUP_H
#define DCS_NUTS_WARMUP_H

#include "chains.h"

typedef struct {
  double acceptance; /* that the step is tuned for */
  uint32_t length;   /* of the first window, in moves of each chain; then of the last */
  bool keeps_forms;
  bool rough;          /* on return: the density jumps so much that no step is short enough */
  bool needs_nuts;     /* the field's moves have not been enough */
  double centre_above; /* an RV is centred if its data tell this many times what its prior does */
} warmup_plan;

/* False when out of memory. */
bool warm_up(chain_set *p, warmup_plan *plan);

#endif

/* A first look at the shape of a network, before anything is tabulated. */
#ifndef DCS_GLANCE_H
#define DCS_GLANCE_H

#include "meter.h"

/* Refuses if the `needed` nodes would be far too tangled even if every RV had two values and every
 * wide node were a chain. It takes time about linear in the nodes. It is no proof, since evidence
 * may rule much out. */
bool glance_at_width(const network *net, const bool *needed, meter *m);

#endif

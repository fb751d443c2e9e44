/* A check on methods that draw from the prior. Their samples cannot show a mode that they never
 * came near, but a search that also starts from the data can. */
#ifndef DCS_MODES_REACH_H
#define DCS_MODES_REACH_H

#include "method/method.h"

/* Adds the doubt "unreached_mode" if the samples behind `out` were too few to reach a mode that
 * matters. It looks only at a small part that has a gradient. */
outcome check_modes_reached(const job *task, result *out);

#endif

/* Which observations make the evidence impossible. */
#ifndef DCS_EXACT_BLAME_H
#define DCS_EXACT_BLAME_H

#include "exact/tabulate/compile.h"

/* Sets the culprits to a minimal set of observations that are impossible together, or to the last
 * few of that set. Where minimality costs too much to prove, some may be needless. */
bool blame_observations(const compiled *model, budget *m, result *out);

#endif

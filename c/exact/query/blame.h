/* Which observations make the evidence impossible. */
#ifndef DCS_EXACT_BLAME_H
#define DCS_EXACT_BLAME_H

#include "exact/tabulate/compile.h"

/* Sets the culprits to observations that are impossible together, and of which none can be spared;
 * or to the last few of those. Where proving that is too dear, some may be innocent. */
bool blame_observations(const compiled *model, budget *m, result *out);

#endif

/* Standard errors from the observed information, and the checks that tell when they mislead. */
#ifndef DCS_UNCERTAINTY_H
#define DCS_UNCERTAINTY_H

#include "fit.h"

/* Sets the value, the error and the status of each parameter, from the point and the Hessian of
 * `best`. False if the checks met a point that is clearly higher. */
bool assess_estimates(likelihood *l, const newton *best, fitted *fits);

/* Whether the scale of some region is down at its least, where the likelihood has no bound. */
bool has_collapsed(const likelihood *l, const double *point);

#endif

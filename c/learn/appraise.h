/* Standard errors from the curvature at a peak, and the checks that tell when they mislead. */
#ifndef DCS_APPRAISE_H
#define DCS_APPRAISE_H

#include "fit.h"

/* Sets the value, the error and the standing of each parameter. False if the checks met a point
 * that is clearly higher. Uses the vectors of `top` as scratch, but for its point and curvature. */
bool appraise(objective *o, ascent *top, fitted *fits);

/* Whether the scale of some region is down at its least, where the likelihood has no bound. */
bool has_collapsed(const objective *o, const double *point);

#endif

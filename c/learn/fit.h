/* Maximises the likelihood of one group of parameters, and says how far each can be trusted. */
#ifndef DCS_FIT_H
#define DCS_FIT_H

#include "likelihood.h"

typedef enum {
  UNSEEN, /* no data bear on it, and it has no value */
  DETERMINED,
  UNCHECKED,    /* its error is that with all the others fixed, which may be far too small */
  AT_BOUND,     /* it is at an end of its range, where a standard error has no meaning */
  UNDETERMINED, /* other values fit as well */
  COLLAPSED     /* a variance or a scale that went to 0 */
} estimate_status;

typedef enum { CONVERGED, UNCONVERGED, AGAINST_WALL, OUT_OF_TIME, UNSETTLED_INTEGRAL } convergence;

typedef struct {
  double value, error;
  estimate_status status;
  convergence convergence; /* of its group */
} fitted;

typedef struct {
  double log_likelihood;
  uint64_t steps;
  const term *impossible; /* if no start was found: one that had no probability */
} group_fit;

/* `l` has its first five fields. Sets the group's places in `fits`, which is by parameter. */
outcome fit_group(likelihood *l, const corpus *all, fitted *fits, group_fit *out);

#endif

/* From a record to estimates, a verdict on trust, and how much longer to run. */
#ifndef DCS_DRAWS_REVIEW_H
#define DCS_DRAWS_REVIEW_H

#include "record.h"

/* The number of draws at which to take a first look. */
uint64_t first_goal(const record *r);

/* Whether a run towards `goal` draws should take more now. */
bool wants_draws(const record *r, uint64_t goal);

typedef struct {
  uint64_t goal;    /* for the next look, or 0 if the run is over */
  double shortfall; /* about how many times longer the run must be */
  bool unmixed;     /* it must be longer whatever the precision */
} review;

/* Once the run is over, sets the samples, estimates, draws and doubts of `out`, or its refusal if
 * time ran out too soon. That uses up the record's kept copy. False when out of memory. */
bool review_record(const record *r, result *out, review *seen);

/* Whether an estimate of the likelihood has met its target, or is close enough given its cost. */
bool likelihood_suffices(const job *task, const effort *budget, const result *so_far);

#endif

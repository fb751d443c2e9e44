/* Particles grouped by their finite state. Resampling keeps every stratum with its exact weight,
 * however small, so a hypothesis that early evidence speaks against is there for later evidence. */
#ifndef DCS_SMC_STRATA_H
#define DCS_SMC_STRATA_H

#include "particles.h"
#include "result/tally.h"

typedef struct {
  double key;
  double top, sum;  /* its largest log weight, and its weights divided by that */
  double log_share; /* of the weight of all */
  uint32_t end;     /* of its run of offspring */
  double passed, scale;
} stratum;

typedef struct {
  numbers nodes; /* the carried nodes whose outcomes make a particle's key */
  statistics keys;
  ARRAY(stratum) all;
  bool crowded; /* there are too many for the particles, and `all` is unfinished */
} strata;

/* Brings `nodes` up to the end of stage `now`, from 0. False when out of memory. */
bool follow_strata(strata *s, const schedule *order, uint32_t now);

/* Sorts the living particles into strata, and the promoted ones apart if asked. Each of their
 * `shares` is then relative to the top of its stratum. False when out of memory. */
bool find_strata(strata *s, const particles *p, const schedule *order, const network *net,
                 bool promoted_apart);

/* Resamples within the strata just found. Leaves a mean weight of 1, and returns the effective
 * size. */
double resample_strata(const strata *s, particles *p, stream *random);

void release_strata(strata *s);

#endif

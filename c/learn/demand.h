/* What the readers of a parameter ask of it: the range in which it is valid, and hints from the
 * data of where to start. Both flow backwards through the network. The range is never narrower than
 * the model makes it, and may be wider: the likelihood is then zero in the invalid part. */
#ifndef DCS_DEMAND_H
#define DCS_DEMAND_H

#include "network/network.h"

typedef struct {
  double weight, mean, squares;
} moments;

typedef struct {
  double low, high;
  moments level;   /* of the values that it should be near */
  moments spread;  /* of data whose deviation should be near it, raised to `power` */
  double power;    /* 0 unless it is such a scale */
  bool stepped;    /* a comparison or a rounding reads it */
  bool whole;      /* it has to be a whole number */
  bool multimodal; /* the likelihood may have several maxima along it */
  bool kinked;     /* its derivative jumps at each observation */
} demand;

#define NO_DEMAND ((demand){.low = -HUGE_VAL, .high = HUGE_VAL})

static inline double deviation_of(const moments *const m) {
  return m->weight > 0 ? sqrt(m->squares / m->weight) : 0;
}

/* Node i + 1 of `net` is the parameter `parameters[i]`, whose place in `demands` is updated. The
 * evidence of `net` was seen `times` times. `stepped` is left alone if `smooth`. False when out of
 * memory. */
bool gather_demands(const network *net, double times, bool smooth, const uint32_t *parameters,
                    uint32_t count, demand *demands);

#endif

/* A family's log density as a circuit. The common families are spelt out in simple gates, so that
 * rows share what they have in common and their sums collapse. The rest take one general gate. */
#ifndef DCS_FORMULA_H
#define DCS_FORMULA_H

#include "density/circuit/circuit.h"

/* A family with its parameters. */
typedef struct {
  const family *kind;
  wire parameter[MAX_PARAMETERS];
} law;

typedef struct {
  wire low, high;
} span;

span law_support(circuit *c, const law *of);

/* With `inside`, x is known to lie in the support. */
wire law_log_density(circuit *c, const law *of, wire x, bool inside);

/* log P(low < X <= high) */
wire law_log_interval(circuit *c, const law *of, span between);

/* log(1 - p) */
wire wire_log1m(circuit *c, wire p);

#endif

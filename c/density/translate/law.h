/* The support, log density and interval masses of a family, as circuits. They come from its
 * formulas where it has them (family/formula.h), and otherwise from one gate that calls it. */
#ifndef DCS_LAW_H
#define DCS_LAW_H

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

#endif

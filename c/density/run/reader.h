/* Reads diagrams at one point and one outcome of the finite RVs, computing only the gates needed.
 */
#ifndef DCS_READER_H
#define DCS_READER_H

#include "density/circuit/diagram.h"

typedef struct {
  const diagrams *all;
  uint32_t *outcomes; /* by decider */
  double *values;     /* by wire, valid where `stamps` has `stamp` */
  uint32_t *stamps, stamp;
  wire *pending;
  double *scratch;
} reader;

/* `r` is to be released in any case. False when out of memory. */
bool reader_open(reader *r, const diagrams *all);
void reader_release(reader *r);

/* Forgets the inputs, and all that followed from them. */
void reader_restart(reader *r);

static inline void reader_set(const reader *const r, const wire input, const double x) {
  r->values[input] = x;
  r->stamps[input] = r->stamp;
}

/* The leaf that applies, with its choices between wires made. */
wire read_leaf(const reader *r, diagram x);
double read_number(const reader *r, diagram x);
value read_value(const reader *r, diagram x);

#endif

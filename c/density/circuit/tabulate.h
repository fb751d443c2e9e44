/* Tabulates a function of some `shared` diagrams and some *cases*. A case is a header and then its
 * `size` settled diagrams. `leaf` is called for each context that they tell apart, with wires for
 * all of them and only the cases whose guard holds. It gives `results` settled diagrams, which may
 * branch on a finite RV that is newer than any in the input. */
#ifndef DCS_TABULATE_H
#define DCS_TABULATE_H

#include "diagram.h"

typedef struct {
  uint32_t label, size;
  diagram guard;
} case_header;

enum { CASE_HEADER = sizeof(case_header) / sizeof(uint32_t), MOST_RESULTS = 4 };

typedef struct {
  uint32_t shared, results;
  void (*leaf)(void *context, const uint32_t *input, uint32_t length, diagram *results);
  void *context;
} tabulation;

/* No guard may be WIRE_ZERO. `input` is used as a stack, and ends empty. */
void diagram_tabulate(diagrams *d, const tabulation *how, numbers *input, diagram *results);

#endif

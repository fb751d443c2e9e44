/* Applies a function to many diagrams at once, by Shannon expansion. The input is some `shared`
 * diagrams and then some *cases*, each a header and its `size` settled diagrams. `leaf` is called
 * for each context (outcomes of deciders) that makes them all wires, with only the cases whose
 * guard holds there. It gives `results` settled diagrams, which may branch on a finite RV that is
 * newer than any in the input. */
#ifndef DCS_TABULATE_H
#define DCS_TABULATE_H

#include "diagram.h"

typedef struct {
  uint32_t label, size;
  diagram guard;
} case_header;

enum { CASE_HEADER = sizeof(case_header) / sizeof(uint32_t), MOST_RESULTS = 4 };

typedef void leaf_function(void *context, const uint32_t *input, uint32_t length, diagram *results);

typedef struct {
  uint32_t shared, results;
  leaf_function *leaf;
  void *context;
} tabulation;

/* No guard may be WIRE_ZERO. `input` is used as a stack, and ends empty. */
void diagram_tabulate(diagrams *d, const tabulation *how, numbers *input, diagram *results);

#endif

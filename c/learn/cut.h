/* Cuts the worlds of one ground network into the pieces of a corpus. A world may give values to
 * variables of the network, so that a table of cases is ground only once. */
#ifndef DCS_CUT_H
#define DCS_CUT_H

#include "corpus.h"

/* An observation on a variable. For one with the values 1..K it is one of those. */
typedef struct {
  uint32_t node;
  value seen;
} cell;

typedef struct {
  uint32_t number; /* the caller's name for it */
  double count;
  ARRAY(cell) cells;
  numbers evidence; /* OBSERVED nodes */
} example;

typedef struct cutter cutter;

/* NULL when out of memory. */
cutter *cutter_new(const network *net, corpus *into);
void cutter_free(cutter *c);

void cutter_name_parameter(cutter *c, uint32_t id, uint32_t parameter);

/* Whether a cell on this node means what an observation of its RV would. */
bool takes_cell(const network *net, uint32_t id);

/* False when out of memory. */
bool cut_example(cutter *c, const example *seen);

#endif

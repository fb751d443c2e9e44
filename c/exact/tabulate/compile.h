/* From a job to a factor graph, and the variables from which its targets are read. */
#ifndef DCS_EXACT_COMPILE_H
#define DCS_EXACT_COMPILE_H

#include "exact/budget.h"
#include "exact/graph.h"

/* In each state of the variable, the target has one output or none. A target whose outputs may be
 * present together has a readout for each value. */
typedef struct {
  uint32_t target, variable;
  uint32_t first_output; /* by state, in `outputs` */
} readout;

typedef struct {
  bool summed_causes;   /* set by the caller: see SUMMED_CHAIN */
  bool has_noisy_chain; /* some noisy-or could be written so */
  factor_graph graph;
  numbers evidence;        /* the variables of observations */
  numbers names;           /* for each of those */
  ARRAY(readout) readouts; /* in the order of their targets */
  ARRAY(argument) outputs;
  bool *sampled; /* by target: it is to be drawn, and has no readout */
} compiled;

/* Refuses if an observation is below an RV that is not finite. `out` starts as zeros but for its
 * first field, and is to be released in any case. */
bool compile_job(budget *m, compiled *out);
void compiled_release(const compiled *c);

#endif

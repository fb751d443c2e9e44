/* Whether a run of likelihood weighting can be trusted. */
#ifndef DCS_TRUST_H
#define DCS_TRUST_H

#include "run.h"

enum { FEW_SAMPLES = 100 };

/* The fewest effective samples behind any figure. */
double least_effective(const result *found);

/* Under a heavy tail, the runs that err most also tend to show the smallest errors. This widens the
 * errors that tally_report() gave, by what restored their coverage in trials. */
void allow_for_tail(const run *r, result *out);

/* Adds its doubts to `out`, which holds the run's figures. Some sample fits the evidence. */
outcome judge_run(run *r, result *out);

#endif

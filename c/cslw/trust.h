/* Whether a run of likelihood weighting can be trusted. */
#ifndef DCS_TRUST_H
#define DCS_TRUST_H

#include "run.h"

/* Adds its doubts to `out`, which holds the run's figures. Some sample fits the evidence. */
outcome judge_run(run *r, result *out);

#endif

/* Worlds drawn exactly from the posterior of the finite RVs, from which the kernel runs the rest of
 * the network forwards. */
#ifndef DCS_EXACT_FORWARD_H
#define DCS_EXACT_FORWARD_H

#include "exact/tabulate/compile.h"

/* Sets the estimates of every target from samples, the result's `samples`, and its doubts about
 * the sampled targets. The evidence is possible. */
bool sample_targets(const compiled *model, budget *m, result *out);

/* Fills in the job's joint draws. */
bool sample_draws(const compiled *model, budget *m, result *out);

/* Runs a world in which the variable is in its fault state, so that the host raises the error just
 * as sampling would. Always false. */
bool raise_fault(const compiled *model, uint32_t faulty, budget *m);

#endif

/* A *switch* is a finite variable whose value decides which continuous ones bear on the evidence.
 * Chains seldom cross one: the RVs of the other side wander in their prior, far from a fit. */
#ifndef DCS_MODES_SWITCHES_H
#define DCS_MODES_SWITCHES_H

#include "density/density.h"

/* Whether the node is a variable that may have a density. */
bool is_continuous(const network *net, uint32_t id);

/* Appends the nodes of the switches, looking first among the variables that are read most. False
 * when out of memory. */
bool find_switches(const part *problem, numbers *switches);

/* A point mass outweighs any density, so with such evidence the likelihoods of the switches'
 * outcomes compare only where their degrees agree. */
bool has_mixed_evidence(const part *problem);

/* Appends a few more variables to stratify the run by, since chains would not meet all their
 * values: one with a rare value that may decide a mean, and one that much of a long series depends
 * on. False when out of memory. */
bool add_strata(const part *problem, numbers *switches);

/* The number of joint outcomes of finite variables, and the clamps for one of them. */
double count_outcomes(const network *net, const numbers *variables);
void clamp_outcome(const network *net, const numbers *variables, uint32_t index, clamp *clamps);

#endif

/* Signs of a bias that all the populations share, and that their spread therefore hides.
 *
 * A population's estimate is a ratio, whose denominator is its estimate of the likelihood. So the
 * bias is about their covariance: at most the deviation of the estimate times that of the log
 * likelihood. The variance of the latter can be measured. It is about one over the effective number
 * of ancestors, and so is large after a jump, or for a fixed parameter. */
#ifndef DCS_SMC_BIAS_H
#define DCS_SMC_BIAS_H

#include "pool.h"

typedef struct {
  uint32_t start;   /* the first observation that the answer remembers */
  double ancestors; /* effective, in all the populations, of the oldest RV that it reads */
  double bias;      /* that all populations may share, in standard deviations of the posterior */
} ancestry;

/* Doubts the answer if the populations disagree on the likelihood of the evidence that it depends
 * on. */
ancestry judge_ancestry(pool *p, result *out);

/* Doubts it if they disagree on the share of a stratum that may matter, or could not keep all their
 * strata. False when out of memory. */
bool judge_strata(pool *p, result *out);

#endif

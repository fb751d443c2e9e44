/* What is too rare for the samples to have met may still explain the evidence so well that it
 * matters. So it is tried by force: a value of a finite RV, or the condition of an instance. */
#ifndef DCS_RARE_H
#define DCS_RARE_H

#include "run.h"

/* Starts as {.owner = r}, and needs trials_release(). */
typedef struct {
  const run *owner;
  plan by_hand;
  block *b;
  uint64_t made;
} trials;

/* The log of the mean weight that the run could have missed without harm. */
double log_harmless_weight(const run *r);

/* Sets the log of the mean weight where `forced` is made to hold, or -infinity if the run has had
 * its share of trials. */
outcome try_by_force(trials *t, literal forced, double *log_mean);

/* Adds a doubt if a rare value would hold more weight than the errors allow for. */
outcome judge_rare_values(trials *t, result *out);

void trials_release(trials *t);

#endif

/* Learning: the values of the parameters that make a corpus most likely. The stages, in order:
 *
 *   cut.c         the worlds of a network become the pieces of a corpus
 *   learn.c       pieces that share parameters form a group, and like pieces a term
 *   demand.c      the range of each parameter, and where to start; chart.c maps it
 *   objective.c   a group's log likelihood; integral.c takes the hidden continuous RVs out
 *   count.c       one fully observed table has its peak in closed form
 *   fit.c         starts and restarts of ascent.c; appraise.c gives the standard errors */
#ifndef DCS_LEARN_H
#define DCS_LEARN_H

#include "fit.h"

typedef struct {
  corpus data;
  ARRAY(region) regions; /* they cover the parameters in order; ON_LINE stands for any one number */
  ARRAY(double) starts;  /* by parameter; NaN for none */
  numbers positive;      /* parameters that are variances, though their readers do not show it */
} lesson;

typedef struct {
  fitted *fits; /* by parameter; the caller provides zeros */
  double log_likelihood;
  uint64_t steps;
  /* If it has a name, nothing was learnt. As in term_build(), "impossible" or "too_many_hidden",
   * about `culprit`; or "stepped", "whole" or "no_range", with a parameter as its subject. */
  remark refusal;
  origin culprit;
  bool incomplete; /* `culprit` bears on no parameter, and is missing from the likelihood */
} learnt;

outcome learn(const lesson *asked, const job *task, learnt *out);

#endif

/* Learning: the values of the parameters that make a corpus most likely. The stages, in order:
 *
 *   cut           the worlds of a network become independent pieces
 *   corpus        keeps each distinct piece once, and makes a network of some again
 *   learn         pieces that share parameters form a group, and like pieces of a group a term
 *   term          the density of those pieces
 *   demand        the range of each parameter, and hints of where to start
 *   transform     unconstrained coordinates for the parameters, and starting points
 *   likelihood    the sum of a group's terms, as an objective
 *   integral      takes the hidden continuous RVs out of a term
 *   series        the same for a linear Gaussian series, in linear time
 *   count         one fully observed table has its maximum in closed form
 *   fit           any other group is maximised by numeric/newton.h, from one start or several
 *   uncertainty   standard errors, and whether the data determine each parameter */
#ifndef DCS_LEARN_H
#define DCS_LEARN_H

#include "fit.h"

typedef struct {
  corpus data;
  ARRAY(region) regions; /* they cover the parameters in order; ON_LINE stands for any one number */
  ARRAY(double) starts;  /* by parameter; NaN for none */
  numbers positive;      /* parameters that are variances, though their readers do not show it */
} dataset;

typedef struct {
  fitted *fits; /* by parameter; the caller provides zeros */
  double log_likelihood;
  uint64_t steps;
  /* If it has a name, nothing was learnt. As in term_build(), "impossible", "invalid" or
   * "too_many_hidden", about `culprit`; or "stepped", "whole" or "no_range", with a parameter as
   * its subject. */
  remark refusal;
  origin culprit;
  bool incomplete; /* `culprit` bears on no parameter, and is missing from the likelihood */
} learnt;

outcome learn(const dataset *asked, const job *task, learnt *out);

#endif

/* Sequential Monte Carlo: a bootstrap particle filter (Gordon, Salmond and Smith, 1993), run as
 * independent *populations* of particles. Their spread gives the standard errors.
 *
 *   smc        rounds of populations, and how many particles each round gets
 *   schedule   the order of the observations, and what particles carry between them
 *   filter     one population's way through the evidence
 *   particles  the state of a population, and systematic resampling
 *   weighing   the vector loops over its weights
 *   strata     resampling within groups that share a finite state
 *   pool       one result from all the populations
 *   bias       tests for a bias that the populations share
 *   misfit     a test for evidence that no particle explains */
#ifndef DCS_SMC_H
#define DCS_SMC_H

#include "method/method.h"

outcome solve_smc(const job *task, result *out);

#endif

/* The ways to sample one *context*: a part with the outcomes of some finite variables fixed. */
#ifndef DCS_MCMC_ENGINE_H
#define DCS_MCMC_ENGINE_H

#include "density/density.h"
#include "modes/effort.h"

/* What the engines have found of a context so far, which a later one must match. */
typedef struct {
  double fit; /* the best fit to the evidence that a chain has kept up */
  double
      degree; /* the fewest densities where a point mass could have been: only those worlds count */
} best_found;

#define NOTHING_FOUND ((best_found){-HUGE_VAL, HUGE_VAL})

typedef struct {
  const job *task;
  effort *budget;
  const clamp *clamps;
  uint32_t clamp_count;
  bool weighed; /* the likelihood of the evidence and the clamps is wanted too */
  best_found *best;
} context;

/* Each fills a result that has been opened for the task, and spends the budget's current share. */
typedef outcome (*engine)(const context *c, result *out);

/* NUTS, with the finite variables summed out. It refuses where the density does. */
outcome sample_by_nuts(const context *c, result *out);

/* Chains that change a few variables at a time. They never give a likelihood. */
outcome sample_by_gibbs(const context *c, result *out);

/* The same moves, in populations that are annealed from the prior. */
outcome sample_by_annealing(const context *c, result *out);

/* Sets only the likelihood and what is said against it. */
outcome weigh_by_annealing(const context *c, result *out);

#endif

/* An *engine* samples one *context*: a part with the outcomes of some finite variables fixed by
 * clamps. */
#ifndef DCS_MCMC_ENGINE_H
#define DCS_MCMC_ENGINE_H

#include "density/density.h"
#include "modes/effort.h"

/* What the engines have found of a context so far, which a later one must match. */
typedef struct {
  double log_likelihood; /* the highest mean over the draws of one chain */
  /* The fewest observations that had a density where a point mass was possible. A mass outweighs
   * any density, so only the worlds of that degree count. */
  double degree;
  bool only_diverged; /* NUTS gave an answer with nothing against it but divergences */
} best_found;

#define NOTHING_FOUND ((best_found){-HUGE_VAL, HUGE_VAL, false})

typedef struct {
  const job *task;
  effort *budget;
  const clamp *clamps;
  uint32_t clamp_count;
  bool weighed; /* the likelihood of the evidence and the clamps is wanted too */
  best_found *best;
} context;

/* Each fills a result that has been opened for the task, and spends the budget's current share. The
 * caller checks whether the user interrupted. */
typedef outcome (*engine)(const context *c, result *out);

/* NUTS, with the finite variables summed out. It refuses where the density does. */
outcome sample_by_nuts(const context *c, result *out);

/* Metropolis-within-Gibbs. It never gives a likelihood. */
outcome sample_by_gibbs(const context *c, result *out);

/* The same moves, in populations that are annealed from the prior. */
outcome sample_by_annealing(const context *c, result *out);

/* Sets only the likelihood and the doubts about it. */
outcome weigh_by_annealing(const context *c, result *out);

/* The whole part, by the engines that suit it. */
outcome sample_part(const job *task, effort *budget, result *out);

/* Joins the results of contexts that exclude each other, weighted by their likelihoods. `each` may
 * have any verdicts. The errors include those of the weights. False when out of memory. */
bool mix_results(const job *task, effort *budget, const result *each, uint32_t count, result *out);

#endif

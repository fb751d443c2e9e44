/* Chains of NUTS on a posterior that may have several modes. A chain's state is a point and one of
 * the modes, whose metric and step size it uses. Given the point, the mode is distributed by its
 * share of a mixture of Student densities, so a chain can jump to the same white coordinates at
 * another mode (Pompe, Holmes and Latuszynski 2020).
 *
 *   nuts        the course of a run: find the modes, warm up, sample
 *   warmup      adapts the metrics, the step sizes and the parameterisation
 *   chains      one transition of a chain, which is made of these two and a jump
 *     trajectory  the No-U-Turn sampler
 *     field       a block move for hierarchies and series
 *   bridge      the likelihood, by bridge sampling */
#ifndef DCS_NUTS_CHAINS_H
#define DCS_NUTS_CHAINS_H

#include "field.h"
#include "modes/modes.h"
#include "trajectory.h"

typedef struct {
  stream random;
  position here;
  uint32_t mode;
  uint64_t divergences;
} chain;

typedef struct {
  posterior *post;
  mode_set modes;
  chain *warming; /* those that warm up: in order of their modes, at least one at each */
  chain *chains;  /* those that sample */
  uint32_t warming_count, chain_count;
  bool jumping;
  field locals;
  nuts trajectories[MOST_WORKERS];
  double move_evaluations; /* of a recent move, on average */
  pool memory;
} chain_set;

void release_chains(chain_set *set);

/* Chooses the number of chains, and disperses them around the modes. False when out of memory. */
bool place_chains(chain_set *set);

/* Starts the sampling chains from where the warm-up ended. */
void start_chains(chain_set *set);

/* The log at `point` of the mode's Gaussian or Student density, times its mass. */
double mode_log_density(const mode *current, const double *point, bool heavy_tails, double *white);

/* Draws a mode in proportion to its mass to that power. */
uint32_t choose_mode(const mode_set *modes, double power, stream *random);

/* One transition that keeps to the chain's mode. The acceptance is NaN if it needed no NUTS. */
transition move_within_mode(const chain_set *set, workspace *ws, chain *ch, double step,
                            uint32_t depth);

/* One transition of a chain that has been warmed up. */
void move_chain(const chain_set *set, workspace *ws, chain *ch);

typedef struct {
  double acceptance;   /* the mean acceptance statistic that the step size is tuned for */
  uint32_t length;     /* of the first window, in moves of each chain; on return, of the last */
  double centre_above; /* an RV is centred if its data tell this many times what its prior does */
  bool keeps_forms;    /* no RV changes between centred and non-centred */
  bool needs_nuts;     /* the field's moves alone have not been enough */
  bool rough;          /* on return: the density jumps so much that no step is short enough */
} warmup_plan;

/* False when out of memory. */
bool warm_up(chain_set *set, warmup_plan *plan);

/* Sets the likelihood of `out` and its error, from chains that have mixed, and doubts it if it
 * must. False when out of memory. */
bool bridge_likelihood(chain_set *set, result *out);

#endif

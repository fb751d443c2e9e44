/* Chains on a posterior. A chain's state is a point and one of the modes, whose metric it moves by.
 * The mode is distributed by its share of a mixture of Student densities at the point, so a chain
 * can jump to the same white coordinates on another (Pompe, Holmes and Latuszynski 2020). */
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
  chain *warming; /* those that warm up, on every mode, and never jump */
  chain *chains;  /* those that sample */
  uint32_t warming_count, chain_count;
  bool jumping, has_pattern; /* `locals` has been, on this posterior */
  field locals;
  nuts trajectories[MOST_WORKERS];
  double move_evaluations; /* of a recent move, on average */
  pool memory;
} chain_set;

void release_chains(chain_set *p);

/* Chooses the number of chains, and sets them down around the modes. False when out of memory. */
bool place_chains(chain_set *p);

/* Starts the chains from where the first chains are. */
void start_chains(chain_set *p);

/* The log at `point` of the mode's Gaussian or Student density, times its mass. */
double mode_log_density(const mode *current, const double *point, bool heavy_tails, double *white);

/* A mode, by its mass to a power. */
uint32_t choose_mode(const mode_set *modes, double power, stream *random);

/* One step that keeps to the chain's mode. The acceptance is NaN if it needed no NUTS. */
transition move_within_mode(const chain_set *p, workspace *ws, chain *w, double step,
                            uint32_t depth);

/* One step of a chain that has been warmed up. */
void move_chain(const chain_set *p, workspace *ws, chain *w);

#endif

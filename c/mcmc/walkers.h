/* Chains on a terrain. A chain's state is a point and one of the peaks, whose metric it moves by.
 * The peak is distributed by its share of a mixture of Student densities at the point, so a chain
 * can jump to the same white coordinates on another (Pompe, Holmes and Latuszynski 2020). */
#ifndef DCS_WALKERS_H
#define DCS_WALKERS_H

#include "field.h"
#include "peaks.h"

typedef struct {
  stream random;
  position here;
  uint32_t peak;
  uint64_t divergences;
} walker;

typedef struct {
  terrain *t;
  density_request request; /* that `t` was built from */
  form *forms;             /* the request's */
  peak_set peaks;
  walker *walkers; /* those that warm up, on every peak, and never jump */
  walker *chains;  /* those that sample */
  uint32_t walker_count, chain_count;
  bool jumping, surveyed; /* `locals` has been, on this terrain */
  field locals;
  double move_evaluations; /* of a recent move, on average */
  pool memory;
} party;

/* Builds the terrain for the request, in the forms that suit a search for peaks, or refuses. The
 * nodes in `centred`, which may be NULL, stay so. False when out of memory. */
bool lay_terrain(party *p, effort *budget, const bool *centred, result *out);

/* The same with every RV centred. */
bool centre_terrain(party *p, effort *budget, result *out);

void party_release(party *p);

/* Chooses the number of chains, and sets them down around the peaks. False when out of memory. */
bool place_walkers(party *p);

/* Starts the chains from where the first walkers are. */
void start_chains(party *p);

/* The log at `point` of the peak's Gaussian or Student density, times its mass. */
double peak_log_density(const peak *top, const double *point, bool heavy_tails, double *white);

/* A peak, by its mass to a power. */
uint32_t choose_peak(const peak_set *peaks, double power, stream *random);

/* One step that keeps to the walker's peak. The acceptance is NaN if it needed no NUTS. */
transition move_within_peak(const party *p, site *s, walker *w, double step, uint32_t depth);

/* One step of a chain that has been warmed up. */
void move_walker(const party *p, site *s, walker *w);

#endif

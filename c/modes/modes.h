/* The modes of a part's posterior, found by optimising from many starts. Chains and quadrature
 * begin with them, and they check the methods that draw from the prior. The files:
 *
 *   effort      the work that a call has spent, its deadline, streams and threads
 *   posterior   a part's density as an objective for each thread
 *   starts      where an optimisation starts
 *   optimise    from one start to a mode
 *   modes       tells the modes apart, weighs them, and decides when to stop
 *   reach       whether draws from the prior came near every mode that matters
 *   switches    the finite variables that a run is split by, since chains would not cross them
 *   world       the outcomes of variables in one lane of a block */
#ifndef DCS_MODES_H
#define DCS_MODES_H

#include "posterior.h"

enum { MOST_MODES = 48 };

typedef struct {
  position optimum;
  metric metric;
  double log_mass; /* by the Laplace approximation */
  double step;     /* for NUTS */
  uint32_t hits;   /* the optimisations that ended here */
  bool converged;
} mode;

typedef enum {
  SEARCH_COMPLETE, /* every mode that matters was reached again and again */
  SEARCH_ALIKE,    /* the highest density was, but on ever new modes, as with label switching */
  SEARCH_UNSURE    /* even the highest density was reached only once or twice */
} search_verdict;

typedef struct {
  mode at[MOST_MODES]; /* the heaviest first */
  uint32_t count;      /* 0 if no start fitted the evidence */
  uint32_t distinct;   /* those, and after them the ones too light to matter */
  search_verdict verdict;
  uint32_t bad_parameter; /* the `name` of an RV whose parameters were invalid at a start, or 0 */
} mode_set;

typedef enum {
  SEEK_HIGHEST,  /* the modes, to many digits */
  SEEK_HEAVIEST, /* the modes, roughly, ranked by the mass around them */
  SEEK_MASS      /* places where there is mass, for a density whose modes may be spikes */
} search_aim;

/* Keeps the modes that matter, in `memory`. False when out of memory. */
bool find_modes(posterior *post, search_aim aim, pool *memory, mode_set *found);

#endif

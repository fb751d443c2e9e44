/* The modes of a density, found by optimising from many starts. */
#ifndef DCS_MODES_H
#define DCS_MODES_H

#include "posterior.h"

enum { MOST_MODES = 48 };

typedef struct {
  position optimum;
  metric metric;
  double log_mass; /* as if it were Gaussian */
  double step;     /* for NUTS */
  uint32_t hits;   /* the optimisations that ended here */
  bool converged;
} mode;

typedef enum {
  SEARCH_COMPLETE, /* every mode that matters was reached again and again */
  SEARCH_ALIKE, /* the greatest log density was, but on ever new modes, as when labels can switch */
  SEARCH_UNSURE /* not even that was */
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

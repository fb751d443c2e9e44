/* The modes of a density, found by climbing from many starts. */
#ifndef DCS_PEAKS_H
#define DCS_PEAKS_H

#include "terrain.h"

enum { MOST_PEAKS = 48 };

typedef struct {
  position top;
  metric shape;
  double log_mass; /* as if it were Gaussian */
  double step;     /* for NUTS */
  uint32_t hits;   /* the climbs that ended here */
  bool converged;
} peak;

typedef enum {
  SEARCH_COMPLETE, /* every peak that matters was reached again and again */
  SEARCH_ALIKE,    /* the greatest height was, but on ever new peaks, as when labels can switch */
  SEARCH_UNSURE    /* not even that was */
} search_verdict;

typedef struct {
  peak at[MOST_PEAKS]; /* the heaviest first */
  uint32_t count;      /* 0 if no start fitted the evidence */
  uint32_t distinct;   /* those, and after them the ones too light to matter */
  search_verdict verdict;
  uint32_t bad_parameter; /* the `name` of an RV whose parameters were invalid at a start, or 0 */
} peak_set;

typedef enum {
  SEEK_HIGHEST,  /* the summits, to many digits */
  SEEK_HEAVIEST, /* the summits, roughly, ranked by the mass around them */
  SEEK_MASS      /* places where there is mass, for a density whose summits may be spikes */
} search_aim;

/* Keeps the peaks that matter, in `memory`. False when out of memory. */
bool find_peaks(terrain *t, search_aim aim, pool *memory, peak_set *found);

#endif

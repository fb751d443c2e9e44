/* The moves that make up one scan of an ensemble: each member alone, some with a neighbour so that
 * one cause can replace another, and the first numbers all together. A finite member tries another
 * value, and a number takes a step. Numbers that move together do so by the difference of two
 * remembered worlds (ter Braak and Vrugt 2008), which follows ridges and leaps between modes. */
#ifndef DCS_GIBBS_SCAN_H
#define DCS_GIBBS_SCAN_H

#include "ensemble.h"

typedef struct {
  uint32_t node;
  bool finite, numeric;
  bool positive;  /* it steps on the scale of logs */
  double *stride; /* by lane */
  double *past;   /* its places in the remembered worlds, or NaN */
} mover;

typedef struct {
  ensemble *e;
  mover *movers;
  uint32_t *mover_of; /* by node: 1 + its mover, or 0 */
  uint32_t count, finite_count, numeric_count;
  uint32_t remembered, memory_size; /* worlds so far, and at most */
  proposal *changes;
  argument *worlds, *chosen; /* room for one in each lane */
} scanner;

typedef enum {
  FROZEN,
  BY_LANE, /* each lane tunes its own strides, which is only right in a warm-up */
  POOLED   /* all tune them together */
} tuning;

/* The scanner owns an ensemble of so many lanes. False when out of memory. Close it anyway. */
bool scanner_open(scanner *s, const context *c, uint32_t lanes, uint32_t memory_size);
void scanner_close(scanner *s);

/* The functions below leave the reason for false in the block's `failure`. */

/* Draws the lanes from the prior, forgets all other worlds, and sets strides by their spread. */
bool scanner_start(scanner *s);

/* Unless `tuned` is FROZEN, it first remembers the lanes' worlds. */
bool gibbs_scan(scanner *s, tempering target, tuning tuned, bool hold_finite);

/* Replaces each lane by a copy of the one that `parents` gives. */
bool scanner_resample(scanner *s, const uint32_t *parents);

/* Whether the part's columns fit in memory. If not, refuses. */
bool fits_in_lanes(const job *task, result *out);

#endif

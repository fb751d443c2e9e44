/* One systematic scan of Metropolis-within-Gibbs. Each free member moves alone, some move with a
 * neighbour so that one cause can replace another, and the first numbers move all together. A
 * finite member tries another value, and a number takes a random-walk step. Numbers that move
 * together do so by differential evolution, from the difference of two worlds in an archive (ter
 * Braak and Vrugt 2008), which follows ridges and leaps between modes.
 *
 *   gibbs     the course of a run: reach the evidence, warm up, sample
 *   scan      the proposals and their tuning
 *   ensemble  the worlds that they change, one in each lane
 *   move      the acceptance test, which re-evaluates only what a proposal reaches */
#ifndef DCS_GIBBS_SCAN_H
#define DCS_GIBBS_SCAN_H

#include "ensemble.h"

typedef struct {
  uint32_t node;
  bool finite, numeric;
  bool positive;     /* it steps on the scale of logs */
  double *step_size; /* by lane */
  double *archive;   /* its values in the archive, on the scale that it steps on, or NaN */
} free_rv;

typedef struct {
  ensemble *e;
  free_rv *rvs;
  uint32_t *rv_of; /* by node: 1 + its place in `rvs`, or 0 */
  uint32_t count, finite_count, numeric_count;
  uint32_t archived, archive_size; /* worlds so far, and at most */
  proposal *changes;
  argument *worlds; /* room for one in each lane */
} scanner;

typedef enum {
  FROZEN,
  BY_LANE, /* each lane tunes its own step sizes, which is only valid in a warm-up */
  POOLED   /* all tune them together */
} tuning;

/* The scanner owns an ensemble of so many lanes. False if it refuses a part too large for that, or
 * else when out of memory. Close it anyway. */
bool scanner_open(scanner *s, const context *c, uint32_t lanes, uint32_t archive_size, result *out);
void scanner_close(scanner *s);

/* The functions below leave the reason for false in the block's `failure`. */

/* Draws the lanes from the prior, restarts the archive, and sets the step sizes by their spread. */
bool scanner_start(scanner *s);

/* Unless `tuned` is FROZEN, it first adds the lanes' worlds to the archive. */
bool gibbs_scan(scanner *s, tempering target, tuning tuned, bool hold_finite);

/* Replaces each lane by a copy of the one that `parents` gives. */
bool scanner_resample(scanner *s, const uint32_t *parents);

#endif

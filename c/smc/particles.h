/* The state of one population: its planes (see schedule.h) and its weights. */
#ifndef DCS_PARTICLES_H
#define DCS_PARTICLES_H

#include "base/stream.h"
#include "schedule.h"

typedef struct {
  double log_scale, sum, effective; /* `sum` is of `shares`; all are 0 if no particle lives */
} weight_summary;

typedef struct {
  uint32_t count, blocks; /* `count` may be lowered after particles_open() */
  uint32_t column_count, mask_count;
  bool mixed;         /* `degrees` are in use */
  bool equal_weights; /* the last resampling left equal weights; otherwise it left `bases` */
  /* Each plane is `blocks` long. */
  column *columns, *log_weights, *bases, *degrees, *shares, *spare;
  mask *masks, *alive, *spare_masks;
  mask *promoted;             /* they or their ancestors drew a rare value */
  uint32_t *parents, *places; /* by particle: its parent, and its stratum */
  const struct particle_code *code;
} particles;

/* Compiled twice, as the kernel is. */
typedef struct particle_code {
  /* Sets `shares` to the exponentials of a plane, divided by the largest. */
  weight_summary (*weigh)(const particles *p, const column *logs);
  /* Sets `sums` to a block's log weights plus an observation's, and returns the largest of the
   * latter among the living particles. */
  double (*add_fits)(column *sums, const column *logs, const column *fits);
} particle_code;

extern const particle_code particle_code_portable, particle_code_avx2;

static inline double *numbers_of(column *const plane) {
  return (double *)plane;
}

static inline column *column_plane(const particles *const p, const lifetime *const life,
                                   const uint32_t index) {
  return &p->columns[(size_t)life->column * p->blocks + index];
}

static inline mask *mask_plane(const particles *const p, const schedule *const order,
                               const lifetime *const life, const uint32_t slot,
                               const uint32_t index) {
  return &p->masks[(size_t)order->mask_planes.at[life->first_mask + slot] * p->blocks + index];
}

/* `p` is zeroed. False when out of memory. */
bool particles_open(particles *p, const schedule *s, uint32_t count);
void particles_release(particles *p);

uint64_t particle_bytes(const schedule *s);

/* Gives the first `count` particles the weight 1. */
void particles_reset(particles *p, uint32_t count);

/* The effective size of the incremental weights since the last resampling. Overwrites `shares`. */
double incremental_effective_size(const particles *p);

/* Systematic resampling by `shares`, which leaves the weights at 1. */
void resample_particles(particles *p, const weight_summary *w, stream *random);

/* The last two steps of any resampling. At first `parents` names a particle only at the place of
 * its first copy. fill_parents() fills the gaps in a range, and copy_from_parents() copies the
 * planes. */
void fill_parents(const particles *p, uint32_t start, uint32_t end);
void copy_from_parents(particles *p);

#endif

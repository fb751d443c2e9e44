/* The state of one population: its planes (see schedule.h) and its weights. */
#ifndef DCS_PARTICLES_H
#define DCS_PARTICLES_H

#include "base/stream.h"
#include "schedule.h"

typedef struct {
  uint32_t count, blocks; /* `count` may be lowered after particles_open() */
  uint32_t column_count, mask_count;
  bool mixed; /* `degrees` are in use */
  /* Each plane is `blocks` long. */
  column *columns, *log_weights, *degrees, *shares, *spare;
  mask *masks, *alive, *spare_masks;
  uint32_t *parents, *lineages, *spare_lineages;
} particles;

/* `p` is zeroed. False when out of memory. */
bool particles_open(particles *p, const schedule *s, uint32_t count);
void particles_release(particles *p);

uint64_t particle_bytes(const schedule *s);

/* Gives the first `count` particles the weight 1. */
void particles_reset(particles *p, uint32_t count);

/* Makes each particle the first of a lineage. */
void start_lineages(const particles *p);

typedef struct {
  double log_scale, sum, effective; /* `sum` is of the shares; all are 0 if no particle lives */
} weighing;

/* Sets `shares` to the weights, divided by the largest. */
weighing weigh_particles_portable(const particles *p);
weighing weigh_particles_avx2(const particles *p);

/* These two follow that. Resampling is systematic, and leaves the weights at 1. */
void resample_particles(particles *p, const weighing *w, stream *random);
double effective_lineages(const particles *p, const weighing *w);

#endif

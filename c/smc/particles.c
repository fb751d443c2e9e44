#include "particles.h"

#include <stdlib.h>

enum { OWN_COLUMNS = 5, OWN_MASKS = 3, OWN_INDICES = 2 };

uint64_t particle_bytes(const schedule *const s) {
  return sizeof(double) * (s->column_count + OWN_COLUMNS) + (s->mask_count + OWN_MASKS) / 8 + 1 +
         sizeof(uint32_t) * OWN_INDICES;
}

bool particles_open(particles *const p, const schedule *const s, const uint32_t count) {
  const size_t blocks = p->blocks = (count + LANES - 1) / LANES;
  p->column_count = s->column_count;
  p->mask_count = s->mask_count;
  p->columns = allocate_aligned(blocks * (s->column_count + OWN_COLUMNS), sizeof(column));
  p->masks = allocate_aligned(blocks * (s->mask_count + OWN_MASKS), sizeof(mask));
  p->parents = calloc(blocks * LANES * OWN_INDICES, sizeof *p->parents);
  if (!p->columns || !p->masks || !p->parents) return false;
  p->log_weights = p->columns + blocks * s->column_count;
  p->bases = p->log_weights + blocks;
  p->degrees = p->bases + blocks;
  p->shares = p->degrees + blocks;
  p->spare = p->shares + blocks;
  p->alive = p->masks + blocks * s->mask_count;
  p->spare_masks = p->alive + blocks;
  p->promoted = p->spare_masks + blocks;
  p->places = p->parents + blocks * LANES;
  return true;
}

void particles_release(particles *const p) {
  free(p->columns);
  free(p->masks);
  free(p->parents);
  *p = (particles){0};
}

static void equalise_weights(particles *const p) {
  p->equal_weights = true;
  for (uint32_t i = 0; i < p->blocks; i++) {
    const uint32_t left = p->count > i * LANES ? p->count - i * LANES : 0;
    p->alive[i] = first_lanes(left < LANES ? left : LANES);
    column_fill(&p->log_weights[i], 0);
    for (uint32_t lane = left; lane < LANES; lane++) p->log_weights[i].at[lane] = -HUGE_VAL;
  }
}

void particles_reset(particles *const p, const uint32_t count) {
  p->count = count;
  equalise_weights(p);
  memset(p->promoted, 0, p->blocks * sizeof(mask));
  memset(p->degrees, 0, p->blocks * sizeof(column));
}

double incremental_effective_size(const particles *const p) {
  for (uint32_t i = 0; i < p->blocks; i++)
    for (uint32_t q = 0; q < QUADS; q++)
      p->spare[i].quad[q] = p->log_weights[i].quad[q] - p->bases[i].quad[q];
  return p->code->weigh(p, p->spare).effective;
}

/* Each particle writes itself where its first copy would go, and the gaps are then filled. That
 * has no branch to mispredict. */
static void choose_parents(const particles *const p, const weight_summary *const w,
                           stream *const random) {
  const double *const shares = numbers_of(p->shares), scale = p->count / w->sum;
  const double count = p->count;
  uint32_t *const parents = p->parents, used = p->count;
  while (shares[used - 1] == 0) used--;
  memset(parents, 0, p->count * sizeof *parents);
  double passed = stream_uniform(random);
  for (uint32_t i = 0; i < used && passed < count; i++) {
    parents[(uint32_t)passed] = i;
    passed += scale * shares[i];
  }
}

void fill_parents(const particles *const p, const uint32_t start, const uint32_t end) {
  uint32_t *const parents = p->parents;
  for (uint32_t i = start, last = 0; i < end; i++)
    parents[i] = last = parents[i] > last ? parents[i] : last;
}

static void gather_numbers(const particles *const p, column *const plane) {
  const double *const from = numbers_of(plane);
  double *const to = numbers_of(p->spare);
  for (uint32_t i = 0; i < p->count; i++) to[i] = from[p->parents[i]];
  memcpy(plane, to, p->count * sizeof *to);
}

static void gather_bits(const particles *const p, mask *const plane) {
  mask set = NO_LANES, clear = NO_LANES;
  for (uint32_t i = 0; i < p->blocks; i++) {
    set = mask_or(set, mask_and(p->alive[i], plane[i]));
    clear = mask_or(clear, mask_without(p->alive[i], plane[i]));
  }
  const bool uniform = mask_empty(set) || mask_empty(clear);
  for (uint32_t i = 0; i < p->blocks; i++)
    p->spare_masks[i] = uniform && mask_empty(clear) ? ALL_LANES : NO_LANES;
  for (uint32_t i = 0; i < p->count && !uniform; i++)
    p->spare_masks[i / LANES].word[i % LANES / 64] |=
        (uint64_t)mask_has(&plane[p->parents[i] / LANES], p->parents[i] % LANES) << (i % 64);
  memcpy(plane, p->spare_masks, p->blocks * sizeof *plane);
}

void copy_from_parents(particles *const p) {
  for (size_t i = 0; i < p->column_count; i++) gather_numbers(p, p->columns + i * p->blocks);
  for (size_t i = 0; i < p->mask_count; i++) gather_bits(p, p->masks + i * p->blocks);
  if (p->mixed) gather_numbers(p, p->degrees);
  gather_bits(p, p->promoted);
  equalise_weights(p);
}

void resample_particles(particles *const p, const weight_summary *const w, stream *const random) {
  choose_parents(p, w, random);
  fill_parents(p, 0, p->count);
  copy_from_parents(p);
}

#include "field.h"

#include <stdlib.h>

enum { MOST_NEIGHBOURS = 20, MOST_WIDTH = 12, FEWEST_LOCALS = 16 };
enum { TUNING_MOVES = 24, MOST_MOVES = 4 };
static const double NUDGE = 0.05, LINKED = 1e-7, LEAST_PIVOT = 1e-4;
static const double LEAST_GAIN = 4; /* a stride is about two deviations in any case */

typedef struct {
  uint32_t *first, *places;
  bool *is_global;
  numbers ends;
  position probe;
} pattern_notes;

/* Lists the coordinates whose slope depends on coordinate `j`, unless they are so many that it is a
 * global. False when out of memory. */
static bool link_coordinate(field *const f, pattern_notes *const p, surface *const land,
                            const position *const here, const metric *const m, const uint32_t j) {
  const uint32_t start = p->first[j];
  p->probe.at[j] += NUDGE * m->scale[j];
  survey(land, &p->probe);
  p->probe.at[j] = here->at[j];
  for (uint32_t i = 0; p->probe.height > -HUGE_VAL && i < land->dimension; i++)
    if (i != j && fabs(p->probe.slope[i] - here->slope[i]) * m->scale[i] > LINKED &&
        !APPEND(p->ends, i))
      return false;
  p->is_global[j] = p->ends.count - start > MOST_NEIGHBOURS;
  if (p->is_global[j]) {
    const double bend = fabs(p->probe.slope[j] - here->slope[j]) / (NUDGE * m->scale[j]);
    const double pinned = fmin(1 / sqrt(bend), m->scale[j]);
    if (f->global_count < MOST_GLOBALS) f->globals[f->global_count] = (global){j, 3 * pinned, pinned};
    f->global_count++;
    p->ends.count = start;
  }
  p->first[j + 1] = p->ends.count;
  return true;
}

static void take_rooms(field *const f, const uint32_t dimension, const uint32_t width) {
  const size_t count = f->local_count;
  f->anchors = TAKE(&f->memory, count, double);
  f->scales = TAKE(&f->memory, count, double);
  for (field_room *room = f->rooms; room < f->rooms + MOST_WORKERS; room++) {
    for (int i = 0; i < 2; i++)
      room->fits[i] = (local_fit){
          {TAKE(&f->memory, count * (width + 1), double), f->local_count, width},
          TAKE(&f->memory, count, double), 0};
    room->base = take_position(&f->memory, dimension);
    room->probe = take_position(&f->memory, dimension);
    room->white = TAKE(&f->memory, count, double);
  }
}

bool field_survey(field *const f, surface *const land, const position *const here,
                  const metric *const m) {
  const uint32_t d = land->dimension;
  field_release(f);
  pool memory = {0};
  pattern_notes p = {.first = TAKE(&memory, d + 1, uint32_t),
                     .places = TAKE(&memory, d, uint32_t),
                     .is_global = TAKE(&memory, d, bool),
                     .probe = take_position(&memory, d)};
  f->locals = TAKE(&f->memory, d, uint32_t);
  bool ok = !memory.failed && !f->memory.failed;
  if (ok) copy_position(&p.probe, here, d);
  for (uint32_t j = 0; ok && j < d && f->global_count <= MOST_GLOBALS; j++)
    ok = link_coordinate(f, &p, land, here, m, j);
  f->local_count = d - f->global_count;
  const bool suits = ok && f->global_count && f->global_count <= MOST_GLOBALS &&
                     f->local_count >= FEWEST_LOCALS;
  const uint32_t width =
      suits ? band_order((graph){p.first, p.ends.at, d}, p.is_global, f->locals, p.places) : 0;
  if (suits && width <= MOST_WIDTH)
    take_rooms(f, d, width);
  else
    f->global_count = 0;
  free(p.ends.at);
  pool_release(&memory);
  return ok && !f->memory.failed;
}

void field_release(field *const f) {
  pool_release(&f->memory);
  *f = (field){0};
}

/* Locals that are more than two widths apart share no row, so they are nudged together. */
static bool find_curvature(const field *const f, const field_room *const room, surface *const land,
                           const band curvature) {
  const uint32_t colours = 2 * curvature.width + 1, count = f->local_count;
  position probe = room->probe;
  for (uint32_t colour = 0; colour < colours; colour++) {
    copy_vector(probe.at, room->base.at, land->dimension);
    for (uint32_t j = colour; j < count; j += colours) probe.at[f->locals[j]] += NUDGE * f->scales[j];
    if (!survey(land, &probe)) return false;
    for (uint32_t j = colour; j < count; j += colours)
      for (uint32_t i = j; i <= j + curvature.width && i < count; i++)
        *band_entry(curvature, i, j) =
            (room->base.slope[f->locals[i]] - probe.slope[f->locals[i]]) * f->scales[i] / NUDGE;
  }
  return true;
}

/* A function of the globals in `room->base` alone, as the move needs. Gives the square of the last
 * step in white coordinates, or NaN if it fails. */
static double fit_locals(const field *const f, const field_room *const room, surface *const land,
                         local_fit *const fit) {
  position base = room->base;
  double last_step = NAN;
  copy_vector(fit->mean, f->anchors, f->local_count);
  for (uint32_t step = 0; step < f->newton_steps; step++) {
    for (uint32_t i = 0; i < f->local_count; i++) base.at[f->locals[i]] = fit->mean[i] * f->scales[i];
    if (!survey(land, &base) || !find_curvature(f, room, land, fit->factor)) return NAN;
    fit->log_determinant = band_factor(fit->factor, LEAST_PIVOT);
    double *const change = room->probe.slope;
    for (uint32_t i = 0; i < f->local_count; i++) change[i] = base.slope[f->locals[i]] * f->scales[i];
    band_solve_lower(fit->factor, change);
    last_step = dot(change, change, f->local_count);
    band_solve_upper(fit->factor, change);
    add_scaled(fit->mean, 1, change, f->local_count);
    land->evaluations++; /* for the algebra */
  }
  return last_step;
}

/* Sets the locals' white coordinates, which the moves that follow keep. */
static bool take_hold(const field *const f, const field_room *const room, surface *const land,
                      const position *const here, double *const log_determinant) {
  local_fit fit = room->fits[0];
  copy_vector(room->base.at, here->at, land->dimension);
  if (!isfinite(fit_locals(f, room, land, &fit))) return false;
  for (uint32_t i = 0; i < f->local_count; i++)
    room->white[i] = here->at[f->locals[i]] / f->scales[i] - fit.mean[i];
  band_multiply_upper(fit.factor, room->white);
  *log_determinant = fit.log_determinant;
  return true;
}

/* Gives the chance that the move had. */
static double shift(const field *const f, const field_room *const room, surface *const land,
                    const global *const g, stream *const random, position *const here,
                    double *const log_determinant) {
  local_fit fit = room->fits[1];
  position there = room->base;
  const double size = g->stride * (0.5 + stream_uniform(random));
  copy_vector(there.at, here->at, land->dimension);
  there.at[g->coordinate] += stream_word(random) >> 63 ? size : -size;
  if (!isfinite(fit_locals(f, room, land, &fit))) return 0;
  double *const offset = room->probe.slope;
  copy_vector(offset, room->white, f->local_count);
  band_solve_upper(fit.factor, offset);
  for (uint32_t i = 0; i < f->local_count; i++)
    there.at[f->locals[i]] = (fit.mean[i] + offset[i]) * f->scales[i];
  if (!survey(land, &there)) return 0;
  const double ratio = exp(there.height - here->height + *log_determinant - fit.log_determinant);
  if (stream_uniform(random) < ratio) {
    copy_position(here, &there, land->dimension);
    *log_determinant = fit.log_determinant;
  }
  return ratio < 1 ? ratio : ratio >= 1;
}

void field_turn(const field *const f, const uint32_t worker, surface *const land,
                stream *const random, position *const here) {
  const field_room *const room = &f->rooms[worker];
  double log_determinant = 0;
  if (f->moves == 0 || !take_hold(f, room, land, here, &log_determinant)) return;
  for (uint32_t round = 0; round < f->moves; round++)
    for (const global *g = f->globals; g < f->globals + f->global_count; g++)
      if (g->stride > LEAST_GAIN * g->pinned) shift(f, room, land, g, random, here, &log_determinant);
}

/* Anchors Newton's method at its own end, and takes one step only if the locals are Gaussian. */
static void set_anchors(field *const f, surface *const land, const metric *const m,
                        const position *const here) {
  const field_room *const room = &f->rooms[0];
  local_fit fit = room->fits[0];
  for (uint32_t i = 0; i < f->local_count; i++) {
    f->scales[i] = m->scale[f->locals[i]];
    f->anchors[i] = here->at[f->locals[i]] / f->scales[i];
  }
  copy_vector(room->base.at, here->at, land->dimension);
  f->newton_steps = 2;
  const double second_step = fit_locals(f, room, land, &fit);
  f->newton_steps = second_step < 1e-3 ? 1 : 2;
  if (second_step < f->local_count) copy_vector(f->anchors, fit.mean, f->local_count);
}

void field_tune(field *const f, surface *const land, const metric *const m,
                const double evaluations, stream *const random, position *const here) {
  double log_determinant = 0, useful = 0;
  f->moves = 0;
  if (f->global_count == 0) return;
  set_anchors(f, land, m, here);
  if (!take_hold(f, f->rooms, land, here, &log_determinant)) return;
  for (global *g = f->globals; g < f->globals + f->global_count; g++) {
    for (int i = 0; i < TUNING_MOVES; i++) {
      const double chance = shift(f, f->rooms, land, g, random, here, &log_determinant);
      g->stride *= exp((chance - 0.35) * 2 / sqrt(2 + i));
    }
    useful += g->stride > LEAST_GAIN * g->pinned;
  }
  const double each = f->newton_steps * (2.0 * f->rooms->fits->factor.width + 3) + 1;
  if (useful > 0) f->moves = (uint32_t)fmin(MOST_MOVES, 1 + evaluations / (useful * each));
}

#include "field.h"

#include <gsl/gsl_math.h>
#include <stdlib.h>

/* A coordinate with more neighbours is a global. A fit costs twice the band's width in gradients,
 * so a wider band or fewer locals leave NUTS the faster. */
enum { MOST_NEIGHBOURS = 20, MOST_WIDTH = 12, FEWEST_LOCALS = 16 };
/* Random walks replace NUTS only for FEW_GLOBALS, and if so many redraws show Gaussian locals. */
enum { TUNING_MOVES = 32, MOST_MOVES = 4, FEW_GLOBALS = 5, GAUSSIAN_TRIALS = 6 };
/* In standard deviations: the step of a finite difference, and the least effect that is no
 * rounding. */
static const double DIFFERENCE_STEP = 0.05, LINKED = 1e-7, LEAST_PIVOT = 1e-4;
/* A global's step must be this many conditional deviations, since a plain random walk gets 2.4. */
static const double LEAST_GAIN = 3.2;

typedef struct {
  uint32_t *first, *places;
  bool *is_global;
  numbers ends;
  position probe;
} pattern_notes;

/* Lists the coordinates whose gradient depends on coordinate `j`, unless they are so many that it
 * is a global. False when out of memory. */
static bool link_coordinate(field *const f, pattern_notes *const p, objective *const obj,
                            const position *const here, const metric *const m, const uint32_t j) {
  const uint32_t start = p->first[j];
  p->probe.at[j] += DIFFERENCE_STEP * m->scale[j];
  evaluate(obj, &p->probe);
  p->probe.at[j] = here->at[j];
  for (uint32_t i = 0; p->probe.log_density > -HUGE_VAL && i < obj->dimension; i++)
    if (i != j && fabs(p->probe.gradient[i] - here->gradient[i]) * m->scale[i] > LINKED &&
        !APPEND(p->ends, i))
      return false;
  p->is_global[j] = p->ends.count - start > MOST_NEIGHBOURS;
  if (p->is_global[j]) {
    const double curvature =
        fabs(p->probe.gradient[j] - here->gradient[j]) / (DIFFERENCE_STEP * m->scale[j]);
    const double conditional_sd = fmin(1 / sqrt(curvature), m->scale[j]);
    if (f->global_count < MOST_GLOBALS)
      f->globals[f->global_count] = (global){j, 3 * conditional_sd, conditional_sd};
    f->global_count++;
    p->ends.count = start;
  }
  p->first[j + 1] = p->ends.count;
  return true;
}

static void take_rooms(field *const f, const uint32_t dimension, const uint32_t width) {
  const size_t count = f->local_count;
  f->newton_start = TAKE(&f->memory, count, double);
  f->scales = TAKE(&f->memory, count, double);
  for (field_room *room = f->rooms; room < f->rooms + MOST_WORKERS; room++) {
    for (int i = 0; i < 2; i++)
      room->fits[i] = (local_fit){take_band(&f->memory, f->local_count, width),
                                  TAKE(&f->memory, count, double), 0};
    room->base = take_position(&f->memory, dimension);
    room->probe = take_position(&f->memory, dimension);
    room->white = TAKE(&f->memory, count, double);
  }
}

bool field_find_pattern(field *const f, objective *const obj, const position *const here,
                        const metric *const m) {
  const uint32_t d = obj->dimension;
  field_release(f);
  f->probed = true;
  pattern_notes p = {.first = TAKE(&f->memory, d + 1, uint32_t),
                     .places = TAKE(&f->memory, d, uint32_t),
                     .is_global = TAKE(&f->memory, d, bool),
                     .probe = take_position(&f->memory, d)};
  f->locals = TAKE(&f->memory, d, uint32_t);
  bool ok = !f->memory.failed;
  if (ok) copy_position(&p.probe, here, d);
  for (uint32_t j = 0; ok && j < d && f->global_count <= MOST_GLOBALS; j++)
    ok = link_coordinate(f, &p, obj, here, m, j);
  f->local_count = d - f->global_count;
  const bool suits = ok && f->global_count <= MOST_GLOBALS && f->local_count >= FEWEST_LOCALS;
  const uint32_t width =
      suits ? band_order((graph){p.first, p.ends.at, d}, p.is_global, f->locals, p.places) : 0;
  f->banded = suits && width <= MOST_WIDTH;
  if (f->banded) take_rooms(f, d, width);
  free(p.ends.at);
  return ok && !f->memory.failed;
}

void field_release(field *const f) {
  pool_release(&f->memory);
  *f = (field){0};
}

/* Newton's method from a fixed start, so that the fit depends only on the globals in
 * `room->base`, as detailed balance needs. Gives the square of the last step in white
 * coordinates, or NaN if it fails. */
static double fit_locals(const field *const f, const field_room *const room, objective *const obj,
                         local_fit *const fit) {
  position base = room->base, probe = room->probe;
  double last_step = NAN;
  copy_vector(fit->mean, f->newton_start, f->local_count);
  for (uint32_t step = 0; step < f->newton_steps; step++) {
    for (uint32_t i = 0; i < f->local_count; i++)
      base.at[f->locals[i]] = fit->mean[i] * f->scales[i];
    if (!evaluate(obj, &base) || !measure_banded_hessian(obj, &base, f->locals, f->scales,
                                                         DIFFERENCE_STEP, &probe, fit->factor))
      return NAN;
    band_scale(fit->factor, f->scales);
    fit->log_determinant = band_factor(fit->factor, LEAST_PIVOT);
    double *const change = room->probe.gradient;
    for (uint32_t i = 0; i < f->local_count; i++)
      change[i] = base.gradient[f->locals[i]] * f->scales[i];
    band_solve_lower(fit->factor, change);
    last_step = dot(change, change, f->local_count);
    band_solve_upper(fit->factor, change);
    add_scaled(fit->mean, 1, change, f->local_count);
    obj->evaluations++; /* for the algebra */
  }
  return last_step;
}

/* A point as the moves see it: the approximation at its globals, and its locals whitened by
 * that. */
typedef struct {
  const field *f;
  const field_room *room;
  objective *obj;
  stream *random;
  position *here;
  local_fit fit, spare;
} block_state;

static bool whiten_locals(block_state *const g) {
  const field *const f = g->f;
  g->fit = g->room->fits[0];
  g->spare = g->room->fits[1];
  copy_vector(g->room->base.at, g->here->at, g->obj->dimension);
  if (!isfinite(fit_locals(f, g->room, g->obj, &g->fit))) return false;
  for (uint32_t i = 0; i < f->local_count; i++)
    g->room->white[i] = g->here->at[f->locals[i]] / f->scales[i] - g->fit.mean[i];
  band_multiply_upper(g->fit.factor, g->room->white);
  return true;
}

/* Proposes the globals in `base`, with the locals at `white`, which it overwrites. Gives the log of
 * the acceptance ratio, of which `log_ratio` is what is known so far. */
static double propose(const block_state *const g, const local_fit *const fit, double *const white,
                      double log_ratio, bool *const accepted) {
  position there = g->room->base;
  band_solve_upper(fit->factor, white);
  for (uint32_t i = 0; i < g->f->local_count; i++)
    there.at[g->f->locals[i]] = (fit->mean[i] + white[i]) * g->f->scales[i];
  evaluate(g->obj, &there);
  log_ratio += there.log_density - g->here->log_density;
  *accepted = log(stream_uniform(g->random)) < log_ratio;
  if (*accepted) copy_position(g->here, &there, g->obj->dimension);
  return log_ratio;
}

static double shift_global(block_state *const g, const global *const moved) {
  const double size = moved->step_size * (0.5 + stream_uniform(g->random));
  copy_vector(g->room->base.at, g->here->at, g->obj->dimension);
  g->room->base.at[moved->coordinate] += stream_word(g->random) >> 63 ? size : -size;
  local_fit fit = g->spare;
  if (!isfinite(fit_locals(g->f, g->room, g->obj, &fit))) return -HUGE_VAL;
  bool accepted = false;
  copy_vector(g->room->probe.at, g->room->white, g->f->local_count);
  const double log_ratio =
      propose(g, &fit, g->room->probe.at, g->fit.log_determinant - fit.log_determinant, &accepted);
  if (accepted) {
    g->spare = g->fit;
    g->fit = fit;
  }
  return log_ratio;
}

static double redraw_locals(const block_state *const g) {
  const uint32_t count = g->f->local_count;
  double *const fresh = g->room->probe.gradient, *const white = g->room->white;
  draw_gaussians(g->random, fresh, count);
  copy_vector(g->room->probe.at, fresh, count);
  copy_vector(g->room->base.at, g->here->at, g->obj->dimension);
  bool accepted = false;
  const double log_ratio =
      propose(g, &g->fit, g->room->probe.at,
              (dot(fresh, fresh, count) - dot(white, white, count)) / 2, &accepted);
  if (accepted) copy_vector(white, fresh, count);
  return log_ratio;
}

static bool is_worth_shifting(const field *const f, const global *const moved) {
  return f->suffices || moved->step_size > LEAST_GAIN * moved->conditional_sd;
}

void field_move(const field *const f, const uint32_t worker, objective *const obj,
                stream *const random, position *const here) {
  block_state g = {.f = f, .room = &f->rooms[worker], .obj = obj, .random = random, .here = here};
  if (f->moves == 0 || !whiten_locals(&g)) return;
  for (uint32_t round = 0; round < f->moves; round++)
    for (const global *moved = f->globals; moved < f->globals + f->global_count; moved++)
      if (is_worth_shifting(f, moved)) shift_global(&g, moved);
  if (f->suffices) redraw_locals(&g);
}

double field_log_density(const field *const f, const uint32_t worker, objective *const obj,
                         stream *const random, position *const here) {
  block_state g = {.f = f, .room = &f->rooms[worker], .obj = obj, .here = here};
  double *const white = g.room->white;
  if (!whiten_locals(&g)) return -HUGE_VAL;
  if (random) draw_gaussians(random, white, f->local_count);
  double total = g.fit.log_determinant - dot(white, white, f->local_count) / 2;
  if (random) band_solve_upper(g.fit.factor, white);
  for (uint32_t i = 0; i < f->local_count; i++) {
    total -= log(f->scales[i] * M_SQRT2 * M_SQRTPI);
    if (random) here->at[f->locals[i]] = (g.fit.mean[i] + white[i]) * f->scales[i];
  }
  return !random || evaluate(obj, here) ? total : -HUGE_VAL;
}

/* Moves the start of Newton's method to where it ends from `here`. One step will do if the
 * locals are Gaussian. */
static void set_newton_start(field *const f, objective *const obj, const metric *const m,
                             const position *const here) {
  const field_room *const room = &f->rooms[0];
  local_fit fit = room->fits[0];
  for (uint32_t i = 0; i < f->local_count; i++) {
    f->scales[i] = m->scale[f->locals[i]];
    f->newton_start[i] = here->at[f->locals[i]] / f->scales[i];
  }
  copy_vector(room->base.at, here->at, obj->dimension);
  f->newton_steps = 2;
  const double second_step = fit_locals(f, room, obj, &fit);
  f->newton_steps = second_step < 1e-3 ? 1 : 2;
  if (second_step < f->local_count) copy_vector(f->newton_start, fit.mean, f->local_count);
}

void field_tune(field *const f, objective *const obj, const metric *const m,
                const double evaluations, const bool may_suffice, stream *const random,
                position *const here) {
  block_state g = {.f = f, .room = f->rooms, .obj = obj, .random = random, .here = here};
  f->moves = 0;
  f->suffices = false;
  if (!f->banded) return;
  set_newton_start(f, obj, m, here);
  if (!whiten_locals(&g)) return;
  f->suffices = may_suffice && f->newton_steps == 1 && f->global_count <= FEW_GLOBALS;
  double useful = 0;
  for (global *moved = f->globals; moved < f->globals + f->global_count; moved++) {
    for (int i = 0; i < TUNING_MOVES; i++)
      moved->step_size *= exp((exp(fmin(0, shift_global(&g, moved))) - 0.33) * 3 / (3 + 0.5 * i));
    useful += moved->step_size > LEAST_GAIN * moved->conditional_sd;
  }
  for (int i = 0; f->suffices && i < GAUSSIAN_TRIALS; i++)
    f->suffices = fabs(redraw_locals(&g)) < 0.02;
  const double each = f->newton_steps * (2.0 * f->rooms->fits->factor.width + 3) + 1;
  if (useful > 0) f->moves = (uint32_t)fmin(MOST_MOVES, 1 + evaluations / (useful * each));
  if (f->suffices) f->moves = 2;
}

#include "warmup.h"

#include <gsl/gsl_math.h>

enum {
  WINDOW_ROOM = 1 << 21,
  FEWEST_ROWS = 8,
  STEP_MOVES = 24,
  LONGEST = 1024,
  FORM_ROWS = 96,
  FEW_COORDINATES = 24
};
static const double WARMUP_SHARE = 0.27; /* of the patience: no window starts after it */
static const double GOOD_FIT = 0.12, SURVEY_SHARE = 0.05, GAIN = 0.7, STEEP = 5, ROUGH_STEP = 0.02;

/* The moves of one window. Rows are by walker, and then in order. */
typedef struct {
  party *p;
  double acceptance;
  uint32_t length, depth, rows;
  double *points, *slopes, *heights, *log_steps;
  pool memory;
} window;

/* The step follows the acceptance by stochastic approximation, and the later ones are averaged. */
static void walk(void *const shared, const uint32_t task, const uint32_t worker) {
  const window *const w = shared;
  site *const s = &w->p->t->sites[worker];
  walker *const one = &w->p->walkers[task];
  const peak *const top = &w->p->peaks.at[one->peak];
  const size_t d = s->land.dimension;
  const uint32_t settling = w->length / 4;
  double log_step = log(top->step), total = 0, clock = 2;
  for (uint32_t i = 0; i < w->length; i++) {
    transition moved = move_within_peak(w->p, s, one, exp(log_step), w->depth);
    if (isnan(moved.acceptance)) moved.acceptance = w->acceptance;
    if (moved.acceptance > 0.02 && moved.acceptance < 0.999) clock++; /* else it is far off */
    log_step +=
        (moved.acceptance - w->acceptance) * 0.55 / sqrt(1 - w->acceptance) / pow(clock, 0.6);
    log_step = fmin(log_step, 1);
    if (i < settling) continue;
    total += log_step;
    const size_t row =
        (size_t)task * w->rows + (size_t)(i - settling) * w->rows / (w->length - settling);
    copy_vector(&w->points[row * d], one->here.at, d);
    copy_vector(&w->slopes[row * d], one->here.slope, d);
    w->heights[row] = one->here.height;
  }
  w->log_steps[task] = total / (w->length - settling);
}

static bool run_window(window *const w) {
  party *const p = w->p;
  const size_t d = p->t->dimension, fitting = WINDOW_ROOM / (d * p->walker_count);
  w->rows = w->length - w->length / 4;
  if (w->rows > fitting && w->rows > FEWEST_ROWS)
    w->rows = fitting > FEWEST_ROWS ? (uint32_t)fitting : FEWEST_ROWS;
  const size_t rows = (size_t)w->rows * p->walker_count;
  w->points = TAKE(&w->memory, rows * d, double);
  w->slopes = TAKE(&w->memory, rows * d, double);
  w->heights = TAKE(&w->memory, rows, double);
  w->log_steps = TAKE(&w->memory, p->walker_count, double);
  if (w->memory.failed) return false;
  const double moves = (double)w->length * p->walker_count;
  p->move_evaluations =
      terrain_run(p->t, p->walker_count, moves * p->move_evaluations, walk, w) / moves;
  for (uint32_t k = 0; k < p->peaks.count; k++) {
    double total = 0, count = 0;
    for (uint32_t i = 0; i < p->walker_count; i++) {
      total += p->walkers[i].peak == k ? w->log_steps[i] : 0;
      count += p->walkers[i].peak == k;
    }
    if (count > 0) p->peaks.at[k].step = exp(total / count);
  }
  return true;
}

/* False while the walkers are still rising or falling. */
static bool has_settled(const window *const w) {
  const uint32_t half = w->rows / 2, walkers = w->p->walker_count;
  double drift = 0, spread = 0;
  for (size_t i = 0; i < walkers; i++) {
    const double *const heights = &w->heights[i * w->rows];
    double sum = 0, square = 0;
    for (uint32_t r = 0; r < w->rows; r++) {
      sum += heights[r] - heights[0];
      square += (heights[r] - heights[0]) * (heights[r] - heights[0]);
    }
    for (uint32_t r = 0; r < half; r++) drift += (heights[w->rows - 1 - r] - heights[r]) / half;
    spread += square / w->rows - sum * sum / w->rows / w->rows;
  }
  return fabs(drift / walkers) <= sqrt(spread / walkers);
}

static void take_off_mean(double *const all, const size_t rows, const size_t d,
                          double *const mean) {
  clear_vector(mean, d);
  for (size_t r = 0; r < rows; r++) add_scaled(mean, 1 / (double)rows, &all[r * d], d);
  for (size_t r = 0; r < rows; r++) add_scaled(&all[r * d], -1, mean, d);
}

/* In a Gaussian's own white coordinates the slope is minus the point. This is the mean square of
 * what is left, for each coordinate. Rows that hardly spread would pass any metric, so it is taken
 * relative to their spread where that is short, and is infinite if they never moved. */
static double misfit_of(const metric *const m, const double *const points,
                        const double *const slopes, const size_t rows, site *const s) {
  const size_t d = m->dimension;
  double total = 0, spread = 0;
  clear_vector(s->trial.at, d);
  metric_whiten(m, points, s->trial.slope);
  for (size_t r = 0; r < rows; r++) {
    metric_whiten(m, &points[r * d], s->white);
    for (size_t i = 0; i < d; i++)
      spread += gsl_pow_2(s->white[i] - s->trial.slope[i]) / (double)rows;
    metric_whiten_slope(m, &slopes[r * d], s->offset);
    add_scaled(s->white, 1, s->offset, d);
    add_scaled(s->trial.at, 1 / (double)rows, s->white, d);
    total += dot(s->white, s->white, d) / (double)rows;
  }
  return spread > 0 ? (total - dot(s->trial.at, s->trial.at, d)) / fmin((double)d, 4 * spread)
                    : HUGE_VAL;
}

/* A row from a narrow neck is so steep that it would set the metric alone. Shortening a row does
 * not change the fit to a Gaussian. */
static void shorten_steep_rows(double *const points, double *const slopes, const size_t rows,
                               const size_t d, double *const sizes) {
  clear_vector(sizes, d);
  for (size_t r = 0; r < rows; r++)
    for (size_t i = 0; i < d; i++) sizes[i] += sqrt(fabs(slopes[r * d + i])) / (double)rows;
  for (size_t r = 0; r < rows; r++) {
    double steepest = 1;
    for (size_t i = 0; i < d; i++)
      steepest = fmax(steepest, fabs(slopes[r * d + i]) / (STEEP * sizes[i] * sizes[i]));
    for (size_t i = 0; steepest > 1 && i < d; i++) {
      points[r * d + i] /= steepest;
      slopes[r * d + i] /= steepest;
    }
  }
}

/* Refits a peak to its walkers' rows unless it fits them well, and raises `misfit` to its own. */
static bool fit_peak(window *const w, const uint32_t k, const bool reformed, double *const misfit) {
  const party *const p = w->p;
  peak *const top = &w->p->peaks.at[k];
  site *const s = &p->t->sites[0];
  const size_t d = p->t->dimension, run = w->rows * d;
  pool memory = {0};
  size_t rows = 0;
  for (uint32_t i = 0; i < p->walker_count; i++) rows += p->walkers[i].peak == k ? w->rows : 0;
  double *const points = TAKE(&memory, rows * d, double);
  double *const slopes = TAKE(&memory, rows * d, double);
  bool fitted = !memory.failed;
  double height = 0;
  for (size_t i = 0, at = 0; fitted && i < p->walker_count; i++) {
    if (p->walkers[i].peak != k) continue;
    copy_vector(&points[at], &w->points[i * run], run);
    copy_vector(&slopes[at], &w->slopes[i * run], run);
    at += run;
    for (size_t r = 0; r < w->rows; r++) height += w->heights[i * w->rows + r] / (double)rows;
  }
  if (fitted && rows > 0) {
    const double own = reformed ? HUGE_VAL : misfit_of(&top->shape, points, slopes, rows, s);
    *misfit = fmax(*misfit, own);
    take_off_mean(points, rows, d, top->shape.centre);
    take_off_mean(slopes, rows, d, s->offset);
    shorten_steep_rows(points, slopes, rows, d, s->white);
    if (!(own < GOOD_FIT))
      fitted = metric_fit(&top->shape, points, slopes, (uint32_t)rows, p->t->most_axes);
    p->t->budget->spent += metric_fit_work((uint32_t)d, (uint32_t)rows, p->t->most_axes);
    /* For a Gaussian this leaves no error in the mean. */
    metric_whiten_slope(&top->shape, s->offset, s->white);
    metric_colour(&top->shape, s->white, s->offset);
    if (own < 0.5 && p->t->shape->smooth) add_scaled(top->shape.centre, 1, s->offset, d);
    top->log_mass = height + 0.5 * (double)d + metric_log_volume(&top->shape);
  }
  pool_release(&memory);
  return fitted;
}

/* A standardised coordinate's slope has the variance 1, plus what the data tell of it for each
 * unit that its prior does. Where that is little, the centred form makes a funnel. */
static bool choose_forms(const window *const w, terrain *const standard,
                         const double centre_above) {
  const party *const p = w->p;
  const size_t d = p->t->dimension, rows = (size_t)w->rows * p->walker_count;
  position *const there = &standard->sites[0].trial;
  double *const sums = standard->sites[0].white, *const squares = standard->sites[0].offset;
  clear_vector(sums, d);
  clear_vector(squares, d);
  double count = 0;
  for (size_t r = 0; r < rows; r += 1 + rows / FORM_ROWS) {
    if (!terrain_carry(p->t, &w->points[r * d], standard, there)) continue;
    count++;
    add_scaled(sums, 1, there->slope, d);
    for (size_t i = 0; i < d; i++) squares[i] += there->slope[i] * there->slope[i];
  }
  terrain_charge(standard);
  uint32_t clearly_wrong = 0, choices = 0;
  for (size_t i = 0; count > 1 && i < d; i++) {
    const member *const m = &p->t->shape->members[i];
    if (!m->has_forms) continue;
    const double told = (squares[i] - sums[i] * sums[i] / count) / (count - 1) - 1;
    p->forms[m->node] = told < centre_above ? FORM_STANDARDISED : FORM_CENTRED;
    clearly_wrong += m->standardised ? told > 2 * centre_above : told < centre_above / 2;
    choices++;
  }
  return 30 * clearly_wrong > choices;
}

static void carry_row(terrain *const from, terrain *const to, position *const row) {
  position *const there = &to->sites[0].trial;
  if (terrain_carry(from, row->at, to, there)) copy_position(row, there, to->dimension);
}

/* Moves the party and the window to a terrain with the forms just chosen, if all can be moved. */
static bool reform(window *const w, bool *const reformed) {
  party *const p = w->p;
  remark refusal = {0};
  terrain *const fresh = terrain_new(p->t->budget, &p->request, &refusal);
  if (!fresh) return refusal.name != NULL;
  const size_t d = fresh->dimension;
  *reformed = true;
  for (uint32_t i = 0; *reformed && i < p->walker_count; i++)
    *reformed = terrain_carry(p->t, p->walkers[i].here.at, fresh, &fresh->sites[0].trial);
  for (uint32_t i = 0; *reformed && i < p->walker_count; i++)
    carry_row(p->t, fresh, &p->walkers[i].here);
  for (size_t r = 0; *reformed && r < (size_t)w->rows * p->walker_count; r++) {
    position row = {&w->points[r * d], &w->slopes[r * d], w->heights[r]};
    carry_row(p->t, fresh, &row);
    w->heights[r] = row.height;
  }
  terrain_charge(p->t);
  terrain_free(*reformed ? p->t : fresh);
  if (!*reformed) return true;
  p->t = fresh;
  field_release(&p->locals);
  p->surveyed = false;
  return true;
}

/* The terrain with every RV standardised, or NULL if forms make no difference or cannot be had. */
static terrain *standard_terrain(const party *const p, bool *const enough_memory) {
  if (!terrain_has_forms(p->t)) return NULL;
  density_request request = p->request;
  request.forms = NULL;
  request.all_forms = FORM_STANDARDISED;
  remark refusal = {0};
  terrain *const standard = terrain_new(p->t->budget, &request, &refusal);
  *enough_memory = standard || refusal.name;
  return standard;
}

static bool tune_field(party *const p, const warmup_plan *const plan) {
  terrain *const t = p->t;
  const effort *const budget = t->budget;
  walker *const w = &p->walkers[0];
  const metric *const m = &p->peaks.at[0].shape;
  const bool affordable =
      t->dimension * t->step_work < SURVEY_SHARE * (budget->share_end - budget->spent);
  if (!p->surveyed && affordable && p->peaks.count == 1 && t->dimension > FEW_COORDINATES) {
    p->surveyed = true;
    if (!field_survey(&p->locals, &t->sites[0].land, &w->here, m)) return false;
  }
  field_tune(&p->locals, &t->sites[0].land, m, p->move_evaluations / 3,
             t->shape->smooth && !plan->needs_nuts, &w->random, &w->here);
  terrain_charge(t);
  return true;
}

static bool tune_steps(party *const p, const double acceptance) {
  window w = {.p = p, .acceptance = acceptance, .depth = MOST_DEPTH};
  w.length = (uint32_t)(STEP_MOVES * sqrt(0.2 / (1 - acceptance)));
  const bool ran = run_window(&w);
  pool_release(&w.memory);
  return ran;
}

/* Learns from a window, and sets `done` if another would gain little. */
static bool learn(window *const w, const warmup_plan *const plan, terrain *const standard,
                  double *const misfit, bool *const done) {
  party *const p = w->p;
  const double last_misfit = *misfit;
  const bool settled = has_settled(w), was_alone = p->locals.alone, was_idle = !p->locals.moves;
  bool reformed = false;
  if (!tune_field(p, plan)) return false;
  if (standard && !p->locals.alone && choose_forms(w, standard, plan->centre_above) &&
      !reform(w, &reformed))
    return false;
  *misfit = 0;
  for (uint32_t k = 0; k < p->peaks.count; k++)
    if (!fit_peak(w, k, reformed, misfit)) return false;
  if (reformed && !tune_field(p, plan)) return false;
  const bool stalled = !reformed && plan->length >= 48 && *misfit > GAIN * last_misfit;
  const bool same_moves = was_alone == p->locals.alone && (!was_idle || !p->locals.moves);
  *done = (settled && same_moves && (*misfit < GOOD_FIT || stalled || was_alone)) ||
          plan->length >= LONGEST || effort_past(p->t->budget, WARMUP_SHARE);
  return true;
}

bool warm_up(party *const p, warmup_plan *const plan) {
  effort *const budget = p->t->budget;
  if (p->t->dimension == 0) return true;
  bool ok = true, done = false;
  terrain *const standard = plan->keeps_forms ? NULL : standard_terrain(p, &ok);
  double misfit = HUGE_VAL;
  budget->stage = "warming up";
  for (; ok && !done; plan->length *= done ? 1 : 2) {
    window w = {.p = p, .acceptance = plan->acceptance, .length = plan->length};
    w.depth = (uint32_t)fmin(MOST_DEPTH, 2 + log2(plan->length));
    ok = run_window(&w);
    plan->rough = ok && !p->t->shape->smooth && plan->length >= 24 &&
                  p->peaks.at[0].step < ROUGH_STEP && p->move_evaluations > 40;
    done = effort_halted(budget) || plan->rough;
    ok = ok && (done || learn(&w, plan, standard, &misfit, &done));
    pool_release(&w.memory);
  }
  terrain_free(standard);
  const bool tuned =
      plan->rough || p->locals.alone || (misfit < GOOD_FIT && plan->acceptance < 0.85);
  return ok && (tuned || tune_steps(p, plan->acceptance));
}

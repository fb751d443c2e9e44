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
static const double GOOD_FIT = 0.12, PATTERN_SHARE = 0.05, GAIN = 0.7, STEEP = 5, ROUGH_STEP = 0.02;

/* The moves of one window. Rows are by chain, and then in order. */
typedef struct {
  chain_set *p;
  double acceptance;
  uint32_t length, depth, rows;
  double *points, *gradients, *log_densities, *log_steps;
  pool memory;
} window;

/* The step follows the acceptance by stochastic approximation, and the later ones are averaged. */
static void walk(void *const shared, const uint32_t task, const uint32_t worker) {
  const window *const w = shared;
  workspace *const ws = &w->p->post->workspaces[worker];
  chain *const one = &w->p->warming[task];
  const mode *const current = &w->p->modes.at[one->mode];
  const size_t d = ws->obj.dimension;
  const uint32_t settling = w->length / 4;
  double log_step = log(current->step), total = 0, clock = 2;
  for (uint32_t i = 0; i < w->length; i++) {
    transition moved = move_within_mode(w->p, ws, one, exp(log_step), w->depth);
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
    copy_vector(&w->gradients[row * d], one->here.gradient, d);
    w->log_densities[row] = one->here.log_density;
  }
  w->log_steps[task] = total / (w->length - settling);
}

static bool run_window(window *const w) {
  chain_set *const p = w->p;
  const size_t d = p->post->dimension, fitting = WINDOW_ROOM / (d * p->warming_count);
  w->rows = w->length - w->length / 4;
  if (w->rows > fitting && w->rows > FEWEST_ROWS)
    w->rows = fitting > FEWEST_ROWS ? (uint32_t)fitting : FEWEST_ROWS;
  const size_t rows = (size_t)w->rows * p->warming_count;
  w->points = TAKE(&w->memory, rows * d, double);
  w->gradients = TAKE(&w->memory, rows * d, double);
  w->log_densities = TAKE(&w->memory, rows, double);
  w->log_steps = TAKE(&w->memory, p->warming_count, double);
  if (w->memory.failed) return false;
  const double moves = (double)w->length * p->warming_count;
  p->move_evaluations =
      posterior_run(p->post, p->warming_count, moves * p->move_evaluations, walk, w) / moves;
  for (uint32_t k = 0; k < p->modes.count; k++) {
    double total = 0, count = 0;
    for (uint32_t i = 0; i < p->warming_count; i++) {
      total += p->warming[i].mode == k ? w->log_steps[i] : 0;
      count += p->warming[i].mode == k;
    }
    if (count > 0) p->modes.at[k].step = exp(total / count);
  }
  return true;
}

/* False while the chains are still rising or falling. */
static bool has_settled(const window *const w) {
  const uint32_t half = w->rows / 2, warming = w->p->warming_count;
  double drift = 0, spread = 0;
  for (size_t i = 0; i < warming; i++) {
    const double *const log_densities = &w->log_densities[i * w->rows];
    double sum = 0, square = 0;
    for (uint32_t r = 0; r < w->rows; r++) {
      sum += log_densities[r] - log_densities[0];
      square += (log_densities[r] - log_densities[0]) * (log_densities[r] - log_densities[0]);
    }
    for (uint32_t r = 0; r < half; r++)
      drift += (log_densities[w->rows - 1 - r] - log_densities[r]) / half;
    spread += square / w->rows - sum * sum / w->rows / w->rows;
  }
  return fabs(drift / warming) <= sqrt(spread / warming);
}

static void take_off_mean(double *const all, const size_t rows, const size_t d,
                          double *const mean) {
  clear_vector(mean, d);
  for (size_t r = 0; r < rows; r++) add_scaled(mean, 1 / (double)rows, &all[r * d], d);
  for (size_t r = 0; r < rows; r++) add_scaled(&all[r * d], -1, mean, d);
}

/* In a Gaussian's own white coordinates the gradient is minus the point. This is the mean square of
 * what is left, for each coordinate. Rows that hardly spread would pass any metric, so it is taken
 * relative to their spread where that is short, and is infinite if they never moved. */
static double misfit_of(const metric *const m, const double *const points,
                        const double *const gradients, const size_t rows, workspace *const ws) {
  const size_t d = m->dimension;
  double total = 0, spread = 0;
  clear_vector(ws->trial.at, d);
  metric_whiten(m, points, ws->trial.gradient);
  for (size_t r = 0; r < rows; r++) {
    metric_whiten(m, &points[r * d], ws->white);
    for (size_t i = 0; i < d; i++)
      spread += gsl_pow_2(ws->white[i] - ws->trial.gradient[i]) / (double)rows;
    metric_whiten_gradient(m, &gradients[r * d], ws->offset);
    add_scaled(ws->white, 1, ws->offset, d);
    add_scaled(ws->trial.at, 1 / (double)rows, ws->white, d);
    total += dot(ws->white, ws->white, d) / (double)rows;
  }
  return spread > 0 ? (total - dot(ws->trial.at, ws->trial.at, d)) / fmin((double)d, 4 * spread)
                    : HUGE_VAL;
}

/* A row from a narrow neck is so steep that it would set the metric alone. Shortening a row does
 * not change the fit to a Gaussian. */
static void shorten_steep_rows(double *const points, double *const gradients, const size_t rows,
                               const size_t d, double *const sizes) {
  clear_vector(sizes, d);
  for (size_t r = 0; r < rows; r++)
    for (size_t i = 0; i < d; i++) sizes[i] += sqrt(fabs(gradients[r * d + i])) / (double)rows;
  for (size_t r = 0; r < rows; r++) {
    double steepest = 1;
    for (size_t i = 0; i < d; i++)
      steepest = fmax(steepest, fabs(gradients[r * d + i]) / (STEEP * sizes[i] * sizes[i]));
    for (size_t i = 0; steepest > 1 && i < d; i++) {
      points[r * d + i] /= steepest;
      gradients[r * d + i] /= steepest;
    }
  }
}

/* Refits a mode to its chains' rows unless it fits them well, and raises `misfit` to its own. */
static bool fit_mode(window *const w, const uint32_t k, const bool reformed, double *const misfit) {
  const chain_set *const p = w->p;
  mode *const current = &w->p->modes.at[k];
  workspace *const ws = &p->post->workspaces[0];
  const size_t d = p->post->dimension, run = w->rows * d;
  pool memory = {0};
  size_t rows = 0;
  for (uint32_t i = 0; i < p->warming_count; i++) rows += p->warming[i].mode == k ? w->rows : 0;
  double *const points = TAKE(&memory, rows * d, double);
  double *const gradients = TAKE(&memory, rows * d, double);
  bool fitted = !memory.failed;
  double log_density = 0;
  for (size_t i = 0, at = 0; fitted && i < p->warming_count; i++) {
    if (p->warming[i].mode != k) continue;
    copy_vector(&points[at], &w->points[i * run], run);
    copy_vector(&gradients[at], &w->gradients[i * run], run);
    at += run;
    for (size_t r = 0; r < w->rows; r++)
      log_density += w->log_densities[i * w->rows + r] / (double)rows;
  }
  if (fitted && rows > 0) {
    const double own =
        reformed ? HUGE_VAL : misfit_of(&current->metric, points, gradients, rows, ws);
    *misfit = fmax(*misfit, own);
    take_off_mean(points, rows, d, current->metric.centre);
    take_off_mean(gradients, rows, d, ws->offset);
    shorten_steep_rows(points, gradients, rows, d, ws->white);
    if (!(own < GOOD_FIT))
      fitted = metric_fit(&current->metric, points, gradients, (uint32_t)rows, p->post->most_axes);
    p->post->budget->spent += metric_fit_work((uint32_t)d, (uint32_t)rows, p->post->most_axes);
    /* For a Gaussian this leaves no error in the mean. */
    metric_whiten_gradient(&current->metric, ws->offset, ws->white);
    metric_colour(&current->metric, ws->white, ws->offset);
    if (own < 0.5 && p->post->shape->smooth) add_scaled(current->metric.centre, 1, ws->offset, d);
    current->log_mass = log_density + 0.5 * (double)d + metric_log_volume(&current->metric);
  }
  pool_release(&memory);
  return fitted;
}

/* A standardised coordinate's gradient has the variance 1, plus what the data tell of it for each
 * unit that its prior does. Where that is little, the centred form makes a funnel. */
static bool choose_forms(const window *const w, posterior *const standard,
                         const double centre_above) {
  const chain_set *const p = w->p;
  const size_t d = p->post->dimension, rows = (size_t)w->rows * p->warming_count;
  position *const there = &standard->workspaces[0].trial;
  double *const sums = standard->workspaces[0].white, *const squares =
                                                          standard->workspaces[0].offset;
  clear_vector(sums, d);
  clear_vector(squares, d);
  double count = 0;
  for (size_t r = 0; r < rows; r += 1 + rows / FORM_ROWS) {
    if (!posterior_convert(p->post, &w->points[r * d], standard, there)) continue;
    count++;
    add_scaled(sums, 1, there->gradient, d);
    for (size_t i = 0; i < d; i++) squares[i] += there->gradient[i] * there->gradient[i];
  }
  posterior_charge(standard);
  uint32_t clearly_wrong = 0, choices = 0;
  for (size_t i = 0; count > 1 && i < d; i++) {
    const member *const m = &p->post->shape->members[i];
    if (!m->has_forms) continue;
    const double told = (squares[i] - sums[i] * sums[i] / count) / (count - 1) - 1;
    p->post->forms[m->node] = told < centre_above ? FORM_NONCENTRED : FORM_CENTRED;
    clearly_wrong += m->noncentred ? told > 2 * centre_above : told < centre_above / 2;
    choices++;
  }
  return 30 * clearly_wrong > choices;
}

static void carry_row(posterior *const from, posterior *const to, position *const row) {
  position *const there = &to->workspaces[0].trial;
  if (posterior_convert(from, row->at, to, there)) copy_position(row, there, to->dimension);
}

/* Moves the chain set and the window to a posterior with the forms just chosen, if all can be
 * moved. */
static bool reform(window *const w, bool *const reformed) {
  chain_set *const p = w->p;
  remark refusal = {0};
  posterior *const fresh = posterior_new(p->post->budget, &p->post->request, &refusal);
  if (!fresh) return refusal.name != NULL;
  const size_t d = fresh->dimension;
  *reformed = true;
  for (uint32_t i = 0; *reformed && i < p->warming_count; i++)
    *reformed =
        posterior_convert(p->post, p->warming[i].here.at, fresh, &fresh->workspaces[0].trial);
  for (uint32_t i = 0; *reformed && i < p->warming_count; i++)
    carry_row(p->post, fresh, &p->warming[i].here);
  for (size_t r = 0; *reformed && r < (size_t)w->rows * p->warming_count; r++) {
    position row = {&w->points[r * d], &w->gradients[r * d], w->log_densities[r]};
    carry_row(p->post, fresh, &row);
    w->log_densities[r] = row.log_density;
  }
  posterior_charge(p->post);
  posterior_free(*reformed ? p->post : fresh);
  if (!*reformed) return true;
  p->post = fresh;
  field_release(&p->locals);
  p->has_pattern = false;
  return true;
}

/* The posterior with every RV standardised, or NULL if forms make no difference or cannot be had.
 */
static posterior *standard_posterior(const chain_set *const p, bool *const enough_memory) {
  if (!posterior_has_forms(p->post)) return NULL;
  density_request request = p->post->request;
  request.forms = NULL;
  request.all_forms = FORM_NONCENTRED;
  remark refusal = {0};
  posterior *const standard = posterior_new(p->post->budget, &request, &refusal);
  *enough_memory = standard || refusal.name;
  return standard;
}

static bool tune_field(chain_set *const p, const warmup_plan *const plan) {
  posterior *const post = p->post;
  const effort *const budget = post->budget;
  chain *const w = &p->warming[0];
  const metric *const m = &p->modes.at[0].metric;
  const bool affordable =
      post->dimension * post->step_work < PATTERN_SHARE * (budget->share_end - budget->spent);
  if (!p->has_pattern && affordable && p->modes.count == 1 && post->dimension > FEW_COORDINATES) {
    p->has_pattern = true;
    if (!field_find_pattern(&p->locals, &post->workspaces[0].obj, &w->here, m)) return false;
  }
  field_tune(&p->locals, &post->workspaces[0].obj, m, p->move_evaluations / 3,
             post->shape->smooth && !plan->needs_nuts, &w->random, &w->here);
  posterior_charge(post);
  return true;
}

static bool tune_steps(chain_set *const p, const double acceptance) {
  window w = {.p = p, .acceptance = acceptance, .depth = MOST_DEPTH};
  w.length = (uint32_t)(STEP_MOVES * sqrt(0.2 / (1 - acceptance)));
  const bool ran = run_window(&w);
  pool_release(&w.memory);
  return ran;
}

/* Learns from a window, and sets `done` if another would gain little. */
static bool learn(window *const w, const warmup_plan *const plan, posterior *const standard,
                  double *const misfit, bool *const done) {
  chain_set *const p = w->p;
  const double last_misfit = *misfit;
  const bool settled = has_settled(w), was_alone = p->locals.alone, was_idle = !p->locals.moves;
  bool reformed = false;
  if (!tune_field(p, plan)) return false;
  if (standard && !p->locals.alone && choose_forms(w, standard, plan->centre_above) &&
      !reform(w, &reformed))
    return false;
  *misfit = 0;
  for (uint32_t k = 0; k < p->modes.count; k++)
    if (!fit_mode(w, k, reformed, misfit)) return false;
  if (reformed && !tune_field(p, plan)) return false;
  const bool stalled = !reformed && plan->length >= 48 && *misfit > GAIN * last_misfit;
  const bool same_moves = was_alone == p->locals.alone && (!was_idle || !p->locals.moves);
  *done = (settled && same_moves && (*misfit < GOOD_FIT || stalled || was_alone)) ||
          plan->length >= LONGEST || effort_past(p->post->budget, WARMUP_SHARE);
  return true;
}

bool warm_up(chain_set *const p, warmup_plan *const plan) {
  effort *const budget = p->post->budget;
  if (p->post->dimension == 0) return true;
  bool ok = true, done = false;
  posterior *const standard = plan->keeps_forms ? NULL : standard_posterior(p, &ok);
  double misfit = HUGE_VAL;
  budget->stage = "warming up";
  for (; ok && !done; plan->length *= done ? 1 : 2) {
    window w = {.p = p, .acceptance = plan->acceptance, .length = plan->length};
    w.depth = (uint32_t)fmin(MOST_DEPTH, 2 + log2(plan->length));
    ok = run_window(&w);
    plan->rough = ok && !p->post->shape->smooth && plan->length >= 24 &&
                  p->modes.at[0].step < ROUGH_STEP && p->move_evaluations > 40;
    done = effort_halted(budget) || plan->rough;
    ok = ok && (done || learn(&w, plan, standard, &misfit, &done));
    pool_release(&w.memory);
  }
  posterior_free(standard);
  const bool tuned =
      plan->rough || p->locals.alone || (misfit < GOOD_FIT && plan->acceptance < 0.85);
  return ok && (tuned || tune_steps(p, plan->acceptance));
}

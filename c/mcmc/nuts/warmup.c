/* Adapts the metric and the step size of each mode, and whether each RV is centred, in windows of
 * doubling length that the chains pool. The metric is fitted to draws and their gradients, as in
 * nutpie. The warm-up ends as soon as another window would gain little. */
#include "chains.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_statistics_double.h>

enum {
  WINDOW_ROOM = 1 << 21, /* values that a window keeps: beyond that it is thinned, to FEWEST_ROWS */
  FEWEST_ROWS = 8,
  STEP_MOVES = 24,     /* of the last window, which tunes only the step size */
  LONGEST = 1024,      /* window */
  FORM_ROWS = 96,      /* draws that choose the forms; each costs an evaluation */
  FEW_COORDINATES = 24 /* up to here NUTS needs no help from the field's move */
};
/* Shares of the budget: no window starts after the first, and finding the Hessian's pattern may
 * take the second. More leaves less for sampling. */
static const double WARMUP_SHARE = 0.27, PATTERN_SHARE = 0.05;
/* A metric is kept once its misfit is below the first, or a window no longer cuts it by the second
 * factor. Stricter figures lengthen the warm-up, for slightly shorter trajectories. */
static const double GOOD_FIT = 0.12, LEAST_PROGRESS = 0.7;
static const double STEEP = 5;         /* times the typical gradient: see shorten_steep_rows() */
static const double ROUGH_STEP = 0.02; /* below this, Gibbs sampling is faster on a step function */

/* The moves of one window. Rows are by chain, and then in order. */
typedef struct {
  chain_set *set;
  double acceptance;
  uint32_t length, depth, rows;
  double *points, *gradients, *log_densities, *log_steps;
  pool memory;
} window;

/* The log step size follows the acceptance by Robbins-Monro steps, and its later values are
 * averaged. The rate decays only while the acceptance is away from 0 and 1. */
static void adapt_step_size(void *const shared, const uint32_t task, const uint32_t worker) {
  const window *const w = shared;
  workspace *const ws = &w->set->post->workspaces[worker];
  chain *const ch = &w->set->warming[task];
  const mode *const current = &w->set->modes.at[ch->mode];
  const size_t d = ws->obj.dimension;
  const uint32_t settling = w->length / 4;
  double log_step = log(current->step), total = 0, clock = 2;
  for (uint32_t i = 0; i < w->length; i++) {
    transition moved = move_within_mode(w->set, ws, ch, exp(log_step), w->depth);
    if (isnan(moved.acceptance)) moved.acceptance = w->acceptance;
    if (moved.acceptance > 0.02 && moved.acceptance < 0.999) clock++;
    log_step +=
        (moved.acceptance - w->acceptance) * 0.55 / sqrt(1 - w->acceptance) / pow(clock, 0.6);
    log_step = fmin(log_step, 1);
    if (i < settling) continue;
    total += log_step;
    const size_t row =
        (size_t)task * w->rows + (size_t)(i - settling) * w->rows / (w->length - settling);
    copy_vector(&w->points[row * d], ch->here.at, d);
    copy_vector(&w->gradients[row * d], ch->here.gradient, d);
    w->log_densities[row] = ch->here.log_density;
  }
  w->log_steps[task] = total / (w->length - settling);
}

/* The first of the warming chains that are at mode `k`, or at a later one. */
static size_t first_at(const chain_set *const set, const uint32_t k) {
  return (k * set->warming_count + set->modes.count - 1) / set->modes.count;
}

static bool run_window(window *const w) {
  chain_set *const set = w->set;
  const size_t d = set->post->dimension, fitting = WINDOW_ROOM / (d * set->warming_count);
  w->rows = w->length - w->length / 4;
  w->rows = (uint32_t)fmin(w->rows, fmax(FEWEST_ROWS, (double)fitting));
  const size_t rows = (size_t)w->rows * set->warming_count;
  w->points = TAKE(&w->memory, rows * d, double);
  w->gradients = TAKE(&w->memory, rows * d, double);
  w->log_densities = TAKE(&w->memory, rows, double);
  w->log_steps = TAKE(&w->memory, set->warming_count, double);
  if (w->memory.failed) return false;
  const double moves = (double)w->length * set->warming_count;
  set->move_evaluations = posterior_run(set->post, set->warming_count,
                                        moves * set->move_evaluations, adapt_step_size, w) /
                          moves;
  for (uint32_t k = 0; k < set->modes.count; k++) {
    const size_t first = first_at(set, k), count = first_at(set, k + 1) - first;
    set->modes.at[k].step = exp(gsl_stats_mean(&w->log_steps[first], 1, count));
  }
  return true;
}

/* False while the log density still drifts by more than its standard deviation. */
static bool has_settled(const window *const w) {
  const uint32_t half = w->rows / 2, count = w->set->warming_count;
  double drift = 0, spread = 0;
  for (size_t i = 0; i < count; i++) {
    const double *const own = &w->log_densities[i * w->rows];
    drift += gsl_stats_mean(&own[w->rows - half], 1, half) - gsl_stats_mean(own, 1, half);
    spread += gsl_stats_tss(own, 1, w->rows) / w->rows;
  }
  return fabs(drift / count) <= sqrt(spread / count);
}

static void subtract_mean(double *const all, const size_t rows, const size_t d,
                          double *const mean) {
  clear_vector(mean, d);
  for (size_t r = 0; r < rows; r++) add_scaled(mean, 1 / (double)rows, &all[r * d], d);
  for (size_t r = 0; r < rows; r++) add_scaled(&all[r * d], -1, mean, d);
}

/* The Fisher divergence from the metric's Gaussian, for each coordinate: in white coordinates
 * that has the gradient -x, and this is the variance of what is left. Draws that hardly spread
 * would pass any metric, so it is relative to their spread where that is small, and infinite if
 * they never moved. */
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

/* A draw from the neck of a funnel has so large a gradient that it would set the metric alone.
 * Scaling a draw and its gradient together does not change the fit to a Gaussian. */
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

/* Refits a mode's metric to the draws of its chains unless it fits them well, and raises
 * `misfit` to its own. It overwrites those rows. */
static bool fit_mode(window *const w, const uint32_t k, const bool new_forms,
                     double *const misfit) {
  const chain_set *const set = w->set;
  mode *const current = &w->set->modes.at[k];
  workspace *const ws = &set->post->workspaces[0];
  metric *const m = &current->metric;
  const size_t d = set->post->dimension, first = first_at(set, k) * w->rows;
  const uint32_t rows = (uint32_t)(first_at(set, k + 1) * w->rows - first),
                 axes = set->post->most_axes;
  double *const points = &w->points[first * d], *const gradients = &w->gradients[first * d];
  const double own = new_forms ? HUGE_VAL : misfit_of(m, points, gradients, rows, ws);
  *misfit = fmax(*misfit, own);
  subtract_mean(points, rows, d, m->centre);
  subtract_mean(gradients, rows, d, ws->offset);
  shorten_steep_rows(points, gradients, rows, d, ws->white);
  if (!(own < GOOD_FIT) && !metric_fit(m, points, gradients, rows, axes)) return false;
  set->post->budget->spent += metric_fit_work(m->dimension, rows, axes);
  /* The mean gradient is a control variate, which leaves no error in the mean of a Gaussian. */
  metric_whiten_gradient(m, ws->offset, ws->white);
  metric_colour(m, ws->white, ws->offset);
  if (own < 0.5 && set->post->shape->smooth) add_scaled(m->centre, 1, ws->offset, d);
  current->log_mass =
      gsl_stats_mean(&w->log_densities[first], 1, rows) + 0.5 * (double)d + metric_log_volume(m);
  return true;
}

/* The gradient of a non-centred coordinate has the variance 1, plus the ratio of the data's
 * information to the prior's. Where that is low, the centred form makes a funnel. True if more
 * than 1 form in 30 is clearly wrong. */
static bool choose_forms(const window *const w, posterior *const noncentred,
                         const double centre_above) {
  const chain_set *const set = w->set;
  const size_t d = set->post->dimension, rows = (size_t)w->rows * set->warming_count;
  workspace *const ws = noncentred->workspaces;
  position *const there = &ws->trial;
  double *const sums = ws->white, *const squares = ws->offset;
  clear_vector(sums, d);
  clear_vector(squares, d);
  double count = 0;
  for (size_t r = 0; r < rows; r += 1 + rows / FORM_ROWS) {
    if (!posterior_convert(set->post, &w->points[r * d], noncentred, there)) continue;
    count++;
    add_scaled(sums, 1, there->gradient, d);
    for (size_t i = 0; i < d; i++) squares[i] += there->gradient[i] * there->gradient[i];
  }
  posterior_charge(noncentred);
  uint32_t clearly_wrong = 0, choices = 0;
  for (size_t i = 0; count > 1 && i < d; i++) {
    const member *const m = &set->post->shape->members[i];
    if (!m->has_forms) continue;
    const double information = (squares[i] - sums[i] * sums[i] / count) / (count - 1) - 1;
    set->post->forms[m->node] = information < centre_above ? FORM_NONCENTRED : FORM_CENTRED;
    clearly_wrong +=
        m->noncentred ? information > 2 * centre_above : information < centre_above / 2;
    choices++;
  }
  return 30 * clearly_wrong > choices;
}

static void convert_row(posterior *const from, posterior *const to, position *const row) {
  position *const there = &to->workspaces[0].trial;
  if (posterior_convert(from, row->at, to, there)) copy_position(row, there, to->dimension);
}

/* Moves the chain set and the window to a posterior with the forms just chosen, if all can be
 * moved. */
static bool reparameterise(window *const w, bool *const new_forms) {
  chain_set *const set = w->set;
  remark refusal = {0};
  posterior *const fresh = posterior_new(set->post->budget, &set->post->request, &refusal);
  if (!fresh) return refusal.name != NULL;
  const size_t d = fresh->dimension;
  *new_forms = true;
  for (uint32_t i = 0; *new_forms && i < set->warming_count; i++)
    *new_forms =
        posterior_convert(set->post, set->warming[i].here.at, fresh, &fresh->workspaces[0].trial);
  for (uint32_t i = 0; *new_forms && i < set->warming_count; i++)
    convert_row(set->post, fresh, &set->warming[i].here);
  for (size_t r = 0; *new_forms && r < (size_t)w->rows * set->warming_count; r++) {
    position row = {&w->points[r * d], &w->gradients[r * d], w->log_densities[r]};
    convert_row(set->post, fresh, &row);
    w->log_densities[r] = row.log_density;
  }
  posterior_charge(set->post);
  posterior_free(*new_forms ? set->post : fresh);
  if (!*new_forms) return true;
  set->post = fresh;
  field_release(&set->locals);

  return true;
}

/* The posterior with every RV non-centred, or NULL if forms make no difference or cannot be had. */
static posterior *noncentred_posterior(const chain_set *const set, bool *const enough_memory) {
  if (!posterior_has_forms(set->post)) return NULL;
  density_request request = set->post->request;
  request.forms = NULL;
  request.all_forms = FORM_NONCENTRED;
  remark refusal = {0};
  posterior *const noncentred = posterior_new(set->post->budget, &request, &refusal);
  *enough_memory = noncentred || refusal.name;
  return noncentred;
}

static bool tune_field(chain_set *const set, const warmup_plan *const plan) {
  posterior *const post = set->post;
  const effort *const budget = post->budget;
  chain *const first = &set->warming[0];
  const metric *const m = &set->modes.at[0].metric;
  const bool affordable =
      post->dimension * post->step_work < PATTERN_SHARE * (budget->share_end - budget->spent);
  if (!set->locals.probed && affordable && set->modes.count == 1 &&
      post->dimension > FEW_COORDINATES &&
      !field_find_pattern(&set->locals, &post->workspaces[0].obj, &first->here, m))
    return false;
  field_tune(&set->locals, &post->workspaces[0].obj, m, set->move_evaluations / 3,
             post->shape->smooth && !plan->needs_nuts, &first->random, &first->here);
  posterior_charge(post);
  return true;
}

static bool tune_steps(chain_set *const set, const double acceptance) {
  window w = {.set = set, .acceptance = acceptance, .depth = MOST_DEPTH};
  w.length = (uint32_t)(STEP_MOVES * sqrt(0.2 / (1 - acceptance)));
  const bool ran = run_window(&w);
  pool_release(&w.memory);
  return ran;
}

/* Learns from a window, and sets `done` if another would gain little. */
static bool adapt_to_window(window *const w, const warmup_plan *const plan,
                            posterior *const noncentred, double *const misfit, bool *const done) {
  chain_set *const set = w->set;
  const double last_misfit = *misfit;
  const bool settled = has_settled(w), sufficed = set->locals.suffices,
             was_idle = !set->locals.moves;
  bool new_forms = false;
  if (!tune_field(set, plan)) return false;
  if (noncentred && !set->locals.suffices && choose_forms(w, noncentred, plan->centre_above) &&
      !reparameterise(w, &new_forms))
    return false;
  *misfit = 0;
  for (uint32_t k = 0; k < set->modes.count; k++)
    if (!fit_mode(w, k, new_forms, misfit)) return false;
  if (new_forms && !tune_field(set, plan)) return false;
  const bool stalled = !new_forms && plan->length >= 48 && *misfit > LEAST_PROGRESS * last_misfit;
  const bool same_moves = sufficed == set->locals.suffices && (!was_idle || !set->locals.moves);
  *done = (settled && same_moves && (*misfit < GOOD_FIT || stalled || sufficed)) ||
          plan->length >= LONGEST || effort_past(set->post->budget, WARMUP_SHARE);
  return true;
}

bool warm_up(chain_set *const set, warmup_plan *const plan) {
  effort *const budget = set->post->budget;
  if (set->post->dimension == 0) return true;
  bool ok = true, done = false;
  posterior *const noncentred = plan->keeps_forms ? NULL : noncentred_posterior(set, &ok);
  double misfit = HUGE_VAL;
  budget->stage = "warming up";
  for (; ok && !done; plan->length *= done ? 1 : 2) {
    window w = {.set = set, .acceptance = plan->acceptance, .length = plan->length};
    w.depth = (uint32_t)fmin(MOST_DEPTH, 2 + log2(plan->length));
    ok = run_window(&w);
    plan->rough = ok && !set->post->shape->smooth && plan->length >= 24 &&
                  set->modes.at[0].step < ROUGH_STEP && set->move_evaluations > 40;
    done = effort_halted(budget) || plan->rough;
    ok = ok && (done || adapt_to_window(&w, plan, noncentred, &misfit, &done));
    pool_release(&w.memory);
  }
  posterior_free(noncentred);
  const bool tuned =
      plan->rough || set->locals.suffices || (misfit < GOOD_FIT && plan->acceptance < 0.85);
  return ok && (tuned || tune_steps(set, plan->acceptance));
}

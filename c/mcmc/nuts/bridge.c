/* The integral of a density, by bridge sampling (Meng and Wong 1996) between the chains and a
 * proposal: a mixture of the modes' Gaussians, or the field's Gaussian if there is one. Where the
 * two overlap too little, each draw is first annealed towards the other, which leaves the estimator
 * as it is (Bennett 1976; Neal 2005). */
#include "chains.h"
#include "family/special.h"
#include "mcmc/draws/review.h"
#include "method/judge.h"

#include <gsl/gsl_math.h>
#include <stdlib.h>

/* A *pair* is a draw of a chain and one of the proposal, and a *row* is a pair for each chain. */
enum { FIRST_ROWS = 64, FEWEST_ROWS = 16, MOST_PAIRS = 1 << 20 };
enum { ANNEALING_DEPTH = 4 }; /* of NUTS at one temperature: deeper mixes more, at twice the cost */
/* Where a smaller share of the pairs is effective, more temperatures pay better than more pairs. */
static const double POOR_OVERLAP = 0.08;
/* With fewer effective pairs, or a larger error, the error itself is unreliable. */
static const double FEWEST_EFFECTIVE = 20, MOST_ERROR = 0.5;
static const double UNREACHED = 1e4; /* stands for an infinite log ratio */
/* The most work that is done again to rid an estimate of a small bias. Parts that take more are too
 * few for their biases to add up. */
static const double WORTH_REPEATING = 5e7;

typedef struct {
  chain_set *set;
  double log_total_mass;
  uint32_t temperatures; /* intermediate densities, or 0 for plain bridge sampling */
  uint32_t rows, new_rows;
  /* The log of the ratio of the density to the mixture, averaged along each path; by row. */
  ARRAY(double) from_chains, from_proposal;
  position particles[MOST_WORKERS];
  double *scratch;

  /* In place of the mixture: a Gaussian for the field's globals, and then the field's own. */
  bool by_field;
  double means[MOST_GLOBALS], log_volume;
  band spread; /* the Cholesky factor of their covariance */
} bridge;

/* The mixture to the power 1 - `beta`, times the density to the power `beta`. */
typedef struct {
  const bridge *b;
  workspace *ws;
  double *gradient; /* scratch */
  double beta;
} tempered;

/* Adds the gradient times `factor` to `gradient`, if there is one. */
static double mixture_at(const tempered *const r, const double *const point, const double factor,
                         double *const gradient) {
  const mode_set *const modes = &r->b->set->modes;
  double each[MOST_MODES], total = -HUGE_VAL;
  for (uint32_t k = 0; k < modes->count; k++)
    total = log_add(total, each[k] = mode_log_density(&modes->at[k], point, false, r->ws->white));
  for (uint32_t k = 0; gradient && k < modes->count; k++) {
    if (each[k] < total - 30) continue;
    if (modes->count > 1) metric_whiten(&modes->at[k].metric, point, r->ws->white);
    metric_colour_gradient(&modes->at[k].metric, r->ws->white, r->gradient);
    add_scaled(gradient, -factor * exp(each[k] - total), r->gradient, r->ws->obj.dimension);
  }
  return total - r->b->log_total_mass;
}

static double tempered_log_density(void *const model, const double *const point,
                                   double *const gradient) {
  const tempered *const r = model;
  objective *const obj = &r->ws->obj;
  obj->evaluations += 2; /* the mixture costs about as much */
  const double log_density = obj->log_density(obj->model, point, gradient);
  scale_vector(gradient, r->beta, obj->dimension);
  return r->beta * log_density + (1 - r->beta) * mixture_at(r, point, 1 - r->beta, gradient);
}

/* Anneals `here` from one end to the other, and gives the mean log ratio along its path. It
 * starts with the posterior's log density. */
static double anneal_draw(tempered *const r, position *const here, const uint32_t own,
                          const bool upwards, stream *const random) {
  const mode *const current = &r->b->set->modes.at[own];
  const uint32_t temperatures = r->b->temperatures;
  objective between = {
      .dimension = r->ws->obj.dimension, .log_density = tempered_log_density, .model = r};
  double total = here->log_density - mixture_at(r, here->at, 0, NULL);
  for (uint32_t i = 1; i <= temperatures && total > -HUGE_VAL; i++) {
    r->beta = (double)(upwards ? i : temperatures + 1 - i) / (temperatures + 1);
    if (!evaluate(&between, here)) return -HUGE_VAL;
    nuts_move(&r->b->set->trajectories[r->ws - r->b->set->post->workspaces], &between,
              &current->metric, current->step, ANNEALING_DEPTH, random, here);
    total += (here->log_density - mixture_at(r, here->at, 0, NULL)) / r->beta;
  }
  return total / (temperatures + 1);
}

/* The log ratio at `here`, or with `random` at a fresh draw. */
static double field_ratio(const bridge *const b, const uint32_t worker, stream *const random,
                          position *const here) {
  const field *const f = &b->set->locals;
  double white[MOST_GLOBALS] = {0};
  if (random) draw_gaussians(random, white, f->global_count);
  for (uint32_t i = 0; i < f->global_count; i++) {
    double *const x = &here->at[f->globals[i].coordinate];
    if (random)
      *x = b->means[i] + dot(band_entry(b->spread, i, 0), white, i + 1);
    else
      white[i] = *x - b->means[i];
  }
  if (!random) band_solve_lower(b->spread, white);
  const double locals =
      field_log_density(f, worker, &b->set->post->workspaces[worker].obj, random, here);
  if (locals == -HUGE_VAL) return random ? -HUGE_VAL : here->log_density + UNREACHED;
  return here->log_density - locals + dot(white, white, f->global_count) / 2 + b->log_volume;
}

/* Fits a Gaussian to the globals, from draws that the estimate then does not use. */
static bool fit_globals(bridge *const b, pool *const memory) {
  const chain_set *const set = b->set;
  const uint32_t count = set->locals.global_count, draws = count ? 100 + 10 * count : 0;
  double *const all = TAKE(memory, (size_t)count * draws, double);
  b->spread = take_band(memory, count, count);
  if (memory->failed) return false;
  for (size_t n = 0; n < draws; n++) {
    chain *const ch = &set->chains[n % set->chain_count];
    move_chain(set, set->post->workspaces, ch);
    for (size_t i = 0; i < count; i++)
      b->means[i] += (all[i * draws + n] = ch->here.at[set->locals.globals[i].coordinate]) / draws;
  }
  for (uint32_t i = 0; i < count; i++) {
    for (size_t n = 0; n < draws; n++) all[(size_t)i * draws + n] -= b->means[i];
    for (uint32_t j = 0; j <= i; j++)
      *band_entry(b->spread, i, j) =
          dot(&all[(size_t)i * draws], &all[(size_t)j * draws], draws) / draws;
  }
  b->log_volume = band_factor(b->spread, 1e-200) + 0.5 * count * log(2 * M_PI);
  return true;
}

static void draw_pairs(void *const shared, const uint32_t task, const uint32_t worker) {
  bridge *const b = shared;
  const chain_set *const set = b->set;
  workspace *const ws = &set->post->workspaces[worker];
  chain *const ch = &set->chains[task];
  position *const particle = &b->particles[worker];
  const uint32_t d = set->post->dimension;
  tempered r = {b, ws, &b->scratch[(size_t)worker * d], 0};
  for (uint32_t row = b->rows; row < b->rows + b->new_rows; row++) {
    const uint32_t pair = row * set->chain_count + task;
    for (uint32_t i = 0; i <= b->temperatures / 4; i++) move_chain(set, ws, ch);
    copy_position(particle, &ch->here, d);
    if (b->by_field) {
      b->from_chains.at[pair] = field_ratio(b, worker, NULL, particle);
      b->from_proposal.at[pair] = field_ratio(b, worker, &ch->random, particle);
      continue;
    }
    b->from_chains.at[pair] = anneal_draw(&r, particle, ch->mode, false, &ch->random);
    const uint32_t k = choose_mode(&set->modes, 1, &ch->random);
    draw_gaussians(&ch->random, ws->white, d);
    metric_place(&set->modes.at[k].metric, ws->white, particle->at);
    evaluate(&ws->obj, particle);
    b->from_proposal.at[pair] = anneal_draw(&r, particle, k, true, &ch->random);
  }
}

static double logistic(const double x) {
  return 1 / (1 + exp(-x));
}

/* Solves Bennett's equation for the log of the integral, by Newton's method within a bracket. */
static double solve_bridge(const bridge *const b, const uint32_t count) {
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (uint32_t i = 0; i < count; i++) {
    const double drawn = b->from_proposal.at[i];
    low = fmin(low, fmin(b->from_chains.at[i], drawn > -HUGE_VAL ? drawn : HUGE_VAL));
    high = fmax(high, fmax(b->from_chains.at[i], drawn));
  }
  low = fmax(low, high - 1e6) - 40;
  high += 40;
  double root = b->from_chains.at[0];
  for (int rounds = 0; rounds < 100; rounds++) {
    double excess = 0, derivative = 0;
    for (uint32_t i = 0; i < count; i++) {
      const double up = logistic(b->from_proposal.at[i] - root);
      const double down = logistic(root - b->from_chains.at[i]);
      excess += up - down;
      derivative += up * (1 - up) + down * (1 - down);
    }
    if (fabs(excess) <= 1e-9 * derivative) break;
    *(excess > 0 ? &low : &high) = root;
    root += excess / derivative;
    if (!(root > low && root < high)) root = (low + high) / 2;
  }
  return root;
}

/* Sets the estimate and its error (Fruehwirth-Schnatter 2004), and the effective number of
 * pairs. */
static bool estimate_bridge(const bridge *const b, result *const out, double *const effective) {
  const uint32_t chains = b->set->chain_count, count = b->rows * chains;
  pool memory = {0};
  double *const terms = TAKE(&memory, count, double);
  const diagnostics_room room = take_diagnostics_room(&memory, count);
  const bool allocated = !memory.failed;
  if (allocated) {
    const double root = solve_bridge(b, count);
    double sum = 0;
    for (uint32_t i = 0; i < count; i++) sum += terms[i] = logistic(root - b->from_chains.at[i]);
    const double chain_error = measure_mixing((trace){terms, chains, b->rows}, &room).error;
    for (uint32_t i = 0; i < count; i++) terms[i] = logistic(b->from_proposal.at[i] - root);
    const double mean = sum / count;
    const double variance = fmax(0, dot(terms, terms, count) / count - mean * mean) / count;
    out->log_likelihood = root;
    /* A proposal that fits a mode closely says nothing of a light region that no draw met. */
    const double seen = sqrt(chain_error * chain_error + variance) / mean;
    out->log_error = fmin(fmax(seen, unseen_error(count)), 1e3);
    *effective = 2 * sum;
  }
  pool_release(&memory);
  return allocated;
}

static bool add_rows(bridge *const b, const uint32_t rows) {
  chain_set *const set = b->set;
  b->from_chains.count = b->from_proposal.count = b->rows * set->chain_count;
  if (!RESERVE(b->from_chains, (size_t)rows * set->chain_count) ||
      !RESERVE(b->from_proposal, (size_t)rows * set->chain_count))
    return false;
  b->new_rows = rows;
  posterior_run(set->post, set->chain_count,
                set->move_evaluations * rows * set->chain_count * (1 + 4 * b->temperatures),
                draw_pairs, b);
  if (!effort_halted(set->post->budget)) b->rows += rows;
  return true;
}

static bool run_bridge(bridge *const b, result *const out) {
  effort *const budget = b->set->post->budget;
  const job *const task = budget->task;
  const double start = budget->spent;
  double effective = 0;
  out->log_error = HUGE_VAL;
  for (uint32_t rows = FIRST_ROWS;;) {
    const double before = budget->spent;
    if (!add_rows(b, rows)) return false;
    if (effort_halted(budget)) break;
    if (!estimate_bridge(b, out, &effective)) return false;
    const double pairs = (double)b->rows * b->set->chain_count;
    const double row_work = (budget->spent - before) / rows;
    const double left = budget->share_end - budget->spent;
    const bool reliable = effective >= FEWEST_EFFECTIVE;
    if (reliable && (likelihood_suffices(task, budget, out) || pairs >= MOST_PAIRS)) break;
    if (effective < POOR_OVERLAP * pairs && 12 * FEWEST_ROWS * row_work < left) {
      b->temperatures = b->temperatures ? 3 * b->temperatures : 4;
      b->by_field = false;
      b->rows = 0;
      rows = FEWEST_ROWS;
      continue;
    }
    const bool insists = reliable && task->precision > 0;
    if (!insists && (left < 4 * row_work || effort_past(budget, 1))) break;
    const double growth = fmin(fmax(1.1 * likelihood_shortfall(task, out) - 1, 0.25), 1);
    rows = (uint32_t)ceil(fmin(growth * b->rows, insists ? HUGE_VAL : left / row_work));
  }
  /* Stopping at a small error favours the runs that missed a tail, and over many parts that bias
   * adds up. Fresh rows, whose number is fixed, do not have it (Stein's two stages). */
  if (task->precision <= 0 && budget->spent - start < WORTH_REPEATING && !effort_halted(budget)) {
    const uint32_t rows = b->rows;
    b->rows = 0;
    if (!add_rows(b, rows) || (b->rows > 0 && !estimate_bridge(b, out, &effective))) return false;
  }
  if (out->log_error == HUGE_VAL) result_refuse(out, "max_time", 0, 0);
  if (effective < FEWEST_EFFECTIVE || out->log_error > MOST_ERROR)
    result_doubt(out, "rough_likelihood", out->log_error, 0);
  return true;
}

bool bridge_likelihood(chain_set *const set, result *const out) {
  const uint32_t d = set->post->dimension;
  out->log_likelihood = set->chains[0].here.log_density;
  out->log_error = 0;
  if (d == 0) return true;
  bridge b = {.set = set, .log_total_mass = -HUGE_VAL};
  b.scratch = TAKE(&set->memory, (size_t)MOST_WORKERS * d, double);
  for (uint32_t i = 0; i < MOST_WORKERS; i++) b.particles[i] = take_position(&set->memory, d);
  for (uint32_t k = 0; k < set->modes.count; k++)
    b.log_total_mass = log_add(b.log_total_mass, set->modes.at[k].log_mass);
  set->post->budget->stage = "estimating the likelihood";
  b.by_field = set->locals.banded && set->locals.newton_steps > 0;
  const bool ok =
      !set->memory.failed && (!b.by_field || fit_globals(&b, &set->memory)) && run_bridge(&b, out);
  free(b.from_chains.at);
  free(b.from_proposal.at);
  return ok;
}

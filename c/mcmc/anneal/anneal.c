/* A sequential Monte Carlo sampler (Del Moral, Doucet and Jasra 2006). A population goes from the
 * prior to the posterior by reweighting, resampling and Gibbs scans: first the penalty on
 * violations rises, and then the power of the likelihood. A pilot run chooses the stages, so each
 * later population gives an unbiased estimate of the likelihood. Chains then take or leave whole
 * populations by the ratio of those estimates, which is particle independent Metropolis-Hastings
 * (Andrieu, Doucet and Holenstein 2010). So distant modes get their true weights. */
#include "family/special.h"
#include "mcmc/draws/review.h"
#include "mcmc/gibbs/scan.h"
#include "method/judge.h"

#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

/* A larger population loses fewer modes, and leaves time for fewer independent runs. */
enum { POPULATION = 256, DRAWS_FROM_EACH = 32, FEWEST_RUNS = 12, MOST_STAGES = 2000 };
/* The scans at each stage double until the log likelihoods of TRIAL_RUNS populations have a
 * variance below MOST_VARIANCE. Less costs more scans, and lets the chains accept more often. */
enum { FIRST_SCANS = 2, MOST_SCANS = 128, TRIAL_RUNS = 6 };
static const double MOST_VARIANCE = 0.5;
static const double EFFECTIVE_SHARE =
    0.7;                               /* effective share after a stage: more takes more stages */
static const double MOST_PENALTY = 60; /* by then a world with no violation would have won */
static const double FEWEST_EFFECTIVE = 6; /* effective populations, for an error to go by */
static const double LOST_LOG_LIKELIHOOD =
    2; /* in logs: further below an earlier engine, a mode was lost */

typedef struct {
  world_scores now;
  column weights;
  scanner s;
  ARRAY(tempering) stages;
  double fewest_violations, best_log_likelihood;
  uint32_t scans;            /* at each stage */
  ARRAY(double) likelihoods; /* the log of each population's estimate */
} annealer;

/* Sets the weights for going from one target to the next, and gives the log of their mean. */
static double reweight(annealer *const a, const tempering from, const tempering to,
                       double *const effective_share) {
  double top = -HUGE_VAL, sum = 0, square = 0;
  for (uint32_t lane = 0; lane < POPULATION; lane++) {
    const double violations = a->now.violations.at[lane];
    double w = (to.beta - from.beta) * a->now.log_likelihood.at[lane];
    if (to.penalty < HUGE_VAL)
      w -= (to.penalty - from.penalty) * violations;
    else if (from.penalty < HUGE_VAL)
      w += violations <= a->fewest_violations ? from.penalty * violations : -HUGE_VAL;
    top = fmax(top, a->weights.at[lane] = w);
  }
  *effective_share = 0;
  if (top == -HUGE_VAL) return top;
  for (uint32_t lane = 0; lane < POPULATION; lane++) {
    const double w = a->weights.at[lane] = exp(a->weights.at[lane] - top);
    sum += w;
    square += w * w;
  }
  *effective_share = sum * sum / (square * POPULATION);
  return top + log(sum / POPULATION);
}

/* Systematic resampling, and then the scans. */
static bool resample_and_move(annealer *const a, const tempering target) {
  uint32_t parents[POPULATION], parent = 0, last = 0;
  double total = 0;
  for (uint32_t lane = 0; lane < POPULATION; lane++) {
    total += a->weights.at[lane];
    if (a->weights.at[lane] > 0) last = lane;
  }
  const double offset = stream_uniform(&a->s.e->b->random);
  double passed = a->weights.at[0];
  for (uint32_t lane = 0; lane < POPULATION; lane++) {
    while (parent < last && passed <= (lane + offset) * total / POPULATION)
      passed += a->weights.at[++parent];
    parents[lane] = parent;
  }
  if (!scanner_resample(&a->s, parents)) return false;
  for (uint32_t i = 0; i < a->scans; i++)
    if (!gibbs_scan(&a->s, target, POOLED, false)) return false;
  ensemble_scores(a->s.e, &a->now);
  return true;
}

/* The furthest target that keeps the effective share of the population. */
static tempering next_stage(annealer *const a, const tempering from) {
  double share = 0;
  const bool hard = from.penalty == HUGE_VAL;
  if (!hard) {
    a->fewest_violations = a->s.e->c->best->degree;
    if (a->fewest_violations < HUGE_VAL) reweight(a, from, (tempering){0, HUGE_VAL}, &share);
    if (share >= EFFECTIVE_SHARE / 2) return (tempering){0, HUGE_VAL};
  }
  for (double step = 1;; step *= 0.8) { // NOLINT(cert-flp30-c)
    const tempering to = {hard ? fmin(1, from.beta + step) : 0, from.penalty + step};
    reweight(a, from, to, &share);
    if (share >= EFFECTIVE_SHARE || step < 1e-300) return to;
  }
}

/* Runs one population. With no stages yet it is the pilot, and chooses them. */
static bool anneal(annealer *const a, double *const log_likelihood) {
  const bool pilot = a->stages.count == 0;
  if (!scanner_start(&a->s)) return false;
  ensemble_scores(a->s.e, &a->now);
  *log_likelihood = 0;
  tempering from = {0, 0};
  for (uint32_t i = 0; from.beta < 1; i++) {
    const effort *const budget = a->s.e->c->budget;
    const bool hopeless = from.penalty < HUGE_VAL && from.penalty > MOST_PENALTY;
    if (effort_halted(budget) ||
        (pilot && (i == MOST_STAGES || hopeless || effort_past(budget, 1)))) {
      *log_likelihood = -HUGE_VAL;
      return true;
    }
    if (pilot && !APPEND(a->stages, next_stage(a, from))) return block_fail(a->s.e->b, NO_MEMORY);
    double share = 0;
    *log_likelihood += reweight(a, from, a->stages.at[i], &share);
    from = a->stages.at[i];
    if (share == 0) return true;
    if (!resample_and_move(a, from)) return false;
  }
  for (uint32_t lane = 0; lane < POPULATION; lane++)
    a->best_log_likelihood = fmax(a->best_log_likelihood, a->now.log_likelihood.at[lane]);
  return true;
}

static bool add_population(annealer *const a) {
  double log_likelihood = 0;
  if (!anneal(a, &log_likelihood)) return false;
  return effort_halted(a->s.e->c->budget) || APPEND(a->likelihoods, log_likelihood) ||
         block_fail(a->s.e->b, NO_MEMORY);
}

/* Sets the likelihood and its error, and gives the effective number of populations. */
static double pool_likelihoods(const annealer *const a, result *const out) {
  const double count = a->likelihoods.count;
  double total = -HUGE_VAL, square = 0;
  for (uint32_t i = 0; i < a->likelihoods.count; i++) total = log_add(total, a->likelihoods.at[i]);
  out->log_likelihood = total - log(count);
  out->log_error = 1e3;
  if (total == -HUGE_VAL) return 0;
  for (uint32_t i = 0; i < a->likelihoods.count; i++)
    square += exp(2 * (a->likelihoods.at[i] - total));
  /* The last factor widens it as Student's t would. */
  if (count > 1)
    out->log_error = sqrt(fmax(0, count * square - 1) / (count - 1)) * (1 + 1.2 / count);
  return 1 / square;
}

static void give_up(const effort *const budget, result *const out) {
  result_refuse(out, budget->late ? "max_time" : "too_slow", 0, 0);
}

/* Doubles the scans until the populations agree, while many more of them stay affordable. */
static bool choose_scans(annealer *const a, result *const out) {
  effort *const budget = a->s.e->c->budget;
  budget->stage = "annealing";
  for (a->scans = FIRST_SCANS;; a->scans *= 2) {
    double pilot = 0;
    const double before = budget->spent;
    a->stages.count = a->likelihoods.count = 0;
    if (!anneal(a, &pilot)) return false;
    /* A point mass that turned up late outweighs all that the pilot had chosen its stages for. */
    while (pilot > -HUGE_VAL && a->s.e->c->best->degree < a->fewest_violations) {
      a->stages.count = 0;
      if (!anneal(a, &pilot)) return false;
    }
    const double run_work = budget->spent - before;
    const bool may_double =
        a->scans < MOST_SCANS && !effort_past(budget, 0.25) &&
        2 * run_work * (2 * FEWEST_RUNS + TRIAL_RUNS) < budget->share_end - before;
    if (pilot == -HUGE_VAL) {
      if (may_double && a->scans < 4 * FIRST_SCANS) continue;
      if (budget->late || mask_empty(a->now.ruled_out))
        give_up(budget, out);
      else
        ensemble_blame(a->s.e, out);
      return true;
    }
    if (!may_double) return true;
    for (uint32_t i = 0; i < TRIAL_RUNS; i++)
      if (!add_population(a)) return false;
    if (!APPEND(a->likelihoods, pilot)) return block_fail(a->s.e->b, NO_MEMORY);
    if (gsl_stats_variance(a->likelihoods.at, 1, a->likelihoods.count) < MOST_VARIANCE) break;
  }
  a->likelihoods.count = 0; /* these were selected for agreeing, which would bias the error */
  return true;
}

static bool weigh(annealer *const a, result *const out) {
  const context *const c = a->s.e->c;
  const bool insists = c->task->precision > 0;
  double effective = 0;
  for (;;) {
    effective = pool_likelihoods(a, out);
    const bool reliable = a->likelihoods.count >= FEWEST_RUNS && effective >= FEWEST_EFFECTIVE;
    if ((reliable && likelihood_suffices(c->task, c->budget, out)) || effort_halted(c->budget) ||
        (a->likelihoods.count > 1 && !(reliable && insists) && effort_past(c->budget, 1)))
      break;
    c->budget->done = fmin(1, 1 / likelihood_shortfall(c->task, out));
    if (!add_population(a)) return false;
  }
  if (!(out->log_likelihood > -HUGE_VAL))
    give_up(c->budget, out);
  else if (effective < FEWEST_EFFECTIVE)
    result_doubt(out, "rough_likelihood", out->log_error, 0);
  if (out->samples == 0) {
    out->samples = (uint64_t)POPULATION * a->likelihoods.count;
    out->effective = fmin((double)out->samples, pow(out->log_error, -2));
  }
  return true;
}

/* The record's new draws are DRAWS_FROM_EACH rows of the population that each chain holds. */
typedef struct {
  record draws;
  double likelihoods[DRAW_CHAINS];
} population_chains;

static bool offer_population(annealer *const a, population_chains *const held,
                             const uint32_t chain) {
  const ensemble *const e = a->s.e;
  if (!add_population(a)) return false;
  if (effort_halted(e->c->budget)) return true;
  const double offered = a->likelihoods.at[a->likelihoods.count - 1];
  if (!(log(stream_uniform(&e->b->random)) < offered - held->likelihoods[chain])) return true;
  held->likelihoods[chain] = offered;
  const uint32_t gap = POPULATION / DRAWS_FROM_EACH;
  for (uint32_t row = 0; row < DRAWS_FROM_EACH; row++) {
    /* One lane from each stretch of the population, in an order that separates neighbours, since
     * those share ancestors. */
    const uint32_t lane =
        row * 13 % DRAWS_FROM_EACH * gap + (uint32_t)(stream_word(&e->b->random) % gap);
    const size_t draw = (size_t)row * DRAW_CHAINS + chain;
    ensemble_read(e, lane, &held->draws.worlds[draw * e->members.count]);
    held->draws.log_densities[draw] = a->now.log_prior.at[lane] + a->now.log_likelihood.at[lane];
  }
  return true;
}

static outcome run_chains(annealer *const a, population_chains *const held, result *const out) {
  const context *const c = a->s.e->c;
  for (review seen = {.goal = first_goal(&held->draws)}; seen.goal;) {
    while (wants_draws(&held->draws, seen.goal)) {
      for (uint32_t chain = 0; chain < DRAW_CHAINS; chain++) {
        do
          if (!offer_population(a, held, chain)) return a->s.e->b->failure;
        while (held->likelihoods[chain] == -HUGE_VAL && !effort_past(c->budget, 1));
        if (held->likelihoods[chain] > -HUGE_VAL) continue;
        give_up(c->budget, out);
        return DONE;
      }
      if (effort_halted(c->budget)) break;
      c->budget->done = (double)held->draws.draws / (double)seen.goal;
      const outcome status = record_add(&held->draws, DRAWS_FROM_EACH * DRAW_CHAINS);
      if (status != DONE) return status;
    }
    if (!review_record(&held->draws, out, &seen)) return NO_MEMORY;
  }
  return DONE;
}

static outcome sample(annealer *const a, result *const out) {
  const ensemble *const e = a->s.e;
  const world_layout layout = {e->members.at, e->members.count, e->members.count};
  population_chains held;
  for (uint32_t chain = 0; chain < DRAW_CHAINS; chain++) held.likelihoods[chain] = -HUGE_VAL;
  const bool opened = record_open(&held.draws, e->c, layout, DRAW_CHAINS, DRAWS_FROM_EACH);
  const outcome status = opened ? run_chains(a, &held, out) : NO_MEMORY;
  record_close(&held.draws);
  return status;
}

static outcome run_opened(annealer *const a, const bool sampled, result *const out) {
  const context *const c = a->s.e->c;
  if (!choose_scans(a, out)) return a->s.e->b->failure;
  const outcome status = out->verdict == ANSWERED && sampled ? sample(a, out) : DONE;
  if (status != DONE || out->verdict != ANSWERED) return status;
  if (c->weighed && !weigh(a, out)) return a->s.e->b->failure;
  if (a->best_log_likelihood < c->best->log_likelihood - LOST_LOG_LIKELIHOOD ||
      a->fewest_violations > c->best->degree)
    result_doubt(out, "lost_mode", 0, 0);
  return DONE;
}

static outcome run(const context *const c, const bool sampled, result *const out) {
  annealer a = {.best_log_likelihood = -HUGE_VAL};
  const bool opened = scanner_open(&a.s, c, POPULATION, POPULATION, out);
  const outcome status = opened                    ? run_opened(&a, sampled, out)
                         : out->verdict == REFUSED ? DONE
                                                   : NO_MEMORY;
  scanner_close(&a.s);
  free(a.stages.at);
  free(a.likelihoods.at);
  return status;
}

outcome sample_by_annealing(const context *const c, result *const out) {
  return run(c, c->task->problem->targets.count > 0, out);
}

outcome weigh_by_annealing(const context *const c, result *const out) {
  return run(c, false, out);
}

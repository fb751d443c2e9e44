/* The course of a run of NUTS: find the modes, warm up, and sample. If the sampling diverges or
 * crawls, it warms up again and starts anew. */
#include "bridge.h"
#include "mcmc/draws/review.h"
#include "mcmc/engine.h"
#include "warmup.h"

enum { FIRST_WINDOW = 12, LONGEST_WINDOW = 1024 };
static const double ROUND_WORK = 5e7;
static const double CRAWLING = 6;
static const double MODE_VISITS = 100,
                    MOST_FOR_MODES = 2e5; /* the error of a spread, against time */

/* Steps get shorter while more than this share of the trajectories diverge. The mass that so few
 * can stand for is well within the error of a thousand samples. */
static const struct {
  double acceptance, divergent;
} CARE[] = {{0.8, 0.001}, {0.92, 0.002}, {0.985, 0.003}};
enum { LEVELS = sizeof CARE / sizeof *CARE };

typedef struct {
  chain_set *p;
  record draws;
  uint32_t count; /* of the draws in this round */
  argument *worlds;
  double *log_densities;
  uint32_t level; /* of care */
  bool may_rewarm;
  enum { FINISHED, DIVERGED, CRAWLED } end;
} sampling;

static void advance_chain(void *const shared, const uint32_t task, const uint32_t worker) {
  const sampling *const run = shared;
  const chain_set *const p = run->p;
  workspace *const ws = &p->post->workspaces[worker];
  chain *const w = &p->chains[task];
  for (size_t n = task; n < run->count && !effort_halted(ws->budget); n += p->chain_count) {
    move_chain(p, ws, w);
    run->log_densities[n] = w->here.log_density;
    ws->obj.evaluations++;
    density_world(ws->state, w->here.at, &w->random,
                  &run->worlds[n * p->post->shape->member_count]);
    if (ws->poll_work > 0) effort_poll(ws->budget, ws->poll_work);
  }
}

static uint64_t count_divergences(const chain_set *const p) {
  uint64_t total = 0;
  for (uint32_t i = 0; i < p->chain_count; i++) total += p->chains[i].divergences;
  return total;
}

static bool diverges(const sampling *const run) {
  return (double)count_divergences(run->p) >
         CARE[run->level].divergent * fmax(1000, (double)run->draws.draws);
}

static outcome run_round(sampling *const run, const uint64_t goal) {
  chain_set *const p = run->p;
  const double row_work = p->move_evaluations * p->post->step_work * p->chain_count;
  const double fitting =
      fmin(p->chain_count * ceil(ROUND_WORK / row_work), record_room(&run->draws));
  run->count = (uint32_t)fmin(fitting, (double)(goal - run->draws.draws));
  p->post->budget->stage = "sampling";
  p->post->budget->done = (double)run->draws.draws / (double)goal;
  const double evaluations =
      posterior_run(p->post, p->chain_count, run->count * p->move_evaluations, advance_chain, run);
  p->move_evaluations = fmax(1, evaluations / run->count);
  if (effort_halted(p->post->budget)) return DONE;
  return record_add(&run->draws, run->worlds, run->log_densities, run->count);
}

/* A light mode that is wide, or far from the others, can decide a spread, so the run must visit it
 * often. */
static uint64_t first_goal_with_modes(const sampling *const run) {
  const chain_set *const p = run->p;
  const mode *const heaviest = p->modes.at;
  double *const white = p->post->workspaces[0].white, variance = 1, most = 0;
  for (uint32_t k = 1; p->jumping && k < p->modes.count; k++) {
    const double share = exp(p->modes.at[k].log_mass - heaviest->log_mass);
    metric_whiten(&heaviest->metric, p->modes.at[k].metric.centre, white);
    double added = share * dot(white, white, p->post->dimension);
    for (uint32_t i = 0; i < p->post->dimension; i++)
      added += share * pow(p->modes.at[k].metric.scale[i] / heaviest->metric.scale[i], 2);
    variance += added;
    most = fmax(most, added * added / share);
  }
  const double draws = MODE_VISITS * most / (variance * variance);
  const uint64_t rows = (uint64_t)(fmin(draws, MOST_FOR_MODES) / p->chain_count);
  const job *const task = run->draws.task;
  const bool free_to_go_on = !task->samples && task->problem->targets.count > 0;
  return (uint64_t)fmax((double)first_goal(&run->draws),
                        free_to_go_on ? (double)(rows * p->chain_count) : 0);
}

static outcome run_chains(sampling *const run, result *const out) {
  effort *const budget = run->p->post->budget;
  const double full_end = budget->share_end;
  double least_end = full_end;
  review seen = {.goal = first_goal_with_modes(run)};
  for (bool first = true; seen.goal; first = false) {
    while (wants_draws(&run->draws, seen.goal)) {
      const outcome status = run_round(run, seen.goal);
      if (status != DONE) return status;
      if (run->level + 1 < LEVELS && diverges(run) && !effort_past(budget, 0.5)) {
        run->end = DIVERGED;
        return DONE;
      }
    }
    if (budget->interrupted) return STOPPED;
    /* A longer run would be doubted all the same, so leave the time to another engine. */
    if (first) least_end = fmin(full_end, 1.5 * budget->spent);
    budget->share_end = diverges(run) ? least_end : full_end;
    if (!review_record(&run->draws, out, &seen)) return NO_MEMORY;
    if (first && run->may_rewarm && !diverges(run) && seen.goal && seen.shortfall > CRAWLING &&
        !(run->draws.task->precision > 0) && !effort_past(budget, 0.15)) {
      run->end = CRAWLED;
      return DONE;
    }
  }
  out->divergences = count_divergences(run->p);
  if (diverges(run)) result_doubt(out, "divergences", (double)out->divergences, 0);
  return DONE;
}

static outcome sample(const context *const c, sampling *const run, result *const out) {
  const chain_set *const p = run->p;
  const density_shape *const shape = p->post->shape;
  pool memory = {0};
  uint32_t *const nodes = TAKE(&memory, shape->member_count, uint32_t);
  for (uint32_t i = 0; nodes && i < shape->member_count; i++) nodes[i] = shape->members[i].node;
  start_chains(run->p);
  const world_layout layout = {nodes, shape->member_count};
  outcome status = NO_MEMORY;
  if (nodes &&
      record_open(&run->draws, c->budget, c->task, layout, shape->dimension, p->chain_count)) {
    run->draws.modes_alike = p->modes.verdict == SEARCH_ALIKE;
    run->worlds = TAKE(&memory, (size_t)record_room(&run->draws) * layout.count, argument);
    run->log_densities = TAKE(&memory, record_room(&run->draws), double);
    if (!memory.failed) status = run_chains(run, out);
  }
  record_close(&run->draws);
  pool_release(&memory);
  return status;
}

static outcome tune_and_sample(const context *const c, chain_set *const p, result *const out) {
  warmup_plan plan = {.length = FIRST_WINDOW, .centre_above = 2};
  for (uint32_t level = 0;;) {
    plan.acceptance = CARE[level].acceptance;
    if (!warm_up(p, &plan)) return NO_MEMORY;
    if (plan.rough) {
      result_refuse(out, "rough", 0, 0);
      return DONE;
    }
    sampling run = {.p = p, .level = level};
    run.may_rewarm = plan.length < LONGEST_WINDOW / 8 && p->post->dimension > 0;
    const outcome status = sample(c, &run, out);
    if (status != DONE || run.end == FINISHED) return status;
    if (run.end == CRAWLED && !p->locals.alone) plan.length = LONGEST_WINDOW / 4;
    plan.needs_nuts = plan.needs_nuts || run.end == CRAWLED;
    if (run.end == DIVERGED) {
      plan.length = plan.length < 96 ? 48 : plan.length / 2;
      plan.centre_above *= 2;
      level++;
    }
  }
}

static bool find_starts(const context *const c, chain_set *const p, result *const out) {
  const density_request request = request_for(c->task, c->clamps, c->clamp_count);
  if (!posterior_for_search(&p->post, c->budget, &request, NULL, out)) return false;
  uint64_t summed = 0;
  for (uint32_t i = 0; p->post && i < p->post->shape->member_count; i++)
    summed += p->post->shape->members[i].role == ROLE_SUMMED;
  if (2 * summed > c->task->max_cells) result_refuse(out, "too_wide", 2.0 * (double)summed, 0);
  if (out->verdict == REFUSED) return true;
  if (posterior_has_modes(p->post)) {
    if (!find_modes(p->post, SEEK_HEAVIEST, &p->memory, &p->modes)) return false;
    if (p->modes.count == 0 || p->modes.bad_parameter || p->modes.verdict != SEARCH_UNSURE ||
        p->modes.at[0].converged)
      return true;
    if (!posterior_rebuild(&p->post, c->budget, &request, out)) return false;
  }
  return !p->post || find_modes(p->post, SEEK_MASS, &p->memory, &p->modes);
}

static outcome explore(const context *const c, chain_set *const p, result *const out) {
  if (!find_starts(c, p, out)) return NO_MEMORY;
  if (out->verdict == REFUSED) return DONE;
  if (c->budget->late)
    result_refuse(out, "max_time", 0, 0);
  else if (p->modes.bad_parameter)
    result_refuse(out, "bad_parameter", 0, p->modes.bad_parameter);
  else if (p->modes.count == 0)
    /* A smooth density that is 0 at every start owes that to its clamps. */
    out->verdict =
        p->post->dimension == 0 || (c->clamp_count && p->post->shape->smooth) ? IMPOSSIBLE : NO_FIT;
  if (c->budget->interrupted || out->verdict != ANSWERED) return DONE;
  c->best->degree = p->post->shape->degree;
  if (!place_chains(p)) return NO_MEMORY;
  const double deadline = effort_hurry(c->budget, c->weighed ? 0.6 : 1);
  const outcome status = tune_and_sample(c, p, out);
  effort_resume(c->budget, deadline);
  if (status != DONE || out->verdict != ANSWERED || !c->weighed) return status;
  if (p->modes.verdict == SEARCH_ALIKE) result_doubt(out, "uncounted_modes", 0, 0);
  return bridge_likelihood(p, c->task, out) ? DONE : NO_MEMORY;
}

outcome sample_by_nuts(const context *const c, result *const out) {
  chain_set p = {0};
  const outcome status = explore(c, &p, out);
  release_chains(&p);
  return c->budget->interrupted ? STOPPED : status;
}

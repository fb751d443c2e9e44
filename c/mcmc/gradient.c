/* The course of a run of NUTS: find the modes, warm up, and sample. If the sampling diverges or
 * crawls, it warms up again and starts anew. */
#include "bridge.h"
#include "engine.h"
#include "review.h"
#include "warmup.h"

enum { FIRST_WINDOW = 12, LONGEST_WINDOW = 1024, FEW_CELLS = 50000, CELLS_FOR_EACH = 16 };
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
  party *p;
  record draws;
  uint32_t count; /* of the draws in this round */
  argument *worlds;
  double *heights;
  uint32_t level; /* of care */
  bool may_rewarm;
  enum { FINISHED, DIVERGED, CRAWLED } end;
} sampling;

density_request request_for(const context *const c) {
  const network *const net = c->task->problem->net;
  const uint64_t cells =
      FEW_CELLS + (uint64_t)CELLS_FOR_EACH * (net->nodes.count + net->choices.count);
  return (density_request){.problem = c->task->problem,
                           .code = c->task->code,
                           .clamps = c->clamps,
                           .clamp_count = c->clamp_count,
                           .max_cells = cells < c->task->max_cells ? cells : c->task->max_cells};
}

static void advance_chain(void *const shared, const uint32_t task, const uint32_t worker) {
  const sampling *const run = shared;
  const party *const p = run->p;
  site *const s = &p->t->sites[worker];
  walker *const w = &p->chains[task];
  for (size_t n = task; n < run->count && !effort_halted(s->budget); n += p->chain_count) {
    move_walker(p, s, w);
    run->heights[n] = w->here.height;
    s->land.evaluations++;
    density_world(s->state, w->here.at, &w->random, &run->worlds[n * p->t->shape->member_count]);
    if (s->poll_work > 0) effort_poll(s->budget, s->poll_work);
  }
}

static uint64_t count_divergences(const party *const p) {
  uint64_t total = 0;
  for (uint32_t i = 0; i < p->chain_count; i++) total += p->chains[i].divergences;
  return total;
}

static bool diverges(const sampling *const run) {
  return (double)count_divergences(run->p) >
         CARE[run->level].divergent * fmax(1000, (double)run->draws.draws);
}

static outcome run_round(sampling *const run, const uint64_t goal) {
  party *const p = run->p;
  const double row_work = p->move_evaluations * p->t->step_work * p->chain_count;
  const double fitting =
      fmin(p->chain_count * ceil(ROUND_WORK / row_work), record_room(&run->draws));
  run->count = (uint32_t)fmin(fitting, (double)(goal - run->draws.draws));
  p->t->budget->stage = "sampling";
  p->t->budget->done = (double)run->draws.draws / (double)goal;
  const double evaluations =
      terrain_run(p->t, p->chain_count, run->count * p->move_evaluations, advance_chain, run);
  p->move_evaluations = fmax(1, evaluations / run->count);
  if (effort_halted(p->t->budget)) return DONE;
  return record_add(&run->draws, run->worlds, run->heights, run->count);
}

/* A light mode that is wide, or far from the others, can decide a spread, so the run must visit it
 * often. */
static uint64_t first_goal_with_modes(const sampling *const run) {
  const party *const p = run->p;
  const peak *const heaviest = p->peaks.at;
  double *const white = p->t->sites[0].white, variance = 1, most = 0;
  for (uint32_t k = 1; p->jumping && k < p->peaks.count; k++) {
    const double share = exp(p->peaks.at[k].log_mass - heaviest->log_mass);
    metric_whiten(&heaviest->shape, p->peaks.at[k].shape.centre, white);
    double added = share * dot(white, white, p->t->dimension);
    for (uint32_t i = 0; i < p->t->dimension; i++)
      added += share * pow(p->peaks.at[k].shape.scale[i] / heaviest->shape.scale[i], 2);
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
  effort *const budget = run->p->t->budget;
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
  const party *const p = run->p;
  const density_shape *const shape = p->t->shape;
  pool memory = {0};
  uint32_t *const nodes = TAKE(&memory, shape->member_count, uint32_t);
  for (uint32_t i = 0; nodes && i < shape->member_count; i++) nodes[i] = shape->members[i].node;
  start_chains(run->p);
  const world_layout layout = {nodes, shape->member_count};
  outcome status = NO_MEMORY;
  if (nodes &&
      record_open(&run->draws, c->budget, c->task, layout, shape->dimension, p->chain_count)) {
    run->draws.modes_alike = p->peaks.verdict == SEARCH_ALIKE;
    run->worlds = TAKE(&memory, (size_t)record_room(&run->draws) * layout.count, argument);
    run->heights = TAKE(&memory, record_room(&run->draws), double);
    if (!memory.failed) status = run_chains(run, out);
  }
  record_close(&run->draws);
  pool_release(&memory);
  return status;
}

static outcome tune_and_sample(const context *const c, party *const p, result *const out) {
  warmup_plan plan = {.length = FIRST_WINDOW, .centre_above = 2};
  for (uint32_t level = 0;;) {
    plan.acceptance = CARE[level].acceptance;
    if (!warm_up(p, &plan)) return NO_MEMORY;
    if (plan.rough) {
      result_refuse(out, "rough", 0, 0);
      return DONE;
    }
    sampling run = {.p = p, .level = level};
    run.may_rewarm = plan.length < LONGEST_WINDOW / 8 && p->t->dimension > 0;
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

static bool find_starts(const context *const c, party *const p, result *const out) {
  if (!lay_terrain(p, c->budget, NULL, out)) return false;
  uint64_t summed = 0;
  for (uint32_t i = 0; p->t && i < p->t->shape->member_count; i++)
    summed += p->t->shape->members[i].role == ROLE_SUMMED;
  if (2 * summed > c->task->max_cells) result_refuse(out, "too_wide", 2.0 * (double)summed, 0);
  if (out->verdict == REFUSED) return true;
  if (terrain_has_summits(p->t)) {
    if (!find_peaks(p->t, SEEK_HEAVIEST, &p->memory, &p->peaks)) return false;
    if (p->peaks.count == 0 || p->peaks.bad_parameter || p->peaks.verdict != SEARCH_UNSURE ||
        p->peaks.at[0].converged)
      return true;
    if (!centre_terrain(p, c->budget, out)) return false;
  }
  return !p->t || find_peaks(p->t, SEEK_MASS, &p->memory, &p->peaks);
}

static outcome explore(const context *const c, party *const p, result *const out) {
  if (!find_starts(c, p, out)) return NO_MEMORY;
  if (out->verdict == REFUSED) return DONE;
  if (c->budget->late)
    result_refuse(out, "max_time", 0, 0);
  else if (p->peaks.bad_parameter)
    result_refuse(out, "bad_parameter", 0, p->peaks.bad_parameter);
  else if (p->peaks.count == 0)
    /* A smooth density that is 0 at every start owes that to its clamps. */
    out->verdict =
        p->t->dimension == 0 || (c->clamp_count && p->t->shape->smooth) ? IMPOSSIBLE : NO_FIT;
  if (c->budget->interrupted || out->verdict != ANSWERED) return DONE;
  c->best->degree = p->t->shape->degree;
  if (!place_walkers(p)) return NO_MEMORY;
  const double deadline = effort_hurry(c->budget, c->weighed ? 0.6 : 1);
  const outcome status = tune_and_sample(c, p, out);
  effort_resume(c->budget, deadline);
  if (status != DONE || out->verdict != ANSWERED || !c->weighed) return status;
  if (p->peaks.verdict == SEARCH_ALIKE) result_doubt(out, "uncounted_modes", 0, 0);
  return bridge_likelihood(p, c->task, out) ? DONE : NO_MEMORY;
}

outcome sample_by_gradient(const context *const c, result *const out) {
  const network *const net = c->task->problem->net;
  party p = {.request = request_for(c)};
  p.request.for_outputs = true;
  p.request.forms = p.forms = TAKE(&p.memory, net->nodes.count, form);
  const outcome status = p.forms ? explore(c, &p, out) : NO_MEMORY;
  party_release(&p);
  return c->budget->interrupted ? STOPPED : status;
}

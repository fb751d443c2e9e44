/* The course of a run of NUTS: find the modes, warm up, and sample. If the sampling diverges or
 * mixes slowly, it warms up again and starts anew. */
#include "chains.h"
#include "mcmc/draws/review.h"

enum { FIRST_WINDOW = 12, REWARM_WINDOW = 256 }; /* in moves of each chain */
/* Nanoseconds between looks at the divergences. Less restarts sooner, and wakes threads more. */
static const double ROUND_WORK = 5e7;
/* A run that must grow by this factor is worth a longer warm-up instead. */
static const double SLOW_MIXING = 6;
/* More visits to a light mode give a steadier spread, and cost draws, up to the second figure. */
static const double MODE_VISITS = 100, MOST_FOR_MODES = 2e5;

/* The target acceptance (Stan's adapt_delta) rises while more than the given share of the
 * trajectories diverge. The mass that so few can stand for is well within the error of a
 * thousand samples. */
static const struct {
  double acceptance, divergent;
} ADAPT[] = {{0.8, 0.001}, {0.92, 0.002}, {0.985, 0.003}};
enum { LEVELS = sizeof ADAPT / sizeof *ADAPT };

typedef struct {
  chain_set *set;
  record draws;
  uint32_t count; /* of the draws in this round */
  uint32_t level; /* in ADAPT */
  bool may_rewarm;
  enum { FINISHED, STILL_DIVERGES, DIVERGED, MIXED_SLOWLY } end; /* the last two start anew */
} sampling;

static void advance_chain(void *const shared, const uint32_t task, const uint32_t worker) {
  const sampling *const run = shared;
  const chain_set *const set = run->set;
  workspace *const ws = &set->post->workspaces[worker];
  chain *const ch = &set->chains[task];
  for (size_t n = task; n < run->count && !effort_halted(ws->budget); n += set->chain_count) {
    move_chain(set, ws, ch);
    run->draws.log_densities[n] = ch->here.log_density;
    ws->obj.evaluations++;
    density_world(ws->state, ch->here.at, &ch->random,
                  &run->draws.worlds[n * set->post->shape->member_count]);
    if (ws->poll_work > 0) effort_poll(ws->budget, ws->poll_work);
  }
}

static uint64_t count_divergences(const chain_set *const set) {
  uint64_t total = 0;
  for (uint32_t i = 0; i < set->chain_count; i++) total += set->chains[i].divergences;
  return total;
}

static bool diverges(const sampling *const run) {
  return (double)count_divergences(run->set) >
         ADAPT[run->level].divergent * fmax(1000, (double)run->draws.draws);
}

static outcome run_round(sampling *const run, const uint64_t goal) {
  chain_set *const set = run->set;
  const double row_work = set->move_evaluations * set->post->step_work * set->chain_count;
  const double affordable = fmin(set->chain_count * ceil(ROUND_WORK / row_work), run->draws.room);
  run->count = (uint32_t)fmin(affordable, (double)(goal - run->draws.draws));
  set->post->budget->stage = "sampling";
  set->post->budget->done = (double)run->draws.draws / (double)goal;
  const double evaluations = posterior_run(set->post, set->chain_count,
                                           run->count * set->move_evaluations, advance_chain, run);
  set->move_evaluations = fmax(1, evaluations / run->count);
  if (effort_halted(set->post->budget)) return DONE;
  return record_add(&run->draws, run->count);
}

/* A light mode that is wide, or far from the others, can decide a spread, so the run must visit it
 * often. These are the draws that it takes. */
static double draws_for_modes(const chain_set *const set) {
  const mode *const heaviest = set->modes.at;
  double *const white = set->post->workspaces[0].white, variance = 1, most = 0;
  for (uint32_t k = 1; set->modes.verdict == SEARCH_COMPLETE && k < set->modes.distinct; k++) {
    const double share = exp(set->modes.at[k].log_mass - heaviest->log_mass);
    metric_whiten(&heaviest->metric, set->modes.at[k].metric.centre, white);
    double added = share * dot(white, white, set->post->dimension);
    for (uint32_t i = 0; i < set->post->dimension; i++)
      added += share * pow(set->modes.at[k].metric.scale[i] / heaviest->metric.scale[i], 2);
    variance += added;
    if (share > 0) most = fmax(most, added * added / share);
  }
  return MODE_VISITS * most / (variance * variance);
}

static bool reports_spread(const part *const problem) {
  for (uint32_t i = 0; i < problem->targets.count; i++)
    if (problem->targets.at[i].kind == TARGET_SKETCH) return true;
  return false;
}

static uint64_t first_goal_with_modes(const sampling *const run) {
  const chain_set *const set = run->set;
  const double draws = set->jumping ? draws_for_modes(set) : 0;
  const uint64_t rows = (uint64_t)(fmin(draws, MOST_FOR_MODES) / set->chain_count);
  const job *const task = run->draws.task;
  const bool free_to_go_on = !task->samples && task->problem->targets.count > 0;
  return (uint64_t)fmax((double)first_goal(&run->draws),
                        free_to_go_on ? (double)(rows * set->chain_count) : 0);
}

static outcome run_chains(sampling *const run, result *const out) {
  effort *const budget = run->set->post->budget;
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
    if (first && run->may_rewarm && !diverges(run) && seen.goal && seen.shortfall > SLOW_MIXING &&
        !(run->draws.task->precision > 0) && !effort_past(budget, 0.15)) {
      run->end = MIXED_SLOWLY;
      return DONE;
    }
  }
  /* With a fifth of those visits, the spread may be off by a fifth. */
  if (reports_spread(run->draws.task->problem) &&
      5 * (double)out->samples < draws_for_modes(run->set))
    result_add_doubt(out, (remark){"heavy_spread", 0, 0, HEAVY_VALUES});
  out->divergences = count_divergences(run->set);
  return DONE;
}

static outcome sample(const context *const c, sampling *const run, result *const out) {
  chain_set *const set = run->set;
  const density_shape *const shape = set->post->shape;
  uint32_t *const nodes = TAKE(&set->memory, shape->member_count, uint32_t);
  if (!nodes) return NO_MEMORY;
  for (uint32_t i = 0; i < shape->member_count; i++) nodes[i] = shape->members[i].node;
  start_chains(set);
  const world_layout layout = {nodes, shape->member_count, shape->dimension};
  const bool opened = record_open(&run->draws, c, layout, set->chain_count, 1);
  run->draws.modes_alike = set->modes.verdict == SEARCH_ALIKE;
  const outcome status = opened ? run_chains(run, out) : NO_MEMORY;
  if (run->end == FINISHED && diverges(run)) run->end = STILL_DIVERGES;
  record_close(&run->draws);
  return status;
}

static outcome tune_and_sample(const context *const c, chain_set *const set, bool *const diverged,
                               result *const out) {
  warmup_plan plan = {.length = FIRST_WINDOW, .centre_above = 2};
  for (uint32_t level = 0;;) {
    plan.acceptance = ADAPT[level].acceptance;
    if (!warm_up(set, &plan)) return NO_MEMORY;
    if (plan.rough) {
      result_refuse(out, "rough", 0, 0);
      return DONE;
    }
    sampling run = {.set = set, .level = level};
    run.may_rewarm = plan.length < REWARM_WINDOW / 2 && set->post->dimension > 0;
    const outcome status = sample(c, &run, out);
    *diverged = run.end == STILL_DIVERGES;
    if (status != DONE || run.end == FINISHED || *diverged) return status;
    if (run.end == MIXED_SLOWLY) {
      if (!set->locals.suffices) plan.length = REWARM_WINDOW;
      plan.needs_nuts = true;
    } else { /* a funnel is the usual cause, so more RVs become non-centred */
      plan.length = plan.length < 96 ? 48 : plan.length / 2;
      plan.centre_above *= 2;
      level++;
    }
  }
}

/* The modes, or where the optimiser converges to none, places that have mass. */
static bool find_starts(const context *const c, chain_set *const set, result *const out) {
  const density_request request = request_for(c->task, c->clamps, c->clamp_count);
  if (!posterior_for_search(&set->post, c->budget, &request, NULL, out)) return false;
  uint64_t summed = 0;
  for (uint32_t i = 0; set->post && i < set->post->shape->member_count; i++)
    summed += set->post->shape->members[i].role == ROLE_SUMMED;
  if (2 * summed > c->task->max_cells) result_refuse(out, "too_wide", 2.0 * (double)summed, 0);
  if (out->verdict == REFUSED) return true;
  if (posterior_has_modes(set->post)) {
    if (!find_modes(set->post, SEEK_HEAVIEST, &set->memory, &set->modes)) return false;
    if (set->modes.count == 0 || set->modes.bad_parameter || set->modes.verdict != SEARCH_UNSURE ||
        set->modes.at[0].converged)
      return true;
    if (!posterior_rebuild(&set->post, c->budget, &request, out)) return false;
  }
  return !set->post || find_modes(set->post, SEEK_MASS, &set->memory, &set->modes);
}

static outcome run_nuts(const context *const c, chain_set *const set, result *const out) {
  if (!find_starts(c, set, out)) return NO_MEMORY;
  if (out->verdict == REFUSED) return DONE;
  if (c->budget->late)
    result_refuse(out, "max_time", 0, 0);
  else if (set->modes.bad_parameter)
    result_refuse(out, "bad_parameter", 0, set->modes.bad_parameter);
  else if (set->modes.count == 0)
    /* A smooth density that is 0 at every start owes that to its clamps. */
    out->verdict = set->post->dimension == 0 || (c->clamp_count && set->post->shape->smooth)
                       ? IMPOSSIBLE
                       : NO_FIT;
  if (c->budget->interrupted || out->verdict != ANSWERED) return DONE;
  c->best->degree = set->post->shape->degree;
  if (!place_chains(set)) return NO_MEMORY;
  const double deadline = effort_hurry(c->budget, c->weighed ? 0.6 : 1);
  bool diverged = false;
  const outcome status = tune_and_sample(c, set, &diverged, out);
  effort_resume(c->budget, deadline);
  if (status != DONE || out->verdict != ANSWERED) return status;
  if (c->weighed && set->modes.verdict == SEARCH_ALIKE) result_doubt(out, "uncounted_modes", 0, 0);
  if (c->weighed && !bridge_likelihood(set, out)) return NO_MEMORY;
  c->best->only_diverged = diverged && result_class(out) <= TOO_SHORT;
  if (diverged) result_doubt(out, "divergences", (double)out->divergences, 0);
  return DONE;
}

outcome sample_by_nuts(const context *const c, result *const out) {
  chain_set set = {0};
  const outcome status = run_nuts(c, &set, out);
  release_chains(&set);
  return c->budget->interrupted ? STOPPED : status;
}

/* The part is split at its switches, and each context goes to the engines in turn, until one of
 * them can be trusted. */
#include "mcmc.h"

#include "engine.h"
#include "mcmc/map/map.h"
#include "modes/switches.h"

#include <stdlib.h>

enum {
  MOST_CONTEXTS = 64, /* each is a run of its own: more costs time, fewer leaves more to Gibbs */
  FEW_NODES = 1000    /* a part this small is worth another engine even when the budget is spent */
};
/* The share of a context's budget that a later engine gets at least. More rescues more answers, and
 * overruns the patience further. */
static const double LEAST_SHARE = 0.25;

/* An answer beats no fit, which beats a refusal. Of two answers the later must be trusted, or be
 * merely too short and rest on more samples. */
static bool is_better(const result *const later, const result *const earlier) {
  if (later->verdict != earlier->verdict)
    return later->verdict == ANSWERED || (earlier->verdict == REFUSED && later->verdict == NO_FIT);
  const remark_class class = result_class(later);
  return later->verdict != ANSWERED || class == NO_REMARK ||
         (class <= TOO_SHORT && later->effective > earlier->effective);
}

/* Whether another engine might do better. None would mend a run that was only too short. */
static bool needs_another_engine(const result *const r) {
  return result_class(r) > (r->verdict == ANSWERED ? TOO_SHORT : NO_REMARK);
}

/* Replaces `out` by what the engine finds, unless that is no better. */
static outcome try_engine(const context *const c, const engine run, const double share,
                          result *const out) {
  effort *const budget = c->budget;
  result found;
  if (!result_open(&found, out->estimate_count, c->task->draws)) {
    result_release(&found);
    return NO_MEMORY;
  }
  effort_share(budget, budget->spent + share);
  outcome status = run(c, &found);
  if (budget->interrupted) {
    status = STOPPED;
  } else if (status == STOPPED && budget->abandoned) {
    result_refuse(&found, "too_slow", 0, 0);
    status = DONE;
  }
  budget->abandoned = false;
  if (status == DONE && is_better(&found, out)) {
    const result old = *out;
    *out = found;
    found = old;
  }
  result_release(&found);
  return status;
}

/* Gibbs sampling gives no likelihood, so annealing adds one, in 70% of the time allowed. */
static outcome gibbs_and_weigh(const context *const c, result *const out) {
  const double deadline = effort_hurry(c->budget, c->weighed ? 0.3 : 1);
  const outcome status = sample_by_gibbs(c, out);
  effort_resume(c->budget, deadline);
  if (status != DONE || !c->weighed || out->verdict != ANSWERED) return status;
  effort_share(c->budget,
               fmax(c->budget->share_end,
                    c->budget->spent + (c->budget->share_end - c->budget->share_start) / 2));
  return weigh_by_annealing(c, out);
}

/* From the fastest to the most robust. */
static const struct {
  engine run;
  bool needs_targets; /* with none, it would only repeat the work of the next */
} ENGINES[] = {{sample_by_nuts, false}, {gibbs_and_weigh, true}, {sample_by_annealing, false}};

static outcome solve_context(const context *const c, const double share, result *const out) {
  const part *const problem = c->task->problem;
  const double end = c->budget->spent + share;
  *c->best = NOTHING_FOUND;
  result_refuse(out, "max_time", 0, 0);
  for (size_t i = 0; i < sizeof ENGINES / sizeof *ENGINES && !effort_halted(c->budget); i++) {
    if (ENGINES[i].needs_targets && problem->targets.count == 0) continue;
    /* Where chains agree but diverge, only a small model will do better without a gradient. */
    const double left = c->best->only_diverged ? LEAST_SHARE * LEAST_SHARE * share
                                               : fmax(end - c->budget->spent, LEAST_SHARE * share);
    const outcome status = try_engine(c, ENGINES[i].run, left, out);
    if (status != DONE || !needs_another_engine(out)) return status;
    if (out->verdict == ANSWERED && c->budget->spent >= end &&
        problem->net->nodes.count > FEW_NODES)
      break;
  }
  return DONE;
}

/* Stratified sampling: one run for each joint outcome of the switches. */
static outcome solve_contexts(const context *const whole, const numbers *const switches,
                              result *const out) {
  const network *const net = whole->task->problem->net;
  const uint32_t count = (uint32_t)count_outcomes(net, switches);
  const double end = whole->budget->share_end;
  result *const each = calloc(count, sizeof *each);
  clamp *const clamps = calloc(switches->count, sizeof *clamps);
  outcome status = each && clamps ? DONE : NO_MEMORY;
  double degrees[MOST_CONTEXTS] = {0}, least = HUGE_VAL;
  const context c = {whole->task, whole->budget, clamps, switches->count, true, whole->best};
  for (uint32_t k = 0; status == DONE && k < count; k++) {
    clamp_outcome(net, switches, k, clamps);
    /* Most need far less than an even share, so each may take more while that lasts. */
    const double share = fmax((end - c.budget->spent) / sqrt(count - k), LEAST_SHARE * end / count);
    const double deadline = effort_hurry(c.budget, 1.0 / (count - k));
    status = result_open(&each[k], out->estimate_count, c.task->draws)
                 ? solve_context(&c, share, &each[k])
                 : NO_MEMORY;
    effort_resume(c.budget, deadline);
    degrees[k] = c.best->degree;
    least = fmin(least, degrees[k]);
  }
  for (uint32_t k = 0; status == DONE && k < count; k++)
    if (degrees[k] > least && degrees[k] < HUGE_VAL) each[k].verdict = IMPOSSIBLE;
  c.best->degree = least;
  if (status == DONE && !mix_results(c.task, c.budget, each, count, out)) status = NO_MEMORY;
  for (uint32_t k = 0; each && k < count; k++) result_release(&each[k]);
  free(each);
  free(clamps);
  return status;
}

/* With too many contexts to take in turn, NUTS would stay in the first that it met. The Gibbs
 * chains start apart, so they disagree if that matters. */
static outcome solve_switching(const context *const c, result *const out) {
  result_refuse(out, "max_time", 0, 0);
  const outcome status = try_engine(c, gibbs_and_weigh, c->budget->share_end, out);
  if (status != DONE || out->verdict != NO_FIT) return status;
  return solve_context(c, c->budget->share_end, out);
}

outcome sample_part(const job *const task, effort *const budget, result *const out) {
  best_found best = NOTHING_FOUND;
  const context whole = {task, budget, NULL, 0, task->aim == AIM_LIKELIHOOD, &best};
  numbers switches = {0};
  outcome status = NO_MEMORY;
  if (find_switches(task->problem, &switches) && add_strata(task->problem, &switches))
    status = switches.count == 0 ? solve_context(&whole, budget->share_end, out)
             : count_outcomes(task->problem->net, &switches) <= MOST_CONTEXTS
                 ? solve_contexts(&whole, &switches, out)
                 : solve_switching(&whole, out);
  out->degree = best.degree < HUGE_VAL ? best.degree : 0;
  free(switches.at);
  return status;
}

outcome solve_mcmc(const job *const task, result *const out) {
  effort budget;
  effort_open(&budget, task);
  const outcome status =
      task->aim == AIM_MAP ? find_map(task, &budget, out) : sample_part(task, &budget, out);
  return budget.interrupted ? STOPPED : status;
}

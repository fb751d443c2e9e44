/* The choice of engine. The part is split at its switches, and each context goes to NUTS, then to
 * scans, then to annealing, until one of them can be trusted. */
#include "mcmc.h"

#include "engine.h"
#include "mcmc/map/map.h"
#include "mixture.h"
#include "modes/switches.h"

#include <stdlib.h>

enum { MOST_CONTEXTS = 64, FEW_NODES = 1000 };
static const double LEAST_SHARE = 0.25; /* of the first share, for an engine that comes later */

static bool is_trusted(const result *const r) {
  return result_class(r) == NO_REMARK;
}

static bool is_only_short(const result *const r) {
  return r->verdict == ANSWERED && result_class(r) <= TOO_SHORT;
}

/* Whether all that is said against an answer is `doubt`, or that the run was too short. */
static bool has_only(const result *const r, const char *const doubt) {
  for (uint32_t i = 0; i < r->doubt_count; i++)
    if (r->doubts[i].class > TOO_SHORT && strcmp(r->doubts[i].name, doubt) != 0) return false;
  return r->verdict == ANSWERED;
}

static bool is_better(const result *const a, const result *const b) {
  if (a->verdict != b->verdict)
    return a->verdict == ANSWERED || (b->verdict == REFUSED && a->verdict == NO_FIT);
  return a->verdict != ANSWERED || is_trusted(a) ||
         (is_only_short(a) && a->effective > b->effective);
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
  if (status == STOPPED && budget->abandoned && !budget->interrupted) {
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

static outcome solve_context(const context *const c, const double share, result *const out) {
  static const engine engines[] = {sample_by_nuts, gibbs_and_weigh, sample_by_annealing};
  const double end = c->budget->spent + share;
  *c->best = NOTHING_FOUND;
  result_refuse(out, "max_time", 0, 0);
  for (size_t i = 0; i < sizeof engines / sizeof *engines && !effort_halted(c->budget); i++) {
    if (engines[i] == gibbs_and_weigh && c->task->problem->targets.count == 0) continue;
    double left = fmax(end - c->budget->spent, LEAST_SHARE * share);
    /* Where chains agree but diverge, only a small model will do better without a gradient. */
    if (has_only(out, "divergences")) left = LEAST_SHARE * LEAST_SHARE * share;
    const outcome status = try_engine(c, engines[i], left, out);
    if (status != DONE || is_trusted(out) || is_only_short(out)) return status;
    /* With the time gone, an engine that starts from the prior gets nowhere in a large part. */
    if (out->verdict == ANSWERED && c->budget->spent >= end &&
        c->task->problem->net->nodes.count > FEW_NODES)
      break;
    if (c->task->samples && has_only(out, "unmixed")) break; /* it was told to stop there */
  }
  return DONE;
}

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
  if (status == DONE && !mix_results(c.task, c.budget, each, count, out)) status = NO_MEMORY;
  for (uint32_t k = 0; each && k < count; k++) result_release(&each[k]);
  free(each);
  free(clamps);
  return status;
}

/* With too many contexts to take in turn, only chains that start apart can show that they matter.
 */
static outcome solve_switching(const context *const c, result *const out) {
  result_refuse(out, "max_time", 0, 0);
  const outcome status = try_engine(c, gibbs_and_weigh, c->budget->share_end, out);
  if (status != DONE || out->verdict != NO_FIT) return status;
  return solve_context(c, c->budget->share_end, out);
}

static outcome sample_part(const job *const task, effort *const budget, result *const out) {
  best_found best = NOTHING_FOUND;
  const context whole = {task, budget, NULL, 0, task->aim == AIM_LIKELIHOOD, &best};
  numbers switches = {0};
  outcome status = NO_MEMORY;
  if (find_switches(task->problem, &switches) && add_strata(task->problem, &switches))
    status = switches.count == 0 ? solve_context(&whole, budget->share_end, out)
             : count_outcomes(task->problem->net, &switches) <= MOST_CONTEXTS
                 ? solve_contexts(&whole, &switches, out)
                 : solve_switching(&whole, out);
  free(switches.at);
  return status;
}

outcome solve_mcmc(const job *const task, result *const out) {
  effort budget;
  effort_open(&budget, task);
  const outcome status = task->aim == AIM_MAP ? find_map(task, &budget, sample_part, out)
                                              : sample_part(task, &budget, out);
  return budget.interrupted ? STOPPED : status;
}

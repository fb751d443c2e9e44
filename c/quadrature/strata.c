#include "strata.h"

#include "family/special.h"
#include "modes/switches.h"

#include <gsl/gsl_math.h>
#include <stdlib.h>

/* Of the Cauchy density, in standard deviations of the mode. Wider covers skewed tails better,
 * and puts fewer points where the mass is. */
static const double WIDTH = 1.2;
static const double NEGLIGIBLE_DEPTH = 80; /* in logs, below the heaviest mode */

/* A Kronecker sequence: point n is n times these, modulo 1. By dimension d, they are the powers
 * of 1/x for x^(d+1) = x + 1. Any run of such points fills the cube evenly. */
static const double STRIDES[MOST_DIMENSIONS][MOST_DIMENSIONS] = {
    {0.6180339887498949},
    {0.7548776662466927, 0.5698402909980532},
    {0.8191725133961645, 0.6710436067037893, 0.5497004779019703}};

/* Spares a large part the building of its density. The bound is loose, because many RVs may be
 * integrated out in closed form. */
static bool is_surely_large(const network *const net) {
  uint32_t count = 0;
  for (uint32_t id = 0; id < net->nodes.count; id++) count += is_continuous(net, id);
  return count > 1000;
}

static bool add_context(strata *const all, context_modes *const p,
                        const density_request *const request, effort *const budget,
                        result *const out) {
  if (!posterior_for_search(&p->post, budget, request, NULL, out)) return false;
  if (p->post && p->post->dimension > MOST_DIMENSIONS)
    result_refuse(out, "dimensions", MOST_DIMENSIONS, 0);
  if (out->verdict == REFUSED) return true;
  if (!find_modes(p->post, SEEK_HEAVIEST, &all->memory, &p->modes)) return false;
  const mode_set *const modes = &p->modes;
  /* A smooth density that is 0 at every start owes that to its clamps. */
  const bool known = modes->count > 0 ? modes->verdict == SEARCH_COMPLETE
                                      : request->clamp_count && p->post->shape->smooth;
  if (modes->bad_parameter)
    result_refuse(out, "bad_parameter", 0, modes->bad_parameter);
  else if (!known || all->count + modes->count > MOST_STRATA)
    result_refuse(out, "modes", MOST_STRATA, 0);
  for (uint32_t i = 0; i < modes->count && out->verdict != REFUSED; i++)
    all->at[all->count++] = (stratum){p, &modes->at[i]};
  return true;
}

static bool add_contexts(strata *const all, const numbers *const switches, effort *const budget,
                         result *const out) {
  const part *const problem = budget->task->problem;
  const double count = count_outcomes(problem->net, switches);
  if (count > MOST_STRATA) result_refuse(out, "modes", MOST_STRATA, 0);
  if (switches->count && has_mixed_evidence(problem)) result_refuse(out, "mixed", 0, 0);
  for (uint32_t k = 0; k < count && out->verdict != REFUSED && !effort_halted(budget); k++) {
    clamp *const clamps = TAKE(&all->memory, switches->count + 1, clamp);
    if (!clamps) return false;
    clamp_outcome(problem->net, switches, k, clamps);
    const density_request request = request_for(budget->task, clamps, switches->count);
    if (!add_context(all, &all->contexts[k], &request, budget, out)) return false;
  }
  return true;
}

bool strata_find(strata *const all, effort *const budget, result *const out) {
  if (is_surely_large(budget->task->problem->net)) {
    result_refuse(out, "dimensions", MOST_DIMENSIONS, 0);
    return true;
  }
  numbers switches = {0};
  const bool ok = find_switches(budget->task->problem, &switches) &&
                  add_strata(budget->task->problem, &switches) &&
                  add_contexts(all, &switches, budget, out);
  free(switches.at);
  if (budget->late)
    result_refuse(out, "max_time", 0, 0);
  else if (all->count == 0 && out->verdict != REFUSED)
    result_refuse(out, "modes", MOST_STRATA, 0);
  return ok;
}

void strata_release(strata *const all) {
  for (uint32_t k = 0; k < MOST_STRATA; k++) posterior_free(all->contexts[k].post);
  pool_release(&all->memory);
}

/* The log of the sum of the modes' Cauchy densities. `logs` has their logs at their centres. */
static double log_coverage(const mode_set *const modes, const double *const logs,
                           const double *const point) {
  double total = -HUGE_VAL, white[MOST_DIMENSIONS];
  for (uint32_t k = 0; k < modes->count; k++) {
    double fall = 1;
    metric_whiten(&modes->at[k].metric, point, white);
    for (uint32_t i = 0; i < modes->at[k].metric.dimension; i++)
      fall *= 1 + gsl_pow_2(white[i] / WIDTH);
    total = k ? log_add(total, logs[k] - log(fall)) : logs[k] - log(fall);
  }
  return total;
}

bool stratum_fill(const stratum *const s, const double *const offset, const uint64_t first,
                  block *const b) {
  posterior *const post = s->context->post;
  const mode_set *const modes = &s->context->modes;
  const workspace *const here = &post->workspaces[0];
  const uint32_t d = post->dimension;
  double logs[MOST_STRATA], white[MOST_DIMENSIONS], point[MOST_DIMENSIONS];
  for (uint32_t k = 0; k < modes->count; k++)
    logs[k] = d * log(sqrt(2 * M_PI) / (M_PI * WIDTH)) - metric_log_volume(&modes->at[k].metric);
  const mask lanes = b->active;
  FOR_EACH_LANE (lane, lanes) {
    for (uint32_t i = 0; i < d; i++) {
      const double turns = offset[i] + (double)(first + lane) * STRIDES[d - 1][i];
      white[i] = WIDTH * tan(M_PI * (turns - floor(turns) - 0.5));
    }
    metric_place(&s->mode->metric, white, point);
    const double log_density = density_at(here->state, point, NULL);
    const bool fits =
        log_density > -HUGE_VAL && density_world(here->state, point, &b->random, here->world);
    b->weight.log.at[lane] = fits ? log_density - log_coverage(modes, logs, point) : -HUGE_VAL;
    b->weight.degree.at[lane] = 0;
    /* Far out, where nothing weighs, the outputs might overflow. */
    if (!fits || log_density < modes->at[0].optimum.log_density - NEGLIGIBLE_DEPTH)
      mask_put(&b->wanted, lane, false);
    else if (!density_put_world(post->model, here->world, b, (uint32_t)lane))
      return false;
  }
  effort_poll(post->budget, mask_count(&lanes) * post->step_work);
  return true;
}

#include "reach.h"

#include "modes.h"
#include "switches.h"

/* Larger parts would make the check cost as much as the samples. */
enum { MOST_NODES = 2000, MOST_DIMENSION = 16, MOST_CELLS = 5000 };
/* The search takes a small share of this, in nanoseconds for each sample of each node. */
static const double WORK_PER_NODE = 2;
static const double LEAST_MASS = 1e-4; /* as a share of the heaviest mode's */
static const double FEWEST_HITS = 10;  /* expected draws, for a mode to count as reached */

static bool is_small(const network *const net) {
  if (net->nodes.count > MOST_NODES) return false;
  uint32_t dimension = 0;
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) dimension += is_continuous(net, id);
  return dimension > 0 && dimension <= MOST_DIMENSION;
}

/* Whether the draws went to one mode and missed another, by the Laplace approximation of each. */
static bool misses_a_mode(const posterior *const post, const mode_set *const modes,
                          const double samples) {
  density_state *const state = post->workspaces[0].state;
  density_set_temperature(state, 0);
  bool reached = false, missed = false;
  for (const mode *current = modes->at; current < modes->at + modes->distinct; current++) {
    const double prior =
        density_at(state, current->optimum.at, NULL) + metric_log_volume(&current->metric);
    if (samples * exp(prior) >= FEWEST_HITS)
      reached = true;
    else if (current->log_mass > modes->at[0].log_mass + log(LEAST_MASS))
      missed = true;
  }
  return reached && missed;
}

outcome check_modes_reached(const job *const task, result *const out) {
  const network *const net = task->problem->net;
  if (task->problem->evidence.count == 0 || !is_small(net)) return DONE;
  effort budget;
  effort_open(&budget, task);
  const density_request request = {.problem = task->problem,
                                   .code = task->code,
                                   .all_forms = FORM_CENTRED,
                                   .max_cells = MOST_CELLS};
  posterior *post = NULL;
  mode_set modes;
  pool memory = {0};
  result refused = {0};
  bool ok = posterior_for_search(&post, &budget, &request, NULL, &refused);
  if (ok && post && post->dimension > 0) {
    effort_share(&budget, budget.spent + WORK_PER_NODE * (double)out->samples * net->nodes.count);
    ok = find_modes(post, SEEK_HEAVIEST, &memory, &modes);
    if (ok && misses_a_mode(post, &modes, (double)out->samples))
      result_doubt(out, "unreached_mode", 0, 0);
  }
  posterior_free(post);
  pool_release(&memory);
  return budget.interrupted ? STOPPED : ok ? DONE : NO_MEMORY;
}

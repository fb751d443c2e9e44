#include "reach.h"

#include "switches.h"
#include "walkers.h"

/* Larger parts would make the check cost as much as the samples. */
enum { MOST_NODES = 2000, MOST_DIMENSION = 16, MOST_CELLS = 5000 };
/* The search takes a small share of this, in nanoseconds for each sample of each node. */
static const double WORK_PER_NODE = 2;
static const double LEAST_MASS = 1e-4; /* as a share of the heaviest mode's */
static const double FEWEST_HITS = 10;

static bool is_small(const network *const net) {
  if (net->nodes.count > MOST_NODES) return false;
  uint32_t dimension = 0;
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) dimension += is_continuous(net, id);
  return dimension > 0 && dimension <= MOST_DIMENSION;
}

/* Whether the draws went to one mode and missed another, by the Laplace approximation of each. */
static bool misses_a_mode(const party *const p, const double samples) {
  density_state *const state = p->t->sites[0].state;
  density_set_temperature(state, 0);
  bool reached = false, missed = false;
  for (const peak *top = p->peaks.at; top < p->peaks.at + p->peaks.distinct; top++) {
    const double prior = density_at(state, top->top.at, NULL) + metric_log_volume(&top->shape);
    if (samples * exp(prior) >= FEWEST_HITS)
      reached = true;
    else if (top->log_mass > p->peaks.at[0].log_mass + log(LEAST_MASS))
      missed = true;
  }
  return reached && missed;
}

outcome check_modes_reached(const job *const task, result *const out) {
  const network *const net = task->problem->net;
  if (task->problem->evidence.count == 0 || !is_small(net)) return DONE;
  effort budget;
  effort_open(&budget, task);
  party p = {.request = {.problem = task->problem, .code = task->code, .max_cells = MOST_CELLS}};
  p.request.forms = p.forms = TAKE(&p.memory, net->nodes.count, form);
  result refused = {0};
  bool ok = p.forms && lay_terrain(&p, &budget, NULL, &refused);
  if (ok && p.t && p.t->dimension > 0) {
    effort_share(&budget, budget.spent + WORK_PER_NODE * (double)out->samples * net->nodes.count);
    ok = find_peaks(p.t, SEEK_HEAVIEST, &p.memory, &p.peaks);
    if (ok && misses_a_mode(&p, (double)out->samples)) result_doubt(out, "unreached_mode", 0, 0);
  }
  party_release(&p);
  return budget.interrupted ? STOPPED : ok ? DONE : NO_MEMORY;
}

/* Chains that need no gradient: each lane of an ensemble is one. They start from the prior and
 * never exchange worlds, so that being stuck shows. */
#include "mcmc/draws/review.h"
#include "scan.h"

enum {
  MOST_CHAINS = 32,    /* more show a missed mode more surely, and each must be warmed up */
  ARCHIVED_SCANS = 8,  /* a longer archive has more directions, and staler ones */
  MOST_REACHING = 300, /* scans to reach the evidence, before annealing gets its turn */
  FIRST_WINDOW = 16,   /* scans */
  LONGEST_RUN = 10     /* times the warm-up: see run_chains() */
};
static const tempering POSTERIOR = {1, HUGE_VAL};
static const double VIOLATION_COST = 1e9; /* ranks a violation below any log density */

typedef struct {
  world_scores now;
  scanner s;
  record draws;
  uint32_t count;
  uint64_t warmed; /* scans so far that were not kept */
  double likelihood_sums[MOST_CHAINS];
} chains;

/* Lanes with more violations than the best become copies of those. False if the best are so few
 * that the copies would hide what the chains cannot reach. */
static bool choose_parents(const chains *const all, uint32_t *const parents) {
  double fewest = HUGE_VAL;
  uint32_t best[MOST_CHAINS], count = 0;
  for (uint32_t lane = 0; lane < all->count; lane++)
    fewest = fmin(fewest, all->now.violations.at[lane]);
  for (uint32_t lane = 0; lane < all->count; lane++)
    if (all->now.violations.at[lane] == fewest && !mask_has(&all->now.ruled_out, lane))
      best[count++] = lane;
  if (count == 0 || count < all->count / 4) return false;
  for (uint32_t lane = 0; lane < all->count; lane++)
    parents[lane] = all->now.violations.at[lane] == fewest ? lane : best[lane % count];
  return true;
}

static bool all_fit(const chains *const all) {
  for (uint32_t lane = 1; lane < all->count; lane++)
    if (all->now.violations.at[lane] != all->now.violations.at[0]) return false;
  return mask_empty(all->now.ruled_out);
}

/* Looks for worlds that the evidence allows: samples the prior with a growing penalty on
 * violations. */
static bool reach_evidence(chains *const all, result *const out) {
  ensemble *const e = all->s.e;
  if (!scanner_start(&all->s)) return false;
  const uint32_t fewest_scans = e->ruled_out_cost > 1 ? FIRST_WINDOW : 0;
  for (uint32_t i = 0;; i++) {
    ensemble_scores(e, &all->now);
    if (all_fit(all) && i >= fewest_scans) return true;
    if (i == MOST_REACHING || (i >= FIRST_WINDOW && effort_past(e->c->budget, 0.2))) break;
    if (!gibbs_scan(&all->s, (tempering){0, 1 + 0.1 * i}, BY_LANE, false)) return false;
  }
  uint32_t parents[MOST_CHAINS];
  if (choose_parents(all, parents)) return scanner_resample(&all->s, parents);
  ensemble_blame(e, out);
  return true;
}

static double log_density_of(const world_scores *const now, const uint32_t lane) {
  return now->log_prior.at[lane] + now->log_likelihood.at[lane] -
         VIOLATION_COST * now->violations.at[lane];
}

/* Windows of growing length, until a sign test finds that the log densities have stopped rising. */
static bool warm_up(chains *const all, uint64_t length, const bool hold_finite) {
  const effort *const budget = all->s.e->c->budget;
  for (bool rising = true; rising; length += length / 3) {
    double before[MOST_CHAINS] = {0};
    ensemble_scores(all->s.e, &all->now);
    for (uint32_t lane = 0; lane < all->count; lane++)
      before[lane] = log_density_of(&all->now, lane);
    for (uint64_t i = 0; i < length && !effort_past(budget, 0.5); i++, all->warmed++)
      if (!gibbs_scan(&all->s, POSTERIOR, BY_LANE, hold_finite)) return false;
    ensemble_scores(all->s.e, &all->now);
    int lead = 0;
    for (uint32_t lane = 0; lane < all->count; lane++)
      lead += (log_density_of(&all->now, lane) > before[lane]) -
              (log_density_of(&all->now, lane) < before[lane]);
    rising = lead * lead > 4 * (int)all->count && !effort_past(budget, hold_finite ? 0.1 : 0.25);
  }
  return true;
}

static outcome add_row(chains *const all, const uint64_t goal) {
  const ensemble *const e = all->s.e;
  if (!gibbs_scan(&all->s, POSTERIOR, FROZEN, false)) return e->b->failure;
  if (effort_halted(e->c->budget)) return DONE;
  ensemble_scores(e, &all->now);
  for (uint32_t lane = 0; lane < all->count; lane++) {
    ensemble_read(e, lane, &all->draws.worlds[(size_t)lane * e->members.count]);
    all->draws.log_densities[lane] = log_density_of(&all->now, lane);
    all->likelihood_sums[lane] += all->now.log_likelihood.at[lane];
  }
  e->c->budget->done = (double)all->draws.draws / (double)goal;
  return record_add(&all->draws, all->count);
}

/* Many short chains share the bias of their start. So if the run must be much longer than the
 * warm-up was, its draws count as more warm-up, and `again` is set. */
static outcome run_chains(chains *const all, result *const out, bool *const again) {
  const context *const c = all->s.e->c;
  memset(all->likelihood_sums, 0, sizeof all->likelihood_sums);
  for (review seen = {.goal = first_goal(&all->draws)}; seen.goal;) {
    while (wants_draws(&all->draws, seen.goal)) {
      const outcome status = add_row(all, seen.goal);
      if (status != DONE) return status;
    }
    if (!review_record(&all->draws, out, &seen)) return NO_MEMORY;
    *again = seen.goal / all->count > LONGEST_RUN * all->warmed && seen.unmixed &&
             !effort_past(c->budget, 0.15);
    if (*again) break;
  }
  const uint64_t rows = all->draws.draws / all->count;
  all->warmed += rows;
  for (uint32_t lane = 0; rows > 0 && !*again && lane < all->count; lane++) {
    if (all->now.violations.at[lane] > c->best->degree)
      result_doubt(out, "lost_mode", 0, 0);
    else
      c->best->log_likelihood =
          fmax(c->best->log_likelihood, all->likelihood_sums[lane] / (double)rows);
  }
  return DONE;
}

static outcome run(chains *const all, result *const out) {
  const ensemble *const e = all->s.e;
  const context *const c = e->c;
  c->budget->stage = "warming up";
  if (!reach_evidence(all, out)) return e->b->failure;
  if (out->verdict != ANSWERED) return DONE;
  /* A hypothesis with vague priors fits badly at first, and would lose all its chains. So the
   * numbers warm up first, with the finite variables held. */
  if (all->s.finite_count && all->s.numeric_count && !warm_up(all, FIRST_WINDOW, true))
    return e->b->failure;
  const world_layout layout = {e->members.at, e->members.count, e->members.count};
  outcome status = DONE;
  bool again = true;
  for (uint64_t window = FIRST_WINDOW; again && status == DONE; window = all->warmed / 2) {
    again = false;
    if (!warm_up(all, window, false)) return e->b->failure;
    c->budget->stage = "sampling";
    status = record_open(&all->draws, c, layout, all->count, 1) ? run_chains(all, out, &again)
                                                                : NO_MEMORY;
    record_close(&all->draws);
  }
  return status;
}

outcome sample_by_gibbs(const context *const c, result *const out) {
  /* Lanes are nearly free, unless each calls Prolog. */
  const network *const net = c->task->problem->net;
  chains all = {.count = MOST_CHAINS};
  for (uint32_t id = 0; id < net->nodes.count; id++)
    if (net->nodes.at[id].kind == CALL) all.count = MOST_CHAINS / 2;
  const bool opened = scanner_open(&all.s, c, all.count, ARCHIVED_SCANS * all.count, out);
  const outcome status = opened ? run(&all, out) : out->verdict == REFUSED ? DONE : NO_MEMORY;
  scanner_close(&all.s);
  return status;
}

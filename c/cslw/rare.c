#include "rare.h"

#include "family/special.h"
#include "kernel/defensive.h"
#include "kernel/force.h"

enum { FEWEST_TRIALS = 4, BLOCKS_FOR_EACH = 8, DEFENSIVE_BLOCKS = 2, MOST_RARE_ROWS = 48 };
static const double HEAVY_SHARE = 0.004; /* of the weight of a whole run, in one sample */
static const double FEW_MEETINGS = 12;   /* expected, at which none is still to be feared */
static const double LEAST_SHARE = 0.002; /* of the weight; a lower one would doubt most long runs */
static const uint64_t FIRST_TRIAL_BLOCK = UINT64_C(1) << 61; /* streams that no sample uses */

/* The most that an instance gives to the value, and 1 if that is computed. */
static double greatest_chance(const network *const net, const node *const n, const uint32_t k) {
  double most = 0;
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (fired->kind == FAULT) continue;
    if (!fired->constant || fired->kind == PARAMETRIC) return 1;
    const choice *const rows = &net->choices.at[fired->first_choice];
    for (uint32_t j = 0; j < fired->choices; j++) {
      const double chance = fired->kind == BERNOULLI && j == 1 ? 1 - rows[0].weight.constant.number
                                                               : rows[j].weight.constant.number;
      if (rows[j].value.constant.number == k) most = fmax(most, chance);
    }
  }
  return most;
}

static bool weigh_forced(const run *const r, block *const b, const literal forced,
                         double *const log_mean) {
  block_force(b, forced);
  column_fill(&b->weight.log, 0);
  column_fill(&b->weight.degree, 0);
  for (uint32_t e = 0; e < b->job->evidence.count && !mask_empty(b->wanted); e++) {
    const uint32_t observation = b->job->evidence.at[e];
    if (!r->task->code->weigh_node(b, observation, &b->weight)) return false;
    b->wanted = mask_and(b->wanted, b->slots[b->net->nodes.at[observation].slot]);
  }
  FOR_EACH_LANE (lane, b->wanted) {
    const double surplus = b->job->mixed ? b->weight.degree.at[lane] - r->total.degree : 0;
    if (surplus < 0) *log_mean = HUGE_VAL;
    if (surplus == 0 && *log_mean < HUGE_VAL)
      *log_mean = log_add(*log_mean, b->weight.log.at[lane] - log(LANES));
  }
  return true;
}

double log_harmless_weight(const run *const r) {
  const tally *const total = &r->total;
  const double share = fmax(LEAST_SHARE, 2 * unseen_error(tally_effective(total)));
  return total->log_scale + log(share * total->sum / (double)total->samples);
}

outcome try_by_force(trials *const t, const literal forced, double *const log_mean) {
  const run *const r = t->owner;
  *log_mean = -HUGE_VAL;
  if (t->made >= FEWEST_TRIALS + r->total.samples / LANES / BLOCKS_FOR_EACH ||
      out_of_time(r->task) || !can_force(r->order.net, forced))
    return DONE;
  if (!t->b) {
    t->by_hand = (plan){.problem = r->task->problem, .seed = r->task->seed, .by_hand = true};
    if (!plan_prepare(&t->by_hand) || !(t->b = block_new(&t->by_hand))) return NO_MEMORY;
  }
  block_start(t->b, FIRST_TRIAL_BLOCK + t->made++, LANES, r->task->prolog);
  return weigh_forced(r, t->b, forced, log_mean) || t->b->failure == FAULTED ? DONE : t->b->failure;
}

/* Adds the weight of the lanes with a rare value that one plain sample would have shown at once. */
static bool weigh_rare_worlds(const run *const r, block *const b, double *const log_sum) {
  const kernel *const code = r->task->code;
  weights fit;
  column_fill(&b->weight.log, 0);
  column_fill(&fit.log, 0);
  column_fill(&fit.degree, 0);
  if (!code->run_eager(b)) return false;
  for (uint32_t e = 0; e < b->job->evidence.count; e++)
    if (!code->weigh_node(b, b->job->evidence.at[e], &fit)) return false;
  const double heavy = r->total.log_scale + log(HEAVY_SHARE * r->total.sum);
  FOR_EACH_LANE (lane, b->promoted)
    if (fit.log.at[lane] > heavy && fit.degree.at[lane] == r->total.degree)
      *log_sum = log_add(*log_sum, fit.log.at[lane] + b->weight.log.at[lane]);
  return true;
}

/* A value that is rare only given its parents, or several together, escapes the trials by force.
 * Defensive draws meet those where the part has few enough of them. */
static outcome judge_rare_worlds(const run *const r, result *const out) {
  uint32_t rows = 0;
  for (uint32_t i = 0; i < r->order.needed.count; i++) {
    const node *const n = &r->order.net->nodes.at[r->order.needed.at[i]];
    if (n->kind == VARIABLE && n->eager) rows += count_rare_rows(r->order.net, n);
  }
  if (rows == 0 || rows > MOST_RARE_ROWS) return DONE;
  block *const b = r->workspaces[0];
  double log_sum = -HUGE_VAL;
  bool going = b->guarded = true;
  b->least_chance = defensive_chance(rows);
  b->least_after = coinciding_chance(b->least_chance);
  for (uint64_t i = 1; going && i <= DEFENSIVE_BLOCKS; i++) {
    block_start(b, FIRST_TRIAL_BLOCK - i, LANES, r->task->prolog);
    going = weigh_rare_worlds(r, b, &log_sum);
  }
  b->guarded = false;
  b->least_chance = b->least_after = 0;
  if (log_sum - log(DEFENSIVE_BLOCKS * LANES) > log_harmless_weight(r))
    result_doubt(out, "rare_worlds", 0, 0);
  return going || b->failure == FAULTED ? DONE : b->failure;
}

outcome judge_rare_values(trials *const t, result *const out) {
  const run *const r = t->owner;
  const double samples = (double)r->total.samples;
  const double harmful = log_harmless_weight(r);
  for (uint32_t i = 0; i < r->order.needed.count; i++) {
    const node *const n = &r->order.net->nodes.at[r->order.needed.at[i]];
    for (uint32_t k = 1; n->kind == VARIABLE && k <= n->values; k++) {
      const double chance = greatest_chance(r->order.net, n, k);
      if (chance == 0 || chance * samples >= FEW_MEETINGS) continue;
      double log_mean = 0;
      const outcome end = try_by_force(t, (literal)(n->slot + k), &log_mean);
      if (end != DONE) return end;
      if (log(chance) + log_mean <= harmful) continue;
      result_doubt(out, "unfitted", 0, n->name);
      return DONE;
    }
  }
  return judge_rare_worlds(r, out);
}

void trials_release(trials *const t) {
  block_free(t->b);
  plan_release(&t->by_hand);
}

#include "rare.h"

#include "family/special.h"
#include "kernel/force.h"

enum { FEWEST_TRIALS = 4, BLOCKS_FOR_EACH = 8 };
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
  return DONE;
}

void trials_release(trials *const t) {
  block_free(t->b);
  plan_release(&t->by_hand);
}

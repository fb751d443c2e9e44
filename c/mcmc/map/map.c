#include "map.h"

#include "modes/switches.h"

#include <stdlib.h>

enum { VOTES = 8000 }; /* draws: more tell closer outcomes apart, and take longer */

/* Whether the value of an output is computed from a continuous variable. `feeds` is by node, and
 * starts as false. */
static bool has_continuous_target(const part *const problem, bool *const feeds) {
  const network *const net = problem->net;
  for (uint32_t i = 0; i < problem->outputs.count; i++)
    feeds[problem->outputs.at[i].value.node] = true;
  for (uint32_t id = net->nodes.count - 1; id > CONSTANT; id--) {
    const node *const n = &net->nodes.at[id];
    if (!feeds[id]) continue;
    if (is_continuous(net, id)) return true;
    for (uint32_t i = 0; n->kind != VARIABLE && n->kind != OUTPUT && i < n->count; i++)
      feeds[net->entries.at[n->first + i].value.node] = true;
    if (n->kind == OUTPUT) feeds[net->steps.at[n->first_step].node] = true;
    for (uint32_t i = 0; n->kind == VARIABLE && i < n->count; i++) {
      const instance *const fired = &net->instances.at[n->first + i];
      for (uint32_t j = 0; j < fired->choices; j++)
        feeds[net->choices.at[fired->first_choice + j].value.node] = true;
    }
  }
  return false;
}

typedef struct {
  uint64_t fingerprint;
  uint32_t row;
} vote;

static int by_fingerprint(const void *const left, const void *const right) {
  const vote *const a = left, *const b = right;
  if (a->fingerprint != b->fingerprint) return a->fingerprint < b->fingerprint ? -1 : 1;
  return (a->row > b->row) - (a->row < b->row);
}

static void count_votes(const result *const sampled, vote *const votes, result *const out) {
  const size_t width = out->estimate_count;
  for (uint32_t row = 0; row < VOTES; row++) {
    votes[row].row = row;
    for (size_t i = 0; i < width; i++) {
      const argument x = unpack(sampled->draws[row * width + i]);
      const uint64_t mixed = votes[row].fingerprint ^ (x.present ? double_bits(x.value.number) : 1);
      votes[row].fingerprint = (mixed ^ mixed >> 32) * UINT64_C(0x9e3779b97f4a7c15) + 1;
    }
  }
  qsort(votes, VOTES, sizeof *votes, by_fingerprint);
  uint32_t winner = 0;
  double most = 0, next = 0;
  for (uint32_t start = 0, end = 0; start < VOTES; start = end) {
    while (end < VOTES && votes[end].fingerprint == votes[start].fingerprint) end++;
    next = fmax(next, fmin(most, end - start));
    if (end - start > most) winner = votes[start].row;
    most = fmax(most, end - start);
  }
  for (size_t i = 0; i < width; i++)
    out->estimates[i].best = unpack(sampled->draws[winner * width + i]);
  /* The lead must be two standard errors, at the effective number of draws. */
  const double worth = fmin(1, sampled->effective / VOTES);
  if ((most - next) * worth < 2 * sqrt((most + next) * worth))
    result_doubt(out, "close_call", most / VOTES, 0);
}

static outcome find_commonest(const job *const task, effort *const budget, result *const out) {
  job sampling = *task;
  sampling.aim = AIM_POSTERIOR;
  sampling.draws = VOTES;
  result sampled;
  vote *const votes = calloc(VOTES, sizeof *votes);
  outcome status = result_open(&sampled, out->estimate_count, VOTES) && votes ? DONE : NO_MEMORY;
  if (status == DONE) status = sample_part(&sampling, budget, &sampled);
  if (status == DONE) {
    const result own = *out;
    *out = sampled;
    out->estimates = own.estimates;
    out->draws = own.draws;
    if (out->verdict == ANSWERED) count_votes(&sampled, votes, out);
  }
  result_release(&sampled);
  free(votes);
  return status;
}

outcome find_map(const job *const task, effort *const budget, result *const out) {
  bool *const feeds = calloc(task->problem->net->nodes.count, sizeof *feeds);
  if (!feeds) return NO_MEMORY;
  const bool continuous = has_continuous_target(task->problem, feeds);
  free(feeds);
  return continuous ? find_joint_mode(task, budget, out) : find_commonest(task, budget, out);
}

#include "plan.h"

#include <stdlib.h>

/* Rough costs, from which a method decides whether threads repay their start. */
enum { COLUMN_WORK = 32, DRAW_WORK = 8, LOG_WORK = 256 };

static void count_readers(const plan *const job) {
  const network *const net = job->net;
  for (uint32_t i = 0; i < job->problem->outputs.count; i++) {
    job->readers[literal_node(net, job->problem->outputs.at[i].when)]++;
    job->readers[job->problem->outputs.at[i].value.node]++;
  }
  for (uint32_t i = 0; i < job->evidence.count; i++) job->readers[job->evidence.at[i]]++;
  for (uint32_t id = net->nodes.count - 1; id > CONSTANT; id--) {
    const node *const reader = &net->nodes.at[id];
    for (uint32_t i = 0; job->readers[id] && i < reader->steps; i++)
      job->readers[net->steps.at[reader->first_step + i].node]++;
  }
}

/* A computed parameter, other than a Gaussian's, takes a logarithm or more in each lane. */
static bool takes_logarithms(const network *const net, const node *const n) {
  for (uint32_t i = n->first; has_instances(n) && i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (!fired->constant && fired->family != gaussian_family) return true;
  }
  return false;
}

static uint64_t node_work(const network *const net, const node *const n) {
  return (takes_logarithms(net, n) ? LOG_WORK : 0) + n->steps +
         (has_instances(n) ? DRAW_WORK * n->count : 0) + (n->eager ? 0 : COLUMN_WORK);
}

bool plan_prepare(plan *const job) {
  const network *const net = job->net = job->problem->net;
  const numbers *const evidence = &job->problem->evidence;
  job->readers = calloc(net->nodes.count, sizeof *job->readers);
  job->shifts = calloc((size_t)job->problem->targets.count + 1, sizeof *job->shifts);
  if (!job->readers || !job->shifts || !RESERVE(job->evidence, evidence->count)) return false;
  for (uint32_t i = 0; i < evidence->count; i++)
    job->evidence.at[job->evidence.count++] = evidence->at[i];
  count_readers(job);
  job->work = (uint64_t)COLUMN_WORK * (4 + job->problem->outputs.count);
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) {
    const node *const n = &net->nodes.at[id];
    if (!job->readers[id]) continue;
    if (!APPEND(job->needed, id) || (n->eager && !job->by_hand && !APPEND(job->eager, id)))
      return false;
    job->work += node_work(net, n);
    job->mixed = job->mixed || (n->kind == OBSERVED && n->mixed);
    job->calls_prolog = job->calls_prolog || n->kind == CALL;
  }
  return true;
}

bool plan_find_above(plan *const job, const uint32_t optional) {
  const network *const net = job->net;
  job->above_optional.count = 0;
  bool *const above = RESERVE(job->above_optional, job->needed.count)
                          ? calloc(net->nodes.count, sizeof *above)
                          : NULL;
  if (!above) return false;
  for (uint32_t i = 0; i < optional; i++) above[job->evidence.at[i]] = true;
  for (uint32_t i = job->needed.count; i-- > 0;) {
    const uint32_t id = job->needed.at[i];
    const node *const n = &net->nodes.at[id];
    for (uint32_t j = 0; above[id] && j < n->steps; j++)
      above[net->steps.at[n->first_step + j].node] = true;
  }
  for (uint32_t i = 0; i < job->needed.count; i++)
    if (above[job->needed.at[i]])
      job->above_optional.at[job->above_optional.count++] = job->needed.at[i];
  free(above);
  return true;
}

/* A mixture may divide a row's probability by the count of instances; a noisy-or multiplies. */
static double rarest_value(const network *const net, const node *const n) {
  double rarest_row = 1, all_false = 0;
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    for (uint32_t j = 0; j < fired->choices; j++) {
      const double p = net->choices.at[fired->first_choice + j].weight.constant.number;
      if (p > 0) rarest_row = fmin(rarest_row, p);
      if (p > 0 && fired->kind == BERNOULLI && j == 1) all_false += log(p);
    }
  }
  return fmin(log(rarest_row / n->count), all_false);
}

double plan_rarest_outcome(const plan *const job) {
  double bound = 0;
  for (uint32_t i = 0; i < job->needed.count; i++) {
    const node *const n = &job->net->nodes.at[job->needed.at[i]];
    if (n->kind == VARIABLE) bound += n->eager ? rarest_value(job->net, n) : -HUGE_VAL;
  }
  return bound;
}

void plan_take_shifts(plan *const job, const tally *const pilot) {
  for (uint32_t i = 0; pilot->possible && i < job->problem->targets.count; i++) {
    const target_sums *const t = &pilot->targets.at[i];
    if (t->sum > 0 && job->problem->targets.at[i].kind != TARGET_EVENTS &&
        t->numerators.items.count > 0)
      job->shifts[i] = t->numerators.items.at[0].sum / t->sum;
  }
}

void plan_release(plan *const job) {
  free(job->shifts);
  free(job->defended);
  free(job->evidence.at);
  free(job->needed.at);
  free(job->eager.at);
  free(job->above_optional.at);
  free(job->readers);
}

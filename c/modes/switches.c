#include "switches.h"

#include "numeric/pool.h"

#include <stdlib.h>

/* Testing a variable takes a pass over the network for each value. So many passes may be in vain,
 * and more while they take fewer steps in all than FREE_STEPS. */
enum { FREE_STEPS = 300000, PASSES = 16, MOST_VALUES = 32 };
/* Each stratum is a run of its own, and a usual run meets a value above this often enough. */
enum { MOST_STRATA = 32 };
static const double RARE = 0.003;
/* With fewer continuous RVs, or fewer reads, the search finds each mode and the chains jump. */
enum { MANY_CONTINUOUS = 32, MANY_READS = 16, MOST_LASTING = 8 };
enum { FAILS = -1, OPEN = 0, HOLDS = 1 };

typedef struct {
  const part *problem;
  int8_t *truths;  /* by slot */
  uint32_t *reads; /* by node: how often it is read on the way to the evidence */
} tracer;

static int truth_of(const tracer *const t, const literal l) {
  return l < 0 ? -t->truths[-l] : t->truths[l];
}

bool is_continuous(const network *const net, const uint32_t id) {
  const node *const n = &net->nodes.at[id];
  for (uint32_t i = 0; n->kind == VARIABLE && i < n->count; i++) {
    const instance *const fired = &net->instances.at[n->first + i];
    if (fired->kind == PARAMETRIC && fired->family->continuous) return true;
  }
  return false;
}

/* What the and/or nodes, and the definedness of variables, come to once a variable has a value. */
static void assume(const tracer *const t, const uint32_t variable, const uint32_t outcome) {
  const network *const net = t->problem->net;
  memset(t->truths, OPEN, net->slot_owners.count);
  t->truths[TRUE_LITERAL] = HOLDS;
  const node *const assumed = &net->nodes.at[variable];
  for (uint32_t k = 0; k <= assumed->values; k++)
    t->truths[assumed->slot + k] = k == 0 || k == outcome ? HOLDS : FAILS;
  for (uint32_t id = variable + 1; id < net->nodes.count; id++) {
    const node *const n = &net->nodes.at[id];
    int all = HOLDS;
    for (uint32_t i = 0; (n->kind == AND || n->kind == OR) && i < n->steps; i++) {
      const int kept = truth_of(t, net->steps.at[n->first_step + i].keep);
      all = kept < all ? kept : all;
    }
    if (n->kind == AND || n->kind == OR) t->truths[n->slot] = (int8_t)(n->kind == AND ? all : -all);
    if (n->kind != VARIABLE) continue;
    bool may_fire = false;
    for (uint32_t i = n->first; i < n->first + n->count; i++)
      may_fire = may_fire || truth_of(t, net->instances.at[i].when) != FAILS;
    if (!may_fire) memset(&t->truths[n->slot], FAILS, n->slots);
  }
}

/* Counts the reads, and gives a fingerprint of the continuous variables that are read. */
static uint64_t trace_back(const tracer *const t) {
  const network *const net = t->problem->net;
  uint64_t fingerprint = 0;
  memset(t->reads, 0, net->nodes.count * sizeof *t->reads);
  for (uint32_t i = 0; i < t->problem->evidence.count; i++) t->reads[t->problem->evidence.at[i]]++;
  for (uint32_t id = net->nodes.count - 1; id > CONSTANT; id--) {
    const node *const n = &net->nodes.at[id];
    if (t->reads[id] == 0 || ((n->kind == AND || n->kind == OR) && t->truths[n->slot] != OPEN))
      continue;
    bool varies = false;
    for (uint32_t i = n->first; n->kind == VARIABLE && i < n->first + n->count; i++) {
      const instance *const fired = &net->instances.at[i];
      varies = varies || (fired->kind == PARAMETRIC && fired->family->continuous &&
                          truth_of(t, fired->when) != FAILS);
    }
    if (varies) fingerprint = (fingerprint + id) * UINT64_C(0x9e3779b97f4a7c15);
    for (uint32_t i = 0; i < n->steps; i++) {
      const step *const s = &net->steps.at[n->first_step + i];
      t->reads[s->node] += truth_of(t, s->guard) != FAILS;
      if (truth_of(t, s->keep) == FAILS) break;
    }
  }
  return fingerprint;
}

static bool is_switch(const tracer *const t, const uint32_t id) {
  uint64_t first = 0;
  for (uint32_t k = 1; k <= t->problem->net->nodes.at[id].values; k++) {
    assume(t, id, k);
    const uint64_t fingerprint = trace_back(t);
    if (k > 1 && fingerprint != first) return true;
    first = fingerprint;
  }
  return false;
}

typedef struct {
  uint32_t node, reads;
} candidate;

static int by_reads(const void *const left, const void *const right) {
  const candidate *const a = left, *const b = right;
  if (a->reads != b->reads) return a->reads > b->reads ? -1 : 1;
  return (a->node > b->node) - (a->node < b->node);
}

bool find_switches(const part *const problem, numbers *const switches) {
  const network *const net = problem->net;
  bool finite = false, continuous = false;
  for (uint32_t id = 1; id < net->nodes.count; id++) {
    const node *const n = &net->nodes.at[id];
    finite = finite || (n->kind == VARIABLE && n->values > 1);
    continuous = continuous || is_continuous(net, id);
  }
  if (!finite || !continuous) return true;
  pool memory = {0};
  const tracer t = {problem, TAKE(&memory, net->slot_owners.count, int8_t),
                    TAKE(&memory, net->nodes.count, uint32_t)};
  candidate *const candidates = TAKE(&memory, net->nodes.count, candidate);
  bool ok = !memory.failed;
  uint32_t count = 0;
  if (ok) trace_back(&t);
  for (uint32_t id = 1; ok && id < net->nodes.count; id++) {
    const node *const n = &net->nodes.at[id];
    if (n->kind == VARIABLE && n->values > 1 && n->values <= MOST_VALUES && t.reads[id])
      candidates[count++] = (candidate){id, t.reads[id]};
  }
  if (ok) qsort(candidates, count, sizeof *candidates, by_reads);
  double passes = PASSES + FREE_STEPS / (net->steps.count + 1.0);
  for (uint32_t i = 0; ok && i < count && passes > 0; i++) {
    if (is_switch(&t, candidates[i].node))
      ok = APPEND(*switches, candidates[i].node);
    else
      passes -= net->nodes.at[candidates[i].node].values;
    if (switches->count > MOST_VALUES) break;
  }
  pool_release(&memory);
  return ok;
}

static uint32_t outcomes_of(const network *const net, const node *const n) {
  for (uint32_t i = n->first; i < n->first + n->count; i++)
    if (net->instances.at[i].when == TRUE_LITERAL) return n->values;
  return n->values + 1; /* it may be undefined */
}

double count_outcomes(const network *const net, const numbers *const variables) {
  double count = 1;
  for (uint32_t i = 0; i < variables->count; i++)
    count *= outcomes_of(net, &net->nodes.at[variables->at[i]]);
  return count;
}

void clamp_outcome(const network *const net, const numbers *const variables, uint32_t index,
                   clamp *const clamps) {
  for (uint32_t i = 0; i < variables->count; i++) {
    const node *const n = &net->nodes.at[variables->at[i]];
    const uint32_t k = 1 + index % outcomes_of(net, n);
    index /= outcomes_of(net, n);
    clamps[i] = (clamp){variables->at[i], {{k, true}, k <= n->values}, false};
  }
}

bool has_mixed_evidence(const part *const problem) {
  for (uint32_t i = 0; i < problem->evidence.count; i++)
    if (problem->net->nodes.at[problem->evidence.at[i]].mixed) return true;
  return false;
}

static bool has_rare_value(const network *const net, const node *const n) {
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    for (uint32_t j = 0; fired->constant && fired->kind <= TABLE && j < fired->choices; j++) {
      const double p = net->choices.at[fired->first_choice + j].weight.constant.number;
      const double rarer = fired->kind == BERNOULLI ? fmin(p, 1 - p) : p;
      if (rarer > 0 && rarer < RARE) return true;
    }
  }
  return false;
}

bool add_strata(const part *const problem, numbers *const switches) {
  enum { ABOVE_EVIDENCE = 1, ABOVE_MEAN = 2 };
  const network *const net = problem->net;
  pool memory = {0};
  uint8_t *const marks = TAKE(&memory, net->nodes.count, uint8_t);
  uint32_t *const reads = TAKE(&memory, net->nodes.count, uint32_t), dimension = 0;
  bool ok = !memory.failed;
  for (uint32_t i = 0; ok && i < problem->evidence.count; i++)
    marks[problem->evidence.at[i]] = ABOVE_EVIDENCE;
  for (uint32_t i = 0; ok && i < problem->targets.count; i++) {
    const target *const t = &problem->targets.at[i];
    if (t->kind != TARGET_EVENTS) marks[problem->outputs.at[t->first].value.node] |= ABOVE_MEAN;
  }
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) dimension += is_continuous(net, id);
  double outcomes = count_outcomes(net, switches);
  for (uint32_t id = net->nodes.count - 1; ok && id > CONSTANT; id--) {
    const node *const n = &net->nodes.at[id];
    for (uint32_t i = 0; i < n->steps; i++) {
      const uint32_t input = net->steps.at[n->first_step + i].node;
      marks[input] |= marks[id];
      reads[input] += marks[id] & ABOVE_EVIDENCE;
    }
    if (n->kind != VARIABLE || n->values < 2) continue;
    const double joint = outcomes * outcomes_of(net, n);
    const bool lasting = dimension > MANY_CONTINUOUS && joint <= MOST_LASTING &&
                         reads[id] >= fmax(MANY_READS, problem->evidence.count / 4.0);
    bool wanted = lasting || (marks[id] == (ABOVE_EVIDENCE | ABOVE_MEAN) && joint <= MOST_STRATA &&
                              has_rare_value(net, n));
    for (uint32_t i = 0; wanted && i < switches->count; i++) wanted = switches->at[i] != id;
    if (!wanted) continue;
    outcomes = joint;
    ok = APPEND(*switches, id);
  }
  pool_release(&memory);
  return ok;
}

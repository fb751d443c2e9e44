#include "defensive.h"

#include <stdlib.h>

/* Of the RVs with tails, nearest to the outputs first. Each costs time in every lane, and among
 * many no single tail decides much. */
enum { MOST_TAILS = 16 };

enum { READ = 1, MAGNIFIED = 2, GIVEN = 4 };

/* A far value of its input could change it out of all proportion. */
static bool magnifies(const node *const n) {
  if (n->kind != ARITHMETIC && n->kind != AGGREGATE) return n->kind == COMPARE || n->kind == CALL;
  switch (n->op) {
  case OP_ADD:
  case OP_SUBTRACT:
  case OP_MULTIPLY:
  case OP_NEGATE:
  case OP_FLOAT:
  case OP_ABS:
  case OP_SQRT:
  case OP_SIGMOID: return false;
  default: return true;
  }
}

static bool divides_by_constant(const network *const net, const node *const n) {
  return n->kind == ARITHMETIC && n->op == OP_DIVIDE &&
         net->entries.at[n->first + 1].value.node == CONSTANT;
}

uint32_t count_rare_rows(const network *const net, const node *const n) {
  uint32_t count = 0;
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (fired->kind != BERNOULLI && fired->kind != TABLE) continue;
    if (!fired->constant) count += fired->choices - 1;
    for (uint32_t j = 0; fired->constant && j < fired->choices; j++) {
      const double p = net->choices.at[fired->first_choice + j].weight.constant.number;
      count += p > 0 && p < RARE_VALUE;
    }
  }
  return count;
}

/* A count may be rare to leave 0, and the location families but the Gaussian have long tails. */
static bool has_tail_to_defend(const network *const net, const node *const n, const uint8_t mark) {
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (fired->kind == PARAMETRIC &&
        (mark & MAGNIFIED || !fired->family->continuous ||
         (fired->family->affine.location != NO_PARAMETER && fired->family != gaussian_family)))
      return true;
  }
  return false;
}

static void mark_ancestors(const plan *const job, uint8_t *const marks) {
  const network *const net = job->net;
  for (uint32_t i = job->needed.count; i-- > 0;) {
    const node *const n = &net->nodes.at[job->needed.at[i]];
    uint8_t mark = marks[job->needed.at[i]];
    if (mark & READ && magnifies(n) && !divides_by_constant(net, n)) mark |= MAGNIFIED;
    for (uint32_t j = 0; j < n->steps; j++) marks[net->steps.at[n->first_step + j].node] |= mark;
  }
}

bool plan_defend(plan *const job, const numbers *const given) {
  const network *const net = job->net;
  const part *const problem = job->problem;
  uint8_t *const marks = job->defended = calloc(net->nodes.count, sizeof *marks);
  if (!marks) return false;
  for (uint32_t i = 0; given && i < given->count; i++) marks[given->at[i]] = GIVEN;
  for (uint32_t i = 0; i < problem->targets.count; i++) {
    if (!has_moments(&problem->targets.at[i])) continue;
    const entry *const output = &problem->outputs.at[problem->targets.at[i].first];
    marks[output->value.node] |= READ;
    marks[literal_node(net, output->when)] |= READ;
  }
  mark_ancestors(job, marks);
  uint32_t tails = 0;
  double rare_values = 0;
  for (uint32_t id = net->nodes.count; id-- > 0;) {
    const node *const n = &net->nodes.at[id];
    const bool drawn = n->kind == VARIABLE && (marks[id] & (READ | GIVEN)) == READ;
    const uint32_t rows = drawn ? count_rare_rows(net, n) : 0;
    const bool tail = drawn && tails < MOST_TAILS && has_tail_to_defend(net, n, marks[id]);
    marks[id] = (uint8_t)((rows ? DEFEND_ROWS : 0) | (tail ? DEFEND_TAILS : 0));
    tails += tail;
    rare_values += rows + tail;
  }
  job->defence = rare_values > 0 ? defensive_chance(rare_values) : 0;
  return true;
}

/* Which variables the paper's lazy proof assigns in each lane, and so which evidence it weights.
 *
 * A block evaluates all the evidence in all lanes anyway, to estimate the residual weights. So the
 * proof is replayed afterwards over the values, in whole passes: up through the steps that a lane
 * really takes, and down from every assigned variable to the observations below it. An observation
 * that is never reached has no assigned ancestor, and is independent of all that the lane used. */
#include "kernel/stages.h"

/* Lanes that have not settled by then weight everything, which is always valid. */
enum { MOST_PASSES = 12 };

INLINE void demand(const block *const b, const uint32_t id, const mask lanes) {
  b->marks[id].pending = mask_or(b->marks[id].pending, lanes);
}

static void pass_up(const block *const b, const mask open) {
  for (uint32_t i = b->job->needed.count; i-- > 0;) {
    const uint32_t id = b->job->needed.at[i];
    node_marks *const marks = &b->marks[id];
    mask alive = mask_without(mask_and(marks->pending, open), marks->assigned);
    if (mask_empty(alive)) continue;
    marks->assigned = marks->pending;
    const node *const n = &b->net->nodes.at[id];
    const step *const steps = &b->net->steps.at[n->first_step];
    for (uint32_t j = 0; j < n->steps; j++) {
      demand(b, steps[j].node, mask_and(alive, holds(b, steps[j].guard)));
      alive = mask_and(alive, holds(b, steps[j].keep));
    }
  }
}

static void pass_down(const block *const b) {
  for (uint32_t i = 0; i < b->job->above_optional.count; i++) {
    const uint32_t id = b->job->above_optional.at[i];
    const node *const n = &b->net->nodes.at[id];
    const step *const steps = &b->net->steps.at[n->first_step];
    mask reached = n->kind == VARIABLE ? b->marks[id].assigned : NO_LANES;
    for (uint32_t j = 0; j < n->steps; j++)
      reached = mask_or(reached, b->marks[steps[j].node].reached);
    b->marks[id].reached = reached;
  }
}

/* Returns the lanes that have newly reached an observation, and still have another to reach. */
static mask schedule_reached(const block *const b, const uint32_t optional) {
  mask changed = NO_LANES, complete = ALL_LANES;
  for (uint32_t i = 0; i < optional; i++) {
    node_marks *const marks = &b->marks[b->job->evidence.at[i]];
    changed = mask_or(changed, mask_without(marks->reached, marks->pending));
    marks->pending = mask_or(marks->pending, marks->reached);
    complete = mask_and(complete, marks->pending);
  }
  return mask_without(changed, complete);
}

void mark_lazy_proof(block *const b, const uint32_t optional) {
  const plan *const job = b->job;
  for (uint32_t i = 0; i < job->needed.count; i++) {
    node_marks *const marks = &b->marks[job->needed.at[i]];
    marks->assigned = marks->pending = NO_LANES;
  }
  for (uint32_t i = 0; i < job->problem->outputs.count; i++) {
    const entry *const output = &job->problem->outputs.at[i];
    demand(b, literal_node(b->net, output->when), b->active);
    demand(b, output->value.node, mask_and(b->active, holds(b, output->when)));
  }
  for (uint32_t i = optional; i < job->evidence.count; i++)
    demand(b, job->evidence.at[i], b->active);
  mask unsettled = b->active;
  for (int pass = 0; pass < MOST_PASSES && !mask_empty(unsettled); pass++) {
    pass_up(b, unsettled);
    pass_down(b);
    unsettled = schedule_reached(b, optional);
  }
  for (uint32_t i = 0; i < optional; i++) {
    node_marks *const marks = &b->marks[job->evidence.at[i]];
    marks->assigned = mask_and(mask_or(marks->pending, unsettled), b->active);
  }
}

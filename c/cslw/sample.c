/* The order of work in a block. */
#include "kernel/stages.h"
#include "sampler.h"

static void clear_weights(const block *const b, weights *const w) {
  column_fill(&w->log, 0);
  if (b->job->mixed) column_fill(&w->degree, 0);
}

static const mask *possible_lanes(const block *const b, const uint32_t observation) {
  return &b->slots[b->net->nodes.at[observation].slot];
}

/* With `prune`, a lane that an observation rules out is left alone from there on. That is not
 * allowed when lanes estimate residual weights for one another. */
static bool weigh_evidence(block *const b, const bool prune) {
  const plan *const job = b->job;
  clear_weights(b, &b->weight);
  if (!run_eager_nodes(b)) return false;
  for (uint32_t e = 0; e < job->evidence.count; e++) {
    weights *const total = e < job->optional ? &b->optional_weights[e] : &b->weight;
    if (e < job->optional) clear_weights(b, total);
    if (!add_weight(b, job->evidence.at[e], total)) return false;
    if (prune) b->wanted = mask_and(b->wanted, *possible_lanes(b, job->evidence.at[e]));
  }
  return true;
}

static bool sample(block *const b, tally *const sums) {
  const bool residuals = b->job->optional > 0;
  if (residuals && !block_reserve_residuals(b)) return false;
  if (!weigh_evidence(b, !residuals) || !evaluate_outputs(b)) return false;
  if (residuals) average_residuals(b);
  return tally_block(b, sums);
}

static bool pilot(block *const b, plan *const job, const bool with_residuals) {
  const part *const problem = job->problem;
  const bool residuals = with_residuals && job->evidence.count > 0 && problem->outputs.count > 0;
  bool moments = false;
  for (uint32_t i = 0; i < problem->targets.count; i++)
    moments = moments || has_moments(&problem->targets.at[i]);
  if (!residuals && !moments) return true;
  if (residuals && !block_reserve_marks(b)) return false;
  if (!weigh_evidence(b, !residuals) || !evaluate_outputs(b)) return false;
  for (uint32_t i = 0; i < problem->targets.count; i++)
    if (has_moments(&problem->targets.at[i]))
      job->shifts[i] = typical_value(b, &problem->outputs.at[problem->targets.at[i].first]);
  return !residuals || choose_residuals(b, job);
}

const sampler VARIANT_NAME(sampler, VARIANT) = {pilot, sample};

/* The order of work in a block. */
#include "kernel/stages.h"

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
  for (uint32_t e = 0; e < job->evidence.count; e++) {
    weights *const total = e < job->optional ? &b->optional_weights[e] : &b->weight;
    if (e < job->optional) clear_weights(b, total);
    if (!add_weight(b, job->evidence.at[e], total)) return false;
    if (prune) b->wanted = mask_and(b->wanted, *possible_lanes(b, job->evidence.at[e]));
  }
  return true;
}

static bool evaluate_outputs(block *const b) {
  for (uint32_t i = 0; i < b->job->outputs.count; i++) {
    const entry *const output = &b->job->outputs.at[i];
    if (!need(b, literal_node(b->net, output->when), &b->wanted)) return false;
    const mask present = mask_and(b->wanted, holds(b, output->when));
    if (!need(b, output->value.node, &present)) return false;
  }
  return true;
}

static bool sample(block *const b, tally *const result) {
  const bool residuals = b->job->optional > 0;
  if (residuals && !block_reserve_residuals(b)) return false;
  if (!run_eager_nodes(b) || !weigh_evidence(b, !residuals) || !evaluate_outputs(b)) return false;
  if (residuals) average_residuals(b);
  return tally_block(b, result);
}

/* The output's value in the heaviest lane: near the answer, or at least of its size. */
static double typical_value(const block *const b) {
  const entry *const output = &b->job->outputs.at[0];
  const mask present = mask_and(b->wanted, holds(b, output->when));
  double typical = 0, heaviest = -HUGE_VAL;
  FOR_EACH_LANE (lane, present) {
    const double x = number_at(b, &output->value, lane);
    if (!isfinite(x) || b->weight.log.at[lane] <= heaviest) continue;
    typical = x;
    heaviest = b->weight.log.at[lane];
  }
  return typical;
}

static bool pilot(block *const b, plan *const job) {
  const bool residuals = job->use_residuals && job->evidence.count > 0 && job->outputs.count > 0;
  const bool moments = job->kind == TALLY_MEAN || job->kind == TALLY_SKETCH;
  if (!residuals && !moments) return true;
  if (residuals && !block_reserve_marks(b)) return false;
  if (!run_eager_nodes(b) || !weigh_evidence(b, !residuals) || !evaluate_outputs(b)) return false;
  if (moments) job->shift = typical_value(b);
  return !residuals || choose_residuals(b, job);
}

static bool diagnose(block *const b, blame *const records) {
  if (!run_eager_nodes(b)) return false;
  for (uint32_t e = 0; e < b->job->evidence.count; e++) {
    const uint32_t id = b->job->evidence.at[e];
    clear_weights(b, &b->weight);
    if (!add_weight(b, id, &b->weight)) return false;
    const mask ruled_out = mask_without(b->active, *possible_lanes(b, id));
    records[e].slot = b->net->nodes.at[id].slot;
    records[e].ruled_out += mask_count(&ruled_out);

    column *const w = &b->scratch[0];
    scale unit = {0, 0};
    tally part = {.samples = LANES};
    part.possible = scale_weights(b, &b->weight, &b->active, 0, QUADS, w->quad, &unit);
    part.log_scale = unit.log;
    part.degree = unit.degree;
    for (uint32_t lane = 0; lane < LANES; lane++) {
      part.sum += w->at[lane];
      part.square += w->at[lane] * w->at[lane];
    }
    if (!tally_merge(&records[e].weights, &part, false)) return block_fail(b, NO_MEMORY);
  }
  return true;
}

#define QUOTE(name) #name
#define NAME_OF(variant) QUOTE(variant)

const kernel VARIANT_NAME(kernel, VARIANT) = {NAME_OF(VARIANT), pilot, sample, diagnose};

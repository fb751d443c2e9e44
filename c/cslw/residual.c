/* The estimator for residual evidence, in constant memory.
 *
 * The lanes of a window are split by the evidence that they left residual. Each such pattern is
 * weighted by the window's mean of the *product* of its residual weights. That mean is independent
 * of what the pattern's lanes assigned, so sums stay unbiased for any window, as long as the choice
 * of window and of optional evidence does not look at the block: a pilot block makes it. */
#include "kernel/stages.h"

enum {
  MOST_OPTIONAL = 4096,
  RARELY_RESIDUAL = LANES / 16,
  NARROWEST_WINDOW = 8,
  /* Costs in vector operations: for each quad of a pattern, for each pattern, and always allowed.
   */
  QUAD_COST = 16,
  PATTERN_COST = 60,
  FREE_COST = 96 * LANES
};

static const mask *weighted_lanes(const block *const b, const uint32_t observation) {
  return &b->marks[b->job->evidence.at[observation]].assigned;
}

static void find_patterns(block *const b, const uint32_t optional, const uint32_t window) {
  b->pattern_count = 0;
  for (uint32_t first = 0; first < LANES; first += window) {
    const mask lanes = mask_without(first_lanes(first + window), first_lanes(first));
    if (mask_empty(mask_and(lanes, b->active))) break;
    b->patterns[b->pattern_count++] = (pattern){mask_and(lanes, b->active), first / 4, false};
  }
  for (uint32_t e = 0; e < optional; e++)
    for (uint32_t i = b->pattern_count; i-- > 0;) {
      pattern *const p = &b->patterns[i];
      const mask residual = mask_without(p->lanes, *weighted_lanes(b, e));
      const mask weighted = mask_xor(p->lanes, residual);
      if (mask_empty(residual)) continue;
      if (!mask_empty(weighted))
        b->patterns[b->pattern_count++] = (pattern){weighted, p->first_quad, p->has_residuals};
      *p = (pattern){residual, p->first_quad, true};
    }
}

static bool is_residual(const block *const b, const pattern *const p, const uint32_t observation) {
  return mask_empty(mask_and(p->lanes, *weighted_lanes(b, observation)));
}

static uint64_t cost_of_patterns(const block *const b, const uint32_t optional,
                                 const uint32_t window) {
  uint64_t cost = 0;
  for (uint32_t i = 0; i < b->pattern_count; i++) {
    uint64_t residuals = 0;
    for (uint32_t e = 0; e < optional; e++) residuals += is_residual(b, &b->patterns[i], e);
    if (residuals) cost += PATTERN_COST + 2 * optional + (residuals + QUAD_COST) * (window / 4);
  }
  return cost;
}

/* Keeps at the front the observations that are often residual, and returns their number. */
static uint32_t keep_often_residual(const block *const b, const plan *const job,
                                    const uint32_t optional) {
  uint32_t kept = 0;
  for (uint32_t e = 0; e < optional; e++) {
    if (LANES - mask_count(weighted_lanes(b, e)) < RARELY_RESIDUAL) continue;
    const uint32_t id = job->evidence.at[e];
    job->evidence.at[e] = job->evidence.at[kept];
    job->evidence.at[kept++] = id;
  }
  return kept;
}

bool choose_residuals(block *const b, plan *const job) {
  uint32_t optional = job->evidence.count, before = 0;
  /* Weighting one observation everywhere assigns more, which can leave others rarely residual. */
  for (int round = 0; round < 4 && optional != before && optional > 0; round++) {
    before = optional;
    if (!plan_find_above(job, optional)) return block_fail(b, NO_MEMORY);
    mark_lazy_proof(b, optional);
    optional = keep_often_residual(b, job, optional);
  }
  if (optional == 0 || optional > MOST_OPTIONAL) return true;
  const uint64_t budget = FREE_COST + 4 * job->work + (uint64_t)4 * QUADS * optional;
  for (uint32_t window = LANES; window >= NARROWEST_WINDOW; window /= 2) {
    find_patterns(b, optional, window);
    if (cost_of_patterns(b, optional, window) > budget) continue;
    job->optional = optional;
    job->window = window;
    break;
  }
  return true;
}

static void add_where(column *const total, const column *const part, const mask *const lanes) {
  FOR_EACH_QUAD(q, here, *lanes, total->quad[q] += reals_where(here, part->quad[q]))
}

static void multiply_residuals(const block *const b, const pattern *const p,
                               weights *const product) {
  const uint32_t first = p->first_quad, end = first + b->job->window / 4;
  const bool mixed = b->job->mixed;
  for (uint32_t q = first; q < end; q++) product->log.quad[q] = reals_of(0);
  for (uint32_t q = first; mixed && q < end; q++) product->degree.quad[q] = reals_of(0);
  for (uint32_t e = 0; e < b->job->optional; e++) {
    if (!is_residual(b, p, e)) continue;
    const weights *const w = &b->optional_weights[e];
    for (uint32_t q = first; q < end; q++) product->log.quad[q] += w->log.quad[q];
    for (uint32_t q = first; mixed && q < end; q++) product->degree.quad[q] += w->degree.quad[q];
  }
}

/* Weights the pattern's lanes by the mean. `pull` gets each lane's share in that mean, less the
 * even share: how far the lane moves the pattern's total, as a fraction of it. */
static void average_pattern(block *const b, const pattern *const p, reals *const pull) {
  const uint32_t quads = b->job->window / 4;
  weights product;
  scale unit = {-HUGE_VAL, 0};
  multiply_residuals(b, p, &product);
  if (scale_weights(b, &product, &b->active, p->first_quad, quads, pull, &unit)) {
    reals sums[2] = {0};
    for (uint32_t q = 0; q < quads; q += 2) {
      sums[0] += pull[q];
      sums[1] += pull[q + 1];
    }
    const uint32_t left = mask_count(&b->active) - 4 * p->first_quad;
    const uint32_t lanes = left < b->job->window ? left : b->job->window;
    const double sum = reals_sum(sums[0] + sums[1]), share = 1 / sum, even = 1.0 / lanes;
    for (uint32_t q = 0; q < quads; q++) pull[q] = pull[q] * share - even;
    for (uint32_t lane = lanes; lane < b->job->window; lane++) pull[lane / 4][lane % 4] = 0;
    unit.log += log(sum / lanes);
  }
  column_add(&b->weight.log, unit.log, &p->lanes);
  if (b->job->mixed) column_add(&b->weight.degree, unit.degree, &p->lanes);
}

void average_residuals(block *const b) {
  const plan *const job = b->job;
  mark_lazy_proof(b, job->optional);
  for (uint32_t e = 0; e < job->optional; e++) {
    add_where(&b->weight.log, &b->optional_weights[e].log, weighted_lanes(b, e));
    if (job->mixed)
      add_where(&b->weight.degree, &b->optional_weights[e].degree, weighted_lanes(b, e));
  }
  find_patterns(b, job->optional, job->window);
  for (uint32_t i = 0; i < b->pattern_count; i++)
    if (b->patterns[i].has_residuals)
      average_pattern(b, &b->patterns[i], &b->residual_pulls[i * job->window / 4]);
}

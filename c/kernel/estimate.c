/* From a block's weights and outputs to its tally.
 *
 * A lane moves a weighted sum in two ways: by its own term, and through the mean residual weights
 * that it helps to estimate. The two together are its influence (the projection of a U-statistic).
 * Influences add up to the sum itself and are nearly independent, so their squares give a standard
 * error that is right from a single block. */
#include "stages.h"

static double fewest_densities(const weights *const w, const mask *const lanes,
                               const uint32_t first_quad, const uint32_t count) {
  double fewest = HUGE_VAL;
  for (uint32_t lane = 4 * first_quad; lane < 4 * (first_quad + count); lane++)
    if (mask_has(lanes, lane) && w->log.at[lane] > -HUGE_VAL)
      fewest = fmin(fewest, w->degree.at[lane]);
  return fewest;
}

bool scale_weights(const block *const b, const weights *const w, const mask *const lanes,
                   const uint32_t first_quad, const uint32_t count, reals *const scaled,
                   scale *const unit) {
  const bool mixed = b->job->mixed, whole = mask_empty(mask_without(ALL_LANES, *lanes));
  const double degree = mixed ? fewest_densities(w, lanes, first_quad, count) : 0;
  const reals zero_weight = reals_of(-HUGE_VAL);
  const reals *logs = &w->log.quad[first_quad];
  if (mixed || !whole) {
    for (uint32_t i = 0; i < count; i++) {
      bits counted = quad_lanes(lanes, first_quad + i);
      if (mixed) counted &= (bits)(w->degree.quad[first_quad + i] == degree);
      scaled[i] = reals_blend(counted, logs[i], zero_weight);
    }
    logs = scaled;
  }
  reals even = zero_weight, odd = zero_weight;
  for (uint32_t i = 0; i < count; i += 2) {
    even = reals_max(even, logs[i]);
    odd = reals_max(odd, logs[i + 1]);
  }
  const reals most = reals_max(even, odd);
  const double top = fmax(fmax(most[0], most[1]), fmax(most[2], most[3]));
  const bool possible = top > -HUGE_VAL;
  for (uint32_t i = 0; i < count; i++)
    scaled[i] = possible ? reals_exp(logs[i] - top) : reals_of(0);
  if (possible) *unit = (scale){top, degree};
  return possible;
}

static double column_dot(const column *const x, const column *const y) {
  reals sums[4] = {0};
  for (uint32_t q = 0; q < QUADS; q += 4)
    for (uint32_t i = 0; i < 4; i++) sums[i] += x->quad[q + i] * y->quad[q + i];
  return reals_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

static double largest_size(const column *const x) {
  reals most = reals_of(0);
  for (uint32_t q = 0; q < QUADS; q++) most = reals_max(most, reals_max(x->quad[q], -x->quad[q]));
  return fmax(fmax(most[0], most[1]), fmax(most[2], most[3]));
}

static void keep_lanes(column *const out, const column *const x, const mask *const lanes) {
  FOR_EACH_QUAD(q, here, *lanes, out->quad[q] = reals_where(here, x->quad[q]))
}

/* Turns each lane's term into its influence, and returns the sum of the terms. */
static double to_influence(const block *const b, column *const terms) {
  const uint32_t quads = b->job->window / 4;
  const double sum = column_sum_where(terms, &b->active);
  double pattern_sums[LANES];
  for (uint32_t i = 0; i < b->pattern_count; i++)
    pattern_sums[i] =
        b->patterns[i].has_residuals ? column_sum_where(terms, &b->patterns[i].lanes) : 0;
  for (uint32_t i = 0; i < b->pattern_count; i++) {
    if (pattern_sums[i] == 0) continue;
    reals *const window = &terms->quad[b->patterns[i].first_quad];
    const reals *const pull = &b->residual_pulls[(size_t)i * quads];
    for (uint32_t q = 0; q < quads; q++) window[q] += pattern_sums[i] * pull[q];
  }
  return sum;
}

/* The least term that a tail of the plan's `so_far` would still keep, in this block's scale. The
 * terms hold the weights to that `power`. */
static double floor_of(const block *const b, const tally *const all, const tail *const merged,
                       const double power) {
  const tally *const total = b->job->so_far;
  if (merged->floor == 0 || total->degree != all->degree) return 0;
  return merged->floor * exp(power * (total->log_scale - all->log_scale)) * (1 + TAIL_MARGIN / 2);
}

static bool tally_tail(tail *const kept, const column *const terms, const double floor) {
  mask large;
  LANES_WHERE(large, q, reals_max(terms->quad[q], -terms->quad[q]) > floor)
  if (!RESERVE(kept->terms, mask_count(&large) + 1)) return false;
  FOR_EACH_LANE (lane, large) kept->terms.at[kept->terms.count++] = fabs(terms->at[lane]);
  return true;
}

static void set_statistic(const block *const b, statistic *const s, column *const terms,
                          const column *const denominator) {
  s->sum = to_influence(b, terms);
  s->square = column_dot(terms, terms);
  s->cross = column_dot(terms, denominator);
}

static const entry *outputs_of(const block *const b, const target *const t) {
  return &b->job->problem->outputs.at[t->first];
}

/* The words of the mask that gathers the lanes of an event. NULL when out of memory. */
static uint64_t *lanes_of_event(block *const b, target_sums *const sums, const value key) {
  const statistic *const s = statistic_for(&sums->numerators, key);
  if (!s || !RESERVE(b->event_lanes, WORDS)) return NULL;
  const size_t first = WORDS * (size_t)(s - sums->numerators.items.at);
  if (first == b->event_lanes.count) {
    memset(&b->event_lanes.at[first], 0, sizeof(mask));
    b->event_lanes.count += WORDS;
  }
  return &b->event_lanes.at[first];
}

static bool gather_events(block *const b, const target *const t, target_sums *const sums,
                          const mask *const alive) {
  b->event_lanes.count = 0;
  for (uint32_t i = 0; i < t->count; i++) {
    const entry *const output = &outputs_of(b, t)[i];
    const mask present = mask_and(*alive, holds(b, output->when));
    if (output->value.node == CONSTANT) {
      uint64_t *const words = lanes_of_event(b, sums, output->value.constant);
      if (!words) return false;
      for (uint32_t w = 0; w < WORDS; w++) words[w] |= present.word[w];
      continue;
    }
    FOR_EACH_LANE (lane, present) {
      uint64_t *const words = lanes_of_event(b, sums, value_at(b, &output->value, lane));
      if (!words) return false;
      words[lane / 64] |= UINT64_C(1) << (lane % 64);
    }
  }
  return true;
}

static bool tally_events(block *const b, const target *const t, target_sums *const sums,
                         const mask *const alive, const column *const weight,
                         const column *const denominator) {
  if (!gather_events(b, t, sums, alive)) return false;
  for (uint32_t i = 0; i < sums->numerators.items.count; i++) {
    mask lanes;
    memcpy(lanes.word, &b->event_lanes.at[(size_t)WORDS * i], sizeof lanes);
    if (mask_empty(lanes)) continue;
    keep_lanes(&b->scratch[2], weight, &lanes);
    set_statistic(b, &sums->numerators.items.at[i], &b->scratch[2], denominator);
  }
  return true;
}

static bool tally_moments(block *const b, const uint32_t index, tally *const all,
                          const mask *const alive, const column *const weight,
                          const column *const denominator) {
  const target *const t = &b->job->problem->targets.at[index];
  target_sums *const sums = &all->targets.at[index];
  statistic *const s = statistic_for(&sums->numerators, (value){0, true});
  if (!s) return false;
  if (mask_empty(*alive)) return true;
  column *const terms = &b->scratch[2], *const shifted = &b->scratch[3];
  const column *const values = column_of(b, &outputs_of(b, t)->value, terms);
  for (uint32_t q = 0; q < QUADS; q++) {
    shifted->quad[q] = (reals)((bits)(values->quad[q] - sums->shift) & quad_lanes(alive, q));
    terms->quad[q] = weight->quad[q] * shifted->quad[q];
  }
  sums->farthest = largest_size(shifted);
  sums->second_moment = column_dot(terms, shifted);
  set_statistic(b, s, terms, denominator);
  const tally *const total = b->job->so_far;
  const target_sums *const merged = total && total->possible ? &total->targets.at[index] : sums;
  if (!tally_tail(&sums->terms, terms, floor_of(b, all, &merged->terms, 1))) return false;
  /* Defensive weights can tame the terms of a mean while its values still have no variance. */
  if (t->kind != TARGET_SKETCH || b->job->defence == 0) return true;
  for (uint32_t lane = 0; lane < LANES; lane++) shifted->at[lane] *= sqrt(weight->at[lane]);
  return tally_tail(&sums->deviations, shifted, floor_of(b, all, &merged->deviations, 0.5));
}

static bool tally_points(const block *const b, const target *const t, target_sums *const sums,
                         const mask *const alive, const column *const weight) {
  if (!RESERVE(sums->points, LANES)) return false;
  FOR_EACH_LANE (lane, *alive)
    sums->points.at[sums->points.count++] =
        (point){value_at(b, &outputs_of(b, t)->value, lane), weight->at[lane]};
  return true;
}

/* `fitting` lanes have a weight, and `influence` is that of all the weights. */
static bool tally_target(block *const b, const uint32_t index, tally *const all,
                         const mask *const fitting, const column *const weight,
                         const column *const influence) {
  const target *const t = &b->job->problem->targets.at[index];
  target_sums *const sums = &all->targets.at[index];
  sums->sum = all->sum;
  sums->square = all->square;
  sums->shift = b->job->shifts[index];
  if (t->kind == TARGET_EVENTS) return tally_events(b, t, sums, fitting, weight, influence);
  const mask alive = mask_and(*fitting, holds(b, outputs_of(b, t)->when));
  const column *denominator = influence;
  column own;
  if (!mask_empty(mask_xor(alive, *fitting))) {
    keep_lanes(&own, weight, &alive);
    sums->sum = to_influence(b, &own);
    sums->square = column_dot(&own, &own);
    denominator = &own;
  }
  return (t->kind == TARGET_SAMPLES || tally_moments(b, index, all, &alive, weight, denominator)) &&
         (t->kind == TARGET_MEAN || tally_points(b, t, sums, &alive, weight));
}

bool tally_block(block *const b, tally *const all) {
  const uint32_t targets = b->job->problem->targets.count;
  column *const weight = &b->scratch[0], *const influence = &b->scratch[1];
  scale unit = {0, 0};
  if (!tally_clear(all, targets)) return block_fail(b, NO_MEMORY);
  all->samples = mask_count(&b->active);
  all->possible = scale_weights(b, &b->weight, &b->wanted, 0, QUADS, weight->quad, &unit);
  if (!all->possible) return true;
  all->degree = unit.degree;
  all->log_scale = unit.log;

  mask fitting;
  LANES_WHERE(fitting, q, weight->quad[q] > 0.0)
  *influence = *weight;
  all->sum = to_influence(b, influence);
  all->square = column_dot(influence, influence);
  const tally *const merged = b->job->so_far ? b->job->so_far : all;
  if (!tally_tail(&all->weights, influence, floor_of(b, all, &merged->weights, 1)))
    return block_fail(b, NO_MEMORY);
  for (uint32_t i = 0; i < targets; i++)
    if (!tally_target(b, i, all, &fitting, weight, influence)) return block_fail(b, NO_MEMORY);
  return true;
}

/* Drawing a random variable in many lanes at once. */
#include "firing.h"

/* Larger batches of bit planes need fewer tests for the end, and waste more random bits. */
enum { PLANE_BATCH = 4 };

/* A longer table is faster by binary search in each lane than by a mask for each row. */
enum { LONGEST_SCAN = 24 };

/* One uniform 64-bit number for each lane, as bit planes, top first, made only as far as read. */
typedef struct {
  mask plane[64];
  uint32_t made;
} uniforms;

/* The lanes whose number is below `threshold`. A plane decides half of those still open, so about
 * a dozen settle a whole block, and exactly. */
INLINE mask below(stream *const random, uniforms *const u, const uint64_t threshold,
                  const mask lanes) {
  if (threshold == UINT64_MAX) return lanes;
  mask open = lanes, less = NO_LANES;
  uint64_t rest = threshold;
  for (uint32_t first = 0; rest != 0 && !mask_empty(open); first += PLANE_BATCH) {
    if (first == u->made) {
      stream_fill(random, (bits *)&u->plane[first], PLANE_BATCH * PARTS);
      u->made += PLANE_BATCH;
    }
    for (uint32_t i = first; i < first + PLANE_BATCH; i++, rest <<= 1) {
      const mask bit = mask_filled(0 - (rest >> 63));
      const mask decided = mask_and(open, mask_xor(u->plane[i], bit));
      less = mask_or(less, mask_and(decided, bit));
      open = mask_xor(open, decided);
    }
  }
  return less;
}

INLINE void set_lanes(const block *const b, const uint32_t id, const choice *const row,
                      const mask lanes) {
  const node *const n = &b->net->nodes.at[id];
  if (n->values == 0) {
    copy_operand(b, id, &row->value, &lanes);
    return;
  }
  mask *const slot = &b->slots[n->slot + (uint32_t)row->value.constant.number];
  *slot = mask_or(*slot, lanes);
}

static void set_lane(const block *const b, const uint32_t id, const choice *const row,
                     const uint64_t lane) {
  const node *const n = &b->net->nodes.at[id];
  if (n->values == 0)
    put_value(b, id, lane, value_at(b, &row->value, lane));
  else
    mask_put(&b->slots[n->slot + (uint32_t)row->value.constant.number], lane, true);
}

static const choice *search_table(const choice *rows, uint32_t count, const uint64_t word) {
  const uint64_t number = word - (word == UINT64_MAX);
  while (count > 1) {
    const uint32_t half = count / 2;
    rows += rows[half - 1].threshold <= number ? half : 0;
    count -= half;
  }
  return rows;
}

static double chance_at(const block *const b, const instance *const fired, const uint32_t row,
                        const uint64_t lane) {
  if (fired->kind == BERNOULLI && row == 1)
    return 1 - number_at(b, &choices_of(b, fired)->weight, lane);
  return number_at(b, &choices_of(b, fired)[row].weight, lane);
}

static bool has_rare_row(const block *const b, const instance *const fired, const uint64_t lane) {
  for (uint32_t i = 0; i < fired->choices; i++) {
    const double p = chance_at(b, fired, i, lane);
    if (p > 0 && p < b->least_chance) return true;
  }
  return false;
}

static mask rare_lanes(const block *const b, const instance *const fired, const mask lanes) {
  if (b->least_chance == 0 || fired->kind == PARAMETRIC) return NO_LANES;
  if (fired->constant) return has_rare_row(b, fired, 0) ? lanes : NO_LANES;
  mask result = NO_LANES;
  FOR_EACH_LANE (lane, lanes) mask_put(&result, lane, has_rare_row(b, fired, lane));
  return result;
}

static double raised(const double p, const double least) {
  return p > 0 && p < least ? least : p;
}

static double raised_total(const block *const b, const instance *const fired, const uint64_t lane,
                           const double least) {
  double total = 0;
  for (uint32_t i = 0; i < fired->choices; i++)
    total += raised(chance_at(b, fired, i, lane), least);
  return total;
}

/* Draws a row from the chances, each raised to `least`, whose sum is then `total`. */
INLINE uint32_t draw_row(block *const b, const instance *const fired, const uint64_t lane,
                         const double least, const double total) {
  uint32_t chosen = 0;
  double left = stream_uniform(&b->random) * total;
  for (uint32_t i = 0; i < fired->choices && left >= 0; i++) {
    const double p = chance_at(b, fired, i, lane);
    if (p > 0) chosen = i;
    left -= raised(p, least);
  }
  return chosen;
}

/* Importance sampling of a row, with rare chances raised. */
static uint32_t draw_raised(block *const b, const instance *const fired, const uint64_t lane) {
  const double least = mask_has(&b->promoted, lane) ? b->least_after : b->least_chance;
  const double total = raised_total(b, fired, lane, least);
  const uint32_t chosen = draw_row(b, fired, lane, least, total);
  const double p = chance_at(b, fired, chosen, lane);
  if (p < b->least_chance) mask_put(&b->promoted, lane, true);
  b->weight.log.at[lane] += log(p / raised(p, least) * total);
  return chosen;
}

/* The same, a row at a time, for a constant table in lanes that are not promoted. */
static void draw_raised_rows(block *const b, const uint32_t id, const instance *const fired,
                             uniforms *const u, mask lanes) {
  const double least = b->least_chance, total = raised_total(b, fired, 0, least);
  double passed = 0;
  for (uint32_t i = 0; i < fired->choices; i++) {
    const double p = chance_at(b, fired, i, 0);
    if (p == 0) continue;
    passed += raised(p, least);
    const uint64_t threshold = passed < total ? (uint64_t)(passed / total * 0x1p64) : UINT64_MAX;
    const mask chosen = below(&b->random, u, threshold, lanes);
    set_lanes(b, id, &choices_of(b, fired)[i], chosen);
    column_add(&b->weight.log, log(p / raised(p, least) * total), &chosen);
    if (p < least) b->promoted = mask_or(b->promoted, chosen);
    lanes = mask_xor(lanes, chosen);
  }
}

static mask bernoulli_lanes(block *const b, const instance *const fired, uniforms *const u,
                            const mask lanes) {
  const choice *const row = choices_of(b, fired);
  if (fired->constant) return below(&b->random, u, row->threshold, lanes);
  mask result = NO_LANES;
  FOR_EACH_LANE (lane, lanes)
    mask_put(&result, lane, stream_uniform(&b->random) < number_at(b, &row->weight, lane));
  return result;
}

static void draw_parametric(block *const b, const uint32_t id, const instance *const fired,
                            const mask lanes) {
  column *const out = b->states[id].values;
  double parameter[MAX_PARAMETERS];
  const mask left = draw_columns(b, fired, &lanes, out);
  FOR_EACH_LANE (lane, left) {
    read_parameters(b, fired, lane, parameter);
    out->at[lane] = family_draw(fired->family, &b->random.gsl, parameter);
  }
  mask_assign(integer_slot(b, id), lanes, fired->family->continuous ? NO_LANES : ALL_LANES);
}

/* Instances share `u`, since each lane draws from one of them. */
INLINE void draw_instance(block *const b, const uint32_t id, const instance *const fired,
                          uniforms *const u, mask lanes) {
  const choice *const rows = choices_of(b, fired);
  if (b->least_chance > 0) {
    const mask rare = rare_lanes(b, fired, lanes);
    const mask singly = fired->constant ? mask_and(rare, b->promoted) : rare;
    const mask together = mask_xor(rare, singly);
    if (!mask_empty(together)) draw_raised_rows(b, id, fired, u, together);
    FOR_EACH_LANE (lane, singly) set_lane(b, id, &rows[draw_raised(b, fired, lane)], lane);
    lanes = mask_xor(lanes, rare);
  }
  if (fired->kind == PARAMETRIC) {
    draw_parametric(b, id, fired, lanes);
  } else if (fired->constant && fired->choices <= LONGEST_SCAN) {
    for (uint32_t i = 0; i < fired->choices; i++) {
      const mask chosen = below(&b->random, u, rows[i].threshold, lanes);
      set_lanes(b, id, &rows[i], chosen);
      lanes = mask_xor(lanes, chosen);
    }
  } else if (fired->constant) {
    FOR_EACH_LANE (lane, lanes)
      set_lane(b, id, search_table(rows, fired->choices, stream_word(&b->random)), lane);
  } else if (fired->kind == BERNOULLI) {
    const mask chosen = bernoulli_lanes(b, fired, u, lanes);
    set_lanes(b, id, &rows[0], chosen);
    set_lanes(b, id, &rows[1], mask_xor(lanes, chosen));
  } else {
    FOR_EACH_LANE (lane, lanes)
      set_lane(b, id, &rows[draw_row(b, fired, lane, 0, table_total(b, fired, lane))], lane);
  }
}

static void draw_noisy_or(block *const b, const uint32_t id, uniforms *const u, const mask lanes) {
  const node *const n = &b->net->nodes.at[id];
  const choice *rows = NULL;
  mask still_false = lanes;
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &instances_of(b, n)[i];
    if (fired->kind != BERNOULLI) continue;
    rows = choices_of(b, fired);
    u->made = 0;
    const mask trying = mask_and(still_false, holds(b, fired->when));
    const mask rare = rare_lanes(b, fired, trying);
    FOR_EACH_LANE (lane, rare) mask_put(&still_false, lane, draw_raised(b, fired, lane) == 1);
    still_false = mask_without(still_false, bernoulli_lanes(b, fired, u, mask_xor(trying, rare)));
  }
  if (!rows) return;
  set_lanes(b, id, &rows[0], mask_without(lanes, still_false));
  set_lanes(b, id, &rows[1], still_false);
}

static void draw_average(block *const b, const uint32_t id, const mask lanes) {
  column *const mean = &b->scratch[0], *const variance = &b->scratch[1];
  average_gaussians(b, &b->net->nodes.at[id], lanes, mean, variance, &b->scratch[2]);
  FOR_EACH_LANE (lane, lanes) {
    const double parameter[2] = {mean->at[lane], variance->at[lane]};
    put_value(b, id, lane, (value){family_draw(gaussian_family, &b->random.gsl, parameter), false});
  }
}

static void draw_mixture(block *const b, const uint32_t id, uniforms *const u, const mask lanes) {
  const node *const n = &b->net->nodes.at[id];
  column *const to_skip = &b->scratch[3];
  count_fired(b, n, lanes, to_skip);
  FOR_EACH_LANE (lane, lanes)
    to_skip->at[lane] = (double)(int64_t)(to_skip->at[lane] * stream_uniform(&b->random));
  u->made = 0;
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &instances_of(b, n)[i];
    const mask here = mask_and(lanes, holds(b, fired->when));
    mask chosen = NO_LANES;
    FOR_EACH_LANE (lane, here) mask_put(&chosen, lane, to_skip->at[lane]-- == 0);
    if (!mask_empty(chosen)) draw_instance(b, id, fired, u, chosen);
  }
}

bool draw_variable(block *const b, const uint32_t id, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  if ((n->values == 0 && !own_column(b, id)) || !check_parameters(b, n, *lanes)) return false;
  const firing f = find_firing(b, n, *lanes);
  mask *const slots = &b->slots[n->slot];
  mask_assign(slots, *lanes, f.defined);
  for (uint32_t i = 1; i <= n->values; i++) slots[i] = mask_without(slots[i], *lanes);

  uniforms u;
  u.made = 0;
  const mask single = mask_without(f.defined, combined_lanes(&f));
  for (uint32_t i = 0; i < n->count; i++) {
    const mask here = mask_and(single, fired_alike(b, instances_of(b, n), &i));
    if (!mask_empty(here)) draw_instance(b, id, &instances_of(b, n)[i], &u, here);
  }
  if (!mask_empty(f.noisy_or)) draw_noisy_or(b, id, &u, f.noisy_or);
  if (!mask_empty(f.averaged)) draw_average(b, id, f.averaged);
  if (!mask_empty(f.mixture)) draw_mixture(b, id, &u, f.mixture);
  return true;
}

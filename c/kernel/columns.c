#include "columns.h"

#include "chance.h"
#include "variant.h"
#include "vector_math.h"

#define EACH_QUAD(statement)                                                                       \
  for (uint32_t q = 0; q < QUADS; q++) statement

static const column *parameter_column(block *const b, const instance *const fired,
                                      const uint32_t index, column *const scratch) {
  return column_of(b, &choices_of(b, fired)[index].weight, scratch);
}

static mask lanes_within(const column *const x, const double low, const double high) {
  mask inside;
  LANES_WHERE(inside, q, (bits)(x->quad[q] >= low) & (bits)(x->quad[q] <= high))
  return inside;
}

/* The sum of a table's probabilities, or NaN where one is negative. */
static void table_totals(block *const b, const instance *const fired, column *const total) {
  column_fill(total, 0);
  for (uint32_t i = 0; i < fired->choices; i++) {
    const column *const p = parameter_column(b, fired, i, &b->scratch[0]);
    EACH_QUAD(total->quad[q] += (reals)((bits)p->quad[q] | (bits)(p->quad[q] < 0.0)));
  }
}

/* Checking */

mask doubtful_lanes(block *const b, const instance *const fired, const mask *const lanes) {
  static const double least[RANGE_BOUND] = {
      [RANGE_REAL] = -DBL_MAX, [RANGE_POSITIVE] = DBL_MIN, [RANGE_POSITIVE_PROBABILITY] = DBL_MIN};
  if (mask_count(lanes) < DENSE) return *lanes;
  if (fired->kind == BERNOULLI)
    return mask_without(*lanes, lanes_within(parameter_column(b, fired, 0, b->scratch), 0, 1));
  if (fired->kind == TABLE) {
    table_totals(b, fired, &b->scratch[1]);
    return mask_without(*lanes, lanes_within(&b->scratch[1], 1 - SUM_TOLERANCE, 1 + SUM_TOLERANCE));
  }
  const family *const kind = fired->family;
  if (fired->kind != PARAMETRIC || !ranges_suffice(kind)) return *lanes;
  mask valid = *lanes;
  for (uint32_t i = 0; i < kind->arity; i++) {
    const operand *const p = &choices_of(b, fired)[i].weight;
    const parameter_range range = kind->range[i];
    const bool probability = range == RANGE_PROBABILITY || range == RANGE_POSITIVE_PROBABILITY;
    if (p->node == CONSTANT ? !in_range(range, p->constant.number) : range == RANGE_COUNT)
      return *lanes;
    if (p->node != CONSTANT)
      valid = mask_and(
          valid, lanes_within(b->states[p->node].values, least[range], probability ? 1 : DBL_MAX));
  }
  return mask_without(*lanes, valid);
}

/* Weighing */

/* Puts the probability of x into `out`. False if the table's values are sampled. */
static bool choice_chances(block *const b, const value x, const instance *const fired,
                           column *const out) {
  const choice *const rows = choices_of(b, fired);
  column_fill(out, 0);
  for (uint32_t i = 0; i < fired->choices; i++) {
    if (rows[i].value.node != CONSTANT) return false;
    if (!values_match(rows[i].value.constant, x)) continue;
    const bool failure = fired->kind == BERNOULLI && i == 1;
    const column *const p = parameter_column(b, fired, failure ? 0 : i, &b->scratch[0]);
    EACH_QUAD(out->quad[q] += failure ? 1 - p->quad[q] : p->quad[q]);
  }
  if (fired->kind == TABLE) {
    table_totals(b, fired, &b->scratch[1]);
    EACH_QUAD(out->quad[q] /= b->scratch[1].quad[q]);
  }
  return true;
}

mask weigh_columns(block *const b, const operand *const x, const instance *const fired,
                   const mask *const lanes, column *const total) {
  if (x->node != CONSTANT || mask_count(lanes) < 2 * DENSE) return *lanes;
  mask done = *lanes;
  if (fired->kind == PARAMETRIC) {
    const operand *const last = &choices_of(b, fired)[fired->choices - 1].weight;
    if (fired->family->trials && chance_source(b->net, last, CHANCE_DEPTH))
      done = mask_and(done,
                      lanes_within(b->states[last->node].values, CHANCE_MARGIN, 1 - CHANCE_MARGIN));
    return mask_without(*lanes, add_formula(b, x->constant.number, fired, &done, total));
  }
  column *const chance = &b->scratch[2];
  if (!choice_chances(b, x->constant, fired, chance)) return *lanes;
  done = mask_and(done, lanes_within(chance, CHANCE_MARGIN, DBL_MAX));
  EACH_QUAD(chance->quad[q] = normal_log(chance->quad[q]));
  FOR_EACH_QUAD(q, here, done, total->quad[q] += reals_where(here, chance->quad[q]))
  return mask_without(*lanes, done);
}

/* Drawing */

/* On (0, 1], in steps of 2^-52. */
static void draw_uniforms(stream *const random, column *const out) {
  stream_fill(random, (bits *)out->quad, QUADS);
  EACH_QUAD(out->quad[q] = 2 - from_one_to_two((bits)out->quad[q]));
}

static void draw_gaussians(block *const b, const instance *const fired, const mask *const lanes,
                           column *const out) {
  const choice *const rows = choices_of(b, fired);
  column *const noise = &b->scratch[0];
  draw_normals(&b->random, noise);
  if (rows[1].weight.node == CONSTANT) {
    const double deviation = sqrt(rows[1].weight.constant.number);
    for (uint32_t q = 0; q < QUADS; q++) noise->quad[q] *= deviation;
  } else {
    FOR_EACH_LANE (lane, *lanes) noise->at[lane] *= sqrt(number_at(b, &rows[1].weight, lane));
  }
  const column *const mean = column_of(b, &rows[0].weight, &b->scratch[1]);
  FOR_EACH_QUAD(q, here, *lanes,
                out->quad[q] = reals_blend(here, mean->quad[q] + noise->quad[q], out->quad[q]))
}

mask draw_columns(block *const b, const instance *const fired, const mask *const lanes,
                  column *const out) {
  const column_sampler sampler = fired->family->column_draw;
  if (sampler == DRAW_SINGLY || mask_count(lanes) < 2 * DENSE) return *lanes;
  if (sampler == DRAW_GAUSSIANS) {
    draw_gaussians(b, fired, lanes, out);
    return NO_LANES;
  }
  column *const x = &b->scratch[2];
  const column *const first = parameter_column(b, fired, 0, &b->scratch[0]);
  draw_uniforms(&b->random, x);
  const column *const last = parameter_column(b, fired, fired->choices - 1, &b->scratch[1]);
  mask inside;
  if (sampler == DRAW_UNIFORMS) {
    EACH_QUAD(x->quad[q] = first->quad[q] * x->quad[q] + last->quad[q] * (1 - x->quad[q]));
    LANES_WHERE(inside, q, (bits)(x->quad[q] > first->quad[q]) & (bits)(x->quad[q] < last->quad[q]))
  } else {
    EACH_QUAD(x->quad[q] = -rough_log(x->quad[q]) / first->quad[q]);
    inside = lanes_within(x, DBL_MIN, DBL_MAX);
  }
  const mask outside = mask_without(*lanes, inside);
  FOR_EACH_LANE (lane, outside)
    x->at[lane] = family_nearest(fired->family, x->at[lane],
                                 (const double[]){first->at[lane], last->at[lane]});
  FOR_EACH_QUAD(q, here, *lanes, out->quad[q] = reals_blend(here, x->quad[q], out->quad[q]))
  return NO_LANES;
}

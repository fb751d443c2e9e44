#include "columns.h"

#include "chance.h"
#include "logarithm.h"
#include "variant.h"

#include <float.h>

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

mask unchecked_lanes(block *const b, const instance *const fired, const mask *const lanes) {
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

/* The terms of a log density that depend on its two free parameters, u and v. A family that has
 * one gets it as both. `fixed` is the remaining parameter. */
typedef void (*free_terms)(double x, double fixed, const reals *u, const reals *v, uint32_t count,
                           reals *out);

#define FREE_TERMS(name, expression)                                                               \
  static void name(const double x, const double fixed, const reals *const us,                      \
                   const reals *const vs, const uint32_t count, reals *const out) {                \
    for (uint32_t q = 0; q < count; q++) {                                                         \
      const reals u = us[q], v = vs[q];                                                            \
      (void)fixed, (void)v;                                                                        \
      out[q] = (expression);                                                                       \
    }                                                                                              \
  }

INLINE reals square(const reals x) {
  return x * x;
}

/* clang-format off */
FREE_TERMS(gaussian_terms, -0.5 * (checked_log(v) + square(x - u) / v))
FREE_TERMS(student_terms,
           -0.5 * (checked_log(v) + (fixed + 1) * checked_log(1 + square(x - u) / (v * fixed))))
FREE_TERMS(cauchy_terms, -checked_log(v + square(x - u) / v))
FREE_TERMS(laplace_terms, -checked_log(v) - reals_max(x - u, u - x) / v)
FREE_TERMS(exponential_terms, checked_log(u) - u * x)
FREE_TERMS(gamma_terms, -fixed * checked_log(u) - x / u)
FREE_TERMS(poisson_terms, x * checked_log(u) - u)
FREE_TERMS(binomial_terms, x * checked_log(u) + (fixed - x) * checked_log(1 - u))
FREE_TERMS(geometric_terms, checked_log(u) + (x - 1) * checked_log(1 - u))
FREE_TERMS(negative_binomial_terms, fixed * checked_log(u) + x * checked_log(1 - u))
/* clang-format on */

/* A fixed parameter comes first, and must be a constant. */
static const struct {
  const char *name;
  free_terms terms;
  bool has_fixed;
} shortcuts[] = {
    {"gaussian", gaussian_terms, false},
    {"lognormal", gaussian_terms, false},
    {"student", student_terms, true},
    {"cauchy", cauchy_terms, false},
    {"laplace", laplace_terms, false},
    {"exponential", exponential_terms, false},
    {"gamma", gamma_terms, true},
    {"poisson", poisson_terms, false},
    {"binomial", binomial_terms, true},
    {"geometric", geometric_terms, false},
    {"negative_binomial", negative_binomial_terms, true},
};

/* Beyond this, terms cancel, and only the family's own code is exact enough. */
static const double LARGEST_TERM = 1e5;

/* Puts the free terms into `out`, and returns the rest of the log density, or NaN. That is what
 * the family's own code has more than them, at any one setting of the free parameters. */
static double family_terms(block *const b, const double x, const instance *const fired,
                           column *const out) {
  const family *const kind = fired->family;
  const operand *const first = &choices_of(b, fired)[0].weight;
  size_t row = 0;
  while (strcmp(shortcuts[row].name, kind->name) != 0)
    if (++row == sizeof shortcuts / sizeof shortcuts[0]) return NAN;
  const uint32_t u = shortcuts[row].has_fixed, v = kind->arity - 1;
  if (u > 0 && (first->node != CONSTANT || first->constant.number > LARGEST_TERM)) return NAN;
  const double at = kind->affine.of_log ? log(x) : x;
  double setting[] = {first->constant.number, 0.5, 0.5};
  setting[u] = kind->affine.location == NO_PARAMETER ? 0.5 : at;
  const reals set_u = reals_of(setting[u]), set_v = reals_of(setting[v]);
  reals terms;
  shortcuts[row].terms(at, setting[0], &set_u, &set_v, 1, &terms);
  if (!(fabs(terms[0]) < LARGEST_TERM)) return NAN;
  shortcuts[row].terms(at, setting[0], parameter_column(b, fired, u, &b->scratch[0])->quad,
                       parameter_column(b, fired, v, &b->scratch[1])->quad, QUADS, out->quad);
  return family_log_density(kind, x, setting) - terms[0];
}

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
  column *const w = &b->scratch[2];
  double rest = 0;
  mask done = *lanes;
  if (fired->kind == PARAMETRIC) {
    const operand *const last = &choices_of(b, fired)[fired->choices - 1].weight;
    if (fired->family->trials && chance_source(b->net, last, CHANCE_DEPTH))
      done = lanes_within(b->states[last->node].values, CHANCE_MARGIN, 1 - CHANCE_MARGIN);
    rest = family_terms(b, x->constant.number, fired, w);
  } else {
    if (!choice_chances(b, x->constant, fired, w)) return *lanes;
    done = lanes_within(w, CHANCE_MARGIN, HUGE_VAL);
    EACH_QUAD(w->quad[q] = checked_log(w->quad[q]));
  }
  if (!isfinite(rest)) return *lanes;
  done = mask_and(mask_and(done, *lanes), lanes_within(w, -DBL_MAX, DBL_MAX));
  FOR_EACH_QUAD(q, here, done, total->quad[q] += reals_where(here, w->quad[q] + rest))
  return mask_without(*lanes, done);
}

/* Drawing */

/* On (0, 1], in steps of 2^-52. */
static void draw_uniforms(stream *const random, column *const out) {
  stream_fill(random, (bits *)out->quad, QUADS);
  EACH_QUAD(out->quad[q] = 2 - from_one_to_two((bits)out->quad[q]));
}

mask draw_columns(block *const b, const instance *const fired, const mask *const lanes,
                  column *const out) {
  const bool uniform = strcmp(fired->family->name, "uniform") == 0;
  if ((!uniform && strcmp(fired->family->name, "exponential") != 0) ||
      mask_count(lanes) < 2 * DENSE)
    return *lanes;
  column *const x = &b->scratch[2];
  const column *const first = parameter_column(b, fired, 0, &b->scratch[0]);
  draw_uniforms(&b->random, x);
  const column *const last = parameter_column(b, fired, fired->choices - 1, &b->scratch[1]);
  mask inside;
  if (uniform) {
    EACH_QUAD(x->quad[q] = first->quad[q] * x->quad[q] + last->quad[q] * (1 - x->quad[q]));
    LANES_WHERE(inside, q, (bits)(x->quad[q] > first->quad[q]) & (bits)(x->quad[q] < last->quad[q]))
  } else {
    EACH_QUAD(x->quad[q] = -reals_log(x->quad[q]) / first->quad[q]);
    inside = lanes_within(x, DBL_MIN, DBL_MAX);
  }
  const mask outside = mask_without(*lanes, inside);
  FOR_EACH_LANE (lane, outside)
    x->at[lane] = family_nearest(fired->family, x->at[lane],
                                 (const double[]){first->at[lane], last->at[lane]});
  FOR_EACH_QUAD(q, here, *lanes, out->quad[q] = reals_blend(here, x->quad[q], out->quad[q]))
  return NO_LANES;
}

/* Interprets a family's formula (family/formula.h) for a whole column. Constants fold, and sums and
 * constant factors are only noted, so that few operations take a pass over the lanes. A lane that
 * leaves the normal doubles on the way comes out as NaN, and is left to the general code. */
#include "family/formula.h"
#include "columns.h"
#include "family/special.h"
#include "variant.h"
#include "vector_math.h"

/* A formula that needs more is declined. */
enum { MOST_TERMS = 48, MOST_COLUMNS = 8 };

/* A larger factor would raise the rounding error of a logarithm above 1e-10. */
static const double LARGEST_LOG_FACTOR = 1e5;

static const column ZEROS;

/* offset + factor * values + other_factor * others. A column that is not used is ZEROS. */
typedef struct {
  const column *values, *others;
  double offset, factor, other_factor;
  bool is_log;
} term;

/* The algebra in which an expression is a place in `terms`. */
typedef struct {
  algebra base;
  uint32_t term_count, column_count;
  bool declined; /* then no more passes are spent */
  term terms[MOST_TERMS];
  column columns[MOST_COLUMNS];
} column_algebra;

static expr decline(algebra *const a) {
  ((column_algebra *)a)->declined = true;
  return 0;
}

static expr add_term(algebra *const a, const term t) {
  column_algebra *const own = (column_algebra *)a;
  if (own->term_count == MOST_TERMS || isnan(t.offset) ||
      (t.is_log && fabs(t.factor) > LARGEST_LOG_FACTOR))
    return decline(a);
  own->terms[own->term_count] = t;
  return own->term_count++;
}

static term column_term(const column *const values, const bool is_log) {
  return (term){values, &ZEROS, 0, 1, 0, is_log};
}

static expr number(algebra *const a, const double x) {
  return add_term(a, (term){&ZEROS, &ZEROS, x, 0, 0, false});
}

static double constant(algebra *const a, const expr x) {
  const term *const terms = ((column_algebra *)a)->terms;
  return terms[x].values == &ZEROS ? terms[x].offset : (double)NAN;
}

/* Of a term that has no `others`, and of any. */
INLINE reals quad_of(const term t, const uint32_t q) {
  return t.offset + t.factor * t.values->quad[q];
}

INLINE reals quad_of_sum(const term t, const uint32_t q) {
  return quad_of(t, q) + t.other_factor * t.others->quad[q];
}

/* NaN unless the term is normal and above 0. In two short loops more quads overlap than in one. */
static void take_logs(const term t, const double shift, const uint32_t quads, reals *const out) {
  column arguments;
  for (uint32_t q = 0; q < quads; q++) {
    const reals x = out[q] = shift + quad_of(t, q);
    arguments.quad[q] = (reals)((bits)atanh_argument(x) | ~is_normal_and_positive(x));
  }
  for (uint32_t q = 0; q < quads; q++) out[q] = log_series(out[q], arguments.quad[q]);
}

#define EACH_RESULT(expression)                                                                    \
  for (uint32_t q = 0; q < quads; q++) {                                                           \
    const reals x = quad_of(s, q), y = quad_of(t, q);                                              \
    out[q] = ((void)y, expression);                                                                \
  }                                                                                                \
  return true

/* False if the operation has no vector form. */
static bool apply_to_quads(const formula_op op, const term s, const term t, const uint32_t quads,
                           reals *const out) {
  switch (op) {
  case F_MULTIPLY: EACH_RESULT(x * y);
  case F_DIVIDE: EACH_RESULT(x / y);
  case F_SQUARE_OVER: EACH_RESULT(x * x / y + 0 * y); /* NaN if y has overflowed */
  case F_ABS: EACH_RESULT(reals_abs(x));
  case F_EXP: EACH_RESULT(any_exp(x));
  case F_LOG:
  case F_LOG1P: take_logs(s, op == F_LOG1P, quads, out); return true;
  default: return false;
  }
}

static term scaled(const term t, const double by) {
  return (term){t.values, t.others, t.offset * by, t.factor * by, t.other_factor * by, t.is_log};
}

/* Declines if there is none left, and then gives one again. */
static column *new_column(column_algebra *const a) {
  if (a->column_count == MOST_COLUMNS) a->declined = true;
  return &a->columns[a->column_count++ % MOST_COLUMNS];
}

static term in_one_column(column_algebra *const a, const term t) {
  if (t.others == &ZEROS) return t;
  column *const sum = new_column(a);
  for (uint32_t q = 0; q < QUADS; q++) sum->quad[q] = quad_of_sum(t, q);
  return column_term(sum, false);
}

static expr apply(algebra *const a, const formula_op op, const expr x, const expr y) {
  column_algebra *const own = (column_algebra *)a;
  /* The parameters have been checked. */
  if (own->declined || op == F_NONNEGATIVE || op == F_PROBABILITY) return x;
  term s = own->terms[x], t = op == F_SUBTRACT ? scaled(own->terms[y], -1) : own->terms[y];
  const bool adds = op == F_ADD || op == F_SUBTRACT;
  if (op == F_NEGATE) return add_term(a, scaled(s, -1));
  if ((adds || op == F_MULTIPLY) && (s.values == &ZEROS || t.values == &ZEROS)) {
    const double fixed = (s.values == &ZEROS ? s : t).offset;
    term other = s.values == &ZEROS ? t : s;
    if (adds) other.offset += fixed;
    return add_term(a, adds ? other : scaled(other, fixed));
  }
  if (s.values == &ZEROS && t.values == &ZEROS) {
    reals folded;
    if (op == F_LOG_GAMMA && s.offset > 0) return number(a, log_gamma(s.offset));
    return apply_to_quads(op, s, t, 1, &folded) ? number(a, folded[0]) : decline(a);
  }
  s = in_one_column(own, s);
  t = op < F_NEGATE ? in_one_column(own, t) : s;
  if (adds)
    return add_term(a, (term){s.values, t.values, s.offset + t.offset, s.factor, t.factor, false});
  column *const out = new_column(own);
  if (!apply_to_quads(op, s, t, QUADS, out->quad)) return decline(a);
  return add_term(a, column_term(out, op == F_LOG || op == F_LOG1P));
}

static expr log_density(algebra *const a, const family *const kind, const expr x,
                        const expr *const parameter) {
  double fixed[MAX_PARAMETERS];
  for (uint32_t i = 0; i < kind->arity; i++) fixed[i] = constant(a, parameter[i]);
  return family_valid(kind, fixed) ? number(a, family_log_density(kind, constant(a, x), fixed))
                                   : decline(a);
}

mask add_formula(const block *const b, const double x, const instance *const fired,
                 const mask *const lanes, column *const total) {
  const family *const kind = fired->family;
  if (!kind->formula || (!kind->continuous && x != floor(x))) return NO_LANES;
  column_algebra a; /* its columns are too large to clear */
  a.base = (algebra){number, constant, apply, log_density};
  a.term_count = a.column_count = 0;
  a.declined = false;
  number(&a.base, 0); /* the term that decline() gives */
  expr parameter[MAX_PARAMETERS];
  double fixed[MAX_PARAMETERS];
  for (uint32_t i = 0; i < kind->arity; i++) {
    const operand *const p = &choices_of(b, fired)[i].weight;
    parameter[i] = p->node == CONSTANT
                       ? number(&a.base, p->constant.number)
                       : add_term(&a.base, column_term(b->states[p->node].values, false));
    fixed[i] = constant(&a.base, parameter[i]);
  }
  const support ends = family_support(kind, fixed);
  if (!(x >= ends.low.at && x <= ends.high.at)) return NO_LANES;
  const expr made = kind->formula(&a.base, number(&a.base, x), parameter);
  if (made == NO_FORMULA || a.declined) return NO_LANES;
  const term result = a.terms[made];
  bits all_finite = ~(bits){0};
  FOR_EACH_QUAD(q, here, *lanes, const reals w = quad_of_sum(result, q);
                const bits finite = (bits)(reals_abs(w) <= DBL_MAX);
                total->quad[q] += reals_where(here & finite, w); all_finite &= finite | ~here)
  if (all_lanes(all_finite)) return *lanes;
  mask done;
  LANES_WHERE(done, q, reals_abs(quad_of_sum(result, q)) <= DBL_MAX)
  return mask_and(done, *lanes);
}

/* A family's log density in elementary operations, written once for two interpreters. The kernel
 * computes each operation for a column of lanes (kernel/formula.c). The density makes a gate of it
 * (density/translate/law.c), so that rows of data share terms and reduce to sufficient statistics.
 *
 * A formula gets an x inside the support. Bad parameters must give NaN, through a logarithm,
 * F_NONNEGATIVE or F_PROBABILITY. Where it would lose digits it gives NO_FORMULA, and the family's
 * own functions are called instead. */
#ifndef DCS_FORMULA_H
#define DCS_FORMULA_H

#include "family.h"

#define NO_FORMULA UINT32_MAX

/* Past a shape or a count this large, a difference of log gammas has an error above 1e-8. */
#define LARGEST_IN_FORMULA 1e7

typedef enum {
  F_ADD,
  F_SUBTRACT,
  F_MULTIPLY,
  F_DIVIDE,
  F_SQUARE_OVER, /* x^2 / y. The rest are of x alone. */
  F_NEGATE,
  F_ABS,
  F_SQRT,
  F_EXP,
  F_SIGMOID,
  F_LOG,
  F_LOG1P,
  F_LOG_COMPLEMENT, /* log(1 - exp(x)) */
  F_LOG_GAMMA,
  F_NORMAL_TAIL, /* log P(Z <= x), for a standard Gaussian */
  F_NONNEGATIVE, /* x, or NaN if it is not that */
  F_PROBABILITY  /* likewise */
} formula_op;

/* An interpreter has this as its first member. */
struct algebra {
  expr (*number)(algebra *a, double x);
  double (*constant)(algebra *a, expr x); /* NaN if it varies */
  expr (*apply)(algebra *a, formula_op op, expr x, expr y);
  /* By the family's own function. */
  expr (*log_density)(algebra *a, const family *kind, expr x, const expr *parameter);
};

static inline double f_constant(algebra *const a, const expr x) {
  return a->constant(a, x);
}

static inline expr f_unary(algebra *const a, const formula_op op, const expr x) {
  return a->apply(a, op, x, x);
}

static inline expr f_add(algebra *const a, const expr x, const expr y) {
  return a->apply(a, F_ADD, x, y);
}

static inline expr f_subtract(algebra *const a, const expr x, const expr y) {
  return a->apply(a, F_SUBTRACT, x, y);
}

static inline expr f_multiply(algebra *const a, const expr x, const expr y) {
  return a->apply(a, F_MULTIPLY, x, y);
}

static inline expr f_divide(algebra *const a, const expr x, const expr y) {
  return a->apply(a, F_DIVIDE, x, y);
}

static inline expr f_scale(algebra *const a, const double factor, const expr x) {
  return f_multiply(a, a->number(a, factor), x);
}

static inline expr f_shift(algebra *const a, const expr x, const double by) {
  return f_add(a, x, a->number(a, by));
}

static inline expr f_log(algebra *const a, const expr x) {
  return f_unary(a, F_LOG, x);
}

/* log(1 - x) */
static inline expr f_log1m(algebra *const a, const expr x) {
  return f_unary(a, F_LOG1P, f_unary(a, F_NEGATE, x));
}

static inline expr f_log_gamma(algebra *const a, const expr x) {
  return f_unary(a, F_LOG_GAMMA, x);
}

/* (x - centre)^2 / spread */
static inline expr f_squared_distance(algebra *const a, const expr x, const expr centre,
                                      const expr spread) {
  return a->apply(a, F_SQUARE_OVER, f_subtract(a, x, centre), spread);
}

/* The log of a tail, from the cumulative hazard. */
static inline expr f_tail_from_hazard(algebra *const a, const tail_side side, const expr hazard) {
  const expr upper = f_scale(a, -1, hazard);
  return side == UPPER_TAIL ? upper : f_unary(a, F_LOG_COMPLEMENT, upper);
}

#endif

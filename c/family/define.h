/* The list of families, and what the file of a family is written with. */
#ifndef DCS_DEFINE_H
#define DCS_DEFINE_H

#include "formula.h"
#include "special.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_randist.h>

/* clang-format off */
#define EACH_FAMILY(F) \
  F(gaussian) F(lognormal) F(uniform) F(student) F(cauchy) F(laplace) F(exponential) F(weibull) \
  F(gamma) F(beta) F(logit_beta) F(poisson) F(binomial) F(geometric) F(negative_binomial)

#define DECLARE_FAMILY(f) extern const family *const f##_family;
EACH_FAMILY(DECLARE_FAMILY)

/* The name, and the four functions that every family's file defines. */
#define FAMILY(f) .name = #f, .draw = draw, .log_density = log_density, .score = score, \
                  .log_tails = log_tails
#define FIXED_END(x) {x, NO_PARAMETER}
#define PARAMETER_END(index) {0, index}
#define WHOLE_LINE {FIXED_END(-HUGE_VAL), FIXED_END(HUGE_VAL)}
#define FROM(x) {FIXED_END(x), FIXED_END(HUGE_VAL)}
#define NOT_AFFINE {NO_PARAMETER, NO_PARAMETER, 1, false}
/* clang-format on */

/* beta.c: log(x^(A + shift) * (1 - x)^(B + shift) / Beta(A, B)) */
expr beta_formula(algebra *a, expr x, const expr *p, double shift);

/* family.c: the nearest value to x that a draw may take. */
double keep_inside(const family *kind, double x, support ends);

/* tails.c: divides a truncated family's base by the mass between the bounds, in a logarithm and in
 * its partials, which may be NULL. */
double renormalise(const family *kind, double logarithm, const double *parameter, partials *by);

#endif

/* A Gaussian whose precision is banded, as is the posterior of a linear Gaussian series. All that
 * is here takes a few gradients, and time that is linear in the dimension. */
#ifndef DCS_SERIES_H
#define DCS_SERIES_H

#include "numeric/hessian.h"

enum { WIDEST_BAND = 16 };

typedef struct {
  band precision, factor, covariance;
  position mode, probe; /* `mode.at` is the caller's */
} series;

series take_series(pool *memory, uint32_t dimension);

/* Moves `point` to the mode by Newton's method, and updates the guesses in `scale`. False if it
 * finds none. */
bool find_series_mode(series *s, objective *f, uint32_t width, double *point, double *scale);

/* After that: whether the objective is indeed quadratic, and its band no wider. */
bool series_fits(series *s, objective *f, const double *scale, stream *random);

/* Needs `covariance`. The mean of any quadratic q with the same band is q at the mode, plus the sum
 * over the groups and both signs of
 *
 *   sign * (q(mode + offset) + q(mode - offset)) / 8 */
void series_offset(const series *s, const double *scale, uint32_t group, int sign, double *offset);

#endif

/* Vectors of doubles. Most are short, so these are inline: a call to GSL's BLAS would cost more
 * than the arithmetic. */
#ifndef DCS_NUMERIC_VECTOR_H
#define DCS_NUMERIC_VECTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

static inline double dot(const double *const a, const double *const b, const size_t count) {
  typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));
  double total = 0;
  size_t i = 0;
  if (count >= 8) { /* several sums at once, which the compiler may not arrange by itself */
    pair sums[4] = {0};
    for (; i + 8 <= count; i += 8)
      for (size_t j = 0; j < 4; j++) sums[j] += ((const pair *)&a[i])[j] * ((const pair *)&b[i])[j];
    const pair both = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    total = both[0] + both[1];
  }
  for (; i < count; i++) total += a[i] * b[i];
  return total;
}

static inline void add_scaled(double *restrict const total, const double factor,
                              const double *restrict const x, const size_t count) {
  for (size_t i = 0; i < count; i++) total[i] += factor * x[i];
}

static inline void scale_vector(double *const x, const double factor, const size_t count) {
  for (size_t i = 0; i < count; i++) x[i] *= factor;
}

static inline void copy_vector(double *const to, const double *const from, const size_t count) {
  memcpy(to, from, count * sizeof *to);
}

static inline void clear_vector(double *const x, const size_t count) {
  memset(x, 0, count * sizeof *x);
}

#endif

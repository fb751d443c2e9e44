/* Logarithms of four doubles at once, with the same bits in both kernels. */
#ifndef DCS_LOGARITHM_H
#define DCS_LOGARITHM_H

#include "base/lanes.h"
#include "base/value.h"

#include <float.h>
#include <gsl/gsl_math.h>

#define BITS_OF_ONE UINT64_C(0x3ff0000000000000)

/* Uniform on [1, 2), from the top 52 bits. */
INLINE reals from_one_to_two(const bits random) {
  return (reals)(random >> 12 | BITS_OF_ONE);
}

/* For a normal x above 0, as m * 2^k with m near 1. Returns s = (m - 1) / (m + 1), so that
 * log m = 2 atanh s. */
INLINE reals reduce_for_log(const reals x, reals *const k) {
  /* The offset carries a mantissa above sqrt(2) into the exponent. */
  const bits biased = ((bits)x + (BITS_OF_ONE - double_bits(M_SQRT1_2))) >> 52;
  const reals m = (reals)((bits)x - (biased << 52) + BITS_OF_ONE);
  *k = (reals)(biased | double_bits(0x1p52)) - (0x1p52 + 1023);
  return (m - 1) / (m + 1);
}

/* Good to 1e-12, which is enough for a draw. */
INLINE reals reals_log(const reals x) {
  reals k;
  const reals s = reduce_for_log(x, &k), s2 = s * s;
  const reals high = 1.0 / 7 + s2 * (1.0 / 9 + s2 * (1.0 / 11 + s2 * (1.0 / 13)));
  return k * M_LN2 + 2 * s * (1 + s2 * (1.0 / 3 + s2 * (1.0 / 5 + s2 * high)));
}

/* Good to the last bits, and NaN unless x is normal and above 0. */
INLINE reals checked_log(const reals x) {
  reals k;
  const reals s = reduce_for_log(x, &k), s2 = s * s, s4 = s2 * s2;
  const reals odd = 1.0 / 3 + s4 * (1.0 / 7 + s4 * (1.0 / 11 + s4 * (1.0 / 15 + s4 * (1.0 / 19))));
  const reals even = 1.0 / 5 + s4 * (1.0 / 9 + s4 * (1.0 / 13 + s4 * (1.0 / 17)));
  const reals result = k * M_LN2 + 2 * s * (1 + (s2 * odd + s4 * even));
  return (reals)((bits)result | ~((bits)(x >= DBL_MIN) & (bits)(x <= DBL_MAX)));
}

#endif

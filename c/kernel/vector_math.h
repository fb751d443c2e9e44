/* exp and log of four doubles, to a few units in the last place. Neither GSL nor the C library has
 * vector forms that give the same bits on every processor. */
#ifndef DCS_VECTOR_MATH_H
#define DCS_VECTOR_MATH_H

#include "base/lanes.h"
#include "base/value.h"

#include <float.h>
#include <gsl/gsl_math.h>

#define BITS_OF_ONE UINT64_C(0x3ff0000000000000)

/* Uniform on [1, 2), from the top 52 bits. */
INLINE reals from_one_to_two(const bits random) {
  return (reals)(random >> 12 | BITS_OF_ONE);
}

typedef double loose_reals __attribute__((vector_size(32), aligned(8), may_alias));

INLINE reals load_reals(const double *const from) {
  return *(const loose_reals *)from;
}

INLINE void store_reals(double *const to, const reals x) {
  *(loose_reals *)to = x;
}

INLINE bool all_lanes(const bits test) {
#ifdef __AVX2__
  return _mm256_movemask_pd((__m256d)test) == 15;
#else
  return (test[0] & test[1] & test[2] & test[3]) != 0;
#endif
}

INLINE reals reals_abs(const reals x) {
  return (reals)((bits)x << 1 >> 1);
}

#define LOG_2_HIGH 0x1.62e42fee00000p-1
#define LOG_2_LOW 0x1.a39ef35793c76p-33

/* For x below 700, or NaN. It gives 0 from -700 down. */
INLINE reals moderate_exp(const reals x) {
  const reals shifter = reals_of(0x1.8p52), shifted = x * 0x1.71547652b82fep0 + shifter;
  const reals k = shifted - shifter, r = (x - k * LOG_2_HIGH) - k * LOG_2_LOW;
  const reals r2 = r * r, r4 = r2 * r2;
  const reals low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const reals middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const reals high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600);
  const reals series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)));
  const reals power = (reals)(((bits)shifted + 1023) << 52);
  return reals_where(~(bits)(x <= -700.0), series * power);
}

/* Splits a normal x above 0 into m * 2^k, with m near 1. Returns m - 1. */
INLINE reals reduce_for_log(const reals x, reals *const k) {
  /* The offset carries a mantissa above sqrt(2) into the exponent. */
  const bits biased = ((bits)x + (BITS_OF_ONE - double_bits(M_SQRT1_2))) >> 52;
  *k = (reals)(biased | double_bits(0x1p52)) - (0x1p52 + 1023);
  return (reals)((bits)x - (biased << 52) + BITS_OF_ONE) - 1;
}

/* The s for which log m = 2 atanh s. */
INLINE reals atanh_argument(const reals x) {
  reals k;
  const reals f = reduce_for_log(x, &k);
  return f / (2.0 + f);
}

/* The log of a normal x above 0, by the series in its s. NaN gives some number. */
INLINE reals log_series(const reals x, const reals s) {
  reals k;
  const reals f = reduce_for_log(x, &k), z = s * s, z2 = z * z, z4 = z2 * z2;
  const reals low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
  const reals high = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
  const reals rest = z * (low + z4 * (high + z4 * (2.0 / 19)));
  return k * LOG_2_HIGH + ((f - s * (f - rest)) + k * LOG_2_LOW);
}

INLINE reals normal_log(const reals x) {
  return log_series(x, atanh_argument(x));
}

/* The same, only good to 1e-12, which is enough for a draw. */
INLINE reals rough_log(const reals x) {
  reals k;
  const reals f = reduce_for_log(x, &k), s = f / (2.0 + f), z = s * s;
  const reals high = 1.0 / 7 + z * (1.0 / 9 + z * (1.0 / 11 + z * (1.0 / 13)));
  return k * M_LN2 + 2 * s * (1 + z * (1.0 / 3 + z * (1.0 / 5 + z * high)));
}

INLINE bits is_normal_and_positive(const reals x) {
  return (bits)(x >= DBL_MIN) & (bits)(x <= DBL_MAX);
}

INLINE reals any_exp(const reals x) {
  if (all_lanes((bits)(reals_abs(x) < 700.0))) return moderate_exp(x);
  return (reals){exp(x[0]), exp(x[1]), exp(x[2]), exp(x[3])};
}

INLINE reals any_log(const reals x) {
  if (all_lanes(is_normal_and_positive(x))) return normal_log(x);
  return (reals){log(x[0]), log(x[1]), log(x[2]), log(x[3])};
}

#endif

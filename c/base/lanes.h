/* A block is LANES samples that advance together. A mask has one bit for each, and a column one
 * double. The vector types are 256 bits wide, because GCC compiles wider ones badly on AVX2. */
#ifndef DCS_LANES_H
#define DCS_LANES_H

#include <stdbool.h>
#include <stdint.h>
#ifdef __AVX2__
#include <immintrin.h>
#endif

/* A mask that is passed to a real call goes through memory, which costs more than the work. */
#define INLINE static inline __attribute__((always_inline))

enum { LANES = 512, WORDS = LANES / 64, PARTS = LANES / 256, QUADS = LANES / 4 };

typedef uint64_t bits __attribute__((vector_size(32), aligned(32)));
typedef double reals __attribute__((vector_size(32), aligned(32)));

typedef union {
  bits part[PARTS];
  uint64_t word[WORDS];
} mask;

typedef union {
  reals quad[QUADS];
  double at[LANES];
} column;

/* Visits the lanes of a mask, lowest first. `break` does not leave the loop. */
#define FOR_EACH_LANE(lane, lanes)                                                                 \
  for (uint64_t word_ = 0, lane = 0; word_ < WORDS; word_++)                                       \
    for (uint64_t left_ = (lanes).word[word_];                                                     \
         left_ && ((lane) = 64 * word_ + (uint64_t)__builtin_ctzll(left_), true);                  \
         left_ &= left_ - 1)

INLINE mask mask_filled(const uint64_t word) {
  mask result;
  for (int i = 0; i < PARTS; i++) result.part[i] = (bits){word, word, word, word};
  return result;
}

#define NO_LANES mask_filled(0)
#define ALL_LANES mask_filled(UINT64_MAX)

INLINE mask mask_and(mask a, const mask b) {
  for (int i = 0; i < PARTS; i++) a.part[i] &= b.part[i];
  return a;
}

INLINE mask mask_or(mask a, const mask b) {
  for (int i = 0; i < PARTS; i++) a.part[i] |= b.part[i];
  return a;
}

INLINE mask mask_xor(mask a, const mask b) {
  for (int i = 0; i < PARTS; i++) a.part[i] ^= b.part[i];
  return a;
}

INLINE mask mask_without(mask a, const mask b) {
  for (int i = 0; i < PARTS; i++) a.part[i] &= ~b.part[i];
  return a;
}

INLINE bool mask_empty(const mask a) {
  bits any = a.part[0];
  for (int i = 1; i < PARTS; i++) any |= a.part[i];
#ifdef __AVX2__
  return _mm256_testz_si256((__m256i)any, (__m256i)any) != 0;
#else
  return (any[0] | any[1] | any[2] | any[3]) == 0;
#endif
}

INLINE uint32_t mask_count(const mask *const a) {
  uint32_t count = 0;
  for (int i = 0; i < WORDS; i++) count += (uint32_t)__builtin_popcountll(a->word[i]);
  return count;
}

INLINE bool mask_has(const mask *const a, const uint64_t lane) {
  return (a->word[lane / 64] >> (lane % 64) & 1) != 0;
}

INLINE void mask_put(mask *const a, const uint64_t lane, const bool on) {
  uint64_t *const word = &a->word[lane / 64];
  *word = (*word & ~(UINT64_C(1) << (lane % 64))) | (uint64_t)on << (lane % 64);
}

/* Replaces the bits of `target` in `lanes` by those of `source`. */
INLINE void mask_assign(mask *const target, const mask lanes, const mask source) {
  *target = mask_or(mask_without(*target, lanes), mask_and(source, lanes));
}

INLINE mask first_lanes(const uint32_t count) {
  mask result = NO_LANES;
  for (uint32_t i = 0; i < count / 64; i++) result.word[i] = UINT64_MAX;
  if (count % 64) result.word[count / 64] = (UINT64_C(1) << (count % 64)) - 1;
  return result;
}

INLINE reals reals_of(const double x) {
  return (reals){x, x, x, x};
}

INLINE reals reals_blend(const bits which, const reals yes, const reals no) {
  return (reals)((which & (bits)yes) | (~which & (bits)no));
}

INLINE reals reals_max(const reals a, const reals b) {
#ifdef __AVX2__
  return _mm256_max_pd(a, b);
#else
  return reals_blend((bits)(a > b), a, b);
#endif
}

/* The four lanes of `a` that belong to one quad of a column, each as all ones or all zeros. */
INLINE bits quad_lanes(const mask *const a, const uint32_t quad) {
#define SPREAD(n)                                                                                  \
  { 0 - ((n)&1ULL), 0 - ((n) >> 1 & 1ULL), 0 - ((n) >> 2 & 1ULL), 0 - ((n) >> 3 & 1ULL) }
#define SPREAD_FOUR(n) SPREAD(n), SPREAD((n) + 1), SPREAD((n) + 2), SPREAD((n) + 3)
  static const bits spread[16] = {SPREAD_FOUR(0), SPREAD_FOUR(4), SPREAD_FOUR(8), SPREAD_FOUR(12)};
  return spread[a->word[quad / 16] >> (quad % 16 * 4) & 15];
}

/* Runs a statement for each quad, with `here` as its lanes of the mask. Faster than visiting the
 * lanes, once there are about DENSE of them. */
enum { DENSE = LANES / 16 };
#define FOR_EACH_QUAD(quad, here, lanes, statement)                                                \
  for (uint32_t word_ = 0; word_ < WORDS; word_++) {                                               \
    const mask one_word_ = {.word = {(lanes).word[word_]}};                                        \
    for (uint32_t place_ = 0; place_ < 16; place_++) {                                             \
      const uint32_t quad = 16 * word_ + place_;                                                   \
      const bits here = quad_lanes(&one_word_, place_);                                            \
      statement;                                                                                   \
    }                                                                                              \
  }

INLINE reals reals_where(const bits which, const reals x) {
  return (reals)(which & (bits)x);
}

/* Sets `result` to the lanes where the vector comparison `test`, of the quad `quad`, holds. */
#define LANES_WHERE(result, quad, test)                                                            \
  for (uint32_t word_ = 0; word_ < WORDS; word_++) {                                               \
    bits found_ = {0, 0, 0, 0}, place_ = {1, 2, 4, 8};                                             \
    for (uint32_t quad = 16 * word_; (quad) < 16 * word_ + 16; (quad)++, place_ <<= 4)             \
      found_ |= (bits)(test)&place_;                                                               \
    (result).word[word_] = found_[0] | found_[1] | found_[2] | found_[3];                          \
  }

INLINE void column_fill(column *const target, const double x) {
  for (uint32_t q = 0; q < QUADS; q++) target->quad[q] = reals_of(x);
}

INLINE double reals_sum(const reals x) {
  return (x[0] + x[1]) + (x[2] + x[3]);
}

INLINE void column_add(column *const target, const double x, const mask *const lanes) {
  if (mask_count(lanes) < DENSE) {
    FOR_EACH_LANE (lane, *lanes) target->at[lane] += x;
    return;
  }
  FOR_EACH_QUAD(q, here, *lanes, target->quad[q] += reals_where(here, reals_of(x)))
}

INLINE double column_sum_where(const column *const x, const mask *const lanes) {
  reals sums[4] = {0};
  if (mask_count(lanes) < DENSE) {
    FOR_EACH_LANE (lane, *lanes) sums[0][0] += x->at[lane];
    return sums[0][0];
  }
  FOR_EACH_QUAD(q, here, *lanes, sums[q % 4] += reals_where(here, x->quad[q]))
  return reals_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

/* exp(x) for x <= 0 to about 3e-10, and 0 from -700 down. The C library has no vector exp that
 * gives the same bits on every path. */
INLINE reals reals_exp(const reals x) {
  const reals shifter = reals_of(0x1.8p52);
  const reals shifted = x * 0x1.71547652b82fep0 + shifter;
  const reals k = shifted - shifter;
  const reals r = x - k * 0x1.62e42fefa39efp-1;
  const reals r2 = r * r, r4 = r2 * r2;
  const reals low = (1.0 + r) + r2 * (1.0 / 2 + r * (1.0 / 6));
  const reals middle = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040));
  const reals series = low + r4 * (middle + r4 * (1.0 / 40320));
  return (reals)(((bits)series + ((bits)shifted << 52)) & (bits)(x > -700.0));
}

#endif

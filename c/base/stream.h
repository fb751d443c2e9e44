/* Random streams. Each is four xoshiro256++ generators (Blackman and Vigna) side by side, seeded
 * from a seed and a block number alone, so no answer depends on which thread ran the block. */
#ifndef DCS_STREAM_H
#define DCS_STREAM_H

#include "lanes.h"

#include <gsl/gsl_rng.h>

enum { SPARE_WORDS = 64 };

typedef struct {
  bits state[4];
  union {
    bits vector[SPARE_WORDS / 4];
    uint64_t word[SPARE_WORDS];
  } spare;
  uint32_t spare_count;
  gsl_rng gsl; /* the same stream, for GSL's samplers */
} stream;

/* The finaliser of SplitMix64, a bijection. */
static inline uint64_t scramble(uint64_t x) {
  x = (x ^ x >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  x = (x ^ x >> 27) * UINT64_C(0x94d049bb133111eb);
  return x ^ x >> 31;
}

void stream_start(stream *random, uint64_t seed, uint64_t block);

INLINE bits rotate_bits(const bits x, const int places) {
  return x << places | x >> (64 - places);
}

INLINE void stream_fill(stream *const random, bits *const out, const uint32_t count) {
  bits a = random->state[0], b = random->state[1], c = random->state[2], d = random->state[3];
  for (uint32_t i = 0; i < count; i++) {
    out[i] = rotate_bits(a + d, 23) + a;
    const bits shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate_bits(d, 45);
  }
  random->state[0] = a;
  random->state[1] = b;
  random->state[2] = c;
  random->state[3] = d;
}

INLINE uint64_t stream_word(stream *const random) {
  if (random->spare_count == 0) {
    stream_fill(random, random->spare.vector, SPARE_WORDS / 4);
    random->spare_count = SPARE_WORDS;
  }
  return random->spare.word[--random->spare_count];
}

/* Uniform on [0, 1). */
INLINE double stream_uniform(stream *const random) {
  return (double)(int64_t)(stream_word(random) >> 11) * 0x1p-53;
}

#endif

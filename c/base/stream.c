#include "stream.h"

static const uint64_t GOLDEN_RATIO = UINT64_C(0x9e3779b97f4a7c15);

static unsigned long next_integer(void *const random) {
  return (unsigned long)(stream_word(random) >> 32);
}

static double next_double(void *const random) {
  return stream_uniform(random);
}

static const gsl_rng_type gsl_stream = {
    .name = "dcsharp", .max = UINT32_MAX, .get = next_integer, .get_double = next_double};

void stream_start(stream *const random, const uint64_t seed, const uint64_t block) {
  uint64_t counter = scramble(scramble(seed + GOLDEN_RATIO) + block);
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++) {
      counter += GOLDEN_RATIO;
      random->state[i][j] = scramble(counter);
    }
  random->spare_count = 0;
  random->gsl = (gsl_rng){.type = &gsl_stream, .state = random};
}

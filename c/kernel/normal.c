/* A column of standard normal draws by the Box-Muller transform, ten times as fast as calling GSL
 * for each. The series are good to 1e-11, and give the same bits in both kernels. */
#include "stages.h"

#include "vector_math.h"

#include <gsl/gsl_math.h>

static const uint64_t SIGN = UINT64_C(1) << 63;

/* These two are for |x| <= pi / 4. */
INLINE reals reals_sin(const reals x) {
  const reals x2 = x * x, high = 1.0 / 5040 - x2 * (1.0 / 362880 - x2 * (1.0 / 39916800));
  return x * (1 - x2 * (1.0 / 6 - x2 * (1.0 / 120 - x2 * high)));
}

INLINE reals reals_cos(const reals x) {
  const reals x2 = x * x, high = 1.0 / 40320 - x2 * (1.0 / 3628800 - x2 * (1.0 / 479001600));
  return 1 - x2 * (1.0 / 2 - x2 * (1.0 / 24 - x2 * (1.0 / 720 - x2 * high)));
}

void draw_normals(stream *const random, column *const out) {
  bits words[QUADS];
  stream_fill(random, words, QUADS);
  for (uint32_t q = 0; q < QUADS; q += 2) {
    const bits first = words[q], second = words[q + 1];
    reals radius =
        -rough_log(2 - from_one_to_two(first)); /* the rotation below gives the factor of 2 */
    for (int i = 0; i < 4; i++) radius[i] = sqrt(radius[i]);
    /* An angle in the first quadrant, less pi / 4; two spare bits choose the quadrant. */
    const reals angle = (from_one_to_two(second) - 1.5) * M_PI_2;
    const reals sine = reals_sin(angle), cosine = reals_cos(angle);
    out->quad[q] = (reals)((bits)(radius * (cosine - sine)) ^ (first << 52 & SIGN));
    out->quad[q + 1] = (reals)((bits)(radius * (cosine + sine)) ^ (second << 52 & SIGN));
  }
}

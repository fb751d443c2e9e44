/* An `argument` in a third of its room, for tables of draws. Zeroed memory is absent.
 *
 * Small integers ride in the payload of a negative NaN. Larger ones stay doubles, so between
 * SMALL_INTEGERS and EXACT_INTEGERS a whole float comes back as the equal integer. */
#ifndef DCS_PACKED_H
#define DCS_PACKED_H

#include "base/host.h"

typedef struct {
  uint64_t bits;
} packed;

#define SMALL_INTEGERS 0x1p50
#define ABSENT_BITS UINT64_C(0x7ff8000000000001) /* a NaN that no term has */
#define INTEGER_BITS UINT64_C(0xfff8000000000000)

static inline packed pack(const argument x) {
  if (!x.present) return (packed){0};
  const double number = x.value.number;
  const bool small = x.value.integer && fabs(number) < SMALL_INTEGERS;
  return (packed){ABSENT_BITS ^ (small ? INTEGER_BITS + (uint64_t)(number + SMALL_INTEGERS)
                                       : double_bits(number))};
}

static inline argument unpack(const packed x) {
  const uint64_t pattern = x.bits ^ ABSENT_BITS;
  if (x.bits == 0) return (argument){0};
  if (pattern > INTEGER_BITS)
    return (argument){{(double)(pattern - INTEGER_BITS) - SMALL_INTEGERS, true}, true};
  double number = 0;
  memcpy(&number, &pattern, sizeof number);
  const double size = fabs(number);
  return (argument){
      {number, size >= SMALL_INTEGERS && size <= EXACT_INTEGERS && number == floor(number)}, true};
}

#endif

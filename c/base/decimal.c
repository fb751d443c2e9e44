#include "decimal.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DIGITS = 15, EXACT_POWERS = 23 };

static const double POWERS[EXACT_POWERS] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                            1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                            1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* The point is after the first digit. */
typedef struct {
  char digits[DIGITS];
  int exponent;
} scientific;

static void fill_digits(char *const to, int count, uint64_t n) {
  for (; count > 1; n /= 100) { /* two at a time, as each division waits for the last */
    const unsigned pair = (unsigned)(n % 100);
    to[--count] = (char)('0' + pair % 10);
    to[--count] = (char)('0' + pair / 10);
  }
  if (count) *to = (char)('0' + n);
}

char *put_integer(char *to, const int64_t n) {
  if (n < 0) *to++ = '-';
  const uint64_t size = n < 0 ? -(uint64_t)n : (uint64_t)n;
  int count = 1;
  for (uint64_t rest = size; rest >= 10; rest /= 10) count++;
  fill_digits(to, count, size);
  return to + count;
}

/* fma() gives the rounding error of the product with an exact power of ten. False if there is no
 * such power, or the result is too near a tie to tell. */
static bool round_by_scaling(const double x, scientific *const out) {
  int shift = DIGITS - 1 - (int)floor(ilogb(x) * 0.30103); /* log10(2) */
  if (shift < 1 || shift >= EXACT_POWERS) return false;
  if (x * POWERS[shift] >= POWERS[DIGITS]) shift--;
  const double scaled = x * POWERS[shift], whole = floor(scaled);
  const double fraction = scaled - whole + fma(x, POWERS[shift], -scaled);
  if (fabs(fraction - 0.5) < 1e-9 || whole < POWERS[DIGITS - 1] || whole + 1 >= POWERS[DIGITS])
    return false;
  fill_digits(out->digits, DIGITS, (uint64_t)whole + (fraction > 0.5));
  out->exponent = DIGITS - 1 - shift;
  return true;
}

static scientific round_by_printing(const double x) {
  char text[2 * LONGEST_DECIMAL] = {0};
  (void)snprintf(text, sizeof text, "%.*e", DIGITS - 1, x);
  const char *const mark = strrchr(text, 'e');
  scientific found = {{text[0]}, (int)strtol(mark + 1, NULL, 10)};
  memcpy(found.digits + 1, mark - (DIGITS - 1), DIGITS - 1);
  return found;
}

/* `before` digits precede the point, which may be none or fewer. Zeros that end a fraction go. */
static char *put_digits(char *to, const char *const digits, const int before) {
  int count = DIGITS;
  while (count > before && digits[count - 1] == '0') count--;
  if (before <= 0) *to++ = '0';
  for (int i = 0; i < before; i++) *to++ = digits[i];
  if (count > before) *to++ = '.';
  for (int i = before; i < count; i++) *to++ = (char)(i < 0 ? '0' : digits[i]);
  return to;
}

char *put_real(char *to, const double x) {
  if (signbit(x)) *to++ = '-';
  if (x == 0) return put_integer(to, 0);
  scientific s;
  if (!round_by_scaling(fabs(x), &s)) s = round_by_printing(fabs(x));
  if (s.exponent >= -4 && s.exponent < DIGITS) return put_digits(to, s.digits, s.exponent + 1);
  to = put_digits(to, s.digits, 1);
  *to++ = 'e';
  *to++ = s.exponent < 0 ? '-' : '+';
  if (abs(s.exponent) < 10) *to++ = '0';
  return put_integer(to, abs(s.exponent));
}

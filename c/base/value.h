/* A Prolog value as C holds it. Floats, and integers below 2^53, are doubles. Any other term is
 * known by a number that Prolog gave it, carried in the payload of a NaN: arithmetic on it yields
 * NaN, and so goes to Prolog with no test of its own. */
#ifndef DCS_VALUE_H
#define DCS_VALUE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define EXACT_INTEGERS 0x1p53

typedef struct {
  double number;
  bool integer;
} value;

static inline uint64_t double_bits(const double x) {
  uint64_t result = 0;
  memcpy(&result, &x, sizeof result);
  return result;
}

static inline value term_value(const uint32_t id) {
  const uint64_t boxed = UINT64_C(0x7ffc000000000000) | id;
  value result = {0};
  memcpy(&result.number, &boxed, sizeof boxed);
  return result;
}

static inline bool is_term(const value x) {
  return isnan(x.number);
}

static inline uint32_t term_id(const value x) {
  return (uint32_t)double_bits(x.number);
}

/* As `~=` compares: numbers by value. */
static inline bool values_match(const value a, const value b) {
  return a.number == b.number || double_bits(a.number) == double_bits(b.number);
}

/* Some hundreds of rounding errors. More would cover longer calculations, and merge more numbers
 * that do differ. */
#define ROUNDING_TOLERANCE 1e-13

/* As an observation is compared with a computed value, such as 0.3 with 0.1 + 0.2. */
static inline bool nearly_equal(const double a, const double b) {
  return a == b || (fabs(a - b) <= ROUNDING_TOLERANCE * fmin(fabs(a), fabs(b)) &&
                    (a != floor(a) || b != floor(b)));
}

/* As `==` compares. */
static inline bool values_identical(const value a, const value b) {
  return a.integer == b.integer && double_bits(a.number) == double_bits(b.number);
}

/* For qsort(): an order by bits, which puts identical values together. */
static inline int compare_values(const void *const left, const void *const right) {
  const value *const a = left, *const b = right;
  const uint64_t x = double_bits(a->number), y = double_bits(b->number);
  return x != y ? (x > y) - (x < y) : a->integer - b->integer;
}

#endif

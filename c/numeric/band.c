#include "band.h"

#include "vector.h"

#include <math.h>

void band_scale(const band m, const double *const scale) {
  for (uint32_t i = 0; i < m.size; i++)
    for (uint32_t j = band_first(m, i); j <= i; j++) band_row(m, i)[j] *= scale[i] * scale[j];
}

/* Factors row i up to its diagonal, and gives the square of its pivot. */
static inline double factor_row(const band m, const uint32_t i) {
  double *const row = band_row(m, i);
  const uint32_t first = band_first(m, i);
  for (uint32_t j = first; j < i; j++) {
    const double *const above = band_row(m, j);
    const uint32_t from = m.first && m.first[j] > first ? m.first[j] : first;
    row[j] = (row[j] - dot(row + from, above + from, j - from)) / above[j];
  }
  return row[i] - dot(row + first, row + first, i - first);
}

bool band_try_factor(const band m, const double least) {
  for (uint32_t i = 0; i < m.size; i++) {
    const double square = factor_row(m, i);
    if (!(square > least && square < HUGE_VAL)) return false;
    band_row(m, i)[i] = sqrt(square);
  }
  return true;
}

double band_factor(const band m, const double least) {
  for (uint32_t i = 0; i < m.size; i++) {
    const double square = factor_row(m, i);
    band_row(m, i)[i] = sqrt(square > least ? square : least);
  }
  return band_log_determinant(m);
}

/* A logarithm for each row would cost as much as a narrow factorisation. */
double band_log_determinant(const band factor) {
  double total = 0, product = 1;
  for (uint32_t i = 0; i < factor.size; i++) {
    product *= band_row(factor, i)[i];
    if (product > 1e-100 && product < 1e100) continue;
    total += log(product);
    product = 1;
  }
  return total + log(product);
}

void band_solve_lower(const band factor, double *const x) {
  for (uint32_t i = 0; i < factor.size; i++) {
    const double *const row = band_row(factor, i);
    const uint32_t first = band_first(factor, i);
    x[i] = (x[i] - dot(row + first, x + first, i - first)) / row[i];
  }
}

void band_solve_upper(const band factor, double *const x) {
  for (uint32_t i = factor.size; i-- > 0;) {
    if (x[i] == 0) continue;
    const double *const row = band_row(factor, i);
    const uint32_t first = band_first(factor, i);
    x[i] /= row[i];
    add_scaled(x + first, -x[i], row + first, i - first);
  }
}

void band_multiply_upper(const band factor, double *const x) {
  for (uint32_t i = 0; i < factor.size; i++) {
    const double *const row = band_row(factor, i);
    const uint32_t first = band_first(factor, i);
    add_scaled(x + first, x[i], row + first, i - first);
    x[i] *= row[i];
  }
}

void band_invert(const band factor, const band inverse) {
  for (uint32_t i = factor.size; i-- > 0;) {
    const double pivot = band_row(factor, i)[i];
    for (uint32_t j = band_end(factor, i); j-- > i;) {
      double sum = j == i ? 1 / pivot : 0;
      for (uint32_t k = i + 1; k < band_end(factor, i); k++)
        sum -= band_row(factor, k)[i] * band_get(inverse, k, j);
      band_row(inverse, j)[i] = sum / pivot;
    }
  }
}

enum { UNPLACED = -1 };

/* Breadth first from `root`, from place `count` on. Gives the new count. */
static uint32_t spread_from(const graph g, const bool *const left_out, const uint32_t root,
                            uint32_t count, uint32_t *const order, uint32_t *const places) {
  order[places[root] = count++] = root;
  for (uint32_t next = count - 1; next < count; next++)
    for (uint32_t i = g.first[order[next]]; i < g.first[order[next] + 1]; i++)
      if (!left_out[g.ends[i]] && places[g.ends[i]] == (uint32_t)UNPLACED)
        order[places[g.ends[i]] = count++] = g.ends[i];
  return count;
}

uint32_t band_order(const graph g, const bool *const left_out, uint32_t *const order,
                    uint32_t *const places) {
  uint32_t count = 0, width = 0;
  for (uint32_t v = 0; v < g.size; v++) places[v] = (uint32_t)UNPLACED;
  for (uint32_t v = 0; v < g.size; v++)
    while (!left_out[v] && places[v] == (uint32_t)UNPLACED) {
      /* The vertex furthest from any other is at an end. */
      const uint32_t end = spread_from(g, left_out, v, count, order, places);
      const uint32_t root = order[end - 1];
      for (uint32_t i = count; i < end; i++) places[order[i]] = (uint32_t)UNPLACED;
      count = spread_from(g, left_out, root, count, order, places);
    }
  for (uint32_t v = 0; v < g.size; v++)
    for (uint32_t i = g.first[v]; !left_out[v] && i < g.first[v + 1]; i++)
      if (!left_out[g.ends[i]] && places[g.ends[i]] > places[v] + width)
        width = places[g.ends[i]] - places[v];
  return width;
}

#include "band.h"

#include <math.h>

static uint32_t first_column(const band m, const uint32_t row) {
  return row > m.width ? row - m.width : 0;
}

double band_factor(const band m, const double least) {
  double log_determinant = 0, product = 1;
  for (uint32_t i = 0; i < m.size; i++) {
    for (uint32_t j = first_column(m, i); j <= i; j++) {
      double rest = *band_entry(m, i, j);
      for (uint32_t k = first_column(m, i); k < j; k++)
        rest -= *band_entry(m, i, k) * *band_entry(m, j, k);
      *band_entry(m, i, j) =
          j < i ? rest / *band_entry(m, j, j) : sqrt(rest > least ? rest : least);
    }
    product *= *band_entry(m, i, i);
    if (product > 1e-100 && product < 1e100) continue;
    log_determinant += log(product);
    product = 1;
  }
  return log_determinant + log(product);
}

void band_solve_lower(const band factor, double *const x) {
  for (uint32_t i = 0; i < factor.size; i++) {
    for (uint32_t j = first_column(factor, i); j < i; j++) x[i] -= *band_entry(factor, i, j) * x[j];
    x[i] /= *band_entry(factor, i, i);
  }
}

void band_solve_upper(const band factor, double *const x) {
  for (uint32_t i = factor.size; i-- > 0;) {
    x[i] /= *band_entry(factor, i, i);
    for (uint32_t j = first_column(factor, i); j < i; j++) x[j] -= *band_entry(factor, i, j) * x[i];
  }
}

void band_multiply_upper(const band factor, double *const x) {
  for (uint32_t i = 0; i < factor.size; i++) {
    for (uint32_t j = first_column(factor, i); j < i; j++) x[j] += *band_entry(factor, i, j) * x[i];
    x[i] *= *band_entry(factor, i, i);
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

/* Symmetric banded matrices. Row i holds the entries (i, i - width) to (i, i), in that order. */
#ifndef DCS_NUMERIC_BAND_H
#define DCS_NUMERIC_BAND_H

#include "pool.h"

typedef struct {
  double *at;
  uint32_t size, width;
} band;

static inline double *band_entry(const band m, const uint32_t row, const uint32_t column) {
  return &m.at[(size_t)row * m.width + m.width + column];
}

/* Replaces the matrix by its Cholesky factor L, and gives the log of L's determinant. A pivot
 * below `least` is raised to that, so there always is a factor. */
double band_factor(band m, double least);

/* In place: x becomes inverse(L) x, inverse(L') x, or L' x. */
void band_solve_lower(band factor, double *x);
void band_solve_upper(band factor, double *x);
void band_multiply_upper(band factor, double *x);

/* The neighbours of vertex v are ends[first[v]] up to ends[first[v + 1]]. */
typedef struct {
  const uint32_t *first, *ends;
  uint32_t size;
} graph;

/* Lists the vertices that are not `left_out` so that neighbours come close together (Cuthill and
 * McKee 1969), and gives the greatest distance between two. `places` is by vertex. */
uint32_t band_order(graph g, const bool *left_out, uint32_t *order, uint32_t *places);

#endif

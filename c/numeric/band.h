/* Symmetric matrices that are zero far from the diagonal, and their Cholesky factors. A dense
 * matrix is one whose width is its size.
 *
 * The factorisations of gsl_linalg do not serve: they cannot raise a small pivot, and cannot skip
 * the leading zeros of each row, without which a hierarchy would take cubic time. */
#ifndef DCS_NUMERIC_BAND_H
#define DCS_NUMERIC_BAND_H

#include "pool.h"

/* Row i holds the entries (i, i - width) to (i, i), in that order. */
typedef struct {
  double *at;
  uint32_t size, width;
  uint32_t *first; /* if given, by row: a column before which it is zero (its envelope) */
} band;

/* Check `memory` for failure. */
static inline band take_band(pool *const memory, const uint32_t size, const uint32_t width) {
  return (band){TAKE(memory, (size_t)size * (width + 1), double), size, width, NULL};
}

/* Indexed by column. */
static inline double *band_row(const band m, const uint32_t row) {
  return &m.at[((size_t)row + 1) * m.width];
}

static inline double *band_entry(const band m, const uint32_t row, const uint32_t column) {
  return &band_row(m, row)[column];
}

/* The columns that may be other than zero in a row are from the first of these up to the second. */
static inline uint32_t band_first(const band m, const uint32_t row) {
  return m.first ? m.first[row] : row > m.width ? row - m.width : 0;
}

static inline uint32_t band_end(const band m, const uint32_t row) {
  return row + m.width < m.size ? row + m.width + 1 : m.size;
}

/* On either side of the diagonal. */
static inline double band_get(const band m, const uint32_t i, const uint32_t j) {
  return i >= j ? band_row(m, i)[j] : band_row(m, j)[i];
}

/* Multiplies each row and each column by its `scale`. */
void band_scale(band m, const double *scale);

/* Replaces the matrix by its Cholesky factor L. False, leaving it spoilt, if the square of a pivot
 * is not finite and above `least`. */
bool band_try_factor(band m, double least);

/* The same, but raises such a square to `least`, so there always is a factor. Gives log det L. */
double band_factor(band m, double least);

/* log det L, which is half that of the matrix. */
double band_log_determinant(band factor);

/* In place: x becomes inverse(L) x, inverse(L') x, or L' x. */
void band_solve_lower(band factor, double *x);
void band_solve_upper(band factor, double *x);
void band_multiply_upper(band factor, double *x);

/* Sets the entries of the matrix's inverse that lie within the band, by Takahashi's recurrence. */
void band_invert(band factor, band inverse);

/* The neighbours of vertex v are ends[first[v]] up to ends[first[v + 1]]. */
typedef struct {
  const uint32_t *first, *ends;
  uint32_t size;
} graph;

/* Lists the vertices that are not `left_out` so that neighbours come close together (Cuthill and
 * McKee 1969), and gives the greatest distance between two. `places` is by vertex. */
uint32_t band_order(graph g, const bool *left_out, uint32_t *order, uint32_t *places);

#endif

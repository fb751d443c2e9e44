/* The geometric mean of small positive definite matrices, which are stored by rows. */
#ifndef DCS_NUMERIC_GEOMETRIC_MEAN_H
#define DCS_NUMERIC_GEOMETRIC_MEAN_H

#include "vector.h"

/* The scratch that geometric_mean() needs, in doubles. */
static inline size_t geometric_mean_room(const size_t size) {
  return 3 * size * size + 4 * size;
}

/* Finds the geometric mean S of A and the inverse of B, which solves S B S = A. Gives its
 * eigenvalues, and its eigenvectors as the rows of `a`. Both matrices have eigenvalues of at least
 * `least`, and both are overwritten. False if an entry is not finite. */
bool geometric_mean(double *a, double *b, size_t size, double least, double *values, double *room);

#endif

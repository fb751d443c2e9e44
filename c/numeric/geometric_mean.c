#include "geometric_mean.h"

#include <gsl/gsl_eigen.h>
#include <math.h>

/* Destroys `matrix`. The eigenvectors become the rows of `vectors`. */
static bool decompose(double *const matrix, const size_t size, double *const values,
                      double *const vectors, double *const room) {
  for (size_t i = 0; i < size * size; i++)
    if (!(fabs(matrix[i]) < 1e100)) return false; /* GSL's iteration might not end */
  /* gsl_eigen_symmv_alloc() would be one more allocation that can fail. */
  gsl_eigen_symmv_workspace work = {.size = size};
  work.d = room;
  work.sd = room + size;
  work.gc = room + 2 * size;
  work.gs = room + 3 * size;
  gsl_matrix_view input = gsl_matrix_view_array(matrix, size, size);
  gsl_matrix_view output = gsl_matrix_view_array(vectors, size, size);
  gsl_vector_view spectrum = gsl_vector_view_array(values, size);
  return gsl_eigen_symmv(&input.matrix, &spectrum.vector, &output.matrix, &work) == 0 &&
         gsl_matrix_transpose(&output.matrix) == 0;
}

/* The matrix with these eigenvectors, and these eigenvalues to a power. */
static void compose(const double *const vectors, const double *const values, const double least,
                    const double power, const size_t size, double *const matrix) {
  clear_vector(matrix, size * size);
  for (size_t k = 0; k < size; k++) {
    const double *const axis = &vectors[k * size], factor = pow(fmax(values[k], least), power);
    for (size_t i = 0; i < size; i++) add_scaled(&matrix[i * size], factor * axis[i], axis, size);
  }
}

/* Replaces `inner` by outer * inner * outer. */
static void sandwich(const double *const outer, double *const inner, const size_t size,
                     double *const half) {
  for (size_t i = 0; i < size; i++)
    for (size_t j = 0; j < size; j++)
      half[i * size + j] = dot(&outer[i * size], &inner[j * size], size);
  for (size_t i = 0; i < size; i++)
    for (size_t j = 0; j <= i; j++)
      inner[i * size + j] = inner[j * size + i] = dot(&half[i * size], &outer[j * size], size);
}

/* With R the root of `b`, S = inverse(R) * root(R * a * R) * inverse(R). */
bool geometric_mean(double *const a, double *const b, const size_t size, const double least,
                    double *const values, double *const room) {
  double *const vectors = room, *const root = room + size * size;
  double *const inverse_root = root + size * size, *const rest = inverse_root + size * size;
  if (!decompose(b, size, values, vectors, rest)) return false;
  compose(vectors, values, least, 0.5, size, root);
  compose(vectors, values, least, -0.5, size, inverse_root);
  sandwich(root, a, size, b);
  if (!decompose(a, size, values, vectors, rest)) return false;
  compose(vectors, values, least * least, 0.5, size, root);
  sandwich(inverse_root, root, size, b);
  return decompose(root, size, values, a, rest);
}

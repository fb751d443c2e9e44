#include "metric.h"

#include "geometric_mean.h"

#include <gsl/gsl_math.h>
#include <stdlib.h>

static const double RIDGE = 1e-6;      /* keeps the stretch 1 where the rows say nothing */
static const double MOST_GROWTH = 1e4; /* of a scale in one fit, for a flat direction has none */
enum { DIAGONAL_PROBES = 8 }; /* more average out more of the correlations, for a gradient each */
enum { PROBE_TRIES = 8 };

metric take_metric(pool *const memory, const uint32_t dimension, const uint32_t most_axes) {
  metric m = {.dimension = dimension,
              .most_axes = most_axes,
              .centre = TAKE(memory, dimension, double),
              .scale = TAKE(memory, dimension, double),
              .axes = TAKE(memory, (size_t)most_axes * dimension, double),
              .stretch = TAKE(memory, most_axes, double)};
  if (m.scale) reset_metric(&m);
  return m;
}

void reset_metric(metric *const m) {
  m->axis_count = 0;
  for (uint32_t i = 0; i < m->dimension; i++) m->scale[i] = 1;
}

void copy_metric(metric *const to, const metric *const from) {
  to->axis_count = from->axis_count;
  copy_vector(to->centre, from->centre, from->dimension);
  copy_vector(to->scale, from->scale, from->dimension);
  copy_vector(to->axes, from->axes, (size_t)from->axis_count * from->dimension);
  copy_vector(to->stretch, from->stretch, from->axis_count);
}

static void stretch_axes(const metric *const m, const bool inverse, double *const x) {
  for (size_t k = 0; k < m->axis_count; k++) {
    const double *const axis = &m->axes[k * m->dimension];
    const double factor = inverse ? 1 / m->stretch[k] : m->stretch[k];
    add_scaled(x, (factor - 1) * dot(axis, x, m->dimension), axis, m->dimension);
  }
}

void metric_colour(const metric *const m, const double *const white, double *const offset) {
  copy_vector(offset, white, m->dimension);
  stretch_axes(m, false, offset);
  for (uint32_t i = 0; i < m->dimension; i++) offset[i] *= m->scale[i];
}

void metric_colour_gradient(const metric *const m, const double *const white,
                            double *const gradient) {
  copy_vector(gradient, white, m->dimension);
  stretch_axes(m, true, gradient);
  for (uint32_t i = 0; i < m->dimension; i++) gradient[i] /= m->scale[i];
}

void metric_whiten(const metric *const m, const double *const point, double *const white) {
  for (uint32_t i = 0; i < m->dimension; i++) white[i] = (point[i] - m->centre[i]) / m->scale[i];
  stretch_axes(m, true, white);
}

void metric_whiten_gradient(const metric *const m, const double *const gradient,
                            double *const white) {
  for (uint32_t i = 0; i < m->dimension; i++) white[i] = gradient[i] * m->scale[i];
  stretch_axes(m, false, white);
}

void metric_place(const metric *const m, const double *const white, double *const point) {
  metric_colour(m, white, point);
  add_scaled(point, 1, m->centre, m->dimension);
}

double metric_log_volume(const metric *const m) {
  double total = 0;
  for (uint32_t i = 0; i < m->dimension; i++) total += log(m->scale[i]);
  for (uint32_t k = 0; k < m->axis_count; k++) total += log(m->stretch[k]);
  return total + 0.5 * m->dimension * log(2 * M_PI);
}

/* Scales the rows too, so that offsets and changes have the same size in each coordinate. */
static void fit_scales(metric *const m, double *const offsets, double *const changes,
                       const size_t rows) {
  const size_t d = m->dimension;
  for (size_t i = 0; i < d; i++) {
    double offset = 0, change = 0;
    for (size_t r = 0; r < rows; r++) {
      offset += gsl_pow_2(offsets[r * d + i]);
      change += gsl_pow_2(changes[r * d + i]);
    }
    const double scale = fmin(sqrt(sqrt(offset) / sqrt(change)), MOST_GROWTH * m->scale[i]);
    if (offset > 0 && scale > 1e-150 && scale < 1e150) m->scale[i] = scale;
    for (size_t r = 0; r < rows; r++) {
      offsets[r * d + i] /= m->scale[i];
      changes[r * d + i] *= m->scale[i];
    }
  }
}

/* Gram-Schmidt: appends to an orthonormal basis the part of `x` outside it, if there is one. */
static size_t extend_basis(double *const basis, const size_t size, const double *const x,
                           const size_t d) {
  double *const fresh = &basis[size * d];
  copy_vector(fresh, x, d);
  for (size_t k = 0; k < size; k++)
    add_scaled(fresh, -dot(fresh, &basis[k * d], d), &basis[k * d], d);
  const double length = sqrt(dot(fresh, fresh, d));
  if (!(length > 1e-6 * sqrt(dot(x, x, d)))) return size;
  for (size_t i = 0; i < d; i++) fresh[i] /= length;
  return size + 1;
}

/* The second moments of every `stride`th row, in the basis if there is one. */
static void find_moments(const double *const all, const size_t rows, const size_t stride,
                         const size_t d, const double *const basis, const size_t size,
                         double *const moments) {
  double x[MOST_AXES];
  for (size_t r = 0; r < rows; r += stride) {
    for (size_t k = 0; k < size; k++)
      x[k] = basis ? dot(&all[r * d], &basis[k * d], d) : all[r * d + k];
    for (size_t k = 0; k < size; k++)
      add_scaled(&moments[k * size], x[k] * (double)stride / (double)rows, x, size);
  }
  for (size_t k = 0; k < size; k++) moments[k * size + k] += RIDGE;
}

static int by_size(const void *const left, const void *const right) {
  const double a = *(const double *)left, b = *(const double *)right;
  return (a < b) - (a > b);
}

/* Keeps the axes whose variances are furthest from 1, by a factor of more than `worthwhile`.
 * Stretching gains nothing if an axis that must be left out is nearly as far. */
static void keep_axes(metric *const m, const double *const vectors, double *const variances,
                      const double *const basis, const size_t size, const uint32_t most_axes,
                      double worthwhile) {
  const size_t d = m->dimension;
  double factors[MOST_AXES];
  for (size_t k = 0; k < size; k++) {
    variances[k] = fmax(variances[k], RIDGE * RIDGE);
    factors[k] = fmax(variances[k], 1 / variances[k]);
  }
  qsort(factors, size, sizeof *factors, by_size);
  if (most_axes < size) worthwhile = fmax(worthwhile, 2 * factors[most_axes]);
  for (size_t kept = 0; kept < size; kept++) {
    if (fmax(variances[kept], 1 / variances[kept]) <= worthwhile) continue;
    double *const axis = &m->axes[m->axis_count * d];
    clear_vector(axis, d);
    if (!basis) copy_vector(axis, &vectors[kept * size], d);
    for (size_t k = 0; basis && k < size; k++)
      add_scaled(axis, vectors[kept * size + k], &basis[k * d], d);
    m->stretch[m->axis_count++] = sqrt(variances[kept]);
  }
}

bool metric_fit(metric *const m, double *const offsets, double *const changes, const uint32_t rows,
                const uint32_t most_axes) {
  const size_t d = m->dimension;
  m->axis_count = 0;
  fit_scales(m, offsets, changes, rows);
  if (most_axes == 0 || d < 2 || rows == 0) return true;

  /* In many dimensions, look only in the span of a few rows. */
  const bool whole = d <= MOST_AXES;
  const size_t spanning = MOST_AXES / 4, stride = whole ? 1 : (rows + spanning - 1) / spanning;
  size_t size = whole ? d : 2 * spanning;
  pool memory = {0};
  double *const basis = whole ? NULL : TAKE(&memory, size * d, double);
  double *const points = TAKE(&memory, size * size, double);
  double *const gradients = TAKE(&memory, size * size, double);
  double *const room = TAKE(&memory, geometric_mean_room(size), double);
  const bool allocated = !memory.failed;
  if (allocated) {
    if (!whole) size = 0;
    for (size_t r = 0; !whole && r < rows; r += stride)
      size = extend_basis(basis, extend_basis(basis, size, &offsets[r * d], d), &changes[r * d], d);
    find_moments(offsets, rows, stride, d, basis, size, points);
    find_moments(changes, rows, stride, d, basis, size, gradients);
    double variances[MOST_AXES];
    if (size > 0 && geometric_mean(points, gradients, size, RIDGE, variances, room))
      keep_axes(m, points, variances, basis, size, most_axes, d <= 16 ? 1.1 : whole ? 1.5 : 2.5);
  }
  pool_release(&memory);
  return allocated;
}

double metric_fit_work(const uint32_t dimension, const uint32_t rows, const uint32_t most_axes) {
  const double size = most_axes == 0 ? 0 : dimension <= MOST_AXES ? dimension : MOST_AXES / 2;
  return size * size * (25 * size + 3.0 * (dimension <= MOST_AXES ? rows : dimension));
}

void metric_limit(metric *const m, const double *const gradient) {
  for (uint32_t i = 0; i < m->dimension; i++)
    m->scale[i] = fmin(m->scale[i], 1 / fabs(gradient[i]));
}

/* Shortens `offset`, turning it round at the edge of the support, until the objective is near
 * quadratic along it. Then sets `change`, and scales both to the offset's first length. */
static void probe_along(objective *const obj, const position *const here, double *const offset,
                        const double expected, position *const there, double *const change) {
  const uint32_t d = obj->dimension;
  double length = 1;
  clear_vector(change, d);
  for (int tries = 0; tries < PROBE_TRIES; tries++) {
    if (!evaluate_along(obj, here->at, length, offset, there)) {
      length *= tries % 2 ? -0.03 : -1;
      continue;
    }
    for (uint32_t i = 0; i < d; i++) change[i] = (there->gradient[i] - here->gradient[i]) / length;
    /* A step from a spike onto a plateau shows in the log density, but not in the gradient. */
    const double fall =
        here->log_density + length * dot(here->gradient, offset, d) - there->log_density;
    const double curvature = fmax(fabs(dot(change, offset, d)) * length * length,
                                  fall - 1e-9 * fabs(here->log_density)) /
                             expected;
    if (curvature < 4) return;
    length *= fmax(1 / sqrt(curvature), 0.01);
  }
}

bool metric_probe(metric *const m, objective *const obj, const position *const here,
                  const uint32_t most_axes, stream *const random) {
  const uint32_t d = m->dimension;
  const bool each_axis = most_axes ? d <= MOST_AXES : d <= DIAGONAL_PROBES;
  const uint32_t rows = each_axis ? d : most_axes ? MOST_AXES / 4 : DIAGONAL_PROBES;
  const double length = 0.5;
  pool memory = {0};
  double *const offsets = TAKE(&memory, (size_t)rows * d, double);
  double *const changes = TAKE(&memory, (size_t)rows * d, double);
  double *const white = TAKE(&memory, d, double);
  position there = take_position(&memory, d);
  for (size_t r = 0; !memory.failed && r < rows; r++) {
    for (uint32_t i = 0; i < d; i++)
      white[i] = each_axis ? length * (i == r) : stream_word(random) >> 63 ? length : -length;
    metric_colour(m, white, &offsets[r * d]);
    probe_along(obj, here, &offsets[r * d], dot(white, white, d), &there, &changes[r * d]);
  }
  copy_vector(m->centre, here->at, d);
  const bool fitted = !memory.failed && metric_fit(m, offsets, changes, rows, most_axes);
  pool_release(&memory);
  return fitted;
}

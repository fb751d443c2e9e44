#include "curvature.h"

enum { MOST_REMEASURES = 8, SKETCH_PROBES = 4 };

static const double LEAST_SHIFT = 1e-12, HARMLESS_SHIFT = 1e-4, LARGEST_SHIFT = 1e12;

/* Added to the diagonal, so that an axis along which nothing changes has a large, finite scale. */
static const double SLACK[] = {[AXIS_LINE] = 0, [AXIS_LOG] = 1e-9, [AXIS_ANGLE] = 1e-3};

curvature take_curvature(pool *const memory, const uint32_t most, const bool dense) {
  const size_t room = (size_t)most + 1;
  return (curvature){.matrix = dense ? TAKE(memory, room * room, double) : NULL,
                     .diagonal = TAKE(memory, room, double),
                     .moved = TAKE(memory, room, double),
                     .ahead = TAKE(memory, room, double),
                     .behind = TAKE(memory, room, double),
                     .first = TAKE(memory, room, uint32_t)};
}

static double step_along(const curvature *const c, const landscape *const land,
                         const double *const point, const uint32_t i) {
  const double scale = axis_of(land, i) == AXIS_LINE ? c->scale[i] : fmin(c->scale[i], 0.02);
  return fmax(land->stride * scale, 1e-13 * fabs(point[i]));
}

/* False beyond a wall. */
static bool slope_at(const curvature *const c, const landscape *const land, const uint32_t i,
                     const double coordinate, double *const slope) {
  c->moved[i] = coordinate;
  return (land->along ? land->along(land->model, c->moved, i, slope)
                      : land->height(land->model, c->moved, slope)) > -HUGE_VAL;
}

/* Leaves column i in `behind`. At a wall the difference is one-sided. */
static bool measure_column(const curvature *const c, const landscape *const land, const uint32_t i,
                           const double middle, const double step) {
  double high = middle + step, low = land->one_sided ? middle : middle - step;
  const bool found =
      (slope_at(c, land, i, high, c->ahead) || slope_at(c, land, i, high = middle, c->ahead)) &&
      (slope_at(c, land, i, low, c->behind) || slope_at(c, land, i, low = middle, c->behind)) &&
      high > low;
  c->moved[i] = middle;
  for (uint32_t j = 0; j < c->size; j++)
    c->behind[j] = found ? (c->behind[j] - c->ahead[j]) / (high - low) : 0;
  return found;
}

static void set_scale(curvature *const c, const landscape *const land, const uint32_t i,
                      const double bend) {
  const double size = fabs(bend) + SLACK[axis_of(land, i)];
  if (isnormal(size)) c->scale[i] = 1 / sqrt(size);
}

/* The step has to suit the scale, which it measures. */
static void settle_column(curvature *const c, const landscape *const land,
                          const double *const point, const uint32_t i) {
  for (int round = 0; round < MOST_REMEASURES; round++) {
    const double step = step_along(c, land, point, i), before = c->scale[i];
    if (measure_column(c, land, i, point[i], step))
      set_scale(c, land, i, c->behind[i]);
    else
      c->scale[i] /= 100;
    if (axis_of(land, i) != AXIS_LINE) return;
    /* Far out on a flat tail the curvature says nothing of how far it is safe to go. */
    c->scale[i] = fmin(c->scale[i], 1e6 * before);
    if (c->scale[i] > before / 30 && c->scale[i] < before * 1e3) return;
  }
}

static bool factor(const curvature *const c) {
  const size_t n = c->size;
  for (size_t i = 0; i < n; i++) {
    double *const row = &c->matrix[i * n];
    for (size_t j = c->first[i]; j <= i; j++) {
      const double *const above = &c->matrix[j * n];
      const size_t from = c->first[i] > c->first[j] ? c->first[i] : c->first[j];
      const double entry = j < i ? above[i] * c->scale[i] * c->scale[j] : c->diagonal[i] + c->shift;
      const double rest = entry - dot(row + from, above + from, j - from);
      if (j == i && !(rest > c->shift / 2 && rest > LEAST_SHIFT / 2)) return false;
      row[j] = j < i ? rest / above[j] : sqrt(rest);
    }
  }
  return true;
}

void factor_curvature(curvature *const c, const double least_shift) {
  c->shift = least_shift;
  while (!(c->dense = factor(c)) && c->shift < LARGEST_SHIFT) {
    c->shift = fmax(LEAST_SHIFT, c->shift * (c->shift < HARMLESS_SHIFT ? 30 : 3));
    c->concave &= c->shift < 30 * HARMLESS_SHIFT;
  }
}

void measure_curvature(curvature *const c, const landscape *const land, const double *const point,
                       const double *const slope) {
  const size_t n = c->size = land->dimension;
  copy_vector(c->moved, point, n);
  c->dense = false;
  c->concave = true;
  double steepness = 0;
  if (land->one_sided) land->height(land->model, point, c->ahead);
  for (uint32_t i = 0; i < n; i++) {
    if (must_stop(land)) return;
    settle_column(c, land, point, i);
    if (!c->matrix) continue;
    const double slack = SLACK[axis_of(land, i)];
    c->diagonal[i] = (fabs(c->behind[i]) + slack) * c->scale[i] * c->scale[i];
    c->concave &= c->behind[i] >= -slack;
    steepness += slope[i] * c->scale[i] * slope[i] * c->scale[i];
    c->first[i] = i;
    for (uint32_t j = i; j-- > 0;) {
      double *const entry = &c->matrix[j * n + i];
      *entry = (*entry + c->behind[j]) / 2;
      if (*entry != 0) c->first[i] = j;
    }
    copy_vector(&c->matrix[i * n + i], &c->behind[i], n - i);
  }
  if (!c->matrix) return;
  factor_curvature(c, land->damping * fmin(sqrt(steepness), 10));
}

/* Along a direction of random signs, the other axes add only noise to the diagonal. */
void sketch_curvature(curvature *const c, const landscape *const land, const double *const point,
                      const double *const slope, stream *const random) {
  const uint32_t n = c->size = land->dimension;
  c->dense = false;
  c->concave = true;
  clear_vector(c->diagonal, n);
  for (int probe = 0; probe < SKETCH_PROBES; probe++) {
    for (uint32_t i = 0; i < n; i++)
      c->moved[i] = point[i] + (stream_word(random) & 1 ? 1 : -1) * step_along(c, land, point, i);
    if (!(land->height(land->model, c->moved, c->ahead) > -HUGE_VAL)) continue;
    for (uint32_t i = 0; i < n; i++)
      c->diagonal[i] += fabs((c->ahead[i] - slope[i]) / (c->moved[i] - point[i])) / SKETCH_PROBES;
  }
  for (uint32_t i = 0; i < n; i++) set_scale(c, land, i, c->diagonal[i]);
}

void whiten_slope(const curvature *const c, double *const x) {
  for (size_t i = 0; i < c->size; i++) {
    x[i] *= c->scale[i];
    if (!c->dense) continue;
    const double *const row = &c->matrix[i * c->size];
    x[i] = (x[i] - dot(row + c->first[i], x + c->first[i], i - c->first[i])) / row[i];
  }
}

void colour_step(const curvature *const c, double *const x) {
  for (size_t i = c->size; i-- > 0;) {
    if (c->dense && x[i] != 0) {
      const double *const row = &c->matrix[i * c->size];
      x[i] /= row[i];
      add_scaled(x + c->first[i], -x[i], row + c->first[i], i - c->first[i]);
    }
    x[i] *= c->scale[i];
  }
}

double log_volume(const curvature *const c) {
  double sum = 0;
  for (size_t i = 0; i < c->size; i++)
    sum += log(c->scale[i] / (c->dense ? c->matrix[i * c->size + i] : 1));
  return sum;
}

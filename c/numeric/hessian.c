#include "hessian.h"

enum { MOST_RESCALINGS = 8, DIAGONAL_PROBES = 4 };

/* A shift of the unit diagonal up to HARMLESS_SHIFT is put down to the error of the differences. */
static const double LEAST_SHIFT = 1e-12, HARMLESS_SHIFT = 1e-4, LARGEST_SHIFT = 1e12;

/* Added to the diagonal, so that a coordinate which changes nothing has a large, finite scale. */
static const double RIDGE[] = {[AXIS_REAL] = 0, [AXIS_LOG] = 1e-9, [AXIS_ANGLE] = 1e-3};

/* A logarithm or an angle stops being linear over more than this, whatever its standard error. */
static const double LINEAR_RANGE = 0.02;

hessian take_hessian(pool *const memory, const uint32_t dimension, const bool dense) {
  hessian h = {.scale = TAKE(memory, dimension, double),
               .diagonal = TAKE(memory, dimension, double),
               .point = TAKE(memory, dimension, double),
               .ahead = TAKE(memory, dimension, double),
               .column = TAKE(memory, dimension, double)};
  if (!dense) return h;
  h.factor = take_band(memory, dimension, dimension);
  h.factor.first = TAKE(memory, dimension, uint32_t);
  return h;
}

static void begin(hessian *const h, const objective *const f) {
  h->factor.size = h->factor.width = f->dimension;
  h->factored = false;
  h->concave = true;
}

static double step_along(const hessian *const h, const objective *const f,
                         const differencing *const how, const double *const point,
                         const uint32_t i) {
  const double scale = axis_of(f, i) == AXIS_REAL ? h->scale[i] : fmin(h->scale[i], LINEAR_RANGE);
  return fmax(how->step * scale, 1e-13 * fabs(point[i]));
}

/* With coordinate i at `x`. False outside the support. */
static bool gradient_at(const hessian *const h, const objective *const f,
                        const differencing *const how, const uint32_t i, const double x,
                        double *const gradient) {
  h->point[i] = x;
  return (how->partial ? how->partial(f->model, h->point, i, gradient)
                       : f->log_density(f->model, h->point, gradient)) > -HUGE_VAL;
}

/* Sets `column`. At the edge of the support the difference is one-sided. */
static bool difference_column(const hessian *const h, const objective *const f,
                              const differencing *const how, const uint32_t i) {
  const double middle = h->point[i], step = step_along(h, f, how, h->point, i);
  double high = middle + step, low = how->forward ? middle : middle - step;
  const bool found = (gradient_at(h, f, how, i, high, h->ahead) ||
                      gradient_at(h, f, how, i, high = middle, h->ahead)) &&
                     (gradient_at(h, f, how, i, low, h->column) ||
                      gradient_at(h, f, how, i, low = middle, h->column)) &&
                     high > low;
  h->point[i] = middle;
  for (uint32_t j = 0; j < f->dimension; j++)
    h->column[j] = found ? (h->column[j] - h->ahead[j]) / (high - low) : 0;
  return found;
}

static void set_scale(const hessian *const h, const objective *const f, const uint32_t i,
                      const double curvature) {
  const double size = fabs(curvature) + RIDGE[axis_of(f, i)];
  if (isnormal(size)) h->scale[i] = 1 / sqrt(size);
}

/* The step depends on the scale, which it measures, so this repeats until the two agree. */
static void measure_column(const hessian *const h, const objective *const f,
                           const differencing *const how, const uint32_t i) {
  for (int round = 0; round < MOST_RESCALINGS; round++) {
    const double before = h->scale[i];
    if (difference_column(h, f, how, i))
      set_scale(h, f, i, h->column[i]);
    else
      h->scale[i] /= 100;
    if (axis_of(f, i) != AXIS_REAL) return;
    /* Far out on a flat tail, the curvature says nothing of how far it is safe to go. */
    h->scale[i] = fmin(h->scale[i], 1e6 * before);
    if (h->scale[i] > before / 30 && h->scale[i] < before * 1e3) return;
  }
}

static bool factor_shifted(const hessian *const h) {
  for (uint32_t i = 0; i < h->factor.size; i++) {
    double *const row = band_row(h->factor, i);
    for (uint32_t j = h->factor.first[i]; j < i; j++)
      row[j] = band_row(h->factor, j)[i] * h->scale[i] * h->scale[j];
    row[i] = h->diagonal[i] + h->shift;
  }
  return band_try_factor(h->factor, fmax(h->shift, LEAST_SHIFT) / 2);
}

void hessian_factor(hessian *const h, const double least_shift) {
  h->shift = least_shift;
  while (!(h->factored = factor_shifted(h)) && h->shift < LARGEST_SHIFT) {
    h->shift = fmax(LEAST_SHIFT, h->shift * (h->shift < HARMLESS_SHIFT ? 30 : 3));
    h->concave &= h->shift < 30 * HARMLESS_SHIFT;
  }
}

/* Each entry is measured twice, once from each of its coordinates, and the two are averaged. */
static void store_column(hessian *const h, const objective *const f, const uint32_t i) {
  const double ridge = RIDGE[axis_of(f, i)];
  h->diagonal[i] = (fabs(h->column[i]) + ridge) * h->scale[i] * h->scale[i];
  h->concave &= h->column[i] >= -ridge;
  h->factor.first[i] = i;
  for (uint32_t j = i; j-- > 0;) {
    double *const entry = band_entry(h->factor, j, i);
    *entry = (*entry + h->column[j]) / 2;
    if (*entry != 0) h->factor.first[i] = j;
  }
  copy_vector(band_entry(h->factor, i, i), &h->column[i], f->dimension - i);
}

void hessian_measure(hessian *const h, objective *const f, const differencing *const how,
                     const position *const here, const double damping) {
  begin(h, f);
  copy_vector(h->point, here->at, f->dimension);
  if (how->forward) f->log_density(f->model, here->at, h->ahead);
  double squares = 0;
  for (uint32_t i = 0; i < f->dimension; i++) {
    if (must_stop(f)) return;
    measure_column(h, f, how, i);
    if (h->factor.at) store_column(h, f, i);
    squares += here->gradient[i] * h->scale[i] * here->gradient[i] * h->scale[i];
  }
  if (h->factor.at) hessian_factor(h, damping * fmin(sqrt(squares), 10));
}

/* Along a direction of random signs, the other coordinates add only noise to the diagonal (after
 * Bekas, Kokiopoulou and Saad 2007). */
void hessian_estimate_diagonal(hessian *const h, objective *const f, const differencing *const how,
                               const position *const here, stream *const random) {
  const uint32_t n = f->dimension;
  begin(h, f);
  clear_vector(h->diagonal, n);
  for (int probe = 0; probe < DIAGONAL_PROBES; probe++) {
    for (uint32_t i = 0; i < n; i++)
      h->point[i] =
          here->at[i] + (stream_word(random) & 1 ? 1 : -1) * step_along(h, f, how, here->at, i);
    if (!(f->log_density(f->model, h->point, h->ahead) > -HUGE_VAL)) continue;
    for (uint32_t i = 0; i < n; i++)
      h->diagonal[i] +=
          fabs((h->ahead[i] - here->gradient[i]) / (h->point[i] - here->at[i])) / DIAGONAL_PROBES;
  }
  for (uint32_t i = 0; i < n; i++) set_scale(h, f, i, h->diagonal[i]);
}

void hessian_whiten_gradient(const hessian *const h, const double *const gradient,
                             double *const white) {
  for (uint32_t i = 0; i < h->factor.size; i++) white[i] = gradient[i] * h->scale[i];
  if (h->factored) band_solve_lower(h->factor, white);
}

void hessian_colour(const hessian *const h, const double *const white, double *const step) {
  if (step != white) copy_vector(step, white, h->factor.size);
  if (h->factored) band_solve_upper(h->factor, step);
  for (uint32_t i = 0; i < h->factor.size; i++) step[i] *= h->scale[i];
}

double hessian_log_volume(const hessian *const h) {
  double sum = h->factored ? -band_log_determinant(h->factor) : 0;
  for (uint32_t i = 0; i < h->factor.size; i++) sum += log(h->scale[i]);
  return sum;
}

bool measure_banded_hessian(objective *const f, const position *const here,
                            const uint32_t *const coordinates, const double *const scale,
                            const double step, position *const probe, const band out) {
  const uint32_t groups = band_groups(out);
  for (uint32_t group = 0; group < groups; group++) {
    copy_vector(probe->at, here->at, f->dimension);
    for (uint32_t j = group; j < out.size; j += groups)
      probe->at[coordinates ? coordinates[j] : j] += step * scale[j];
    if (!evaluate(f, probe)) return false;
    for (uint32_t j = group; j < out.size; j += groups) {
      const uint32_t moved = coordinates ? coordinates[j] : j;
      for (uint32_t i = j; i < band_end(out, j); i++) {
        const uint32_t read = coordinates ? coordinates[i] : i;
        *band_entry(out, i, j) =
            (here->gradient[read] - probe->gradient[read]) / (probe->at[moved] - here->at[moved]);
      }
    }
  }
  return true;
}

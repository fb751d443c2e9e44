#include "series.h"

enum { MOST_ROUNDS = 8 };

/* In scales. From further away, rounding spoils the differences of gradients. */
static const double NEAR_ENOUGH = 1e3;

series take_series(pool *const memory, const uint32_t dimension) {
  return (series){.precision = take_band(memory, dimension, WIDEST_BAND),
                  .factor = take_band(memory, dimension, WIDEST_BAND),
                  .covariance = take_band(memory, dimension, WIDEST_BAND),
                  .mode.gradient = TAKE(memory, dimension, double),
                  .probe = take_position(memory, dimension)};
}

bool find_series_mode(series *const s, objective *const f, const uint32_t width,
                      double *const point, double *const scale) {
  const uint32_t n = f->dimension;
  s->precision.size = s->factor.size = s->covariance.size = n;
  s->precision.width = s->factor.width = s->covariance.width = width;
  s->mode.at = point;
  bool near = false;
  for (int round = 0; evaluate(f, &s->mode); round++) {
    if (near || round == MOST_ROUNDS) return near;
    if (!measure_banded_hessian(f, &s->mode, NULL, scale, 1, &s->probe, s->precision)) return false;
    copy_vector(s->factor.at, s->precision.at, (size_t)n * (width + 1));
    if (!band_try_factor(s->factor, 0)) return false;
    double *const step = s->mode.gradient;
    band_solve_lower(s->factor, step);
    band_solve_upper(s->factor, step);
    near = true;
    for (uint32_t i = 0; i < n; i++) {
      const double fresh = 1 / sqrt(band_get(s->precision, i, i));
      near &= fabs(step[i]) < NEAR_ENOUGH * fresh && fresh < NEAR_ENOUGH * scale[i];
      scale[i] = fresh;
      point[i] += step[i];
    }
  }
  return false;
}

/* The gradient at random points, near and far, must be what the precision predicts. */
bool series_fits(series *const s, objective *const f, const double *const scale,
                 stream *const random) {
  static const double distances[] = {1, 5, 30, 100};
  const double *const mode = s->mode.at;
  for (size_t k = 0; k < sizeof distances / sizeof *distances; k++) {
    for (uint32_t i = 0; i < f->dimension; i++)
      s->probe.at[i] = mode[i] + distances[k] * scale[i] * (4 * stream_uniform(random) - 2);
    if (!evaluate(f, &s->probe)) return false;
    for (uint32_t i = 0; i < f->dimension; i++) {
      double misfit = s->probe.gradient[i];
      for (uint32_t j = band_first(s->precision, i); j < band_end(s->precision, i); j++)
        misfit += band_get(s->precision, i, j) * (s->probe.at[j] - mode[j]);
      if (!(fabs(misfit) * scale[i] < distances[k] * (1e-8 + 1e-13 * fabs(mode[i]) / scale[i])))
        return false;
    }
  }
  return true;
}

/* The sum or the difference of the group's unit vectors and of their columns of the covariance. */
void series_offset(const series *const s, const double *const scale, const uint32_t group,
                   const int sign, double *const offset) {
  const band c = s->covariance;
  clear_vector(offset, c.size);
  for (uint32_t i = group; i < c.size; i += band_groups(c)) {
    for (uint32_t j = band_first(c, i); j < band_end(c, i); j++)
      offset[j] = sign * band_get(c, i, j) / scale[i];
    offset[i] += scale[i];
  }
}

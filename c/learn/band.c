#include "band.h"

enum { MOST_ROUNDS = 8 };

/* In scales. From further away, rounding spoils the differences of gradients. */
static const double NEAR_ENOUGH = 1e3;

band take_band(pool *const memory, const uint32_t most) {
  const size_t room = (size_t)most * (WIDEST_BAND + 1);
  return (band){.curvature = TAKE(memory, room, double),
                .factor = TAKE(memory, room, double),
                .covariance = TAKE(memory, room, double),
                .slope = TAKE(memory, most, double),
                .moved = TAKE(memory, most, double),
                .other = TAKE(memory, most, double)};
}

static size_t place_of(const band *const b, const size_t i, const size_t j) {
  return i >= j ? i * (b->width + 1) + i - j : j * (b->width + 1) + j - i;
}

static uint32_t first_near(const band *const b, const uint32_t i) {
  return i > b->width ? i - b->width : 0;
}

static uint32_t end_near(const band *const b, const uint32_t i) {
  return i + b->width < b->size ? i + b->width + 1 : b->size;
}

static bool measure(const band *const b, const landscape *const land, const double *const point,
                    const double *const scale) {
  const uint32_t colours = band_colours(b);
  for (uint32_t colour = 0; colour < colours; colour++) {
    copy_vector(b->moved, point, b->size);
    for (uint32_t i = colour; i < b->size; i += colours) b->moved[i] += scale[i];
    if (!(land->height(land->model, b->moved, b->other) > -HUGE_VAL)) return false;
    for (uint32_t i = colour; i < b->size; i += colours)
      for (uint32_t j = i; j < end_near(b, i); j++)
        b->curvature[place_of(b, j, i)] = (b->slope[j] - b->other[j]) / (b->moved[i] - point[i]);
  }
  return true;
}

static bool factor(const band *const b) {
  for (uint32_t i = 0; i < b->size; i++) {
    for (uint32_t j = first_near(b, i); j <= i; j++) {
      double rest = b->curvature[place_of(b, i, j)];
      for (uint32_t k = first_near(b, i); k < j; k++)
        rest -= b->factor[place_of(b, i, k)] * b->factor[place_of(b, j, k)];
      if (j == i && !(rest > 0 && rest < HUGE_VAL)) return false;
      b->factor[place_of(b, i, j)] = j < i ? rest / b->factor[place_of(b, j, j)] : sqrt(rest);
    }
  }
  return true;
}

static void solve(const band *const b, double *const x) {
  for (uint32_t i = 0; i < b->size; i++) {
    for (uint32_t j = first_near(b, i); j < i; j++) x[i] -= b->factor[place_of(b, i, j)] * x[j];
    x[i] /= b->factor[place_of(b, i, i)];
  }
  for (uint32_t i = b->size; i-- > 0;) {
    for (uint32_t j = i + 1; j < end_near(b, i); j++) x[i] -= b->factor[place_of(b, j, i)] * x[j];
    x[i] /= b->factor[place_of(b, i, i)];
  }
}

bool find_band_peak(band *const b, const landscape *const land, const uint32_t width,
                    double *const point, double *const scale) {
  b->size = land->dimension;
  b->width = width;
  b->height = land->height(land->model, point, b->slope);
  for (int round = 0; round < MOST_ROUNDS && b->height > -HUGE_VAL; round++) {
    if (!measure(b, land, point, scale) || !factor(b)) return false;
    solve(b, b->slope);
    bool near = true;
    for (uint32_t i = 0; i < b->size; i++) {
      const double fresh = 1 / sqrt(b->curvature[place_of(b, i, i)]);
      near &= fabs(b->slope[i]) < NEAR_ENOUGH * fresh && fresh < NEAR_ENOUGH * scale[i];
      scale[i] = fresh;
      point[i] += b->slope[i];
    }
    b->height = land->height(land->model, point, b->slope);
    if (near) return b->height > -HUGE_VAL;
  }
  return false;
}

bool band_fits(const band *const b, const landscape *const land, const double *const point,
               const double *const scale, stream *const random) {
  static const double reaches[] = {1, 5, 30, 100};
  for (size_t k = 0; k < sizeof reaches / sizeof *reaches; k++) {
    for (uint32_t i = 0; i < b->size; i++)
      b->moved[i] = point[i] + reaches[k] * scale[i] * (4 * stream_uniform(random) - 2);
    if (!(land->height(land->model, b->moved, b->other) > -HUGE_VAL)) return false;
    for (uint32_t i = 0; i < b->size; i++) {
      double misfit = b->other[i];
      for (uint32_t j = first_near(b, i); j < end_near(b, i); j++)
        misfit += b->curvature[place_of(b, i, j)] * (b->moved[j] - point[j]);
      if (!(fabs(misfit) * scale[i] < reaches[k] * (1e-8 + 1e-13 * fabs(point[i]) / scale[i])))
        return false;
    }
  }
  return true;
}

double band_log_volume(const band *const b) {
  double sum = 0;
  for (uint32_t i = 0; i < b->size; i++) sum -= log(b->factor[place_of(b, i, i)]);
  return sum;
}

/* Takahashi's recurrence, which stays within the band. */
void invert_band(const band *const b) {
  for (uint32_t i = b->size; i-- > 0;) {
    const double pivot = b->factor[place_of(b, i, i)];
    for (uint32_t j = end_near(b, i); j-- > i;) {
      double sum = j == i ? 1 / pivot : 0;
      for (uint32_t k = i + 1; k < end_near(b, i); k++)
        sum -= b->factor[place_of(b, k, i)] * b->covariance[place_of(b, k, j)];
      b->covariance[place_of(b, j, i)] = sum / pivot;
    }
  }
}

/* The sum or the difference of the colour's axes and of their columns of the covariance. */
void band_offset(const band *const b, const double *const scale, const uint32_t colour,
                 const int sign, double *const offset) {
  clear_vector(offset, b->size);
  for (uint32_t i = colour; i < b->size; i += band_colours(b)) {
    for (uint32_t j = first_near(b, i); j < end_near(b, i); j++)
      offset[j] = sign * b->covariance[place_of(b, i, j)] / scale[i];
    offset[i] += scale[i];
  }
}

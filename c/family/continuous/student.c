/* student(Nu, Location, ScaleSquared) */
#include "family/define.h"

static double draw(const gsl_rng *const random, const double *const p) {
  const double z = sqrt(p[2]) * normal_draw(random), shape = p[0] / 2;
  if (shape >= 1) return p[1] + z * sqrt(shape / unit_gamma_draw(random, shape));
  return z == 0 ? p[1] : p[1] + z * exp((log(p[0]) - M_LN2 - log_gamma_draw(random, shape)) / 2);
}

static double log_density(const double x, const double *const p) {
  const double width = sqrt(p[0]) * sqrt(p[2]);
  return -log_beta(p[0] / 2, 0.5) - log(width) - (p[0] + 1) / 2 * log1p_square(x - p[1], width);
}

static void score(const double x, const double *const p, partials *const by) {
  const double nu = p[0], width = sqrt(nu) * sqrt(p[2]), z = (x - p[1]) / width;
  const double by_location = (nu + 1) / (width * (z + 1 / z)),
               by_log_width = (nu + 1) / (1 + 1 / (z * z));
  const double by_nu = digamma((nu + 1) / 2) - digamma(nu / 2) + (by_log_width - 1) / nu -
                       log1p_square(x - p[1], width);
  *by = (partials){-by_location, {by_nu / 2, by_location, (by_log_width - 1) / (2 * p[2])}};
}

static tails log_tails(const double x, const double *const p) {
  const double width = sqrt(p[0]) * sqrt(p[2]), z = fabs(x - p[1]) / width, a = p[0] / 2;
  return symmetric_tails(
      x - p[1], z < 1e100 ? beta_tails(1 / (1 + z * z), 1 / (1 + 1 / (z * z)), a, 0.5).lower
                          : -a * log1p_square(x - p[1], width) - log(a) - log_beta(a, 0.5));
}

static expr formula(algebra *const a, const expr x, const expr *const p) {
  const expr standard[MAX_PARAMETERS] = {p[0], a->number(a, 0), a->number(a, 1)};
  const expr peak = f_add(a, a->log_density(a, student_family, a->number(a, 0), standard),
                          f_scale(a, -0.5, f_log(a, p[2])));
  const expr tail = f_unary(a, F_LOG1P, f_squared_distance(a, x, p[1], f_multiply(a, p[0], p[2])));
  return f_add(a, peak, f_multiply(a, f_scale(a, -0.5, f_shift(a, p[0], 1)), tail));
}

const family *const student_family =
    &(const family){FAMILY(student),    .arity = 3,
                    .continuous = true, .range = {RANGE_POSITIVE, RANGE_REAL, RANGE_POSITIVE},
                    .ends = WHOLE_LINE, .affine = {1, 2, 0.5, false},
                    .formula = formula};

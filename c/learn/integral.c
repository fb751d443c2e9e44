#include "integral.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>

enum { MODE_GUESSES = 60, MODE_ROUNDS = 60 };
enum { FEWEST_PAIRS = 128 };  /* of antithetic draws; each level has four times as many */
enum { TEST_DIRECTIONS = 4 }; /* more notice subtler departures from a Gaussian, at more cost */
enum { RVS_FOR_A_GROUP = 8 }; /* with fewer, a band saves little over the dense Hessian */

/* The grid is even near the mode, and spreads exponentially past about this many deviations. */
static const double GRID_CORE = 3;

integrator take_integrator(pool *const memory, const uint32_t most_hidden,
                           const uint32_t most_dense) {
  return (integrator){.optimiser = take_newton(memory, most_dense, true),
                      .banded = take_series(memory, most_hidden),
                      .offset = TAKE(memory, most_hidden, double),
                      .place = TAKE(memory, most_hidden, double)};
}

/* The hidden RVs are in reverse order. So parents come last, which keeps the factor of a chain or a
 * hierarchy sparse. */
static double joint_log_density(void *const context, const double *const hidden,
                                double *const gradient) {
  integrator *const work = context;
  term *const t = work->at;
  const uint32_t last = t->count + t->hidden - 1;
  for (uint32_t i = 0; i < t->hidden; i++) t->point[last - i] = hidden[i];
  const double log_density = term_density(t, t->joint_gradient);
  for (uint32_t i = 0; gradient && i < t->hidden; i++) gradient[i] = t->joint_gradient[last - i];
  work->evaluations++;
  if (work->poll) work->poll(work->context, density_shape_of(t->built)->cost);
  return log_density;
}

static void begin_term(integrator *const work, term *const t) {
  work->at = t;
  work->evaluations = 0;
  work->joint.dimension = t->hidden;
  work->joint.log_density = joint_log_density;
  work->joint.model = work;
}

/* The last mode, or else points of any size, positive ones first. */
static bool find_start(integrator *const work, const uint64_t seed) {
  const term *const t = work->at;
  newton *const n = &work->optimiser;
  copy_vector(n->here.at, t->mode, t->hidden);
  copy_vector(n->curvature.scale, t->scale, t->hidden);
  if (evaluate(&work->joint, &n->here)) return true;
  stream random;
  stream_start(&random, seed, 0);
  for (int guess = 0; guess < MODE_GUESSES; guess++) {
    const double size = guess < 2 ? guess : pow(10, 6 * stream_uniform(&random) - 2);
    for (uint32_t i = 0; i < t->hidden; i++) {
      n->here.at[i] = guess < MODE_GUESSES / 2 || stream_word(&random) & 1 ? size : -size;
      n->curvature.scale[i] = 1;
    }
    if (evaluate(&work->joint, &n->here)) return true;
  }
  return false;
}

/* A Gaussian has the same Hessian everywhere, so one round with long differences is enough. */
static bool find_mode(integrator *const work, term *const t, const uint64_t seed) {
  const newton_plan plan = {.tolerance = 1e-15,
                            .settled = t->gaussian ? HUGE_VAL : 1e-9,
                            .rounds = MODE_ROUNDS,
                            .differences.step = t->gaussian ? 0.1 : 0.01};
  newton *const n = &work->optimiser;
  begin_term(work, t);
  if (t->hidden > MOST_HIDDEN || !find_start(work, seed)) return false;
  newton_maximise(n, &work->joint, &plan, NULL);
  if (!n->curvature.factored || must_stop(&work->joint)) return false;
  copy_vector(t->mode, n->here.at, t->hidden);
  copy_vector(t->scale, n->curvature.scale, t->hidden);
  return true;
}

/* The joint log density at `sign` times `offset` from the mode, less that at the mode. */
static double log_ratio_at(integrator *const work, const double sign) {
  const term *const t = work->at;
  copy_vector(work->place, t->mode, t->hidden);
  add_scaled(work->place, sign, work->offset, t->hidden);
  return joint_log_density(work, work->place, NULL) - work->optimiser.here.log_density;
}

/* Sums of weights, in units of exp(top). The term's `gradient` holds the weighted sum. */
typedef struct {
  double top, total, squares;
} weight_sums;

static void add_weight(const term *const t, weight_sums *const sum, const double log_weight) {
  if (!(log_weight > -HUGE_VAL)) return;
  if (log_weight > sum->top) {
    const double shrink = exp(sum->top - log_weight);
    scale_vector(t->gradient, shrink, t->count);
    *sum = (weight_sums){log_weight, sum->total * shrink, sum->squares * shrink * shrink};
  }
  const double weight = exp(log_weight - sum->top);
  sum->total += weight;
  sum->squares += weight * weight;
  add_scaled(t->gradient, weight, t->joint_gradient, t->count);
}

/* The gradient is quadratic in the hidden RVs, so the sigma points of the unscented transform give
 * its mean exactly. */
static void sum_on_axes(integrator *const work, weight_sums *const sum) {
  const term *const t = work->at;
  const double size = t->hidden, each = size * log(2 * M_PI) / 2 - log(2 * size);
  for (uint32_t i = 0; i < t->hidden && !must_stop(&work->joint); i++) {
    clear_vector(work->offset, t->hidden);
    work->offset[i] = sqrt(size);
    hessian_colour(&work->optimiser.curvature, work->offset, work->offset);
    for (int sign = -1; sign <= 1; sign += 2)
      if (log_ratio_at(work, sign) > -HUGE_VAL) add_weight(t, sum, each);
  }
}

/* The trapezoid rule after a sinh transform, along the axes that whiten the Hessian. */
static void sum_on_grid(integrator *const work, const uint32_t level, weight_sums *const sum) {
  const term *const t = work->at;
  const uint32_t fineness = level + (t->hidden == 1);
  const double spacing = 1.1 / (1 << fineness), end = 7.7 + 3.3 * fmin(fineness, 3);
  const int half = (int)lround(end / spacing), across = t->hidden == 1 ? 0 : half;
  double axes[MOST_GRID_AXES][MOST_GRID_AXES] = {{1, 0}, {0, 1}};
  for (uint32_t k = 0; k < MOST_GRID_AXES; k++)
    hessian_colour(&work->optimiser.curvature, axes[k], axes[k]);
  for (int i = -half; i <= half && !must_stop(&work->joint); i++) {
    for (int j = -across; j <= across; j++) {
      const int places[MOST_GRID_AXES] = {i, j};
      double volume = 1, offset[MOST_GRID_AXES] = {0};
      for (uint32_t k = 0; k < t->hidden && k < MOST_GRID_AXES; k++) {
        const double growth = exp(places[k] * spacing / GRID_CORE);
        add_scaled(offset, GRID_CORE * (growth - 1 / growth) / 2, axes[k], MOST_GRID_AXES);
        volume *= spacing * (growth + 1 / growth) / 2;
      }
      for (uint32_t k = 0; k < t->hidden && k < MOST_GRID_AXES; k++) work->offset[k] = offset[k];
      add_weight(t, sum, log_ratio_at(work, 1) + log(volume));
    }
  }
}

static double draw_direction(const integrator *const work, stream *const random) {
  const uint32_t size = work->at->hidden;
  draw_gaussians(random, work->offset, size);
  const double squares = dot(work->offset, work->offset, size);
  hessian_colour(&work->optimiser.curvature, work->offset, work->offset);
  return squares;
}

/* Importance sampling from a Student distribution, in antithetic pairs. */
static void sum_on_draws(integrator *const work, const uint32_t level, const uint64_t seed,
                         weight_sums *const sum) {
  const term *const t = work->at;
  const uint32_t pairs = (uint32_t)FEWEST_PAIRS << 2 * level;
  const double size = t->hidden, freedom = 4 + size;
  const double constant = gsl_sf_lngamma((freedom + size) / 2) - gsl_sf_lngamma(freedom / 2) -
                          size * log(freedom * M_PI) / 2 + log(2.0 * pairs);
  stream random;
  stream_start(&random, seed, 1 + level);
  for (uint32_t i = 0; i < pairs && !must_stop(&work->joint); i++) {
    const double squares = draw_direction(work, &random);
    const double chi = gsl_ran_chisq(&random.gsl, freedom);
    const double proposal = constant - (freedom + size) / 2 * log1p(squares / chi);
    for (int sign = -1; sign <= 1; sign += 2)
      add_weight(t, sum, log_ratio_at(work, sign * sqrt(freedom / chi)) - proposal);
  }
}

static void forget_mode(const term *const t) {
  for (uint32_t i = 0; i < t->hidden; i++) {
    t->mode[i] = 0;
    t->scale[i] = 1;
  }
}

static void integrate_band(integrator *const work, term *const t) {
  series *const s = &work->banded;
  begin_term(work, t);
  if (!find_series_mode(s, &work->joint, t->width, t->mode, t->scale)) {
    forget_mode(t);
    if (!find_series_mode(s, &work->joint, t->width, t->mode, t->scale)) return;
  }
  copy_vector(t->gradient, t->joint_gradient, t->count);
  band_invert(s->factor, s->covariance);
  for (uint32_t group = 0; group < band_groups(s->factor); group++) {
    for (int sign = -1; sign <= 1; sign += 2) {
      series_offset(s, t->scale, group, sign, work->offset);
      for (int side = -1; side <= 1; side += 2) {
        log_ratio_at(work, side);
        add_scaled(t->gradient, sign / 8.0, t->joint_gradient, t->count);
      }
    }
  }
  t->log_likelihood =
      s->mode.log_density - band_log_determinant(s->factor) + t->hidden * log(2 * M_PI) / 2;
}

static void note_cost(const integrator *const work, term *const t) {
  t->cost = (double)work->evaluations * (density_shape_of(t->built)->cost + 100 + 4.0 * t->hidden);
}

void integrate_hidden(integrator *const work, term *const t, const uint32_t level,
                      const uint64_t seed) {
  t->log_likelihood = -HUGE_VAL;
  clear_vector(t->gradient, t->count);
  if (t->width) {
    integrate_band(work, t);
    note_cost(work, t);
    return;
  }
  if (!find_mode(work, t, seed)) return;
  weight_sums sum = {.top = -HUGE_VAL};
  if (t->gaussian)
    sum_on_axes(work, &sum);
  else if (t->hidden <= MOST_GRID_AXES)
    sum_on_grid(work, level, &sum);
  else
    sum_on_draws(work, level, seed, &sum);
  note_cost(work, t);
  if (!(sum.total > 0) || must_stop(&work->joint)) return;
  t->log_likelihood = work->optimiser.here.log_density +
                      hessian_log_volume(&work->optimiser.curvature) + sum.top + log(sum.total);
  t->effective = sum.total * sum.total / sum.squares;
  for (uint32_t i = 0; i < t->count; i++) t->gradient[i] /= sum.total;
}

/* Whether the log density falls as a parabola in random directions, near the mode and far away. */
static bool has_gaussian_posterior(integrator *const work, term *const t, const uint64_t seed) {
  static const double distances[] = {1, -1, 3, -3, 10, -10, 30, -30, 100, -100};
  if (!find_mode(work, t, seed)) return false;
  stream random;
  stream_start(&random, seed, 0);
  for (uint32_t i = 0; i < TEST_DIRECTIONS && i < 2 * t->hidden - 1; i++) {
    const double squares = draw_direction(work, &random);
    for (size_t j = 0; j < sizeof distances / sizeof *distances; j++) {
      const double expected = distances[j] * distances[j] / 2 * t->hidden;
      const double drop = -log_ratio_at(work, distances[j] * sqrt(t->hidden / squares));
      if (!(fabs(drop - expected) <
            1e-5 * expected + 1e-12 * fabs(work->optimiser.here.log_density)))
        return false;
    }
  }
  return true;
}

/* A band never narrows: a weight that passes through 0 hides a link only for a moment. */
void classify_posterior(integrator *const work, term *const t, const uint64_t seed) {
  begin_term(work, t);
  stream random;
  stream_start(&random, seed, 0);
  for (t->width = t->width ? t->width : 1;
       t->width <= WIDEST_BAND && (2 * t->width + 1) * RVS_FOR_A_GROUP <= t->hidden;
       t->width *= 2) {
    t->gaussian = find_series_mode(&work->banded, &work->joint, t->width, t->mode, t->scale) &&
                  series_fits(&work->banded, &work->joint, t->scale, &random);
    if (t->gaussian) return;
    forget_mode(t);
  }
  t->width = 0;
  t->gaussian = has_gaussian_posterior(work, t, seed);
}

#include "integral.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>

enum {
  MODE_GUESSES = 60,
  MODE_ROUNDS = 60,
  FEWEST_PAIRS = 128,
  TEST_DIRECTIONS = 4,
  AXES_FOR_A_COLOUR = 8
};

/* The grid is even near the mode, and spreads exponentially past about this many deviations. */
static const double GRID_BEND = 3;

integrator take_integrator(pool *const memory, const uint32_t most_hidden,
                           const uint32_t most_dense) {
  return (integrator){.climber = take_ascent(memory, most_dense, true),
                      .series = take_band(memory, most_hidden),
                      .offset = TAKE(memory, most_hidden, double),
                      .place = TAKE(memory, most_hidden, double)};
}

/* Parents come last, which keeps the factor of a chain or a hierarchy sparse. */
static double joint_height(void *const context, const double *const hidden, double *const slope) {
  integrator *const work = context;
  term *const t = work->at;
  const uint32_t last = t->count + t->hidden - 1;
  for (uint32_t i = 0; i < t->hidden; i++) t->point[last - i] = hidden[i];
  const double height = density_at(t->state, t->point, t->slope);
  for (uint32_t i = 0; slope && i < t->hidden; i++) slope[i] = t->slope[last - i];
  work->evaluations++;
  if (work->poll) work->poll(work->context, density_shape_of(t->built)->cost);
  return height;
}

static bool find_footing(ascent *const a, const landscape *const land, const term *const t,
                         const uint64_t seed) {
  copy_vector(a->point, t->mode, t->hidden);
  if (ascent_begin(a, land)) return true;
  stream random;
  stream_start(&random, seed, 0);
  for (int guess = 0; guess < MODE_GUESSES; guess++) {
    const double size = guess < 2 ? guess : pow(10, 6 * stream_uniform(&random) - 2);
    for (uint32_t i = 0; i < t->hidden; i++) {
      a->point[i] = guess < MODE_GUESSES / 2 || stream_word(&random) & 1 ? size : -size;
      a->bend.scale[i] = 1;
    }
    if (ascent_begin(a, land)) return true;
  }
  return false;
}

static bool find_mode(integrator *const work, term *const t, const uint64_t seed) {
  const landscape land = {.dimension = t->hidden,
                          .height = joint_height,
                          .model = work,
                          .stride = t->gaussian ? 0.1 : 0.01,
                          .stop = work->stop};
  const ascent_plan plan = {
      .tolerance = 1e-15, .settled = t->gaussian ? HUGE_VAL : 1e-9, .rounds = MODE_ROUNDS};
  ascent *const a = &work->climber;
  work->at = t;
  work->evaluations = 0;
  if (t->hidden > MOST_HIDDEN) return false;
  copy_vector(a->bend.scale, t->scale, t->hidden);
  if (!find_footing(a, &land, t, seed)) return false;
  ascend(a, &plan, NULL);
  if (!a->bend.dense || must_stop(&land)) return false;
  copy_vector(t->mode, a->point, t->hidden);
  copy_vector(t->scale, a->bend.scale, t->hidden);
  return true;
}

/* The joint density at `sign` times `offset` from the mode, less that at the mode. */
static double height_beside(integrator *const work, const double sign) {
  const term *const t = work->at;
  copy_vector(work->place, t->mode, t->hidden);
  add_scaled(work->place, sign, work->offset, t->hidden);
  return joint_height(work, work->place, NULL) - work->climber.height;
}

/* Sums of weights, in units of exp(top). The term's gradient holds the weighted sum of slopes. */
typedef struct {
  double top, total, squares;
} weight_sums;

static void add_weight(const term *const t, weight_sums *const sum, const double log_weight) {
  if (!(log_weight > -HUGE_VAL)) return;
  if (log_weight > sum->top) {
    const double shrink = exp(sum->top - log_weight);
    for (uint32_t i = 0; i < t->count; i++) t->gradient[i] *= shrink;
    *sum = (weight_sums){log_weight, sum->total * shrink, sum->squares * shrink * shrink};
  }
  const double weight = exp(log_weight - sum->top);
  sum->total += weight;
  sum->squares += weight * weight;
  add_scaled(t->gradient, weight, t->slope, t->count);
}

/* The gradient is quadratic in the hidden RVs, and these points have their first two moments. */
static void sum_on_axes(integrator *const work, weight_sums *const sum) {
  const term *const t = work->at;
  const double size = t->hidden, each = size * log(2 * M_PI) / 2 - log(2 * size);
  for (uint32_t i = 0; i < t->hidden && !*work->stop; i++) {
    clear_vector(work->offset, t->hidden);
    work->offset[i] = sqrt(size);
    colour_step(&work->climber.bend, work->offset);
    for (int sign = -1; sign <= 1; sign += 2)
      if (height_beside(work, sign) > -HUGE_VAL) add_weight(t, sum, each);
  }
}

static void sum_on_grid(integrator *const work, const uint32_t level, weight_sums *const sum) {
  const term *const t = work->at;
  const uint32_t fineness = level + (t->hidden == 1);
  const double spacing = 1.1 / (1 << fineness), end = 7.7 + 3.3 * fmin(fineness, 3);
  const int half = (int)lround(end / spacing), across = t->hidden == 1 ? 0 : half;
  for (int i = -half; i <= half && !*work->stop; i++) {
    for (int j = -across; j <= across; j++) {
      const int places[MOST_GRID_AXES] = {i, j};
      double volume = 1;
      for (uint32_t k = 0; k < t->hidden && k < MOST_GRID_AXES; k++) {
        const double growth = exp(places[k] * spacing / GRID_BEND);
        work->offset[k] = GRID_BEND * (growth - 1 / growth) / 2;
        volume *= spacing * (growth + 1 / growth) / 2;
      }
      colour_step(&work->climber.bend, work->offset);
      add_weight(t, sum, height_beside(work, 1) + log(volume));
    }
  }
}

static double draw_direction(const integrator *const work, stream *const random) {
  const uint32_t size = work->at->hidden;
  for (uint32_t i = 0; i < size; i++) work->offset[i] = gsl_ran_gaussian_ziggurat(&random->gsl, 1);
  const double squares = dot(work->offset, work->offset, size);
  colour_step(&work->climber.bend, work->offset);
  return squares;
}

static void sum_on_draws(integrator *const work, const uint32_t level, const uint64_t seed,
                         weight_sums *const sum) {
  const term *const t = work->at;
  const uint32_t pairs = (uint32_t)FEWEST_PAIRS << 2 * level;
  const double size = t->hidden, freedom = 4 + size;
  const double constant = gsl_sf_lngamma((freedom + size) / 2) - gsl_sf_lngamma(freedom / 2) -
                          size * log(freedom * M_PI) / 2 + log(2.0 * pairs);
  stream random;
  stream_start(&random, seed, 1 + level);
  for (uint32_t i = 0; i < pairs && !*work->stop; i++) {
    const double squares = draw_direction(work, &random);
    const double chi = gsl_ran_chisq(&random.gsl, freedom);
    const double proposal = constant - (freedom + size) / 2 * log1p(squares / chi);
    for (int sign = -1; sign <= 1; sign += 2)
      add_weight(t, sum, height_beside(work, sign * sqrt(freedom / chi)) - proposal);
  }
}

static landscape band_landscape(integrator *const work, term *const t) {
  work->at = t;
  work->evaluations = 0;
  return (landscape){.dimension = t->hidden, .height = joint_height, .model = work};
}

static void forget_mode(const term *const t) {
  for (uint32_t i = 0; i < t->hidden; i++) {
    t->mode[i] = 0;
    t->scale[i] = 1;
  }
}

static void integrate_band(integrator *const work, term *const t) {
  const landscape land = band_landscape(work, t);
  band *const b = &work->series;
  if (!find_band_peak(b, &land, t->width, t->mode, t->scale)) {
    forget_mode(t);
    if (!find_band_peak(b, &land, t->width, t->mode, t->scale)) return;
  }
  copy_vector(t->gradient, t->slope, t->count);
  invert_band(b);
  for (uint32_t colour = 0; colour < band_colours(b); colour++) {
    for (int sign = -1; sign <= 1; sign += 2) {
      band_offset(b, t->scale, colour, sign, work->offset);
      for (int side = -1; side <= 1; side += 2) {
        height_beside(work, side);
        add_scaled(t->gradient, sign / 8.0, t->slope, t->count);
      }
    }
  }
  t->height = b->height + band_log_volume(b) + t->hidden * log(2 * M_PI) / 2;
}

static void note_cost(const integrator *const work, term *const t) {
  t->cost = (double)work->evaluations * (density_shape_of(t->built)->cost + 100 + 4.0 * t->hidden);
}

void integrate_hidden(integrator *const work, term *const t, const uint32_t level,
                      const uint64_t seed) {
  t->height = -HUGE_VAL;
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
  if (!(sum.total > 0) || *work->stop) return;
  t->height = work->climber.height + log_volume(&work->climber.bend) + sum.top + log(sum.total);
  t->effective = sum.total * sum.total / sum.squares;
  for (uint32_t i = 0; i < t->count; i++) t->gradient[i] /= sum.total;
}

static bool has_gaussian_posterior(integrator *const work, term *const t, const uint64_t seed) {
  static const double reaches[] = {1, -1, 3, -3, 10, -10, 30, -30, 100, -100};
  if (!find_mode(work, t, seed)) return false;
  stream random;
  stream_start(&random, seed, 0);
  for (uint32_t i = 0; i < TEST_DIRECTIONS && i < 2 * t->hidden - 1; i++) {
    const double squares = draw_direction(work, &random);
    for (size_t j = 0; j < sizeof reaches / sizeof *reaches; j++) {
      const double expected = reaches[j] * reaches[j] / 2 * t->hidden;
      const double drop = -height_beside(work, reaches[j] * sqrt(t->hidden / squares));
      if (!(fabs(drop - expected) < 1e-5 * expected + 1e-12 * fabs(work->climber.height)))
        return false;
    }
  }
  return true;
}

/* A band never narrows: a weight that passes through 0 hides a link only for a moment. */
void classify_posterior(integrator *const work, term *const t, const uint64_t seed) {
  const landscape land = band_landscape(work, t);
  stream random;
  stream_start(&random, seed, 0);
  for (t->width = t->width ? t->width : 1;
       t->width <= WIDEST_BAND && (2 * t->width + 1) * AXES_FOR_A_COLOUR <= t->hidden;
       t->width *= 2) {
    t->gaussian = find_band_peak(&work->series, &land, t->width, t->mode, t->scale) &&
                  band_fits(&work->series, &land, t->mode, t->scale, &random);
    if (t->gaussian) return;
    forget_mode(t);
  }
  t->width = 0;
  t->gaussian = has_gaussian_posterior(work, t, seed);
}

#include "pareto.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { FEWEST_FITTED = 5, FEWEST_BESIDE_TIES = 25, LEAST_GRID = 30, MOST_GRID = 64 };

/* A term stands out with this share of the sum of squares, and this many times the mean square.
 * At a shape of 0.5 the largest nearly always does. Bounded weights with a sharp peak do not,
 * though their k-hat can be large. */
static const double LEAST_SHARE = 0.02, LEAST_EXCESS = 25;

/* At a shape of 0.5 the variance is hardly ever this well known. The bounded weights of a finite
 * network can fit such a shape all the same. */
static const double SETTLED = 0.07;

/* The two tails of weight times value are fitted as one, which can overstate the shape. So it does
 * not count while the variance is this well known. */
static const double SMOOTH = 0.12;

/* Defensive draws smooth an ordinary tail. What roughness is left comes from too few rare values,
 * and counts for more. */
static const double DEFENDED_ROUGHNESS = 1.5;

/* The heavier a true tail, the more its largest term holds. A few far terms beside a light tail, as
 * in a mixture, also fit a large shape, but hold less. */
static bool is_borne_out(const double shape, const double share) {
  return share > fmin(1, shape - 0.5) / 5;
}

static uint32_t tail_length(const uint64_t samples) {
  return (uint32_t)ceil(fmin((double)samples / 5, 3 * sqrt((double)samples)));
}

static void raise_floor(tail *const t, const double floor) {
  const uint32_t count = t->terms.count;
  t->floor = floor;
  t->terms.count = 0;
  for (uint32_t i = 0; i < count; i++)
    if (t->terms.at[i] > floor * (1 + TAIL_MARGIN)) t->terms.at[t->terms.count++] = t->terms.at[i];
}

static void keep_largest_terms(tail *const t, const uint32_t kept) {
  if (t->terms.count > kept)
    raise_floor(t, gsl_stats_select(t->terms.at, 1, t->terms.count, t->terms.count - 1 - kept));
}

void tail_prune(tail *const t, const uint64_t samples) {
  const uint32_t kept = tail_length(samples) * 5 / 4; /* a margin for the samples to come */
  if (t->terms.count > kept * 3 / 2 + FEWEST_BESIDE_TIES) keep_largest_terms(t, kept);
}

void tail_scale(tail *const t, const double factor) {
  t->floor *= factor;
  for (uint32_t i = 0; i < t->terms.count; i++) t->terms.at[i] *= factor;
}

bool tail_merge(tail *const total, const tail *const added, const double factor,
                const uint64_t samples) {
  if (factor * added->floor > total->floor) raise_floor(total, factor * added->floor);
  for (uint32_t i = 0; i < added->terms.count; i++)
    if (!tail_add(total, factor * added->terms.at[i])) return false;
  tail_prune(total, samples);
  return true;
}

static double shape_given(const double theta, const double *const terms, const uint32_t count,
                          const double floor) {
  double sum = 0;
  for (uint32_t i = 0; i < count; i++) sum += log1p(-theta * (terms[i] - floor));
  return sum / count;
}

/* Zhang and Stephens (2009): the posterior mean of theta over a grid, for ascending terms. */
static double generalized_pareto_shape(const double *const terms, const uint32_t count,
                                       const double floor) {
  const uint32_t points = (uint32_t)fmin(MOST_GRID, LEAST_GRID + sqrt(count));
  const double quartile = terms[(count + 2) / 4 - 1] - floor, largest = terms[count - 1] - floor;
  double thetas[MOST_GRID], logs[MOST_GRID], top = -HUGE_VAL, sum = 0, total = 0;
  for (uint32_t j = 0; j < points; j++) {
    thetas[j] = 1 / largest + (1 - sqrt(points / (j + 0.5))) / (3 * quartile);
    const double shape = shape_given(thetas[j], terms, count, floor);
    logs[j] = count * (log(-thetas[j] / shape) - shape - 1);
    top = fmax(top, logs[j]);
  }
  for (uint32_t j = 0; j < points; j++) {
    if (isnan(logs[j])) continue;
    sum += exp(logs[j] - top) * thetas[j];
    total += exp(logs[j] - top);
  }
  return shape_given(sum / total, terms, count, floor);
}

static tail_fit fit_largest(tail *const t, const uint32_t wanted) {
  const tail_fit failed = {.shape = HUGE_VAL};
  gsl_sort(t->terms.at, 1, t->terms.count);
  uint32_t first = t->terms.count > wanted ? t->terms.count - wanted : 0;
  const double floor = first ? t->terms.at[first - 1] : t->floor;
  while (first < t->terms.count && t->terms.at[first] <= floor * (1 + TAIL_MARGIN)) first++;
  const uint32_t count = t->terms.count - first;
  if (count < FEWEST_FITTED || (count < wanted && count < FEWEST_BESIDE_TIES)) return failed;
  const double shape = generalized_pareto_shape(&t->terms.at[first], count, floor);
  /* The paper's weak prior: ten more terms of shape 0.5. */
  const double shrunk = (count * shape + 5) / (count + 10);
  return isnan(shape) ? failed : (tail_fit){shrunk, (1 + fmax(0, shrunk)) / sqrt(count + 10), 0};
}

tail_fit fit_tail(tail *const t, const uint64_t samples, const double squares) {
  if (!isfinite(squares)) return (tail_fit){.shape = HUGE_VAL};
  double largest = t->floor;
  for (uint32_t i = 0; i < t->terms.count; i++) largest = fmax(largest, t->terms.at[i]);
  if (largest * largest <= squares * fmax(LEAST_SHARE, LEAST_EXCESS / (double)samples))
    return (tail_fit){0};
  tail_fit fit = fit_largest(t, tail_length(samples));
  if (!is_borne_out(fit.shape, largest * largest / squares)) fit = (tail_fit){0};
  double fourth_powers = 0;
  for (uint32_t i = 0; i < t->terms.count; i++)
    fourth_powers += pow(t->terms.at[i] * t->terms.at[i] / squares, 2);
  fit.roughness = sqrt(fourth_powers);
  return fit.roughness < SETTLED ? (tail_fit){.roughness = fit.roughness} : fit;
}

tail_fit fit_heavier_tail(tail *const terms, const double term_squares, tail *const deviations,
                          const double second_moment, const uint64_t samples) {
  tail_fit first = fit_tail(terms, samples, term_squares);
  if (first.roughness < SMOOTH && first.shape < HUGE_VAL) first.shape = first.error = 0;
  const tail_fit second = fit_tail(deviations, samples, second_moment);
  tail_fit heavier = first.shape >= second.shape ? first : second;
  heavier.roughness = fmax(first.roughness, DEFENDED_ROUGHNESS * second.roughness);
  return heavier;
}

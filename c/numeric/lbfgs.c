#include "lbfgs.h"

enum { MOST_TRIALS = 40 };

/* Wolfe's conditions, as shares of the first derivative: a step must gain SUFFICIENT_GAIN of what
 * that promises, and is lengthened while STILL_STEEP of it is left. A smaller STILL_STEEP costs
 * more evaluations for each step, and gives better steps. */
static const double SUFFICIENT_GAIN = 1e-4, STILL_STEEP = 0.3, EXPANSION = 4;

/* Where noise hides the gain, a step counts if it leaves less than this share of the derivative. */
static const double FLATTENED = 0.9;

/* A longer step would jump onto a flat tail of a logarithm, or over a period of an angle. */
static const double LONGEST_STEP[] = {[AXIS_REAL] = HUGE_VAL, [AXIS_LOG] = 3, [AXIS_ANGLE] = 0.4};

lbfgs take_lbfgs(pool *const memory, const uint32_t dimension, const uint32_t history) {
  return (lbfgs){.history = history,
                 .steps = TAKE(memory, (size_t)history * dimension, double),
                 .changes = TAKE(memory, (size_t)history * dimension, double),
                 .white_gradient = TAKE(memory, dimension, double),
                 .white_direction = TAKE(memory, dimension, double),
                 .direction = TAKE(memory, dimension, double),
                 .trial = take_position(memory, dimension),
                 .best = take_position(memory, dimension)};
}

/* Expands the step until it overshoots, or else backtracks by quadratic interpolation. Where log
 * densities are too close to tell apart, the derivative decides, as in the approximate Wolfe
 * conditions of Hager and Zhang (2005). */
double line_search(lbfgs *const work, objective *const f, const double derivative,
                   position *const here) {
  const uint32_t n = f->dimension;
  const double noise = f->noise + 1e-13 * (1 + fabs(here->log_density));
  double longest = HUGE_VAL;
  for (uint32_t i = 0; f->axes && i < n; i++)
    longest = fmin(longest, LONGEST_STEP[f->axes[i]] / fabs(work->direction[i]));
  double accepted = 0, best_gain = 0, length = fmin(1, longest);
  bool overshot = false;
  for (int trials = 0; trials < MOST_TRIALS && !must_stop(f); trials++) {
    work->left_support |= !evaluate_along(f, here->at, length, work->direction, &work->trial);
    const double gain = work->trial.log_density - here->log_density;
    const double promised = length * derivative;
    const double left = dot(work->trial.gradient, work->direction, n) / derivative;
    const bool better = gain > noise ? gain > SUFFICIENT_GAIN * promised && gain > best_gain
                                     : gain >= -noise && fabs(left) < FLATTENED;
    if (better) {
      copy_position(&work->best, &work->trial, n);
      accepted = length;
      best_gain = gain;
    }
    const bool steep = better ? left >= STILL_STEEP : fabs(gain) <= noise && left >= FLATTENED;
    if (steep && !overshot && length < longest) {
      length = fmin(EXPANSION * length, longest);
    } else if (accepted > 0 || (overshot && promised < noise / 100)) {
      break;
    } else {
      overshot = true;
      length *= fmax(0.1, fmin(0.5, 0.5 * promised / (promised - gain)));
    }
  }
  if (accepted == 0) return 0;
  copy_position(here, &work->best, n);
  work->iterations++;
  return accepted;
}

/* The two-loop recursion, after `pairs` updates. */
static void choose_direction(const lbfgs *const work, const size_t n, const uint32_t pairs,
                             const bool rescale) {
  const uint32_t kept = pairs < work->history ? pairs : work->history;
  double *const direction = work->white_direction;
  double alpha[LONGEST_HISTORY], curvature[LONGEST_HISTORY];
  copy_vector(direction, work->white_gradient, n);
  for (uint32_t age = 0; age < kept; age++) {
    const size_t row = (pairs - 1 - age) % work->history * n;
    curvature[age] = dot(&work->steps[row], &work->changes[row], n);
    alpha[age] = dot(&work->steps[row], direction, n) / curvature[age];
    add_scaled(direction, -alpha[age], &work->changes[row], n);
  }
  if (kept && rescale) {
    const double *const newest = &work->changes[(pairs - 1) % work->history * n];
    scale_vector(direction, curvature[0] / dot(newest, newest, n), n);
  }
  for (uint32_t age = kept; age-- > 0;) {
    const size_t row = (pairs - 1 - age) % work->history * n;
    const double beta = dot(&work->changes[row], direction, n) / curvature[age];
    add_scaled(direction, alpha[age] - beta, &work->steps[row], n);
  }
}

lbfgs_progress lbfgs_maximise(lbfgs *const work, objective *const f, const preconditioner *const p,
                              const lbfgs_limits *const limits, position *const here) {
  const uint32_t n = f->dimension;
  lbfgs_progress made = {0};
  p->whiten_gradient(p->state, here->gradient, work->white_gradient);
  for (uint32_t iteration = 0, pairs = 0;; iteration++) {
    choose_direction(work, n, pairs, !p->exact);
    const double derivative = dot(work->white_gradient, work->white_direction, n);
    made.remaining = derivative / 2;
    if (made.remaining < limits->tolerance || iteration == limits->iterations) return made;
    p->colour(p->state, work->white_direction, work->direction);
    const double length = isfinite(derivative) ? line_search(work, f, derivative, here) : 0;
    made.stalled = length == 0;
    if (made.stalled) return made;
    made.gained += length * derivative / 2;
    if (limits->should_stop && limits->should_stop(limits->context, here)) return made;

    double *const change = work->direction;
    copy_vector(change, work->white_gradient, n);
    p->whiten_gradient(p->state, here->gradient, work->white_gradient);
    add_scaled(change, -1, work->white_gradient, n);
    /* A pair with no positive curvature would make the update indefinite. */
    if (!(dot(change, work->white_direction, n) > 1e-10 * derivative)) continue;
    const size_t row = (size_t)(pairs++ % work->history) * n;
    for (uint32_t i = 0; i < n; i++) work->steps[row + i] = length * work->white_direction[i];
    copy_vector(&work->changes[row], change, n);
  }
}

#include "optimise.h"

/* A longer history takes fewer steps, each of which costs more than a cheap gradient does. */
enum { HISTORY = 10 };
enum { CHEAP_DIMENSION = 32 }; /* up to which a dense metric is worth fitting in every round */
enum { SMOOTHING_TRIES = 12, WIDE_ROUNDS = 4 };

static void whiten_gradient(const void *const m, const double *const gradient,
                            double *const white) {
  metric_whiten_gradient(m, gradient, white);
}

static void colour(const void *const m, const double *const white, double *const step) {
  metric_colour(m, white, step);
}

bool optimise(objective *const obj, position *const here, metric *const m,
              const optimise_limits *const limits, stream *const random, bool *const converged) {
  const uint32_t d = obj->dimension;
  const uint64_t last = obj->evaluations + limits->evaluations;
  const preconditioner p = {m, whiten_gradient, colour, false};
  const lbfgs_limits each = {limits->tolerance, d <= CHEAP_DIMENSION ? 4 + 2 * d : 80,
                             limits->should_stop, limits->context};
  pool memory = {0};
  lbfgs work = take_lbfgs(&memory, d, HISTORY);
  double *const old_scale = TAKE(&memory, d, double);
  bool ok = !memory.failed, settled = false;
  *converged = false;
  for (uint32_t round = 0; ok && !settled && obj->evaluations < last; round++) {
    const bool dense = d <= CHEAP_DIMENSION || round % 4 == 3;
    copy_vector(old_scale, m->scale, d);
    ok = metric_probe(m, obj, here, dense ? m->most_axes : 0, random);
    if (!ok) break;
    bool fitted = round > 0; /* a scale that has just grown much may have further to grow */
    for (uint32_t i = 0; i < d; i++)
      fitted = fitted && (here->gradient[i] == 0 || m->scale[i] < 1000 * old_scale[i]);
    const double before = here->log_density;
    const lbfgs_progress made = lbfgs_maximise(&work, obj, &p, &each, here);
    const bool stopped = limits->should_stop && limits->should_stop(limits->context, here);
    /* Only a metric that was fitted here can tell that this is a mode. */
    settled = stopped || (fitted && here->log_density - before <= 4 * limits->tolerance);
    *converged = stopped || (settled && made.remaining < limits->tolerance);
  }
  pool_release(&memory);
  return ok;
}

typedef struct {
  objective *obj;
  double *offset;
  position side;
} smoother;

static double smoothed_log_density(void *const model, const double *const point,
                                   double *const gradient) {
  smoother *const s = model;
  const uint32_t d = s->obj->dimension;
  double log_density = 0;
  clear_vector(gradient, d);
  for (int sign = -1; sign <= 1; sign += 2) {
    if (!evaluate_along(s->obj, point, sign, s->offset, &s->side)) return -HUGE_VAL;
    log_density += s->side.log_density / 2;
    add_scaled(gradient, 0.5, s->side.gradient, d);
  }
  return log_density;
}

/* Sets the offset, shortened until both sides are in the support and not far below `here`. */
static bool set_smoothing(smoother *const s, objective *const smoothed, metric *const m,
                          const double *const signs, const double width, const position *const here,
                          position *const mean) {
  const uint32_t d = m->dimension;
  double length = width;
  copy_vector(mean->at, here->at, d);
  for (int tries = 0; tries < SMOOTHING_TRIES; tries++) {
    metric_colour(m, signs, s->offset);
    scale_vector(s->offset, length, d);
    if (evaluate(smoothed, mean) && mean->log_density > here->log_density - 10 * width * width * d)
      return true;
    if (tries == 1)
      metric_limit(m, here->gradient);
    else
      length /= 3;
  }
  return false;
}

bool optimise_smoothed(objective *const obj, position *const here, metric *const m,
                       const uint64_t evaluations, stream *const random) {
  const uint32_t d = obj->dimension;
  const uint64_t last = obj->evaluations + evaluations;
  pool memory = {0};
  smoother s = {obj, TAKE(&memory, d, double), take_position(&memory, d)};
  objective smoothed = {.dimension = d, .log_density = smoothed_log_density, .model = &s};
  position mean = take_position(&memory, d);
  double *const signs = TAKE(&memory, d, double);
  lbfgs work = take_lbfgs(&memory, d, HISTORY);
  const preconditioner p = {m, whiten_gradient, colour, false};
  bool ok = !memory.failed;
  for (uint32_t i = 0; ok && i < d; i++) signs[i] = stream_word(random) >> 63 ? 1 : -1;
  for (uint32_t round = 0, calm = 0; ok && calm < 2 && obj->evaluations < last; round++) {
    for (int probes = round ? 1 : 3; ok && probes > 0; probes--)
      ok = metric_probe(m, obj, here, 0, random);
    /* The scale of a hierarchy converges quickly from too large a value, and slowly from too small
     * a one. Wide smoothing in the first rounds makes every such scale too large. */
    const double width = round < WIDE_ROUNDS ? 3 : 1;
    if (!ok || !set_smoothing(&s, &smoothed, m, signs, width, here, &mean)) break;
    const double before = mean.log_density;
    const lbfgs_limits limits = {.tolerance = 0.01, .iterations = 12 + 3 * round};
    lbfgs_maximise(&work, &smoothed, &p, &limits, &mean);
    calm = width == 1 && mean.log_density - before < 0.5 + 0.002 * d ? calm + 1 : 0;
    if (!evaluate(obj, &mean)) break;
    copy_position(here, &mean, d);
  }
  pool_release(&memory);
  return ok;
}

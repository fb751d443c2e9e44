#include "lbfgs.h"

enum { MEMORY = 10, MOST_TRIALS = 40, CHEAP_DIMENSION = 32, SMOOTHING_TRIES = 12, WIDE_ROUNDS = 4 };

typedef struct {
  objective *obj;
  const metric *m;
  position *here, trial, best;
  double *gradient, *direction, *offset; /* the first two are white */
  double *steps, *changes;               /* rings of MEMORY white rows */
  uint32_t pairs;
} lbfgs;

/* The two loops of L-BFGS. */
static void choose_direction(const lbfgs *const c) {
  const size_t d = c->obj->dimension;
  const uint32_t kept = c->pairs < MEMORY ? c->pairs : MEMORY;
  double shares[MEMORY], curvatures[MEMORY];
  copy_vector(c->direction, c->gradient, d);
  for (uint32_t age = 0; age < kept; age++) {
    const size_t row = (c->pairs - 1 - age) % MEMORY * d;
    curvatures[age] = dot(&c->steps[row], &c->changes[row], d);
    shares[age] = dot(&c->steps[row], c->direction, d) / curvatures[age];
    add_scaled(c->direction, -shares[age], &c->changes[row], d);
  }
  if (kept) {
    const double *const newest = &c->changes[(c->pairs - 1) % MEMORY * d];
    const double factor = curvatures[0] / dot(newest, newest, d);
    for (size_t i = 0; i < d; i++) c->direction[i] *= factor;
  }
  for (uint32_t age = kept; age-- > 0;) {
    const size_t row = (c->pairs - 1 - age) % MEMORY * d;
    const double back = dot(&c->changes[row], c->direction, d) / curvatures[age];
    add_scaled(c->direction, shares[age] - back, &c->steps[row], d);
  }
}

/* Looks along `offset` for a point that meets Wolfe's conditions, and leaves the best in `best`.
 * Gives its distance, or 0 if none is higher. */
static double search_line(lbfgs *const c, const double rise) {
  const uint32_t d = c->obj->dimension;
  double near = 0, far = HUGE_VAL, reach = 1;
  for (int trials = 0; trials < MOST_TRIALS; trials++) {
    copy_vector(c->trial.at, c->here->at, d);
    add_scaled(c->trial.at, reach, c->offset, d);
    evaluate(c->obj, &c->trial);
    const double gain = c->trial.log_density - c->here->log_density;
    if (gain >= 1e-4 * reach * rise && (near == 0 || c->trial.log_density > c->best.log_density)) {
      copy_position(&c->best, &c->trial, d);
      near = reach;
      if (far < HUGE_VAL || dot(c->trial.gradient, c->offset, d) < 0.3 * rise) break;
      reach *= 4;
    } else {
      if (near > 0) break;
      far = reach;
      reach *= fmax(0.1, fmin(0.5, 0.5 * reach * rise / (reach * rise - gain)));
    }
  }
  return near;
}

/* Takes up to `most` steps with the metric as it is. */
static lbfgs_status ascend(lbfgs *const c, const lbfgs_limits *const limits, const uint32_t most) {
  const uint32_t d = c->obj->dimension;
  c->pairs = 0;
  metric_whiten_gradient(c->m, c->here->gradient, c->gradient);
  for (uint32_t taken = 0; taken < most; taken++) {
    choose_direction(c);
    const double rise = dot(c->gradient, c->direction, d);
    if (rise < 2 * limits->tolerance) return LBFGS_CONVERGED;
    metric_colour(c->m, c->direction, c->offset);
    const double reach = search_line(c, rise);
    if (reach == 0) return LBFGS_STALLED;
    copy_position(c->here, &c->best, d);
    if (limits->arrived && limits->arrived(limits->known, c->here)) return LBFGS_CONVERGED;
    metric_whiten_gradient(c->m, c->here->gradient, c->offset);
    add_scaled(c->gradient, -1, c->offset, d);
    if (dot(c->gradient, c->direction, d) > 1e-10 * rise) {
      const size_t row = (size_t)(c->pairs++ % MEMORY) * d;
      for (uint32_t i = 0; i < d; i++) c->steps[row + i] = reach * c->direction[i];
      copy_vector(&c->changes[row], c->gradient, d);
    }
    copy_vector(c->gradient, c->offset, d);
  }
  return LBFGS_OUT_OF_STEPS;
}

static lbfgs take_lbfgs(pool *const memory, objective *const obj, const metric *const m,
                        position *const here) {
  const uint32_t d = obj->dimension;
  return (lbfgs){.obj = obj,
                 .m = m,
                 .here = here,
                 .trial = take_position(memory, d),
                 .best = take_position(memory, d),
                 .gradient = TAKE(memory, d, double),
                 .direction = TAKE(memory, d, double),
                 .offset = TAKE(memory, d, double),
                 .steps = TAKE(memory, (size_t)MEMORY * d, double),
                 .changes = TAKE(memory, (size_t)MEMORY * d, double)};
}

lbfgs_status lbfgs_maximise(objective *const obj, position *const here, metric *const m,
                            const lbfgs_limits *const limits, stream *const random) {
  const uint32_t d = obj->dimension;
  const uint64_t last = obj->evaluations + limits->evaluations;
  pool memory = {0};
  lbfgs c = take_lbfgs(&memory, obj, m, here);
  lbfgs_status end = memory.failed ? LBFGS_NO_MEMORY : LBFGS_OUT_OF_STEPS;
  for (uint32_t round = 0; end == LBFGS_OUT_OF_STEPS && obj->evaluations < last; round++) {
    const bool dense = d <= CHEAP_DIMENSION || round % 4 == 3;
    copy_vector(c.direction, m->scale, d);
    if (!metric_probe(m, obj, here, dense ? m->most_axes : 0, random)) {
      end = LBFGS_NO_MEMORY;
      break;
    }
    bool fitted = round > 0; /* a scale that has just grown much may have further to grow */
    for (uint32_t i = 0; i < d; i++)
      fitted = fitted && (here->gradient[i] == 0 || m->scale[i] < 1000 * c.direction[i]);
    const double before = here->log_density;
    end = ascend(&c, limits, d <= CHEAP_DIMENSION ? 4 + 2 * d : 80);
    if (limits->arrived && limits->arrived(limits->known, here)) {
      end = LBFGS_CONVERGED;
    } else if (!fitted || here->log_density - before > 4 * limits->tolerance) {
      end =
          LBFGS_OUT_OF_STEPS; /* only a metric that was fitted here can tell that this is the top */
    } else if (end == LBFGS_OUT_OF_STEPS) {
      end = LBFGS_STALLED;
    }
  }
  pool_release(&memory);
  return end;
}

typedef struct {
  objective *obj;
  double *offset;
  position side;
} smoother;

static double smoothed_log_density(void *const model, const double *const point,
                                   double *const gradient) {
  smoother *const b = model;
  const uint32_t d = b->obj->dimension;
  double log_density = 0;
  clear_vector(gradient, d);
  for (int sign = -1; sign <= 1; sign += 2) {
    copy_vector(b->side.at, point, d);
    add_scaled(b->side.at, sign, b->offset, d);
    if (!evaluate(b->obj, &b->side)) return -HUGE_VAL;
    log_density += b->side.log_density / 2;
    add_scaled(gradient, 0.5, b->side.gradient, d);
  }
  return log_density;
}

/* Sets the offset, shortened until both sides are clear of walls and cliffs. */
static bool set_smoothing(smoother *const b, objective *const smoothed, metric *const m,
                          const double *const signs, const double width, const position *const here,
                          position *const mean) {
  const uint32_t d = m->dimension;
  double reach = width;
  copy_vector(mean->at, here->at, d);
  for (int tries = 0; tries < SMOOTHING_TRIES; tries++) {
    metric_colour(m, signs, b->offset);
    for (uint32_t i = 0; i < d; i++) b->offset[i] *= reach;
    if (evaluate(smoothed, mean) && mean->log_density > here->log_density - 10 * width * width * d)
      return true;
    if (tries == 1)
      metric_limit(m, here->gradient);
    else
      reach /= 3;
  }
  return false;
}

bool maximise_smoothed(objective *const obj, position *const here, metric *const m,
                       const uint64_t evaluations, stream *const random) {
  const uint32_t d = obj->dimension;
  const uint64_t last = obj->evaluations + evaluations;
  pool memory = {0};
  smoother b = {obj, TAKE(&memory, d, double), take_position(&memory, d)};
  objective smoothed = {.dimension = d, .log_density = smoothed_log_density, .model = &b};
  position mean = take_position(&memory, d);
  double *const signs = TAKE(&memory, d, double);
  lbfgs c = take_lbfgs(&memory, &smoothed, m, &mean);
  bool ok = !memory.failed;
  for (uint32_t i = 0; ok && i < d; i++) signs[i] = stream_word(random) >> 63 ? 1 : -1;
  const lbfgs_limits limits = {.tolerance = 0.01};
  for (uint32_t round = 0, calm = 0; ok && calm < 2 && obj->evaluations < last; round++) {
    for (int probes = round ? 1 : 3; ok && probes > 0; probes--)
      ok = metric_probe(m, obj, here, 0, random);
    /* A scale falls fast from above, and hardly rises from below. A wide smoothing lifts them all.
     */
    const double width = round < WIDE_ROUNDS ? 3 : 1;
    if (!ok || !set_smoothing(&b, &smoothed, m, signs, width, here, &mean)) break;
    const double before = mean.log_density;
    ascend(&c, &limits, 12 + 3 * round);
    calm = width == 1 && mean.log_density - before < 0.5 + 0.002 * d ? calm + 1 : 0;
    if (!evaluate(obj, &mean)) break;
    copy_position(here, &mean, d);
  }
  pool_release(&memory);
  return ok;
}

#include "climb.h"

enum { MEMORY = 10, MOST_TRIALS = 40, CHEAP_DIMENSION = 32, BLUR_TRIES = 12, WIDE_ROUNDS = 4 };

typedef struct {
  surface *land;
  const metric *m;
  position *here, trial, best;
  double *slope, *direction, *offset; /* the first two are white */
  double *steps, *changes;            /* rings of MEMORY white rows */
  uint32_t pairs;
} climber;

/* The two loops of L-BFGS. */
static void choose_direction(const climber *const c) {
  const size_t d = c->land->dimension;
  const uint32_t kept = c->pairs < MEMORY ? c->pairs : MEMORY;
  double shares[MEMORY], bends[MEMORY];
  copy_vector(c->direction, c->slope, d);
  for (uint32_t age = 0; age < kept; age++) {
    const size_t row = (c->pairs - 1 - age) % MEMORY * d;
    bends[age] = dot(&c->steps[row], &c->changes[row], d);
    shares[age] = dot(&c->steps[row], c->direction, d) / bends[age];
    add_scaled(c->direction, -shares[age], &c->changes[row], d);
  }
  if (kept) {
    const double *const newest = &c->changes[(c->pairs - 1) % MEMORY * d];
    const double factor = bends[0] / dot(newest, newest, d);
    for (size_t i = 0; i < d; i++) c->direction[i] *= factor;
  }
  for (uint32_t age = kept; age-- > 0;) {
    const size_t row = (c->pairs - 1 - age) % MEMORY * d;
    const double back = dot(&c->changes[row], c->direction, d) / bends[age];
    add_scaled(c->direction, shares[age] - back, &c->steps[row], d);
  }
}

/* Looks along `offset` for a point that meets Wolfe's conditions, and leaves the best in `best`.
 * Gives its distance, or 0 if none is higher. */
static double search_line(climber *const c, const double rise) {
  const uint32_t d = c->land->dimension;
  double near = 0, far = HUGE_VAL, reach = 1;
  for (int trials = 0; trials < MOST_TRIALS; trials++) {
    copy_vector(c->trial.at, c->here->at, d);
    add_scaled(c->trial.at, reach, c->offset, d);
    survey(c->land, &c->trial);
    const double gain = c->trial.height - c->here->height;
    if (gain >= 1e-4 * reach * rise && (near == 0 || c->trial.height > c->best.height)) {
      copy_position(&c->best, &c->trial, d);
      near = reach;
      if (far < HUGE_VAL || dot(c->trial.slope, c->offset, d) < 0.3 * rise) break;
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
static climb_end ascend(climber *const c, const climb_limits *const limits, const uint32_t most) {
  const uint32_t d = c->land->dimension;
  c->pairs = 0;
  metric_whiten_slope(c->m, c->here->slope, c->slope);
  for (uint32_t taken = 0; taken < most; taken++) {
    choose_direction(c);
    const double rise = dot(c->slope, c->direction, d);
    if (rise < 2 * limits->tolerance) return SUMMIT;
    metric_colour(c->m, c->direction, c->offset);
    const double reach = search_line(c, rise);
    if (reach == 0) return STALLED;
    copy_position(c->here, &c->best, d);
    if (limits->arrived && limits->arrived(limits->known, c->here)) return SUMMIT;
    metric_whiten_slope(c->m, c->here->slope, c->offset);
    add_scaled(c->slope, -1, c->offset, d);
    if (dot(c->slope, c->direction, d) > 1e-10 * rise) {
      const size_t row = (size_t)(c->pairs++ % MEMORY) * d;
      for (uint32_t i = 0; i < d; i++) c->steps[row + i] = reach * c->direction[i];
      copy_vector(&c->changes[row], c->slope, d);
    }
    copy_vector(c->slope, c->offset, d);
  }
  return TIRED;
}

static climber take_climber(pool *const memory, surface *const land, const metric *const m,
                            position *const here) {
  const uint32_t d = land->dimension;
  return (climber){.land = land,
                   .m = m,
                   .here = here,
                   .trial = take_position(memory, d),
                   .best = take_position(memory, d),
                   .slope = TAKE(memory, d, double),
                   .direction = TAKE(memory, d, double),
                   .offset = TAKE(memory, d, double),
                   .steps = TAKE(memory, (size_t)MEMORY * d, double),
                   .changes = TAKE(memory, (size_t)MEMORY * d, double)};
}

climb_end climb(surface *const land, position *const here, metric *const m,
                const climb_limits *const limits, stream *const random) {
  const uint32_t d = land->dimension;
  const uint64_t last = land->evaluations + limits->evaluations;
  pool memory = {0};
  climber c = take_climber(&memory, land, m, here);
  climb_end end = memory.failed ? CLIMB_NO_MEMORY : TIRED;
  for (uint32_t round = 0; end == TIRED && land->evaluations < last; round++) {
    const bool dense = d <= CHEAP_DIMENSION || round % 4 == 3;
    copy_vector(c.direction, m->scale, d);
    if (!metric_probe(m, land, here, dense ? m->most_axes : 0, random)) {
      end = CLIMB_NO_MEMORY;
      break;
    }
    bool fitted = round > 0; /* a scale that has just grown much may have further to grow */
    for (uint32_t i = 0; i < d; i++)
      fitted = fitted && (here->slope[i] == 0 || m->scale[i] < 1000 * c.direction[i]);
    const double before = here->height;
    end = ascend(&c, limits, d <= CHEAP_DIMENSION ? 4 + 2 * d : 80);
    if (limits->arrived && limits->arrived(limits->known, here)) {
      end = SUMMIT;
    } else if (!fitted || here->height - before > 4 * limits->tolerance) {
      end = TIRED; /* only a metric that was fitted here can tell that this is the top */
    } else if (end == TIRED) {
      end = STALLED;
    }
  }
  pool_release(&memory);
  return end;
}

typedef struct {
  surface *land;
  double *offset;
  position side;
} blur;

static double blurred_height(void *const model, const double *const point, double *const gradient) {
  blur *const b = model;
  const uint32_t d = b->land->dimension;
  double height = 0;
  clear_vector(gradient, d);
  for (int sign = -1; sign <= 1; sign += 2) {
    copy_vector(b->side.at, point, d);
    add_scaled(b->side.at, sign, b->offset, d);
    if (!survey(b->land, &b->side)) return -HUGE_VAL;
    height += b->side.height / 2;
    add_scaled(gradient, 0.5, b->side.slope, d);
  }
  return height;
}

/* Sets the offset, shortened until both sides are clear of walls and cliffs. */
static bool set_blur(blur *const b, surface *const blurred, metric *const m,
                     const double *const signs, const double width, const position *const here,
                     position *const mean) {
  const uint32_t d = m->dimension;
  double reach = width;
  copy_vector(mean->at, here->at, d);
  for (int tries = 0; tries < BLUR_TRIES; tries++) {
    metric_colour(m, signs, b->offset);
    for (uint32_t i = 0; i < d; i++) b->offset[i] *= reach;
    if (survey(blurred, mean) && mean->height > here->height - 10 * width * width * d) return true;
    if (tries == 1)
      metric_limit(m, here->slope);
    else
      reach /= 3;
  }
  return false;
}

bool climb_to_mass(surface *const land, position *const here, metric *const m,
                   const uint64_t evaluations, stream *const random) {
  const uint32_t d = land->dimension;
  const uint64_t last = land->evaluations + evaluations;
  pool memory = {0};
  blur b = {land, TAKE(&memory, d, double), take_position(&memory, d)};
  surface blurred = {.dimension = d, .height = blurred_height, .model = &b};
  position mean = take_position(&memory, d);
  double *const signs = TAKE(&memory, d, double);
  climber c = take_climber(&memory, &blurred, m, &mean);
  bool ok = !memory.failed;
  for (uint32_t i = 0; ok && i < d; i++) signs[i] = stream_word(random) >> 63 ? 1 : -1;
  const climb_limits limits = {.tolerance = 0.01};
  for (uint32_t round = 0, calm = 0; ok && calm < 2 && land->evaluations < last; round++) {
    for (int probes = round ? 1 : 3; ok && probes > 0; probes--)
      ok = metric_probe(m, land, here, 0, random);
    /* A scale falls fast from above, and hardly rises from below. A wide blur lifts them all. */
    const double width = round < WIDE_ROUNDS ? 3 : 1;
    if (!ok || !set_blur(&b, &blurred, m, signs, width, here, &mean)) break;
    const double before = mean.height;
    ascend(&c, &limits, 12 + 3 * round);
    calm = width == 1 && mean.height - before < 0.5 + 0.002 * d ? calm + 1 : 0;
    if (!survey(land, &mean)) break;
    copy_position(here, &mean, d);
  }
  pool_release(&memory);
  return ok;
}

#include "ascent.h"

enum { MEMORY = 20, MOST_TRIALS = 40, SKETCHED_STEPS = 40, MOST_AXES_SWEPT = 200 };

static const double LONGEST_MOVE[] = {[AXIS_LINE] = HUGE_VAL, [AXIS_LOG] = 3, [AXIS_ANGLE] = 0.4};

/* A rise this small is within a hundredth of a standard error of the peak. */
static const double NEGLIGIBLE = 5e-5;

ascent take_ascent(pool *const memory, const uint32_t most, const bool dense) {
  ascent a = {.bend = take_curvature(memory, most, dense)};
  const size_t room = (size_t)most + 1;
  double **const vectors[] = {&a.point,      &a.slope, &a.trial,     &a.trial_slope, &a.best,
                              &a.best_slope, &a.white, &a.direction, &a.offset,      &a.bend.scale};
  for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
    *vectors[i] = TAKE(memory, room, double);
  a.moves = TAKE(memory, MEMORY * room, double);
  a.changes = TAKE(memory, MEMORY * room, double);
  return a;
}

bool ascent_begin(ascent *const a, const landscape *const land) {
  a->land = land;
  a->height = land->height(land->model, a->point, a->slope);
  return a->height > -HUGE_VAL;
}

/* The two loops of L-BFGS. */
static void choose_direction(const ascent *const a) {
  const size_t n = a->land->dimension;
  const uint32_t kept = a->pairs < MEMORY ? a->pairs : MEMORY;
  double shares[MEMORY], bends[MEMORY];
  copy_vector(a->direction, a->white, n);
  for (uint32_t age = 0; age < kept; age++) {
    const size_t row = (a->pairs - 1 - age) % MEMORY * n;
    bends[age] = dot(&a->moves[row], &a->changes[row], n);
    shares[age] = dot(&a->moves[row], a->direction, n) / bends[age];
    add_scaled(a->direction, -shares[age], &a->changes[row], n);
  }
  if (kept && !a->bend.dense) {
    const double *const newest = &a->changes[(a->pairs - 1) % MEMORY * n];
    const double factor = bends[0] / dot(newest, newest, n);
    for (size_t i = 0; i < n; i++) a->direction[i] *= factor;
  }
  for (uint32_t age = kept; age-- > 0;) {
    const size_t row = (a->pairs - 1 - age) % MEMORY * n;
    const double back = dot(&a->changes[row], a->direction, n) / bends[age];
    add_scaled(a->direction, shares[age] - back, &a->moves[row], n);
  }
}

/* Moves along `offset`, where the slope is `rise`. Gives how far, or 0 if nothing is higher. Where
 * heights are too close to tell apart, the slope decides. */
static double search_line(ascent *const a, const double rise) {
  const landscape *const land = a->land;
  const uint32_t n = land->dimension;
  const double noise = land->noise + 1e-13 * (1 + fabs(a->height));
  double longest = HUGE_VAL;
  for (uint32_t i = 0; i < n; i++)
    longest = fmin(longest, LONGEST_MOVE[axis_of(land, i)] / fabs(a->offset[i]));
  double taken = 0, top = a->height, reach = fmin(1, longest);
  bool overshot = false;
  for (int trials = 0; trials < MOST_TRIALS && !must_stop(land); trials++) {
    copy_vector(a->trial, a->point, n);
    add_scaled(a->trial, reach, a->offset, n);
    const double height = land->height(land->model, a->trial, a->trial_slope);
    const double gain = height - a->height, left = dot(a->trial_slope, a->offset, n);
    a->met_wall |= height == -HUGE_VAL;
    const bool higher = gain > noise ? gain > 1e-4 * reach * rise && height > top
                                     : gain >= -noise && fabs(left) < 0.9 * rise;
    const bool onwards = gain >= -noise && left >= 0.9 * rise && !overshot && reach < longest;
    if (higher) {
      copy_vector(a->best, a->trial, n);
      copy_vector(a->best_slope, a->trial_slope, n);
      taken = reach;
      top = height;
    }
    if (onwards || (higher && left > 0.5 * rise && !overshot && reach < longest)) {
      reach = fmin(4 * reach, longest);
    } else if (taken > 0 || (overshot && reach * rise < noise / 100)) {
      break;
    } else {
      overshot = true;
      reach *= fmax(0.1, fmin(0.5, 0.5 * reach * rise / (reach * rise - gain)));
    }
  }
  if (taken == 0) return 0;
  copy_vector(a->point, a->best, n);
  copy_vector(a->slope, a->best_slope, n);
  a->height = top;
  a->steps++;
  return taken;
}

typedef struct {
  double gain, left;
  bool stalled;
} progress;

static progress take_steps(ascent *const a, const double tolerance, const uint32_t most) {
  const uint32_t n = a->land->dimension;
  progress made = {0};
  a->pairs = 0;
  copy_vector(a->white, a->slope, n);
  whiten_slope(&a->bend, a->white);
  for (uint32_t taken = 0;; taken++) {
    choose_direction(a);
    const double rise = dot(a->white, a->direction, n);
    made.left = rise / 2;
    if (made.left < tolerance || taken == most) return made;
    copy_vector(a->offset, a->direction, n);
    colour_step(&a->bend, a->offset);
    const double reach = isfinite(rise) ? search_line(a, rise) : 0;
    made.stalled = reach == 0;
    if (made.stalled) return made;
    made.gain += reach * rise / 2;
    copy_vector(a->offset, a->slope, n);
    whiten_slope(&a->bend, a->offset);
    add_scaled(a->white, -1, a->offset, n);
    if (dot(a->white, a->direction, n) > 1e-10 * rise) {
      const size_t row = (size_t)(a->pairs++ % MEMORY) * n;
      for (uint32_t i = 0; i < n; i++) a->moves[row + i] = reach * a->direction[i];
      copy_vector(&a->changes[row], a->white, n);
    }
    copy_vector(a->white, a->offset, n);
  }
}

/* A kink along one axis stalls every step that has a share of it. Gives the gain. */
static double sweep_axes(ascent *const a) {
  const uint32_t n = a->land->dimension;
  const double before = a->height;
  a->met_wall = n > MOST_AXES_SWEPT;
  for (uint32_t i = 0; i < n && n <= MOST_AXES_SWEPT; i++) {
    clear_vector(a->offset, n);
    a->offset[i] = a->slope[i] * a->bend.scale[i] * a->bend.scale[i];
    const double rise = a->offset[i] * a->slope[i];
    if (rise > NEGLIGIBLE / 1e4) search_line(a, rise);
  }
  return a->height - before;
}

static bool has_arrived(const progress *const made, const ascent_plan *const plan) {
  const bool hidden_by_rounding = made->stalled && made->gain == 0;
  return made->left < NEGLIGIBLE && made->gain < plan->settled &&
         (made->left < plan->settled || hidden_by_rounding);
}

ascent_end ascend(ascent *const a, const ascent_plan *const plan, stream *const random) {
  const landscape *const land = a->land;
  const uint32_t n = land->dimension;
  bool sketch = plan->sketch;
  for (uint32_t round = 0; round < plan->rounds && !must_stop(land); round++) {
    const double before = a->height;
    if (sketch)
      sketch_curvature(&a->bend, land, a->point, a->slope, random);
    else
      measure_curvature(&a->bend, land, a->point, a->slope);
    const uint32_t most = plan->sketch ? SKETCHED_STEPS * (1 + round) : 4 + n;
    const progress made = take_steps(a, sketch ? NEGLIGIBLE / 1e3 : plan->tolerance, most);
    if (must_stop(land)) break;
    if (sketch && !plan->rough) {
      sketch = made.gain > 0.01 && (round == 0 || made.left > NEGLIGIBLE / 1e3);
    } else if (has_arrived(&made, plan)) {
      return AT_PEAK;
    } else if (a->height - before < NEGLIGIBLE && made.left >= NEGLIGIBLE &&
               (made.stalled || land->noise == 0) && sweep_axes(a) < NEGLIGIBLE / 50) {
      return a->met_wall ? AT_WALL : AT_KINK;
    }
  }
  return UNDER_WAY;
}

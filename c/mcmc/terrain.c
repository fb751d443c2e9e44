#include "terrain.h"

#include <stdlib.h>

enum { ALWAYS_DENSE = 64, FEWEST_AXES = 8, SMALL_HIERARCHY = 32 };

static double height_if_held(const site *const s, const double *const point,
                             double *const gradient) {
  for (uint32_t i = 0; i < s->land.dimension; i++)
    s->substituted[i] = isnan(s->held[i]) ? point[i] : s->held[i];
  double height = density_at(s->state, s->substituted, gradient);
  for (uint32_t i = 0; i < s->land.dimension; i++) {
    if (isnan(s->held[i])) continue;
    height -= point[i] * point[i] / 2;
    gradient[i] = -point[i];
  }
  return height;
}

static double height_at(void *const model, const double *const point, double *const gradient) {
  const site *const s = model;
  if (s->poll_work > 0 ? effort_poll(s->budget, s->poll_work) : !effort_halted(s->budget))
    return s->held ? height_if_held(s, point, gradient) : density_at(s->state, point, gradient);
  clear_vector(gradient, s->land.dimension);
  return -HUGE_VAL;
}

/* As many as cost about what the density does. */
static uint32_t affordable_axes(const density_shape *const shape) {
  const double d = shape->dimension;
  const double axes = d <= ALWAYS_DENSE ? d : fmax(FEWEST_AXES, shape->cost / (2 * d));
  return d < 2 ? 0 : (uint32_t)fmin(fmin(axes, d), d <= MOST_AXES ? MOST_AXES : MOST_AXES / 4);
}

static bool open_site(terrain *const t, site *const s) {
  const uint32_t d = t->dimension;
  s->land = (surface){.dimension = d, .height = height_at, .model = s};
  s->budget = t->budget;
  s->trajectories = take_nuts(&t->memory, d);
  s->trial = take_position(&t->memory, d);
  s->white = TAKE(&t->memory, d, double);
  s->offset = TAKE(&t->memory, d, double);
  s->substituted = TAKE(&t->memory, d, double);
  s->world = TAKE(&t->memory, t->shape->member_count, argument);
  s->state = t->memory.failed ? NULL : density_state_new(t->model);
  return s->state != NULL;
}

terrain *terrain_new(effort *const budget, const density_request *const request,
                     remark *const refusal) {
  *refusal = (remark){0};
  terrain *const t = calloc(1, sizeof *t);
  if (!t) return NULL;
  t->budget = budget;
  t->model = density_new(request, refusal);
  bool opened = t->model != NULL;
  if (opened) {
    t->shape = density_shape_of(t->model);
    t->dimension = t->shape->dimension;
    t->most_axes = affordable_axes(t->shape);
    t->step_work = 1.4 * t->shape->cost + 200 + t->dimension * (15.0 + 0.5 * t->most_axes);
    t->sites[0].poll_work = t->step_work;
    budget->spent += 200.0 * request->problem->net->nodes.count;
  }
  const uint32_t threads = budget->task->threads ? budget->task->threads : budget->task->cores;
  for (uint32_t i = 0; opened && i < MOST_WORKERS && (i == 0 || i < threads); i++)
    opened = open_site(t, &t->sites[i]);
  if (opened) return t;
  terrain_free(t);
  return NULL;
}

void terrain_free(terrain *const t) {
  if (!t) return;
  for (uint32_t i = 0; i < MOST_WORKERS; i++)
    if (t->sites[i].state) density_state_free(t->sites[i].state);
  if (t->model) density_free(t->model);
  pool_release(&t->memory);
  free(t);
}

bool terrain_has_forms(const terrain *const t) {
  for (uint32_t i = 0; i < t->dimension; i++)
    if (t->shape->members[i].has_forms) return true;
  return false;
}

bool terrain_has_summits(const terrain *const t) {
  return t->dimension <= SMALL_HIERARCHY || !terrain_has_forms(t);
}

double terrain_charge(terrain *const t) {
  uint64_t evaluations = 0;
  for (uint32_t i = 0; i < MOST_WORKERS; i++) {
    evaluations += t->sites[i].land.evaluations;
    t->sites[i].land.evaluations = 0;
  }
  t->budget->spent += (double)evaluations * t->step_work;
  return (double)evaluations;
}

double terrain_run(terrain *const t, const uint32_t count, const double evaluations,
                   void (*const perform)(void *, uint32_t, uint32_t), void *const shared) {
  terrain_charge(t);
  effort_run(t->budget, count, evaluations * t->step_work, perform, shared);
  return terrain_charge(t);
}

bool terrain_carry(terrain *const from, const double *const point, terrain *const to,
                   position *const there) {
  site *const source = &from->sites[0], *const goal = &to->sites[0];
  source->land.evaluations++;
  if (!density_world(source->state, point, NULL, source->world)) return false;
  density_point_of(goal->state, source->world, there->at);
  return survey(&goal->land, there);
}

#include "trajectory.h"

#include "family/special.h"

static const double DIVERGENT_ENERGY = 1000; /* as in Stan */

typedef struct {
  nuts *work;
  objective *obj;
  const metric *m;
  stream *random;
  trajectory_end *end;
  double step, first_energy;
  double log_weight; /* of the new half of the trajectory, so far */
  double accepted;
  uint32_t steps;
  bool diverged;
} builder;

static subtree take_subtree(pool *const memory, const size_t d) {
  double *const all = TAKE(memory, 3 * d, double);
  return all ? (subtree){all, all + d, all + 2 * d} : (subtree){0};
}

nuts take_nuts(pool *const memory, const uint32_t dimension) {
  nuts work = {.whole = take_subtree(memory, dimension),
               .candidate = take_position(memory, dimension),
               .offset = TAKE(memory, dimension, double)};
  for (int i = 0; i < 2; i++) {
    work.ends[i].place = take_position(memory, dimension);
    work.ends[i].momentum = TAKE(memory, dimension, double);
    work.ends[i].force = TAKE(memory, dimension, double);
  }
  for (int i = 0; i < MOST_DEPTH; i++) work.halves[i] = take_subtree(memory, dimension);
  return work;
}

static double energy_at(const trajectory_end *const end, const uint32_t d) {
  return 0.5 * dot(end->momentum, end->momentum, d) - end->place.log_density;
}

/* One step, which becomes the candidate by its share of the weight. */
static bool leapfrog(builder *const b, const subtree *const out) {
  const uint32_t d = b->obj->dimension;
  trajectory_end *const end = b->end;
  add_scaled(end->momentum, b->step / 2, end->force, d);
  metric_colour(b->m, end->momentum, b->work->offset);
  add_scaled(end->place.at, b->step, b->work->offset, d);
  if (!evaluate(b->obj, &end->place)) {
    /* Shorter steps would leave the support too, so that counts against the step size only if it
     * happens at once. */
    if (b->steps == 0) b->steps++;
    return false;
  }
  metric_whiten_gradient(b->m, end->place.gradient, end->force);
  add_scaled(end->momentum, b->step / 2, end->force, d);
  const double energy_drop = b->first_energy - energy_at(end, d);
  b->steps++;
  b->diverged = !(energy_drop > -DIVERGENT_ENERGY);
  if (b->diverged) return false;
  b->accepted += energy_drop > 0 ? 1 : exp(energy_drop);
  b->log_weight = log_add(b->log_weight, energy_drop);
  if (stream_uniform(b->random) < exp(energy_drop - b->log_weight))
    copy_position(&b->work->candidate, &end->place, d);
  for (uint32_t i = 0; i < d; i++) out->first[i] = out->last[i] = out->sum[i] = end->momentum[i];
  return true;
}

static bool has_no_u_turn(const double *const first, const double *const last,
                          const double *const sum, const double *const extra, const uint32_t d) {
  return dot(first, sum, d) + dot(first, extra, d) > 0 &&
         dot(last, sum, d) + dot(last, extra, d) > 0;
}

/* Appends `next` to `run`. False at a U-turn of the whole, or of either subtree extended by one
 * step of the other, which are Stan's three checks. */
static bool join_subtrees(const subtree *const run, const subtree *const next,
                          const bool single_steps, const uint32_t d) {
  const bool straight =
      single_steps || (has_no_u_turn(run->first, next->first, run->sum, next->first, d) &&
                       has_no_u_turn(run->last, next->last, next->sum, run->last, d));
  add_scaled(run->sum, 1, next->sum, d);
  copy_vector(run->last, next->last, d);
  return straight && dot(run->first, run->sum, d) > 0 && dot(run->last, run->sum, d) > 0;
}

// NOLINTNEXTLINE(misc-no-recursion): no deeper than MOST_DEPTH
static bool build_tree(builder *const b, const uint32_t depth, const subtree *const out) {
  if (depth == 0) return leapfrog(b, out);
  const subtree *const second = &b->work->halves[depth - 1];
  return build_tree(b, depth - 1, out) && build_tree(b, depth - 1, second) &&
         join_subtrees(out, second, depth == 1, b->obj->dimension);
}

transition nuts_move(const nuts *const buffers, objective *const obj, const metric *const m,
                     const double step, const uint32_t depth, stream *const random,
                     position *const here) {
  const uint32_t d = obj->dimension;
  nuts own = *buffers, *const work = &own;
  double *const momentum = work->whole.sum;
  draw_gaussians(random, momentum, d);
  metric_whiten_gradient(m, here->gradient, work->ends[0].force);
  copy_vector(work->ends[1].force, work->ends[0].force, d);
  double *const outer[2] = {work->whole.first, work->whole.last};
  for (int i = 0; i < 2; i++) {
    copy_position(&work->ends[i].place, here, d);
    copy_vector(work->ends[i].momentum, momentum, d);
    copy_vector(outer[i], momentum, d);
  }
  builder b = {.work = work, .obj = obj, .m = m, .random = random};
  b.first_energy = energy_at(&work->ends[0], d);
  double log_weight = 0;
  for (uint32_t level = 0; level < depth; level++) {
    const uint64_t side = stream_word(random) >> 63;
    const subtree *const fresh = &work->halves[level];
    b.end = &work->ends[side];
    b.step = side ? step : -step;
    b.log_weight = -HUGE_VAL;
    if (!build_tree(&b, level, fresh)) break;
    if (stream_uniform(random) < exp(b.log_weight - log_weight))
      copy_position(here, &work->candidate, d);
    log_weight = log_add(log_weight, b.log_weight);
    if (!join_subtrees(&(subtree){outer[1 - side], outer[side], momentum}, fresh, level == 0, d))
      break;
  }
  return (transition){b.accepted / b.steps, b.diverged};
}

#include "filter.h"

#include "kernel/resample.h"

/* A point mass outweighs any density, but only at the end: a particle with more densities so far
 * may have fewer later. Meanwhile each one of a mixed observation costs this log weight. */
static const double DENSITY_COST = -2.5;

static column *column_plane(const filter *const f, const lifetime *const life,
                            const uint32_t index) {
  return &f->state.columns[(size_t)life->column * f->state.blocks + index];
}

static mask *mask_plane(const filter *const f, const lifetime *const life, const uint32_t slot,
                        const uint32_t index) {
  const size_t plane = f->order->mask_planes.at[life->first_mask + slot];
  return &f->state.masks[plane * f->state.blocks + index];
}

/* Starts block `index` of the particles, with all that the stage reads. */
static bool open_block(const filter *const f, const population *const group, const uint32_t now,
                       const uint32_t index) {
  block *const b = f->b;
  const stage *const here = &f->order->stages.at[now];
  const uint32_t left = group->count - index * LANES;
  const uint64_t place = (uint64_t)now * (f->state.blocks + 1) + index;
  block_start(b, group->stream << 44 | place, left < LANES ? left : LANES, f->prolog);
  b->era = LASTING_ERA;
  b->guarded = false;
  b->wanted = f->state.alive[index];
  b->weight.log = f->state.log_weights[index];
  if (f->state.mixed) b->weight.degree = f->state.degrees[index];
  for (uint32_t i = 0; i < here->reads; i++) {
    const uint32_t id = f->order->reads.at[here->first_read + i];
    const lifetime *const life = &f->order->lives[id];
    const node *const n = &b->net->nodes.at[id];
    if (!block_give(b, id, ALL_LANES, life->column != NO_COLUMN)) return false;
    if (life->column != NO_COLUMN) *b->states[id].values = *column_plane(f, life, index);
    for (uint32_t k = 0; k < n->slots; k++) b->slots[n->slot + k] = *mask_plane(f, life, k, index);
  }
  return true;
}

static bool keep_births(const filter *const f, const stage *const here, const uint32_t index) {
  block *const b = f->b;
  b->guarded = true;
  for (uint32_t i = 0; i < here->writes && !mask_empty(b->wanted); i++) {
    const uint32_t id = f->order->writes.at[here->first_write + i];
    const lifetime *const life = &f->order->lives[id];
    const node *const n = &b->net->nodes.at[id];
    if (!f->task->code->need_node(b, id, &b->wanted)) return false;
    if (life->column != NO_COLUMN) *column_plane(f, life, index) = *b->states[id].values;
    for (uint32_t k = 0; k < n->slots; k++) *mask_plane(f, life, k, index) = b->slots[n->slot + k];
  }
  return true;
}

static bool weigh_block(const filter *const f, const population *const group, const uint32_t now,
                        const uint32_t index) {
  block *const b = f->b;
  const stage *const here = &f->order->stages.at[now];
  const node *const observation = &b->net->nodes.at[here->observation];
  if (!open_block(f, group, now, index) ||
      !f->task->code->weigh_node(b, here->observation, &b->weight))
    return false;
  if (observation->mixed) {
    FOR_EACH_LANE (lane, b->wanted)
      b->weight.log.at[lane] +=
          DENSITY_COST * (b->weight.degree.at[lane] - f->state.degrees[index].at[lane]);
    f->state.degrees[index] = b->weight.degree;
  }
  f->state.alive[index] = b->wanted = mask_and(b->wanted, b->slots[observation->slot]);
  f->state.log_weights[index] = b->weight.log;
  return keep_births(f, here, index);
}

static uint32_t blocks_of(const population *const group) {
  return (group->count + LANES - 1) / LANES;
}

static bool finish_block(const filter *const f, const population *const group,
                         const uint32_t index) {
  return open_block(f, group, f->order->stages.count - 1, index) &&
         f->task->code->need_outputs(f->b);
}

static outcome tally_population(const filter *const f, population *const group) {
  tally one = {0};
  outcome end = DONE;
  for (uint32_t i = 0; i < blocks_of(group) && end == DONE; i++) {
    if (!finish_block(f, group, i) || !f->task->code->tally_lanes(f->b, &one))
      end = f->b->failure;
    else if (!tally_merge(&group->sums, &one, f->task->problem))
      end = NO_MEMORY;
  }
  tally_release(&one);
  return end;
}

static outcome take_draws(const filter *const f, const population *const group) {
  resampler draws;
  result rows = {.draws = group->draws, .estimate_count = f->task->problem->targets.count};
  resample_start(&draws, &group->sums, f->task->seed + group->stream, group->draw_count, &rows);
  for (uint32_t i = 0; i < blocks_of(group); i++) {
    if (!finish_block(f, group, i)) return f->b->failure;
    resample_block(&draws, f->b);
  }
  resample_finish(&draws);
  resample_shuffle(&draws);
  return DONE;
}

static outcome conclude(const filter *const f, population *const group, const double log_so_far) {
  outcome end = tally_population(f, group);
  if (end == DONE && group->draw_count > 0 && group->sums.possible) end = take_draws(f, group);
  group->sums.log_scale += log_so_far - DENSITY_COST * group->sums.degree;
  group->finished = end == DONE;
  return end;
}

static weighing weigh_particles(const filter *const f) {
#ifdef HAVE_AVX2_KERNEL
  if (f->task->code == &kernel_avx2) return weigh_particles_avx2(&f->state);
#endif
  return weigh_particles_portable(&f->state);
}

outcome run_population(filter *const f, population *const group) {
  particles *const state = &f->state;
  const uint32_t observations = f->order->stages.count - 1;
  double log_so_far = 0;
  if (!tally_clear(&group->sums, f->task->problem->targets.count)) return NO_MEMORY;
  particles_reset(state, group->count);
  group->narrowest = group->lineages = group->count;
  for (uint32_t now = 0; now < observations; now++) {
    if (now + 1 == f->order->oldest) start_lineages(state);
    for (uint32_t i = 0; i < blocks_of(group); i++)
      if (!mask_empty(state->alive[i]) && !weigh_block(f, group, now, i)) return f->b->failure;
    const weighing w = weigh_particles(f);
    if (w.effective < group->narrowest) {
      group->narrowest = w.effective;
      group->bottleneck = f->order->stages.at[now].observation;
    }
    if (w.sum == 0) {
      group->finished = true;
      return DONE;
    }
    group->so_far[(uint64_t)now * SPANS / observations] =
        log_so_far + w.log_scale + log(w.sum / group->count);
    if (now + 1 == observations) {
      group->lineages = effective_lineages(state, &w);
    } else if (w.effective < group->count / 2.0) {
      log_so_far += w.log_scale + log(w.sum / group->count);
      resample_particles(state, &w, &f->b->random);
    }
    if (f->prolog &&
        !keep_going(f->task, "filtering", f->progress + f->progress_step * now / observations))
      return STOPPED;
    if (atomic_load(f->abandoned) || out_of_time(f->task)) return DONE;
  }
  return conclude(f, group, log_so_far);
}

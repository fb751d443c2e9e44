#include "filter.h"

#include "kernel/resample.h"

/* A point mass outweighs any density, but that can be applied only at the end: a particle with more
 * density factors so far may have fewer later. Meanwhile each density factor of a mixed observation
 * adds this log weight, which is taken off at the end. Lower favours masses sooner, and loses more
 * of the particles that would catch up. */
static const double DENSITY_COST = -2.5;

/* A particle is *promoted* if it or an ancestor drew a rare value. Once those hold this share of
 * the weight, they need no strata of their own, and would only crowd out later rare values. */
static const double COMMON_SHARE = 1.0 / 16;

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
  b->least_chance = here->rare_rows ? RARE_CHANCE / here->rare_rows : 0;
  b->least_after = 1.5 / (here->rare_rows + 1);
  b->wanted = f->state.alive[index];
  b->weight.log = f->state.log_weights[index];
  if (f->state.mixed) b->weight.degree = f->state.degrees[index];
  for (uint32_t i = 0; i < here->reads; i++) {
    const uint32_t id = f->order->reads.at[here->first_read + i];
    const lifetime *const life = &f->order->lives[id];
    const node *const n = &b->net->nodes.at[id];
    if (!block_give(b, id, ALL_LANES, life->column != NO_COLUMN)) return false;
    if (life->column != NO_COLUMN) *b->states[id].values = *column_plane(&f->state, life, index);
    for (uint32_t k = 0; k < n->slots; k++)
      b->slots[n->slot + k] = *mask_plane(&f->state, f->order, life, k, index);
  }
  return true;
}

static bool store_carried(const filter *const f, const stage *const here, const uint32_t index) {
  block *const b = f->b;
  b->guarded = true;
  for (uint32_t i = 0; i < here->writes && !mask_empty(b->wanted); i++) {
    const uint32_t id = f->order->writes.at[here->first_write + i];
    const lifetime *const life = &f->order->lives[id];
    const node *const n = &b->net->nodes.at[id];
    if (!f->task->code->need_node(b, id, &b->wanted)) return false;
    if (life->column != NO_COLUMN) *column_plane(&f->state, life, index) = *b->states[id].values;
    for (uint32_t k = 0; k < n->slots; k++)
      *mask_plane(&f->state, f->order, life, k, index) = b->slots[n->slot + k];
  }
  return true;
}

static bool weigh_block(const filter *const f, const population *const group, const uint32_t now,
                        const uint32_t index) {
  block *const b = f->b;
  const stage *const here = &f->order->stages.at[now];
  const node *const observation = &b->net->nodes.at[here->observation];
  weights own;
  column_fill(&own.log, 0);
  if (observation->mixed) column_fill(&own.degree, 0);
  if (!open_block(f, group, now, index) || !f->task->code->weigh_node(b, here->observation, &own))
    return false;
  if (observation->mixed) {
    FOR_EACH_LANE (lane, b->wanted) {
      b->weight.log.at[lane] += DENSITY_COST * own.degree.at[lane];
      f->state.degrees[index].at[lane] += own.degree.at[lane];
    }
  }
  f->state.alive[index] = b->wanted = mask_and(b->wanted, b->slots[observation->slot]);
  if (!store_carried(f, here, index)) return false;
  const double fit =
      f->state.code->add_fits(&f->state.log_weights[index], &b->weight.log, &own.log);
  group->path[now].best_fit = fmax(group->path[now].best_fit, fit);
  f->state.promoted[index] = mask_or(f->state.promoted[index], b->promoted);
  return true;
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

static bool keeps_rare_stratum(const particles *const p, const weight_summary *const w) {
  mask any = NO_LANES;
  double share = 0;
  for (uint32_t i = 0; i < p->blocks; i++) {
    any = mask_or(any, p->promoted[i]);
    share += column_sum_where(&p->shares[i], &p->promoted[i]) / w->sum;
  }
  if (share <= COMMON_SHARE) return !mask_empty(any);
  memset(p->promoted, 0, p->blocks * sizeof *p->promoted);
  return false;
}

/* Sets the `effective` size that it leaves. False when out of memory. */
static bool resample(filter *const f, population *const group, const weight_summary *const w,
                     double *const effective) {
  particles *const state = &f->state;
  if (!group->crowded && (keeps_rare_stratum(state, w) || f->layers.nodes.count > 0)) {
    if (!find_strata(&f->layers, state, f->order, f->b->net, true)) return false;
    group->crowded = f->layers.crowded;
    if (!group->crowded) {
      *effective = resample_strata(&f->layers, state, &f->b->random);
      return true;
    }
  }
  resample_particles(state, w, &f->b->random);
  *effective = group->count;
  return true;
}

static bool take_census(filter *const f, population *const group, const uint32_t now) {
  if (!find_strata(&f->layers, &f->state, f->order, f->b->net, false)) return false;
  group->crowded = group->crowded || f->layers.crowded;
  for (uint32_t k = 0; !group->crowded && k < f->layers.all.count; k++) {
    const stratum *const each = &f->layers.all.at[k];
    if (!APPEND(group->census, ((stratum_share){now, each->key, each->log_share}))) return false;
  }
  return true;
}

outcome run_population(filter *const f, population *const group) {
  particles *const state = &f->state;
  const uint32_t observations = f->order->stages.count - 1;
  double log_so_far = 0, effective = group->count;
  if (!tally_clear(&group->sums, f->task->problem->targets.count)) return NO_MEMORY;
  particles_reset(state, group->count);
  group->crowded = false;
  group->census.count = 0;
  for (uint32_t now = 0; now < observations; now++) {
    stage_record *const here = &group->path[now];
    *here = (stage_record){.best_fit = -HUGE_VAL};
    group->reached = now;
    for (uint32_t i = 0; i < blocks_of(group); i++)
      if (!mask_empty(state->alive[i]) && !weigh_block(f, group, now, i)) return f->b->failure;
    if (!follow_strata(&f->layers, f->order, now) ||
        (f->order->stages.at[now].census && !take_census(f, group, now)))
      return NO_MEMORY;
    const double gains = state->equal_weights ? 0 : incremental_effective_size(state);
    const weight_summary w = state->code->weigh(state, state->log_weights);
    if (w.sum == 0) {
      group->finished = true;
      return DONE;
    }
    here->log_likelihood = log_so_far + w.log_scale + log(w.sum / group->count);
    if (now + 1 < observations &&
        (state->equal_weights ? w.effective : gains) < group->count / 2.0) {
      here->halvings = fmax(0, fmin(1, log2(effective / w.effective)));
      log_so_far = here->log_likelihood;
      if (!resample(f, group, &w, &effective)) return NO_MEMORY;
    }
    if (f->prolog &&
        !keep_going(f->task, "filtering", f->progress + f->progress_step * now / observations))
      return STOPPED;
    if (atomic_load(f->abandoned) || is_late(f->task, group)) return DONE;
  }
  return conclude(f, group, log_so_far);
}

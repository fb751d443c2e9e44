/* Loading and moving an ensemble. A move visits the nodes that it reaches in the network's order,
 * saves each, and at the end puts back the lanes that refused. */
#include "ensemble.h"

enum { NODE_WORK = 150, COLUMN_WORK = 250, LANE_WORK = 40, STEP_WORK = 20 };

static void charge(const ensemble *const e, const uint32_t id, const mask *const lanes) {
  const node *const n = &e->net->nodes.at[id];
  const double lane_work = e->notes[id].role != DERIVED ? LANE_WORK + 0.5 * n->count : 1;
  const double work = NODE_WORK + STEP_WORK * n->steps + lane_work * mask_count(lanes) +
                      (n->kind == AND || n->kind == OR ? 0 : COLUMN_WORK);
  e->c->budget->spent += work;
  effort_poll(e->c->budget, work);
}

static bool score(ensemble *const e, const uint32_t id, const mask *const lanes) {
  FOR_EACH_LANE (lane, *lanes) e->scored.log.at[lane] = e->scored.degree.at[lane] = 0;
  if (!e->c->task->code->score_node(e->b, id, lanes, &e->scored)) return false;
  const size_t row = (size_t)e->notes[id].score * e->lanes;
  FOR_EACH_LANE (lane, *lanes) {
    e->logs[row + lane] = e->scored.log.at[lane];
    e->densities[row + lane] = e->scored.degree.at[lane] > 0;
  }
  return true;
}

static bool load_variable(ensemble *const e, const uint32_t id, const argument *const outcomes) {
  if (!give_variable(e->b, id)) return false;
  const clamp *fixed = NULL;
  for (uint32_t i = 0; e->notes[id].role == EVIDENCE && i < e->c->clamp_count; i++)
    if (e->c->clamps[i].node == id) fixed = &e->c->clamps[i];
  if (!fixed && !outcomes) return e->c->task->code->compute_node(e->b, id, &e->b->active);
  for (size_t lane = 0; lane < e->lanes; lane++)
    put_outcome(e->b, id, lane, fixed ? fixed->outcome : outcomes[lane * e->members.count]);
  return true;
}

/* A run takes hundreds of passes, so it is given up where one is this dear. */
static bool is_hopeless(const effort *const budget, const double work) {
  const job *const task = budget->task;
  return work > 1e9 && (budget->late || (!is_patient(task) && work > 1e8 * task->patience));
}

bool ensemble_load(ensemble *const e, const argument *const worlds) {
  effort *const budget = e->c->budget;
  const double before = budget->spent;
  restart_lanes(e->b, e->lanes, e->c->budget);
  const mask all = e->b->active;
  for (uint32_t id = 1, member = 0; id < e->net->nodes.count; id++) {
    if (e->notes[id].role == OUTSIDE) continue;
    charge(e, id, &all);
    budget->abandoned = is_hopeless(budget, budget->spent - before);
    if (budget->interrupted || budget->abandoned) return block_fail(e->b, STOPPED);
    if (e->notes[id].role == DERIVED) continue;
    if (!e->c->task->code->need_reads(e->b, id, &all)) return false;
    if (e->net->nodes.at[id].kind == VARIABLE &&
        !load_variable(e, id, worlds ? &worlds[member++] : NULL))
      return false;
    if (!score(e, id, &all)) return false;
  }
  return true;
}

/* The queue is a heap, with the earliest node on top. */
static void reach(ensemble *const e, const uint32_t id, const mask lanes) {
  if (mask_empty(lanes)) return;
  if (e->notes[id].queued) {
    e->dirty[id] = mask_or(e->dirty[id], lanes);
    return;
  }
  e->notes[id].queued = true;
  e->dirty[id] = lanes;
  uint32_t at = e->queued++;
  for (; at > 0 && e->queue[(at - 1) / 2] > id; at = (at - 1) / 2)
    e->queue[at] = e->queue[(at - 1) / 2];
  e->queue[at] = id;
}

static uint32_t next_reached(ensemble *const e) {
  const uint32_t earliest = e->queue[0], last = e->queue[--e->queued];
  uint32_t at = 0;
  for (uint32_t child = 1; child < e->queued; at = child, child = 2 * at + 1) {
    child += child + 1 < e->queued && e->queue[child + 1] < e->queue[child];
    if (e->queue[child] >= last) break;
    e->queue[at] = e->queue[child];
  }
  e->queue[at] = last;
  e->notes[earliest].queued = false;
  return earliest;
}

/* A reader is spared where its guard is false. Where it is not known, its guard may not be either,
 * and what this move computes of it must not outlive a refusal. */
static void spread(ensemble *const e, const uint32_t id, const mask changed) {
  if (mask_empty(changed)) return;
  for (uint32_t i = e->notes[id].first_edge; i < e->notes[id + 1].first_edge; i++) {
    const edge link = e->edges[i];
    mask spared = holds(e->b, -link.guard);
    if (e->notes[link.reader].role == DERIVED)
      spared = mask_and(spared, state_of(e->b, link.reader)->known);
    reach(e, link.reader, mask_without(changed, spared));
  }
}

static void save(ensemble *const e, const uint32_t id) {
  const node *const n = &e->net->nodes.at[id];
  const node_notes *const note = &e->notes[id];
  const node_state *const state = state_of(e->b, id);
  e->touched[e->touched_count++] = id;
  e->old_known[id] = state->known;
  memcpy(&e->old_slots[n->slot], &e->b->slots[n->slot], n->slots * sizeof(mask));
  if (state->values)
    memcpy(&e->old_values[(size_t)note->copy * e->lanes], state->values, e->lanes * sizeof(double));
  if (note->role == DERIVED) return;
  const size_t row = (size_t)note->score * e->lanes;
  memcpy(&e->old_logs[row], &e->logs[row], e->lanes * sizeof *e->logs);
  memcpy(&e->old_densities[row], &e->densities[row], e->lanes * sizeof *e->densities);
}

static void restore(const ensemble *const e, const uint32_t id, const mask lanes) {
  const node *const n = &e->net->nodes.at[id];
  const node_notes *const note = &e->notes[id];
  node_state *const state = state_of(e->b, id);
  mask_assign(&state->known, lanes, e->old_known[id]);
  for (uint32_t i = n->slot; i < n->slot + n->slots; i++)
    mask_assign(&e->b->slots[i], lanes, e->old_slots[i]);
  const double *const values = &e->old_values[(size_t)note->copy * e->lanes];
  if (state->values)
    FOR_EACH_LANE (lane, lanes) state->values->at[lane] = values[lane];
  if (note->role == DERIVED) return;
  const size_t row = (size_t)note->score * e->lanes;
  FOR_EACH_LANE (lane, lanes) {
    e->logs[row + lane] = e->old_logs[row + lane];
    e->densities[row + lane] = e->old_densities[row + lane];
  }
}

static mask changed_lanes(const ensemble *const e, const uint32_t id, const mask lanes) {
  const node *const n = &e->net->nodes.at[id];
  mask changed = NO_LANES;
  for (uint32_t i = n->slot; i < n->slot + n->slots; i++)
    changed = mask_or(changed, mask_xor(e->b->slots[i], e->old_slots[i]));
  const double *const old = &e->old_values[(size_t)e->notes[id].copy * e->lanes];
  if (n->values == 0)
    FOR_EACH_LANE (lane, lanes)
      if (double_bits(e->b->states[id].values->at[lane]) != double_bits(old[lane]))
        mask_put(&changed, lane, true);
  return mask_and(changed, lanes);
}

static void set_values(ensemble *const e, const proposal *const change, const mask lanes) {
  const node *const n = &e->net->nodes.at[change->node];
  mask *const slots = &e->b->slots[n->slot];
  for (uint32_t k = 1; k <= n->values; k++) slots[k] = mask_without(slots[k], lanes);
  FOR_EACH_LANE (lane, lanes) {
    if (n->values) {
      mask_put(&slots[(uint32_t)change->values.at[lane]], lane, true);
      continue;
    }
    e->b->states[change->node].values->at[lane] = change->values.at[lane];
    e->gain.at[lane] += change->ratio.at[lane];
  }
}

static mask lanes_to_draw(ensemble *const e, const uint32_t id, const proposal *const change) {
  const node *const n = &e->net->nodes.at[id];
  if (e->notes[id].follows) return ALL_LANES;
  mask defined = NO_LANES, by_choice = change ? change->drawn : NO_LANES;
  for (uint32_t i = n->first; i < n->first + n->count; i++)
    defined = mask_or(defined, holds(e->b, e->net->instances.at[i].when));
  if (!change && !mask_empty(e->bold))
    by_choice =
        mask_or(mask_and(e->bold, random_lanes(&e->b->random)), n->values ? e->boldest : NO_LANES);
  return mask_or(by_choice, mask_xor(defined, e->b->slots[n->slot]));
}

/* Delayed acceptance: a step far into an RV's own tail is judged before its children run, since
 * their work may grow with its value, as a sum of so many terms does. Gives the part of `rise`
 * that is left to judge. */
static double screened(ensemble *const e, const uint64_t lane, const double rise) {
  static const double MOST = 30;
  if (rise < -MOST && stream_uniform(&e->b->random) >= exp(rise + MOST))
    mask_put(&e->alive, lane, false);
  return fmax(-MOST, fmin(rise, MOST));
}

static bool update_member(ensemble *const e, const uint32_t id, const proposal *const change,
                          const mask lanes) {
  const mask drawn = mask_and(lanes, lanes_to_draw(e, id, change));
  const mask kept = mask_without(lanes, drawn);
  if (change) set_values(e, change, mask_and(kept, change->set));
  if (!mask_empty(drawn) && !e->c->task->code->compute_node(e->b, id, &drawn)) return false;
  if (!score(e, id, &lanes)) return false;
  const size_t row = (size_t)e->notes[id].score * e->lanes;
  FOR_EACH_LANE (lane, lanes) {
    const bool is_kept = mask_has(&kept, lane);
    const double rise = is_kept ? e->logs[row + lane] - e->old_logs[row + lane] : 0;
    e->gain.at[lane] += change ? screened(e, lane, rise) : rise;
    if (e->logs[row + lane] == -HUGE_VAL ||
        (is_kept && e->densities[row + lane] != e->old_densities[row + lane]))
      mask_put(&e->alive, lane, false);
  }
  spread(e, id, changed_lanes(e, id, mask_and(lanes, e->alive)));
  return true;
}

static bool update_evidence(ensemble *const e, const uint32_t id, const mask lanes,
                            const tempering target) {
  if (!score(e, id, &lanes)) return false;
  const size_t row = (size_t)e->notes[id].score * e->lanes;
  FOR_EACH_LANE (lane, lanes) {
    const double now = e->logs[row + lane], before = e->old_logs[row + lane];
    const bool fails = now == -HUGE_VAL, failed = before == -HUGE_VAL;
    if (fails && target.penalty == HUGE_VAL) mask_put(&e->alive, lane, false);
    e->gain.at[lane] += target.beta * ((fails ? 0 : now) - (failed ? 0 : before));
    e->new_faults.at[lane] += (fails ? e->violation : e->densities[row + lane]) -
                              (failed ? e->violation : e->old_densities[row + lane]);
  }
  return true;
}

static bool visit(ensemble *const e, const uint32_t id, const proposal *const change,
                  const tempering target) {
  const mask lanes = e->dirty[id] = mask_and(e->dirty[id], e->alive);
  if (mask_empty(lanes)) return true;
  charge(e, id, &lanes);
  if (e->c->budget->interrupted) return block_fail(e->b, STOPPED);
  save(e, id);
  if (e->notes[id].role == DERIVED) {
    e->b->states[id].known = mask_without(e->b->states[id].known, lanes);
    spread(e, id, lanes);
    return true;
  }
  return e->c->task->code->need_reads(e->b, id, &lanes) &&
         (e->notes[id].role == FREE ? update_member(e, id, change, lanes)
                                    : update_evidence(e, id, lanes, target));
}

bool ensemble_move(ensemble *const e, const proposal *const changes, const uint32_t count,
                   const tempering target) {
  e->alive = NO_LANES;
  e->touched_count = 0;
  for (uint32_t i = 0; i < count; i++) {
    const mask lanes = mask_and(e->b->active, mask_or(changes[i].set, changes[i].drawn));
    e->alive = mask_or(e->alive, lanes);
    reach(e, changes[i].node, lanes);
  }
  FOR_EACH_LANE (lane, e->alive) e->gain.at[lane] = e->new_faults.at[lane] = 0;
  while (e->queued) {
    const uint32_t id = next_reached(e);
    const proposal *change = NULL;
    for (uint32_t i = 0; e->notes[id].role == FREE && i < count; i++)
      if (changes[i].node == id) change = &changes[i];
    if (!visit(e, id, change, target)) return false;
  }
  const mask tried = e->alive;
  FOR_EACH_LANE (lane, tried) {
    const double faults = e->new_faults.at[lane];
    const double gain = e->gain.at[lane] - (faults == 0 ? 0 : target.penalty * faults);
    if (!(gain >= 0 || stream_uniform(&e->b->random) < exp(gain))) mask_put(&e->alive, lane, false);
  }
  for (uint32_t i = 0; i < e->touched_count; i++) {
    const mask refused = mask_without(e->dirty[e->touched[i]], e->alive);
    if (!mask_empty(refused)) restore(e, e->touched[i], refused);
  }
  return true;
}

/* Loading and moving an ensemble. A move visits the nodes that it reaches in the network's order,
 * saves each, and at the end puts back the lanes that rejected it. */
#include "ensemble.h"

/* Measured nanoseconds, for the budget. */
enum { NODE_WORK = 150, COLUMN_WORK = 250, LANE_WORK = 40, STEP_WORK = 20 };

static void charge(const ensemble *const e, const uint32_t id, const mask *const lanes) {
  const node *const n = &e->net->nodes.at[id];
  const double lane_work = e->notes[id].role != DERIVED ? LANE_WORK + 0.5 * n->count : 1;
  const double work = NODE_WORK + STEP_WORK * n->steps + lane_work * mask_count(lanes) +
                      (is_junction(n) ? 0 : COLUMN_WORK);
  e->c->budget->spent += work;
  effort_poll(e->c->budget, work);
}

static bool score_lanes(ensemble *const e, const uint32_t id, const mask *const lanes) {
  FOR_EACH_LANE (lane, *lanes) e->scored.log.at[lane] = e->scored.degree.at[lane] = 0;
  if (!e->c->task->code->score_node(e->b, id, lanes, &e->scored)) return false;
  score *const own = scores_of(e, e->scores, id);
  FOR_EACH_LANE (lane, *lanes)
    own[lane] = (score){e->scored.log.at[lane], e->scored.degree.at[lane] > 0};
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

/* A run takes hundreds of passes, so it is given up where one takes over a second and a tenth of
 * the patience. */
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
    if (!score_lanes(e, id, &all)) return false;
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

/* Queues the readers of a node that changed, except in lanes where their guard is false. A
 * derived reader that has not been computed is queued anyway: its guard may be unknown too, and
 * what this move computes of it must be undone on rejection. */
static void reach_readers(ensemble *const e, const uint32_t id, const mask changed) {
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
  if (note->role != DERIVED)
    memcpy(scores_of(e, e->old_scores, id), scores_of(e, e->scores, id), e->lanes * sizeof(score));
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
  score *const now = scores_of(e, e->scores, id), *const old = scores_of(e, e->old_scores, id);
  FOR_EACH_LANE (lane, lanes) now[lane] = old[lane];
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
    e->log_ratio.at[lane] += change->ratio.at[lane];
  }
}

static mask lanes_to_draw(ensemble *const e, const uint32_t id, const proposal *const change) {
  const node *const n = &e->net->nodes.at[id];
  if (e->notes[id].always_drawn) return ALL_LANES;
  mask defined = NO_LANES, by_choice = change ? change->drawn : NO_LANES;
  for (uint32_t i = n->first; i < n->first + n->count; i++)
    defined = mask_or(defined, holds(e->b, e->net->instances.at[i].when));
  if (!change && !mask_empty(e->redrawing))
    by_choice = mask_or(mask_and(e->redrawing, random_lanes(&e->b->random)),
                        n->values ? e->redrawing_finite : NO_LANES);
  return mask_or(by_choice, mask_xor(defined, e->b->slots[n->slot]));
}

/* Delayed acceptance (Christen and Fox 2005): a step far into an RV's own tail is tested before
 * its children run, since their work may grow with its value. Gives the part of the log ratio
 * `rise` that is left to test. */
static double delay_acceptance(ensemble *const e, const uint64_t lane, const double rise) {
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
  if (!score_lanes(e, id, &lanes)) return false;
  const score *const now = scores_of(e, e->scores, id), *const old =
                                                            scores_of(e, e->old_scores, id);
  FOR_EACH_LANE (lane, lanes) {
    const bool is_kept = mask_has(&kept, lane);
    const double rise = is_kept ? now[lane].log - old[lane].log : 0;
    e->log_ratio.at[lane] += change ? delay_acceptance(e, lane, rise) : rise;
    if (now[lane].log == -HUGE_VAL || (is_kept && now[lane].is_density != old[lane].is_density))
      mask_put(&e->alive, lane, false);
  }
  reach_readers(e, id, changed_lanes(e, id, mask_and(lanes, e->alive)));
  return true;
}

static bool update_evidence(ensemble *const e, const uint32_t id, const mask lanes,
                            const tempering target) {
  if (!score_lanes(e, id, &lanes)) return false;
  const score *const now = scores_of(e, e->scores, id), *const old =
                                                            scores_of(e, e->old_scores, id);
  FOR_EACH_LANE (lane, lanes) {
    if (now[lane].log == -HUGE_VAL && target.penalty == HUGE_VAL) mask_put(&e->alive, lane, false);
    e->log_ratio.at[lane] += target.beta * (finite_log(now[lane]) - finite_log(old[lane]));
    e->new_violations.at[lane] += violations_of(e, now[lane]) - violations_of(e, old[lane]);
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
    reach_readers(e, id, lanes);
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
  FOR_EACH_LANE (lane, e->alive) e->log_ratio.at[lane] = e->new_violations.at[lane] = 0;
  while (e->queued) {
    const uint32_t id = next_reached(e);
    const proposal *change = NULL;
    for (uint32_t i = 0; e->notes[id].role == FREE && i < count; i++)
      if (changes[i].node == id) change = &changes[i];
    if (!visit(e, id, change, target)) return false;
  }
  const mask tried = e->alive;
  FOR_EACH_LANE (lane, tried) {
    const double violations = e->new_violations.at[lane];
    const double log_ratio =
        e->log_ratio.at[lane] - (violations == 0 ? 0 : target.penalty * violations);
    if (!(log_ratio >= 0 || stream_uniform(&e->b->random) < exp(log_ratio)))
      mask_put(&e->alive, lane, false);
  }
  for (uint32_t i = 0; i < e->touched_count; i++) {
    const mask rejected = mask_without(e->dirty[e->touched[i]], e->alive);
    if (!mask_empty(rejected)) restore(e, e->touched[i], rejected);
  }
  return true;
}

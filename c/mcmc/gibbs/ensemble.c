#include "ensemble.h"

#include <stdlib.h>

static bool is_always_drawn(const network *const net, const node *const n) {
  bool sampled = false, certain = true;
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (fired->kind == PARAMETRIC) return false;
    certain = certain && (fired->kind == FAULT || (fired->kind == TABLE && fired->choices == 1));
    for (uint32_t j = 0; j < fired->choices; j++)
      sampled = sampled || net->choices.at[fired->first_choice + j].value.node != CONSTANT;
  }
  return sampled || certain;
}

static void assign_roles(ensemble *const e) {
  const part *const problem = e->c->task->problem;
  for (uint32_t i = 0; i < problem->evidence.count; i++)
    e->notes[problem->evidence.at[i]].role = EVIDENCE;
  for (uint32_t i = 0; i < e->c->clamp_count; i++) e->notes[e->c->clamps[i].node].role = EVIDENCE;
  for (uint32_t id = e->net->nodes.count - 1; id > CONSTANT; id--) {
    const node *const n = &e->net->nodes.at[id];
    if (e->notes[id].role == OUTSIDE) continue;
    for (uint32_t i = 0; i < n->steps; i++) {
      const uint32_t source = input_node(e->net, n, i);
      if (source == CONSTANT) continue;
      e->notes[source].first_edge++;
      if (e->notes[source].role == OUTSIDE)
        e->notes[source].role = e->net->nodes.at[source].kind == VARIABLE ? FREE : DERIVED;
    }
  }
}

/* Each node's `first_edge` starts as its count of edges. */
static bool link_readers(ensemble *const e) {
  const uint32_t nodes = e->net->nodes.count;
  for (uint32_t id = 1; id <= nodes; id++) e->notes[id].first_edge += e->notes[id - 1].first_edge;
  e->edges = TAKE(&e->memory, e->notes[nodes].first_edge, edge);
  for (uint32_t id = nodes - 1; e->edges && id > CONSTANT; id--) {
    const node *const n = &e->net->nodes.at[id];
    for (uint32_t i = 0; e->notes[id].role != OUTSIDE && i < n->steps; i++) {
      const step *const s = &e->net->steps.at[n->first_step + i];
      if (s->node != CONSTANT) e->edges[--e->notes[s->node].first_edge] = (edge){id, s->guard};
    }
  }
  return e->edges != NULL;
}

static bool lay_out(ensemble *const e) {
  const uint32_t nodes = e->net->nodes.count;
  size_t scores = 0, copies = 0;
  e->ruled_out_cost = 1;
  for (uint32_t id = 1; id < nodes; id++) {
    const node *const n = &e->net->nodes.at[id];
    node_notes *const note = &e->notes[id];
    if (note->role == OUTSIDE) continue;
    if (holds_column(n)) note->copy = (uint32_t)copies++;
    if (note->role == DERIVED) continue;
    note->row = (uint32_t)scores++;
    note->always_drawn = note->role == FREE && is_always_drawn(e->net, n);
    e->ruled_out_cost += note->role == EVIDENCE && n->mixed;
    if ((n->kind == VARIABLE && !APPEND(e->members, id)) ||
        (note->role == EVIDENCE && !APPEND(e->evidence, id)))
      return false;
  }
  e->scores = TAKE(&e->memory, scores * e->lanes, score);
  e->old_scores = TAKE(&e->memory, scores * e->lanes, score);
  e->old_values = TAKE(&e->memory, copies * e->lanes, double);
  e->dirty = TAKE(&e->memory, nodes, mask);
  e->old_known = TAKE(&e->memory, nodes, mask);
  e->old_slots = TAKE(&e->memory, e->net->slot_owners.count, mask);
  e->queue = TAKE(&e->memory, nodes, uint32_t);
  e->touched = TAKE(&e->memory, nodes, uint32_t);
  return !e->memory.failed;
}

ensemble *ensemble_new(const context *const c, const uint32_t lanes) {
  ensemble *const e = allocate_aligned(1, sizeof *e);
  if (!e) return NULL;
  e->c = c;
  e->net = c->task->problem->net;
  e->lanes = lanes;
  e->notes = TAKE(&e->memory, e->net->nodes.count + 1, node_notes);
  if (e->notes) assign_roles(e);
  if (e->notes && link_readers(e) && lay_out(e)) e->b = open_lanes(&e->by_hand, c->task->problem);
  if (e->b) return e;
  ensemble_free(e);
  return NULL;
}

void ensemble_free(ensemble *const e) {
  if (!e) return;
  block_free(e->b);
  plan_release(&e->by_hand);
  free(e->members.at);
  free(e->evidence.at);
  pool_release(&e->memory);
  free(e);
}

void ensemble_read(const ensemble *const e, const uint32_t lane, argument *const world) {
  for (uint32_t i = 0; i < e->members.count; i++)
    world[i] = outcome_at(e->b, e->members.at[i], lane);
}

void ensemble_scores(const ensemble *const e, world_scores *const now) {
  now->ruled_out = NO_LANES;
  for (uint32_t lane = 0; lane < e->lanes; lane++)
    now->log_prior.at[lane] = now->log_likelihood.at[lane] = now->violations.at[lane] = 0;
  for (uint32_t i = 0; i < e->members.count; i++) {
    const uint32_t id = e->members.at[i];
    for (size_t lane = 0; e->notes[id].role == FREE && lane < e->lanes; lane++)
      now->log_prior.at[lane] += scores_of(e, e->scores, id)[lane].log;
  }
  for (uint32_t i = 0; i < e->evidence.count; i++)
    for (size_t lane = 0; lane < e->lanes; lane++) {
      const score own = scores_of(e, e->scores, e->evidence.at[i])[lane];
      if (own.log == -HUGE_VAL) mask_put(&now->ruled_out, lane, true);
      now->violations.at[lane] += violations_of(e, own);
      now->log_likelihood.at[lane] += finite_log(own);
    }
  for (uint32_t lane = 0; lane < e->lanes; lane++)
    if (!mask_has(&now->ruled_out, lane))
      e->c->best->degree = fmin(e->c->best->degree, now->violations.at[lane]);
}

void ensemble_blame(const ensemble *const e, result *const out) {
  out->verdict = NO_FIT;
  for (uint32_t lanes = e->lanes; lanes > 0; lanes--)
    for (uint32_t i = 0; i < e->evidence.count && out->culprit_count < MOST_CULPRITS; i++) {
      const node *const n = &e->net->nodes.at[e->evidence.at[i]];
      const score *const own = scores_of(e, e->scores, e->evidence.at[i]);
      uint32_t ruled_out = 0;
      for (uint32_t lane = 0; lane < e->lanes; lane++) ruled_out += own[lane].log == -HUGE_VAL;
      if (ruled_out == lanes && n->kind == OBSERVED) out->culprits[out->culprit_count++] = n->name;
    }
}

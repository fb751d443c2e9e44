/* Lazy evaluation: a node is computed only in the lanes that need it, and once in each. Waiting
 * nodes are kept in frames, so the depth of the network costs no C stack. */
#include "stages.h"

INLINE void compute_junction(const block *const b, const node *const n, const mask lanes) {
  const step *const steps = &b->net->steps.at[n->first_step];
  mask undecided = lanes;
  for (uint32_t i = 0; i < n->steps; i++) undecided = mask_and(undecided, holds(b, steps[i].keep));
  mask_assign(&b->slots[n->slot], lanes,
              n->kind == AND ? undecided : mask_without(lanes, undecided));
}

bool run_eager_nodes(block *const b) {
  const mask all = ALL_LANES;
  for (uint32_t i = 0; i < b->job->eager.count; i++) {
    const uint32_t id = b->job->eager.at[i];
    const node *const n = &b->net->nodes.at[id];
    if (n->kind == AND || n->kind == OR)
      compute_junction(b, n, all);
    else if (!compute(b, id, &all))
      return false;
  }
  return true;
}

bool compute(block *const b, const uint32_t id, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  switch (n->kind) {
  case AND:
  case OR: compute_junction(b, n, *lanes); return true;
  case COMPARE: return compare_columns(b, n, lanes);
  case ARITHMETIC: return compute_arithmetic(b, id, lanes);
  case SELECT: return select_first(b, id, lanes);
  case AGGREGATE: return aggregate_entries(b, id, lanes);
  case CALL: return call_goal(b, id, lanes);
  case LOOP: return solve_loop(b, n, lanes);
  case VARIABLE:
    return b->job->defence > 0 && b->job->defended[id] ? draw_defensively(b, id, lanes)
                                                       : draw_variable(b, id, lanes);
  case OUTPUT: /* its call fills it */
  case OBSERVED: break;
  }
  return true;
}

/* `n` will not be computed again in this block. A column that has no reader left is reused, which
 * keeps a long chain within the cache. */
static void release_inputs(block *const b, const node *const n) {
  for (uint32_t i = 0; i < n->steps && !b->job->by_hand; i++) {
    const uint32_t id = b->net->steps.at[n->first_step + i].node;
    const node *const input = &b->net->nodes.at[id];
    if (input->eager || input->kind == OUTPUT) continue;
    node_state *const state = state_of(b, id);
    if (--state->readers_left == 0 && state->values) {
      b->free_columns.at[b->free_columns.count++] = state->values;
      state->values = NULL;
    }
  }
}

INLINE bool runs_eagerly(const block *const b, const uint32_t id) {
  return b->net->nodes.at[id].eager && (!b->job->by_hand || id == CONSTANT);
}

INLINE bool open_frame(block *const b, frame *const f, const uint32_t id, const mask lanes) {
  f->demand = f->alive = mask_without(lanes, state_of(b, id)->known);
  f->node = id;
  f->next_step = 0;
  return !mask_empty(f->demand);
}

/* Goes through the frame's steps until one needs a frame of its own, which is then f + 1. */
static bool descend(block *const b, frame *const f) {
  const node *const n = &b->net->nodes.at[f->node];
  for (; f->next_step < n->steps; f->next_step++) {
    const step *const s = &b->net->steps.at[n->first_step + f->next_step];
    if (!runs_eagerly(b, s->node) &&
        open_frame(b, f + 1, s->node, mask_and(f->alive, holds(b, s->guard))))
      return true;
    f->alive = mask_and(f->alive, holds(b, s->keep));
  }
  return false;
}

bool need(block *const b, const uint32_t id, const mask *const lanes) {
  if (runs_eagerly(b, id) || !open_frame(b, b->frames, id, *lanes)) return true;
  for (uint32_t depth = 1; depth > 0;) {
    frame *const f = &b->frames[depth - 1];
    if (descend(b, f)) {
      depth++;
      continue;
    }
    if (!compute(b, f->node, &f->demand)) return false;
    const node *const n = &b->net->nodes.at[f->node];
    mask *const known = &b->states[f->node].known;
    *known = mask_or(*known, f->demand);
    if (n->kind != OBSERVED && mask_empty(mask_without(b->wanted, *known))) release_inputs(b, n);
    depth--;
  }
  return true;
}

bool need_inputs(block *const b, const uint32_t id, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  mask alive = *lanes;
  for (uint32_t i = 0; i < n->steps; i++) {
    const step *const s = &b->net->steps.at[n->first_step + i];
    if (!runs_eagerly(b, s->node)) {
      const mask reading = mask_and(alive, holds(b, s->guard));
      if (!need(b, s->node, &reading)) return false;
    }
    if (s->keep != TRUE_LITERAL) alive = mask_and(alive, holds(b, s->keep));
  }
  return true;
}

bool add_weight(block *const b, const uint32_t id, weights *const total) {
  const mask lanes = b->wanted;
  if (!need_inputs(b, id, &lanes) || !score(b, id, &lanes, total)) return false;
  release_inputs(b, &b->net->nodes.at[id]);
  return true;
}

bool evaluate_outputs(block *const b) {
  for (uint32_t i = 0; i < b->job->problem->outputs.count; i++) {
    const entry *const output = &b->job->problem->outputs.at[i];
    if (!need(b, literal_node(b->net, output->when), &b->wanted)) return false;
    const mask present = mask_and(b->wanted, holds(b, output->when));
    if (!need(b, output->value.node, &present)) return false;
  }
  return true;
}

#define QUOTE(name) #name
#define NAME_OF(variant) QUOTE(variant)

const kernel VARIANT_NAME(kernel, VARIANT) = {.name = NAME_OF(VARIANT),
                                              .run_eager = run_eager_nodes,
                                              .need_node = need,
                                              .need_reads = need_inputs,
                                              .compute_node = compute,
                                              .score_node = score,
                                              .weigh_node = add_weight,
                                              .need_outputs = evaluate_outputs,
                                              .tally_lanes = tally_block};

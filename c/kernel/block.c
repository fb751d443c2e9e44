#include "block.h"

#include <stdlib.h>

block *block_new(const plan *const job) {
  block *const b = allocate_aligned(1, sizeof *b);
  if (!b) return NULL;
  b->job = job;
  b->net = job->net;
  b->slots = allocate_aligned(job->net->slot_owners.count, sizeof *b->slots);
  b->states = allocate_aligned(job->net->nodes.count, sizeof *b->states);
  b->frames = allocate_aligned(job->net->nodes.count - job->eager.count + 1, sizeof *b->frames);
  if (!b->slots || !b->states || !b->frames) {
    block_free(b);
    return NULL;
  }
  b->slots[TRUE_LITERAL] = ALL_LANES;
  return b;
}

void block_free(block *const b) {
  if (!b) return;
  for (uint32_t i = 0; i < b->columns.count; i++) free(b->columns.at[i]);
  free(b->columns.at);
  free(b->free_columns.at);
  free(b->arguments.at);
  free(b->answers.at);
  free(b->event_lanes.at);
  free(b->slots);
  free(b->states);
  free(b->frames);
  free(b->marks);
  free(b->optional_weights);
  free(b->residual_pulls);
  free(b);
}

uint64_t block_bytes(const block *const b) {
  return sizeof *b + b->columns.count * sizeof(column) + b->net->slot_owners.count * sizeof(mask) +
         b->net->nodes.count * (sizeof(node_state) + sizeof(frame) + sizeof(node_marks));
}

bool block_reserve_marks(block *const b) {
  if (!b->marks) b->marks = allocate_aligned(b->net->nodes.count, sizeof *b->marks);
  return b->marks || block_fail(b, NO_MEMORY);
}

bool block_reserve_residuals(block *const b) {
  if (!b->optional_weights)
    b->optional_weights = allocate_aligned(b->job->optional, sizeof *b->optional_weights);
  /* Not cleared: most blocks have few patterns, and never touch the rest. */
  if (!b->residual_pulls)
    b->residual_pulls = aligned_alloc(sizeof(reals), sizeof(column) * b->job->window);
  if (!b->optional_weights || !b->residual_pulls) return block_fail(b, NO_MEMORY);
  return block_reserve_marks(b);
}

void block_start(block *const b, const uint64_t number, const uint32_t lanes,
                 const host *const prolog) {
  b->active = b->wanted = first_lanes(lanes);
  b->promoted = NO_LANES;
  b->prolog = prolog;
  b->failure = DONE;
  b->era = number;
  b->stamp++;
  b->pattern_count = 0;
  stream_start(&b->random, b->job->seed, number);
  b->free_columns.count = b->columns.count;
  for (uint32_t i = 0; i < b->columns.count; i++) b->free_columns.at[i] = b->columns.at[i];
}

bool block_fail(block *const b, const outcome why) {
  b->failure = why;
  return false;
}

static column *new_column(block *const b) {
  /* The free list must have room for every column, so that releasing one cannot fail. */
  if (!RESERVE(b->columns, 1) || !RESERVE(b->free_columns, b->columns.count + 1)) return NULL;
  column *const fresh = allocate_aligned(1, sizeof *fresh);
  if (fresh) b->columns.at[b->columns.count++] = fresh;
  return fresh;
}

column *own_column(block *const b, const uint32_t id) {
  node_state *const state = state_of(b, id);
  if (!state->values)
    state->values =
        b->free_columns.count ? b->free_columns.at[--b->free_columns.count] : new_column(b);
  if (!state->values) block_fail(b, NO_MEMORY);
  return state->values;
}

bool block_ask(block *const b, question *const q) {
  if (b->guarded && (q->kind == ASK_BAD_PARAMETER || q->kind == ASK_INFINITE_DENSITY))
    return block_fail(b, FAULTED);
  if (!b->prolog) return block_fail(b, NEEDS_HOST);
  q->block = b->era;
  q->guarded = b->guarded;
  if (!b->prolog->ask(q)) return block_fail(b, STOPPED);
  return !q->faulted || block_fail(b, FAULTED);
}

bool report_bad_parameter(block *const b, const node *const n, const instance *const fired,
                          const uint64_t lane) {
  b->arguments.count = 0;
  if (!RESERVE(b->arguments, 1 + fired->choices)) return block_fail(b, NO_MEMORY);
  b->arguments.at[0] = (argument){{fired->tag, true}, true};
  for (uint32_t i = 0; i < fired->choices; i++)
    b->arguments.at[1 + i] = (argument){value_at(b, &choices_of(b, fired)[i].weight, lane), true};
  question q = {.kind = ASK_BAD_PARAMETER,
                .subject = n->name,
                .arguments = b->arguments.at,
                .argument_count = 1 + fired->choices};
  return block_ask(b, &q) && block_fail(b, STOPPED);
}

double typical_value(const block *const b, const entry *const output) {
  const mask present = mask_and(b->wanted, holds(b, output->when));
  double typical = 0, heaviest = -HUGE_VAL;
  FOR_EACH_LANE (lane, present) {
    const double x = number_at(b, &output->value, lane);
    if (!isfinite(x) || b->weight.log.at[lane] <= heaviest) continue;
    typical = x;
    heaviest = b->weight.log.at[lane];
  }
  return typical;
}

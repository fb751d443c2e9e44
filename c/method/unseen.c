#include "unseen.h"

#include "kernel/force.h"

#include <stdlib.h>

/* Each costs a block. Those nearest to the outputs come first. */
enum { MOST_CASES = 16 };

static const uint64_t FREE_BLOCK = UINT64_C(5) << 60; /* streams that no sample uses */
static const double NOISE = 4;  /* standard errors of a shift, which are put down to chance */
static const double BEYOND = 2; /* times the reach of the run */

typedef struct {
  literal when;
  uint32_t subject;
} model_case;

typedef struct {
  const job *task;
  part asked; /* the job's, less its evidence */
  plan order;
  block *b;
  tally sums;
  result free, forced;
  model_case cases[MOST_CASES];
  uint32_t count;
} search;

static bool is_sampled_mean(const part *const problem, const result *const found,
                            const uint32_t i) {
  return has_moments(&problem->targets.at[i]) && found->estimates[i].defined > 0 &&
         found->estimates[i].effective < HUGE_VAL;
}

/* A model's error in such a block says nothing, and leaves no target defined. */
static outcome run_block(search *const s, const literal forced, result *const out) {
  block *const b = s->b;
  block_start(b, FREE_BLOCK + (uint32_t)abs(forced), LANES, s->task->prolog);
  b->guarded = true;
  column_fill(&b->weight.log, 0);
  if (forced != TRUE_LITERAL) block_force(b, forced);
  for (uint32_t i = 0; i < out->estimate_count; i++) out->estimates[i].defined = 0;
  if (!s->task->code->need_outputs(b) || !s->task->code->tally_lanes(b, &s->sums))
    return b->failure == FAULTED ? DONE : b->failure;
  return tally_report(&s->sums, &s->asked, false, out) ? DONE : NO_MEMORY;
}

static bool has_held(block *const b, const literal when) {
  return !mask_empty(mask_and(state_of(b, literal_node(b->net, when))->known, holds(b, when)));
}

/* With `every`, those that the free block met are listed too. */
static void list_cases(search *const s, const bool every) {
  const network *const net = s->asked.net;
  s->count = 0;
  for (uint32_t i = s->order.needed.count; i-- > 0;) {
    const node *const n = &net->nodes.at[s->order.needed.at[i]];
    if (n->kind != VARIABLE && n->kind != SELECT && n->kind != AGGREGATE) continue;
    for (uint32_t j = n->first; j < n->first + n->count && s->count < MOST_CASES; j++) {
      const literal when =
          n->kind == VARIABLE ? net->instances.at[j].when : net->entries.at[j].when;
      /* The last entry of a choice holds where the one before it does not. */
      const bool otherwise = n->kind == SELECT && when == TRUE_LITERAL && j > n->first;
      const literal tried = otherwise ? -net->entries.at[j - 1].when : when;
      if (can_force(net, tried) && (every || !has_held(s->b, tried)))
        s->cases[s->count++] = (model_case){tried, n->name};
    }
  }
}

static void compare_means(const search *const s, const result *const found, const uint32_t subject,
                          unseen_case *const cases) {
  for (uint32_t i = 0; i < found->estimate_count; i++) {
    const estimate *const free = &s->free.estimates[i], *const forced = &s->forced.estimates[i];
    if (!is_sampled_mean(&s->asked, found, i) || free->defined == 0 || forced->defined == 0)
      continue;
    const double noise = NOISE * hypot(free->error, forced->error);
    const double shift = fabs(forced->mean - found->estimates[i].mean) - noise;
    if (fabs(forced->mean - free->mean) > noise && shift > cases[i].shift &&
        shift > BEYOND * found->estimates[i].reach)
      cases[i] = (unseen_case){shift, subject};
  }
}

static outcome search_cases(search *const s, const bool unweighted, const result *const found,
                            unseen_case *const cases) {
  const uint32_t targets = found->estimate_count;
  if (!plan_prepare(&s->order)) return NO_MEMORY;
  list_cases(s, true);
  if (s->count == 0) return DONE;
  s->b = block_new(&s->order);
  if (!s->b || !result_open(&s->free, targets, 0) || !result_open(&s->forced, targets, 0))
    return NO_MEMORY;
  outcome end = run_block(s, TRUE_LITERAL, &s->free);
  list_cases(s, unweighted);
  for (uint32_t i = 0; end == DONE && i < s->count && !out_of_time(s->task); i++) {
    end = run_block(s, s->cases[i].when, &s->forced);
    if (end == DONE) compare_means(s, found, s->cases[i].subject, cases);
  }
  return end;
}

outcome find_unseen_cases(const job *const task, const bool unweighted, const result *const found,
                          unseen_case *const cases) {
  bool any = false;
  for (uint32_t i = 0; i < found->estimate_count; i++)
    any = any || is_sampled_mean(task->problem, found, i);
  if (!any) return DONE;
  search s = {.task = task, .asked = *task->problem};
  s.asked.evidence.count = 0;
  s.order = (plan){.problem = &s.asked, .seed = task->seed, .by_hand = true};
  const outcome end = search_cases(&s, unweighted, found, cases);
  result_release(&s.free);
  result_release(&s.forced);
  tally_release(&s.sums);
  block_free(s.b);
  plan_release(&s.order);
  return end;
}

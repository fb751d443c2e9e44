#include "learn.h"

#include <stdlib.h>

/* A term is small, so that few run when one parameter moves, and large enough for vector loops. */
enum { TERM_PARAMETERS = 96, TERM_WORDS = 1 << 17 };

static const uint32_t NO_GROUP = UINT32_MAX;

/* Pieces are sorted by these keys, so that like ones are neighbours. */
typedef struct {
  uint32_t group;
  double count;
  uint32_t kind; /* ALONE, or whether it hides anything */
  uint32_t highest, lowest, piece;
} ranking;

enum { ALONE = 2 }; /* the kind of a piece that needs a term to itself */

typedef struct {
  const dataset *asked;
  learnt *out;
  pool memory;
  shared_state shared;
  term_source source;
  uint32_t *region_of; /* by parameter: its place in the dataset */
  uint32_t *leaders;   /* by region: union-find, for the groups */
  uint32_t *next;      /* by region: the next of its group, plus 1 */
  uint32_t *marks, mark;
  ranking *ranks;
  uint32_t *order;
  ARRAY(term) terms;
  ARRAY(region) regions;
} learner;

static uint32_t leader_of(const learner *const l, uint32_t id) {
  while (l->leaders[id] != id) id = l->leaders[id] = l->leaders[l->leaders[id]];
  return id;
}

static ranking rank_piece(const learner *const l, const uint32_t number) {
  const corpus *const all = &l->asked->data;
  const piece *const own = &all->pieces.at[number];
  ranking rank = {.group = NO_GROUP,
                  .count = own->count,
                  .kind = own->continuous || own->calls_prolog ? ALONE : own->hidden,
                  .lowest = UINT32_MAX,
                  .piece = number};
  for (uint32_t i = own->first; i < own->first + own->length; i++) {
    if (tag_of(all->words.at[i]) != WORD_PARAMETER) continue;
    const uint32_t parameter = payload_of(all->words.at[i]);
    const uint32_t leader = leader_of(l, l->region_of[parameter]);
    if (rank.group < leader) l->leaders[leader] = rank.group;
    if (rank.group > leader && rank.group != NO_GROUP) l->leaders[rank.group] = leader;
    if (rank.group > leader) rank.group = leader;
    if (parameter < rank.lowest) rank.lowest = parameter;
    if (parameter > rank.highest) rank.highest = parameter;
  }
  return rank;
}

static int by_rank(const void *const a, const void *const b) {
  const ranking *const x = a, *const y = b;
  const double keys[][2] = {{x->group, y->group},     {x->count, y->count},   {x->kind, y->kind},
                            {x->highest, y->highest}, {x->lowest, y->lowest}, {x->piece, y->piece}};
  for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
    if (keys[i][0] != keys[i][1]) return keys[i][0] < keys[i][1] ? -1 : 1;
  return 0;
}

static void sort_into_groups(const learner *const l) {
  const dataset *const asked = l->asked;
  const uint32_t count = asked->data.pieces.count;
  for (uint32_t i = 0; i < asked->regions.count; i++) {
    l->leaders[i] = i;
    for (uint32_t j = 0; j < asked->regions.at[i].count; j++)
      l->region_of[asked->regions.at[i].first + j] = i;
  }
  for (uint32_t i = 0; i < count; i++) l->ranks[i] = rank_piece(l, i);
  for (uint32_t i = 0; i < count; i++)
    if (l->ranks[i].group != NO_GROUP) l->ranks[i].group = leader_of(l, l->ranks[i].group);
  qsort(l->ranks, count, sizeof *l->ranks, by_rank);
  for (uint32_t i = 0; i < count; i++) l->order[i] = l->ranks[i].piece;
  for (uint32_t i = asked->regions.count; i-- > 0;) {
    const uint32_t leader = leader_of(l, i);
    if (leader == i) continue;
    l->next[i] = l->next[leader];
    l->next[leader] = i + 1;
  }
}

/* Marks the parameters of a piece, and counts those that had no such mark. */
static uint32_t mark_parameters(const learner *const l, const piece *const own) {
  uint32_t fresh = 0;
  for (uint32_t i = own->first; i < own->first + own->length; i++) {
    const uint32_t word = l->asked->data.words.at[i];
    if (tag_of(word) != WORD_PARAMETER || l->marks[payload_of(word)] == l->mark) continue;
    l->marks[payload_of(word)] = l->mark;
    fresh++;
  }
  return fresh;
}

/* How many pieces from `from` on suit one term. */
static uint32_t term_length(learner *const l, const uint32_t from, const uint32_t to) {
  const ranking *const first = &l->ranks[from];
  const piece *const pieces = l->asked->data.pieces.at;
  l->mark++;
  uint32_t parameters = mark_parameters(l, &pieces[first->piece]), end = from + 1;
  const uint32_t most = TERM_PARAMETERS + parameters;
  for (uint64_t words = 0; end < to && first->kind != ALONE && words < TERM_WORDS; end++) {
    const ranking *const next = &l->ranks[end];
    parameters += mark_parameters(l, &pieces[next->piece]);
    if (next->count != first->count || next->kind != first->kind || parameters > most) break;
    words += pieces[next->piece].length;
  }
  return end - from;
}

static origin origin_of(const learner *const l, const uint32_t number) {
  return l->asked->data.pieces.at[number].from;
}

/* Pieces that are refused together are tried in halves. */
static outcome build_terms(learner *const l, uint32_t from, const uint32_t to) {
  for (uint32_t most = UINT32_MAX; from < to && !l->out->refusal.name;) {
    const uint32_t suited = term_length(l, from, to), length = suited < most ? suited : most;
    if (!APPEND(l->terms, (term){0})) return NO_MEMORY;
    term *const made = &l->terms.at[l->terms.count - 1];
    remark refusal;
    const bool built = term_build(&l->source, &l->order[from], length, made, &refusal);
    report_work(&l->shared, 1e5 + 100 * made->cost);
    if (l->shared.interrupted) return STOPPED;
    if (!built && !refusal.name) return NO_MEMORY;
    if (!built) term_release(&l->terms.at[--l->terms.count]);
    if (!built && length > 1) {
      most = length / 2;
      continue;
    }
    if (!built) {
      l->out->culprit = origin_of(l, l->order[from]);
      l->out->incomplete = l->ranks[from].group == NO_GROUP;
      if (!l->out->incomplete) l->out->refusal = refusal;
    }
    from += length;
  }
  return DONE;
}

static bool list_regions(learner *const l, const uint32_t group) {
  l->regions.count = 0;
  for (uint32_t i = group == NO_GROUP ? 0 : group + 1; i > 0; i = l->next[i - 1]) {
    region own = l->asked->regions.at[i - 1];
    const demand *const asked = &l->source.demands[own.first];
    const char *const fault = asked->whole               ? "whole"
                              : asked->stepped           ? "stepped"
                              : asked->low > asked->high ? "no_range"
                                                         : NULL;
    if (fault) l->out->refusal = (remark){.name = fault, .subject = own.first};
    if (own.kind != IN_SHARES) bound_region(&own, asked);
    if (!APPEND(l->regions, own)) return false;
  }
  return true;
}

/* Finds one piece of the term that has no probability at the last values tried, or that is invalid
 * there if the term always was. */
static outcome blame(learner *const l, const term *const impossible) {
  term_source source = l->source;
  source.demands = NULL;
  const bool too_many = impossible->hidden > MOST_HIDDEN && !impossible->width;
  const char *const why = too_many                ? "too_many_hidden"
                          : impossible->was_valid ? "impossible"
                                                  : "invalid";
  l->out->refusal = (remark){.name = why, .figure = MOST_HIDDEN};
  bool found = impossible->piece_count == 1;
  l->out->culprit = origin_of(l, impossible->pieces[0]);
  for (uint32_t i = 0; i < impossible->piece_count && !found; i++) {
    term single;
    remark refusal;
    const bool built = term_build(&source, &impossible->pieces[i], 1, &single, &refusal);
    for (uint32_t j = 0; built && j < single.count; j++)
      single.point[j] = l->shared.values[single.parameters[j]];
    found = built && term_density(&single, NULL) == -HUGE_VAL &&
            (impossible->was_valid || !single.was_valid);
    if (found) l->out->culprit = origin_of(l, impossible->pieces[i]);
    term_release(&single);
    if (!built && !refusal.name) return NO_MEMORY;
  }
  return DONE;
}

static outcome learn_group(learner *const l, const uint32_t from, const uint32_t to) {
  const outcome built = build_terms(l, from, to);
  if (built != DONE || l->out->refusal.name || l->terms.count == 0) return built;
  if (!list_regions(l, l->ranks[from].group)) return NO_MEMORY;
  if (l->out->refusal.name) return DONE;
  likelihood group = {.shared = &l->shared,
                      .regions = l->regions.at,
                      .terms = l->terms.at,
                      .region_count = l->regions.count,
                      .term_count = l->terms.count};
  group_fit found;
  const outcome end = fit_group(&group, &l->asked->data, l->out->fits, &found);
  l->out->log_likelihood += found.log_likelihood;
  l->out->steps += found.steps;
  return end == DONE && found.impossible ? blame(l, found.impossible) : end;
}

static void prepare(learner *const l, const job *const task) {
  const dataset *const asked = l->asked;
  pool *const memory = &l->memory;
  const uint32_t count = asked->starts.count;
  demand *const demands = TAKE(memory, count, demand);
  l->shared.task = task;
  l->shared.starts = asked->starts.at;
  l->shared.demands = demands;
  l->shared.values = TAKE(memory, count, double);
  l->shared.gradients = TAKE(memory, count, double);
  l->shared.region_of = TAKE(memory, count, uint32_t);
  l->source = (term_source){&asked->data, task, TAKE(memory, count, uint32_t), demands};
  l->region_of = TAKE(memory, count, uint32_t);
  l->marks = TAKE(memory, count, uint32_t);
  l->leaders = TAKE(memory, asked->regions.count, uint32_t);
  l->next = TAKE(memory, asked->regions.count, uint32_t);
  l->ranks = TAKE(memory, asked->data.pieces.count, ranking);
  l->order = TAKE(memory, asked->data.pieces.count, uint32_t);
  if (memory->failed) return;
  for (uint32_t i = 0; i < count; i++) demands[i] = NO_DEMAND;
  for (uint32_t i = 0; i < asked->positive.count; i++) demands[asked->positive.at[i]].low = 0;
  sort_into_groups(l);
}

outcome learn(const dataset *const asked, const job *const task, learnt *const out) {
  learner l = {.asked = asked, .out = out};
  prepare(&l, task);
  outcome end = l.memory.failed ? NO_MEMORY : DONE;
  const uint32_t count = asked->data.pieces.count;
  for (uint32_t from = 0, to = 0; from < count && end == DONE && !out->refusal.name; from = to) {
    while (to < count && l.ranks[to].group == l.ranks[from].group) to++;
    l.shared.done = (double)from / count;
    end = learn_group(&l, from, to);
    while (l.terms.count > 0) term_release(&l.terms.at[--l.terms.count]);
  }
  free(l.terms.at);
  free(l.regions.at);
  pool_release(&l.memory);
  return end;
}

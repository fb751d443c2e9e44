#include "map.h"

#include "marginal.h"
#include "switches.h"
#include "world.h"

#include <stdlib.h>

enum { MOST_CONTEXTS = 256, VOTES = 8000 };
static const double FAR_OUT = 12; /* a coordinate that can go this much further is at a bound */

typedef struct {
  const job *task;
  effort *budget;
  bool *targeted; /* by node */
  numbers finite; /* the targeted members that are summed */
  clamp *clamps;

  /* The best so far. A point mass outweighs any density, so fewer `densities` come first. */
  double height;
  uint32_t densities;
  remark doubt;
} summit;

/* The `name` of a continuous variable that an output's value is computed from, or 0. */
static uint32_t continuous_source(const part *const problem, bool *const feeds) {
  const network *const net = problem->net;
  for (uint32_t i = 0; i < problem->outputs.count; i++)
    feeds[problem->outputs.at[i].value.node] = true;
  for (uint32_t id = net->nodes.count - 1; id > CONSTANT; id--) {
    const node *const n = &net->nodes.at[id];
    if (!feeds[id]) continue;
    if (is_continuous(net, id)) return n->name;
    for (uint32_t i = 0; n->kind != VARIABLE && n->kind != OUTPUT && i < n->count; i++)
      feeds[net->entries.at[n->first + i].value.node] = true;
    if (n->kind == OUTPUT) feeds[net->steps.at[n->first_step].node] = true;
    for (uint32_t i = 0; n->kind == VARIABLE && i < n->count; i++) {
      const instance *const fired = &net->instances.at[n->first + i];
      for (uint32_t j = 0; j < fired->choices; j++)
        feeds[net->choices.at[fired->first_choice + j].value.node] = true;
    }
  }
  return 0;
}

typedef struct {
  uint64_t fingerprint;
  uint32_t row;
} vote;

static int by_fingerprint(const void *const left, const void *const right) {
  const vote *const a = left, *const b = right;
  if (a->fingerprint != b->fingerprint) return a->fingerprint < b->fingerprint ? -1 : 1;
  return (a->row > b->row) - (a->row < b->row);
}

static void count_votes(const result *const sampled, vote *const votes, result *const out) {
  const size_t width = out->estimate_count;
  for (uint32_t row = 0; row < VOTES; row++) {
    votes[row].row = row;
    for (size_t i = 0; i < width; i++) {
      const argument x = unpack(sampled->draws[row * width + i]);
      const uint64_t mixed = votes[row].fingerprint ^ (x.present ? double_bits(x.value.number) : 1);
      votes[row].fingerprint = (mixed ^ mixed >> 32) * UINT64_C(0x9e3779b97f4a7c15) + 1;
    }
  }
  qsort(votes, VOTES, sizeof *votes, by_fingerprint);
  uint32_t winner = 0;
  double most = 0, next = 0;
  for (uint32_t start = 0, end = 0; start < VOTES; start = end) {
    while (end < VOTES && votes[end].fingerprint == votes[start].fingerprint) end++;
    next = fmax(next, fmin(most, end - start));
    if (end - start > most) winner = votes[start].row;
    most = fmax(most, end - start);
  }
  for (size_t i = 0; i < width; i++)
    out->estimates[i].best = unpack(sampled->draws[winner * width + i]);
  const double worth = fmin(1, sampled->effective / VOTES);
  if ((most - next) * worth < 2 * sqrt((most + next) * worth))
    result_doubt(out, "close_call", most / VOTES, 0);
}

static outcome find_commonest(const job *const task, effort *const budget, const sampler sample,
                              result *const out) {
  job posterior = *task;
  posterior.aim = AIM_POSTERIOR;
  posterior.draws = VOTES;
  result sampled;
  vote *const votes = calloc(VOTES, sizeof *votes);
  outcome status = result_open(&sampled, out->estimate_count, VOTES) && votes ? DONE : NO_MEMORY;
  if (status == DONE) status = sample(&posterior, budget, &sampled);
  if (status == DONE) {
    const result own = *out;
    *out = sampled;
    out->estimates = own.estimates;
    out->draws = own.draws;
    if (out->verdict == ANSWERED) count_votes(&sampled, votes, out);
  }
  result_release(&sampled);
  free(votes);
  return status;
}

static terrain *open_terrain(const summit *const s, const uint32_t clamp_count,
                             remark *const refusal) {
  const density_request request = {.problem = s->task->problem,
                                   .code = s->task->code,
                                   .clamps = s->clamps,
                                   .clamp_count = clamp_count,
                                   .all_forms = FORM_CENTRED,
                                   .with_outputs = true};
  terrain *const t = terrain_new(s->budget, &request, refusal);
  for (uint32_t i = 0; t && i < MOST_WORKERS; i++)
    if (t->sites[i].state) density_set_jacobians(t->sites[i].state, false);
  return t;
}

static outcome read_targets(const summit *const s, const terrain *const t, result *const out) {
  const part *const problem = s->task->problem;
  plan by_hand = {0};
  block *const b = open_lanes(&by_hand, problem);
  if (!b) {
    plan_release(&by_hand);
    return NO_MEMORY;
  }
  restart_lanes(b, 1, s->budget);
  const bool ok =
      density_put_world(t->model, t->sites[0].world, b, 0) && s->task->code->need_outputs(b);
  for (uint32_t i = 0; ok && i < problem->targets.count; i++) {
    out->estimates[i].best = (argument){0};
    for (uint32_t j = problem->targets.at[i].count; j-- > 0;) {
      const entry *const output = &problem->outputs.at[problem->targets.at[i].first + j];
      if (holds_in(b, output->when, 0))
        out->estimates[i].best = (argument){value_at(b, &output->value, 0), true};
    }
  }
  const outcome status = ok ? DONE : b->failure != DONE ? b->failure : NO_MEMORY;
  block_free(b);
  plan_release(&by_hand);
  return status;
}

/* The `name` of an RV towards whose bound the density grows without end, or 0. */
static uint32_t find_runaway(terrain *const t, const peak *const top) {
  site *const s = &t->sites[0];
  for (uint32_t i = 0; !top->converged && i < t->dimension; i++)
    if (fabs(top->top.at[i]) > FAR_OUT && top->top.slope[i] * top->top.at[i] > 0.1 * FAR_OUT &&
        s->world[i].value.number != top->top.at[i])
      return t->budget->task->problem->net->nodes.at[t->shape->members[i].node].name;
  return 0;
}

/* Climbs with the targeted finite variables clamped, and keeps the summit if it is the best yet. */
static outcome climb_context(summit *const s, result *const out) {
  remark refusal = {0};
  terrain *const t = open_terrain(s, s->finite.count, &refusal);
  if (!t && refusal.name) result_refuse(out, refusal.name, refusal.figure, refusal.subject);
  if (!t) return refusal.name ? DONE : NO_MEMORY;
  pool memory = {0};
  peak_set found;
  outcome status = find_peaks(t, SEEK_HIGHEST, &memory, &found) ? DONE : NO_MEMORY;
  if (status == DONE && found.bad_parameter)
    result_refuse(out, "bad_parameter", 0, found.bad_parameter);
  const peak *const top = &found.at[0];
  if (status == DONE && found.count &&
      density_world(t->sites[0].state, top->top.at, NULL, t->sites[0].world)) {
    uint32_t densities = 0;
    for (uint32_t i = 0; i < t->dimension; i++) densities += t->sites[0].world[i].present;
    if (densities < s->densities || (densities == s->densities && top->top.height > s->height)) {
      s->densities = densities;
      s->height = top->top.height;
      const uint32_t runaway = find_runaway(t, top);
      s->doubt = (remark){runaway                          ? "no_mode"
                          : found.verdict == SEARCH_UNSURE ? "local_mode"
                                                           : NULL,
                          0, runaway, WRONG_METHOD};
      status = read_targets(s, t, out);
    }
  }
  pool_release(&memory);
  terrain_free(t);
  return status;
}

/* With too many outcomes to try, takes the likeliest at the mode with all of them summed out. */
static bool guess_clamps(const summit *const s, terrain *const t) {
  pool memory = {0};
  peak_set found;
  const bool ok = find_peaks(t, SEEK_HIGHEST, &memory, &found);
  const argument *const world = t->sites[0].world;
  if (ok && found.count)
    density_world(t->sites[0].state, found.at[0].top.at, NULL, t->sites[0].world);
  for (uint32_t i = t->dimension, k = 0; i < t->shape->member_count; i++)
    if (k < s->finite.count && s->finite.at[k] == t->shape->members[i].node)
      s->clamps[k++] = (clamp){t->shape->members[i].node, world[i]};
  pool_release(&memory);
  return ok;
}

/* `other` is the `name` of an RV to integrate out. Each target must be a continuous RV itself. */
static outcome climb_marginal(const summit *const s, const uint32_t other, result *const out) {
  const part *const problem = s->task->problem;
  for (uint32_t i = 0; i < problem->outputs.count; i++) {
    if (is_continuous(problem->net, problem->outputs.at[i].value.node)) continue;
    result_refuse(out, "marginal_mode", 0, other);
    return DONE;
  }
  party p = {0};
  outcome status = find_marginal_mode(s->task, s->budget, s->targeted, &p, out) ? DONE : NO_MEMORY;
  if (status == DONE && out->verdict == ANSWERED) status = read_targets(s, p.t, out);
  party_release(&p);
  return status;
}

static outcome climb_contexts(summit *const s, terrain *const whole, result *const out) {
  const network *const net = s->task->problem->net;
  for (uint32_t i = 0; i < whole->shape->member_count; i++) {
    const uint32_t id = whole->shape->members[i].node;
    if (i < whole->dimension && !s->targeted[id])
      return climb_marginal(s, net->nodes.at[id].name, out);
    const node *const n = &net->nodes.at[id];
    if (i >= whole->dimension && s->targeted[id] && n->values > 0 && !APPEND(s->finite, id))
      return NO_MEMORY;
  }
  s->clamps = calloc(s->finite.count + 1, sizeof *s->clamps);
  const double outcomes = count_outcomes(net, &s->finite);
  const bool guessed = outcomes > MOST_CONTEXTS;
  if (!s->clamps || (guessed && !guess_clamps(s, whole))) return NO_MEMORY;
  const uint32_t count = guessed ? 1 : (uint32_t)outcomes;
  for (uint32_t k = 0; k < count && out->verdict == ANSWERED; k++) {
    if (!guessed) clamp_outcome(net, &s->finite, k, s->clamps);
    effort_share(s->budget, s->budget->spent + 4e9 * s->task->patience / count);
    const outcome status = climb_context(s, out);
    if (status != DONE) return status;
    if (effort_halted(s->budget)) result_refuse(out, "max_time", 0, 0);
  }
  if (out->verdict == ANSWERED && s->height == -HUGE_VAL) out->verdict = NO_FIT;
  if (s->doubt.name) result_doubt(out, s->doubt.name, 0, s->doubt.subject);
  if (guessed) result_doubt(out, "local_mode", 0, 0);
  return DONE;
}

static outcome find_mode(summit *const s, result *const out) {
  const part *const problem = s->task->problem;
  memset(s->targeted, 0, problem->net->nodes.count * sizeof *s->targeted);
  for (uint32_t i = 0; i < problem->outputs.count; i++) {
    const entry *const output = &problem->outputs.at[i];
    s->targeted[output->value.node ? output->value.node
                                   : literal_node(problem->net, output->when)] = true;
  }
  remark refusal = {0};
  terrain *const whole = open_terrain(s, 0, &refusal);
  if (refusal.name) result_refuse(out, refusal.name, refusal.figure, refusal.subject);
  const outcome status = whole ? climb_contexts(s, whole, out) : refusal.name ? DONE : NO_MEMORY;
  terrain_free(whole);
  free(s->finite.at);
  free(s->clamps);
  return status;
}

outcome find_map(const job *const task, effort *const budget, const sampler sample,
                 result *const out) {
  summit s = {task, budget, calloc(task->problem->net->nodes.count, sizeof *s.targeted),
              .height = -HUGE_VAL, .densities = UINT32_MAX};
  if (!s.targeted) return NO_MEMORY;
  const outcome status = continuous_source(task->problem, s.targeted)
                             ? find_mode(&s, out)
                             : find_commonest(task, budget, sample, out);
  free(s.targeted);
  return status;
}

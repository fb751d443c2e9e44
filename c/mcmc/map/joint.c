/* The joint mode of targets of which some are continuous.
 *
 * A context here clamps each target that has several outcomes to one of them: a value, being
 * undefined, or having a density. Contexts in which the same targets have densities compare by
 * their highest density. Densities of different dimensions do not compare, so the best of each kind
 * go by their probabilities. */
#include "map.h"
#include "modes/switches.h"
#include "modes/world.h"

enum { MOST_CONTEXTS = 256 };     /* each is a search of its own; past them the answer is doubted */
static const double FAR_OUT = 12; /* in logs or logits: a coordinate beyond this is at its bound */
/* A point mass is its RV's mode, unless the density is this many times as probable. */
static const double MASS_PREFERENCE = 1000;
static const double NO_RIVAL = 10; /* in logs: doubts about so improbable a context do not matter */

/* The best context so far of those in which the same targets have densities. */
typedef struct {
  clamp *clamps;
  uint32_t clamp_count;
  uint64_t densities; /* a fingerprint of those targets, or 0 for none */
  uint32_t masses;    /* the targets that have a point mass where they could have had a density */
  uint32_t other;     /* the `name` of a continuous RV to integrate out, or 0 */
  double log_density;
  argument *best; /* by target */
  remark doubt;
} candidate;

typedef struct {
  const job *task;
  effort *budget;
  result *out;
  bool *targeted, *transformed; /* by node: see `transformed` in a density_request */
  bool computed;                /* some target is neither an RV nor an invertible function of one */
  clamp *clamps, *outcomes;
  uint32_t degree; /* of the whole density: a context with more has probability 0 */
  uint32_t contexts;
  double share; /* of the work, for the search in one context */
  bool partial; /* some contexts were not tried */
  candidate candidates[MOST_CONTEXTS];
  uint32_t candidate_count;
  pool memory;
} mode_search;

static bool is_random(const network *const net, const node *const n) {
  for (uint32_t i = 0; n->kind == VARIABLE && i < n->count; i++)
    if (net->instances.at[n->first + i].kind == PARAMETRIC) return true;
  return n->kind == VARIABLE && n->values > 0;
}

static uint32_t output_node(const network *const net, const entry *const output) {
  return output->value.node ? output->value.node : literal_node(net, output->when);
}

/* An invertible function of one continuous RV is sought through that RV. */
static void mark_targets(mode_search *const s) {
  const part *const problem = s->task->problem;
  const network *const net = problem->net;
  for (uint32_t i = 0; i < problem->outputs.count; i++)
    s->targeted[output_node(net, &problem->outputs.at[i])] = true;
  for (const entry *e = problem->outputs.at; e < problem->outputs.at + problem->outputs.count;
       e++) {
    const uint32_t own = output_node(net, e), guard = literal_node(net, e->when);
    if (own == CONSTANT || is_random(net, &net->nodes.at[own])) continue;
    uint32_t source = own;
    bool defined_alike = guard == CONSTANT || guard == own;
    while (invertible_operand(net, source) != CONSTANT) source = invertible_operand(net, source);
    defined_alike = defined_alike || guard == source;
    const bool served = defined_alike && is_continuous(net, source);
    s->computed = s->computed || !served;
    if (!served || s->targeted[source]) continue;
    s->targeted[source] = true;
    for (uint32_t id = own; id != source; id = invertible_operand(net, id))
      s->transformed[id] = net->nodes.at[id].kind == ARITHMETIC;
  }
}

static density_request request_under(const mode_search *const s, const clamp *const clamps,
                                     const uint32_t count) {
  return (density_request){.problem = s->task->problem,
                           .code = s->task->code,
                           .clamps = clamps,
                           .clamp_count = count,
                           .all_forms = FORM_CENTRED,
                           .with_outputs = true,
                           .transformed = s->transformed};
}

/* Leaves `*post` NULL if it refuses. A mode is that of the RVs' own values, so the Jacobians of
 * their transforms are left out. False when out of memory. */
static bool open_posterior(const mode_search *const s, const uint32_t clamp_count,
                           posterior **const post) {
  const density_request request = request_under(s, s->clamps, clamp_count);
  if (!posterior_rebuild(post, s->budget, &request, s->out)) return false;
  for (uint32_t i = 0; *post && i < MOST_WORKERS; i++)
    if ((*post)->workspaces[i].state) density_set_jacobians((*post)->workspaces[i].state, false);
  return true;
}

static outcome read_targets(const mode_search *const s, const posterior *const post,
                            argument *const best) {
  const part *const problem = s->task->problem;
  plan by_hand = {0};
  block *const b = open_lanes(&by_hand, problem);
  if (b) restart_lanes(b, 1, s->budget);
  const bool ok = b && density_put_world(post->model, post->workspaces[0].world, b, 0) &&
                  s->task->code->need_outputs(b);
  for (uint32_t i = 0; ok && i < problem->targets.count; i++) {
    best[i] = (argument){0};
    for (uint32_t j = problem->targets.at[i].count; j-- > 0;) {
      const entry *const output = &problem->outputs.at[problem->targets.at[i].first + j];
      if (holds_in(b, output->when, 0)) best[i] = (argument){value_at(b, &output->value, 0), true};
    }
  }
  const outcome status = ok ? DONE : b && b->failure != DONE ? b->failure : NO_MEMORY;
  block_free(b);
  plan_release(&by_hand);
  return status;
}

/* The `name` of an RV towards whose bound the density grows without end, or 0. */
static uint32_t find_unbounded(posterior *const post, const mode *const current) {
  workspace *const s = &post->workspaces[0];
  for (uint32_t i = 0; !current->converged && i < post->dimension; i++)
    if (fabs(current->optimum.at[i]) > FAR_OUT &&
        current->optimum.gradient[i] * current->optimum.at[i] > 0.1 * FAR_OUT &&
        s->world[i].value.number != current->optimum.at[i])
      return post->budget->task->problem->net->nodes.at[post->shape->members[i].node].name;
  return 0;
}

/* Leaves the mode in the world of the first workspace, unless the log density stays -infinity. */
static bool maximise(const mode_search *const s, posterior *const post, candidate *const c) {
  pool memory = {0};
  mode_set found;
  effort_share(s->budget, s->budget->spent + s->share);
  const bool ok = find_modes(post, SEEK_HIGHEST, &memory, &found);
  c->log_density = -HUGE_VAL;
  c->doubt = (remark){0};
  if (ok && found.bad_parameter) result_refuse(s->out, "bad_parameter", 0, found.bad_parameter);
  if (ok && found.count &&
      density_world(post->workspaces[0].state, found.at[0].optimum.at, NULL,
                    post->workspaces[0].world)) {
    const uint32_t unbounded = c->densities ? find_unbounded(post, found.at) : 0;
    const bool unsure = c->densities && found.verdict == SEARCH_UNSURE;
    c->log_density = found.at[0].optimum.log_density;
    if (unbounded || unsure)
      c->doubt = (remark){unbounded ? "no_mode" : "local_mode", 0, unbounded, WRONG_METHOD};
  }
  pool_release(&memory);
  return ok;
}

/* Keeps the context if it is the best of its kind. With RVs to integrate out there is no density to
 * compare, so it must be the only one, or else have a probability to go by. */
static outcome try_context(mode_search *const s, posterior *const post, candidate c) {
  s->contexts++;
  candidate *rival = s->candidates;
  while (rival < s->candidates + s->candidate_count &&
         (rival->densities != c.densities || (!c.densities && (c.other || rival->other))))
    rival++;
  const bool first = rival == s->candidates + s->candidate_count;
  const uint32_t other = c.other ? c.other : first ? 0 : rival->other;
  if (other && (s->computed || !first)) {
    result_refuse(s->out, "marginal_mode", 0, other);
    return DONE;
  }
  const bool now = !other || !c.densities;
  if (now && !maximise(s, post, &c)) return NO_MEMORY;
  if (now && !(c.log_density > (first ? -HUGE_VAL : rival->log_density))) return DONE;
  c.clamps = TAKE(&s->memory, c.clamp_count + 1, clamp);
  c.best = TAKE(&s->memory, s->out->estimate_count, argument);
  if (s->memory.failed) return NO_MEMORY;
  memcpy(c.clamps, s->clamps, c.clamp_count * sizeof *c.clamps);
  s->candidate_count += first;
  *rival = c;
  return now ? read_targets(s, post, c.best) : DONE;
}

/* Describes the context in `c`, and adds a clamp for each continuous target that is undefined in
 * it. Gives the place of a target that has several outcomes, a finite one first, or UINT32_MAX. */
static uint32_t find_open_target(const mode_search *const s, const posterior *const post,
                                 candidate *const c) {
  const network *const net = s->task->problem->net;
  uint32_t open = UINT32_MAX;
  c->densities = c->other = 0;
  for (uint32_t i = 0; i < post->shape->member_count; i++) {
    const uint32_t id = post->shape->members[i].node;
    const uint32_t count = density_outcomes(post->model, i, s->outcomes);
    const bool dense = i < post->dimension && (count == 0 || s->outcomes[0].has_density);
    if (!s->targeted[id]) {
      if (dense) c->other = net->nodes.at[id].name;
    } else if (count > 1) {
      if (open == UINT32_MAX || (open < post->dimension && i >= post->dimension)) open = i;
    } else if (dense && count == 0) {
      result_refuse(s->out, "unsupported", 0, net->nodes.at[id].name);
    } else if (dense) {
      c->densities = (c->densities + id) * UINT64_C(0x9e3779b97f4a7c15) | 1;
    } else if (i < post->dimension) {
      s->clamps[c->clamp_count++] = s->outcomes[0];
    }
  }
  return open;
}

/* Tries each context that extends the clamps of `c`. */
// NOLINTNEXTLINE(misc-no-recursion): once for each target
static outcome try_contexts(mode_search *const s, candidate c) {
  s->partial = s->partial || s->contexts == MOST_CONTEXTS;
  if (effort_halted(s->budget)) result_refuse(s->out, "max_time", 0, 0);
  if (s->contexts == MOST_CONTEXTS || s->out->verdict == REFUSED) return DONE;
  posterior *post = NULL;
  if (!open_posterior(s, c.clamp_count, &post)) return NO_MEMORY;
  if (!post) return DONE;
  effort_poll(s->budget, 200.0 * s->task->problem->net->nodes.count);
  const uint32_t clamped = c.clamp_count;
  const bool possible = post->shape->possible && post->shape->degree <= s->degree;
  const uint32_t open = possible ? find_open_target(s, post, &c) : UINT32_MAX;
  const uint32_t count = open == UINT32_MAX ? 0 : density_outcomes(post->model, open, s->outcomes);
  clamp *const outcomes = TAKE(&s->memory, count, clamp);
  outcome status = outcomes ? DONE : NO_MEMORY;
  if (outcomes) memcpy(outcomes, s->outcomes, count * sizeof *outcomes);
  const bool whole = possible && count == 0 && c.clamp_count == clamped;
  if (status == DONE && whole && s->out->verdict != REFUSED) status = try_context(s, post, c);
  posterior_free(post);
  if (status == DONE && count == 0 && c.clamp_count > clamped) status = try_contexts(s, c);
  bool has_density = false;
  for (uint32_t k = 0; k < count && status == DONE; k++) {
    const uint32_t before = s->contexts;
    candidate next = c;
    next.masses += has_density && outcomes[k].outcome.present;
    s->clamps[next.clamp_count++] = outcomes[k];
    status = try_contexts(s, next);
    has_density = has_density || (outcomes[k].has_density && s->contexts > before);
  }
  return status;
}

/* With too many outcomes of the finite targets to try, clamps them to the likeliest at the mode
 * with all of them summed out. */
static bool limit_contexts(mode_search *const s, posterior *const whole, candidate *const c) {
  double finite = 1, all = 1;
  for (uint32_t i = 0; i < whole->shape->member_count; i++) {
    if (!s->targeted[whole->shape->members[i].node]) continue;
    const double count = fmax(1, density_outcomes(whole->model, i, s->outcomes));
    all *= count;
    if (i >= whole->dimension) finite *= count;
  }
  s->partial = finite > MOST_CONTEXTS;
  s->share = 4e9 * s->task->patience / (s->partial ? 4 : fmin(all, MOST_CONTEXTS));
  if (!s->partial) return true;
  if (!maximise(s, whole, c)) return false;
  for (uint32_t i = whole->dimension; i < whole->shape->member_count; i++) {
    const uint32_t id = whole->shape->members[i].node;
    if (s->targeted[id] && density_outcomes(whole->model, i, s->outcomes) > 0)
      s->clamps[c->clamp_count++] = (clamp){id, whole->workspaces[0].world[i], false};
  }
  return true;
}

/* Sets the verdict, doubts and likelihood of `out`, for the evidence and the clamps. */
static outcome weigh_context(const mode_search *const s, const candidate *const c,
                             result *const out) {
  part evidence = *s->task->problem;
  evidence.outputs.count = evidence.targets.count = 0;
  job task = *s->task;
  task.problem = &evidence;
  task.aim = AIM_LIKELIHOOD;
  task.samples = task.draws = 0;
  best_found best = NOTHING_FOUND;
  const context clamped = {&task, s->budget, c->clamps, c->clamp_count, true, &best};
  effort_share(s->budget, s->budget->spent + 1e9 * task.patience / (1.0 + s->candidate_count));
  result own;
  const outcome status = result_open(&own, 0, 0) ? sample_by_nuts(&clamped, &own) : NO_MEMORY;
  *out = own;
  result_release(&own);
  return status;
}

/* Moves the most probable candidate to the front. */
static outcome choose_candidate(mode_search *const s) {
  double best = -HUGE_VAL, doubted = -HUGE_VAL;
  remark doubt = {0};
  for (candidate *c = s->candidates; c < s->candidates + s->candidate_count; c++) {
    result weighed = {0};
    const outcome status = weigh_context(s, c, &weighed);
    if (weighed.verdict == REFUSED)
      result_refuse(s->out, weighed.refusal.name, weighed.refusal.figure, weighed.refusal.subject);
    if (status != DONE || weighed.verdict == REFUSED) return status;
    if (weighed.verdict != ANSWERED) continue;
    const double score = weighed.log_likelihood + c->masses * log(MASS_PREFERENCE);
    if (weighed.doubt_count && score > doubted) {
      doubted = score;
      doubt = weighed.doubts[0];
    }
    if (!(score > best)) continue;
    best = score;
    s->candidates[0] = *c;
  }
  if (best == -HUGE_VAL) s->candidate_count = 0;
  if (doubt.name && doubted > best - NO_RIVAL) result_add_doubt(s->out, doubt);
  return DONE;
}

static outcome integrate_others(const mode_search *const s, const candidate *const c) {
  const density_request request = request_under(s, c->clamps, c->clamp_count);
  chain_set set = {0};
  effort_share(s->budget, s->budget->spent + 1e9 * s->task->patience);
  outcome status =
      find_marginal_mode(s->budget, &request, s->targeted, &set, s->out) ? DONE : NO_MEMORY;
  if (status == DONE && s->out->verdict == ANSWERED) status = read_targets(s, set.post, c->best);
  release_chains(&set);
  return status;
}

static outcome search_contexts(mode_search *const s) {
  result *const out = s->out;
  posterior *whole = NULL;
  if (!open_posterior(s, 0, &whole)) return NO_MEMORY;
  if (!whole) return DONE;
  candidate start = {0};
  s->degree = whole->shape->degree;
  s->clamps = TAKE(&s->memory, whole->shape->member_count + 1, clamp);
  s->outcomes = TAKE(&s->memory, whole->shape->most_outcomes, clamp);
  const bool limited = !s->memory.failed && limit_contexts(s, whole, &start);
  posterior_free(whole);
  outcome status = limited ? try_contexts(s, start) : NO_MEMORY;
  if (status == DONE && out->verdict == ANSWERED && s->candidate_count > 1)
    status = choose_candidate(s);
  if (effort_halted(s->budget)) result_refuse(out, "max_time", 0, 0);
  if (out->verdict == ANSWERED && s->candidate_count == 0) out->verdict = NO_FIT;
  if (status != DONE || out->verdict != ANSWERED) return status;
  const candidate *const chosen = s->candidates;
  if (chosen->other && chosen->densities) status = integrate_others(s, chosen);
  for (uint32_t i = 0; i < out->estimate_count; i++) out->estimates[i].best = chosen->best[i];
  if (chosen->doubt.name) result_add_doubt(out, chosen->doubt);
  if (s->partial) result_doubt(out, "local_mode", 0, 0);
  return status;
}

outcome find_joint_mode(const job *const task, effort *const budget, result *const out) {
  mode_search s = {.task = task, .budget = budget, .out = out};
  s.targeted = TAKE(&s.memory, task->problem->net->nodes.count, bool);
  s.transformed = TAKE(&s.memory, task->problem->net->nodes.count, bool);
  if (!s.memory.failed) mark_targets(&s);
  const outcome status = s.memory.failed ? NO_MEMORY : search_contexts(&s);
  pool_release(&s.memory);
  return status;
}

#include "modes.h"

#include "optimise.h"
#include "starts.h"

#include <stdlib.h>

/* More starts miss fewer modes, and delay every query that has a gradient. */
enum { USUAL_STARTS = 16, MULTIMODAL_STARTS = 64, MOST_STARTS = 512 };
static const double SEARCH_SHARE = 0.15; /* of the work that the method may spend */

/* In nanoseconds: a search goes on while it has cost less than any query does, and a good deal
 * longer for a mixture, where several modes are likely. */
static const double CHEAP_SEARCH = 3e5, MIXTURE_SEARCH = 4e6;

enum { FEWEST_HITS = 3 }; /* a mode that fewer starts led to may have like ones that none did */
enum { PARAMETER_CHECKS = 60 };

/* Differences of logs. A negligible mass allows for modes that are far from Gaussian. */
static const double NEGLIGIBLE_MASS = 14, LIKE_MASS = 3, LIKE_DENSITY = 0.1;
static const double VALLEY = 1; /* a shallower one does not part two modes, as chains cross it */

/* One optimisation, which moves the start's point. */
typedef struct {
  start from;
  bool out_of_memory;
  const mode_set *known;
  double *white;
  uint32_t met; /* 1 + the known mode that it came to, or 0 */
} attempt;

typedef struct {
  start_source source;
  mode_set *found;
  pool *memory;
  attempt attempts[BATCH];
} search;

/* An optimisation that nears a known mode from below need not go on. */
static bool meets_known_mode(void *const context, const position *const here) {
  attempt *const a = context;
  const uint32_t near = a->met ? 0 : nearby_mode(a->known, here, a->white);
  if (near && here->log_density <= a->known->at[near - 1].optimum.log_density) a->met = near;
  return a->met != 0;
}

static void run_attempt(void *const shared, const uint32_t task, const uint32_t worker) {
  search *const all = shared;
  const start_source *const source = &all->source;
  workspace *const ws = &source->post->workspaces[worker];
  attempt *const a = &all->attempts[task];
  mode *const p = &a->from.point;
  stream *const random = &a->from.random;
  a->met = 0;
  a->white = ws->white;
  a->out_of_memory = !choose_start(source, ws, &a->from);
  if (a->out_of_memory || !a->from.found) return;
  const optimise_limits limits = {source->aim == SEEK_HIGHEST ? 1e-11 : 0.01, source->evaluations,
                                  meets_known_mode, a};
  a->out_of_memory =
      source->aim == SEEK_MASS
          ? !optimise_smoothed(&ws->obj, &p->optimum, &p->metric, source->evaluations, random)
          : !optimise(&ws->obj, &p->optimum, &p->metric, &limits, random, &p->converged);
}

/* In many dimensions, optimisations that end early on a ridge would pass for such a pair. */
static bool is_spike_on(const mode *const spike, const mode *const plateau) {
  return spike->metric.dimension <= LOW_DIMENSION && spike->converged && plateau->converged &&
         spike->optimum.log_density > plateau->optimum.log_density + VALLEY &&
         metric_log_volume(&spike->metric) < metric_log_volume(&plateau->metric) - 2 * VALLEY;
}

/* The hill-valley test (Ursem 1999): no valley lies on the straight line between them. Nor may one
 * be a spike on the other. */
static bool are_same_mode(workspace *const ws, const mode *const one, const mode *const other) {
  static const double stops[] = {0.5, 0.2, 0.8, 0.04, 0.96};
  const position *const a = &one->optimum, *const b = &other->optimum;
  if (is_spike_on(one, other) || is_spike_on(other, one)) return false;
  for (size_t k = 0; k < sizeof stops / sizeof *stops; k++) {
    for (uint32_t i = 0; i < ws->obj.dimension; i++)
      ws->trial.at[i] = a->at[i] + stops[k] * (b->at[i] - a->at[i]);
    evaluate(&ws->obj, &ws->trial);
    if (ws->trial.log_density < fmin(a->log_density, b->log_density) - VALLEY) return false;
  }
  return true;
}

static mode take_mode(pool *const memory, const posterior *const post) {
  return (mode){.optimum = take_position(memory, post->dimension),
                .metric = take_metric(memory, post->dimension, post->most_axes),
                .log_mass = -HUGE_VAL};
}

/* The known mode that the attempt ended on, or else room for a new one, which may be that of the
 * lightest. NULL when out of memory. */
static mode *place_for(const search *const all, attempt *const a) {
  mode_set *const found = all->found;
  workspace *const ws = &all->source.post->workspaces[0];
  a->white = ws->white;
  if (meets_known_mode(a, &a->from.point.optimum)) return &found->at[a->met - 1];
  for (uint32_t i = 0; i < found->count; i++)
    if (are_same_mode(ws, &found->at[i], &a->from.point)) return &found->at[i];
  if (found->count < MOST_MODES)
    found->at[found->count++] = take_mode(all->memory, all->source.post);
  mode *lightest = &found->at[0];
  for (uint32_t i = 1; i < found->count; i++)
    if (found->at[i].log_mass <= lightest->log_mass) lightest = &found->at[i];
  lightest->hits = 0;
  return all->memory->failed ? NULL : lightest;
}

/* False when out of memory. */
static bool record_attempt(const search *const all, attempt *const a) {
  posterior *const post = all->source.post;
  const mode *const reached = &a->from.point;
  if (a->from.bad_parameter) all->found->bad_parameter = a->from.bad_parameter;
  if (a->out_of_memory || !a->from.found) return !a->out_of_memory;
  mode *const p = place_for(all, a);
  if (!p) return false;
  const double gain =
      p->hits++ == 0 ? HUGE_VAL : reached->optimum.log_density - p->optimum.log_density;
  if (!(gain > 0)) return true;
  copy_position(&p->optimum, &reached->optimum, post->dimension);
  p->converged = reached->converged || (gain <= LIKE_DENSITY && p->converged);
  if (gain > LIKE_DENSITY) {
    copy_metric(&p->metric, &reached->metric);
    const uint32_t axes = all->source.aim == SEEK_MASS ? 0 : p->metric.most_axes;
    if (!metric_probe(&p->metric, &post->workspaces[0].obj, &p->optimum, axes, &a->from.random))
      return false;
    post->budget->spent += metric_fit_work(post->dimension, post->dimension, axes);
  }
  p->log_mass = p->optimum.log_density;
  if (all->source.aim != SEEK_HIGHEST) p->log_mass += metric_log_volume(&p->metric);
  return true;
}

static int by_mass(const void *const left, const void *const right) {
  const double a = ((const mode *)left)->log_mass, b = ((const mode *)right)->log_mass;
  return (a < b) - (a > b);
}

static search_verdict judge_search(const mode_set *const found) {
  const mode *const best = &found->at[0];
  double mass = 0, rarely_hit_mass = 0;
  uint32_t best_hits = 0;
  for (const mode *p = best; p < best + found->count; p++) {
    const double share = exp(p->log_mass - best->log_mass);
    mass += share;
    if (p->hits < FEWEST_HITS) rarely_hit_mass += share;
    if (fabs(p->optimum.log_density - best->optimum.log_density) < LIKE_DENSITY)
      best_hits += p->hits;
  }
  if (best_hits < FEWEST_HITS) return SEARCH_UNSURE;
  return rarely_hit_mass < 0.01 * mass ? SEARCH_COMPLETE : SEARCH_ALIKE;
}

static bool searched_enough(const search *const all, const uint32_t starts, const double work) {
  const mode_set *const found = all->found;
  const effort *const budget = all->source.post->budget;
  if (found->bad_parameter || starts >= MOST_STARTS || effort_past(budget, SEARCH_SHARE))
    return true;
  if (found->count == 0) return starts >= MULTIMODAL_STARTS;
  if (all->source.aim == SEEK_MASS)
    return starts >= USUAL_STARTS || (starts >= 2 * BATCH && work > 100 * CHEAP_SEARCH);
  if (all->source.data_count && work < MIXTURE_SEARCH) return false;
  if (found->count == 1)
    return (starts >= USUAL_STARTS && (work > CHEAP_SEARCH || starts >= MULTIMODAL_STARTS)) ||
           (starts >= 2 * BATCH && effort_past(budget, SEARCH_SHARE / 8));
  uint32_t singletons = 0, converged = 0;
  for (uint32_t i = 0; i < found->count; i++) {
    singletons += found->at[i].hits == 1;
    converged += found->at[i].converged;
  }
  if (converged < 2 && starts >= USUAL_STARTS && work > MIXTURE_SEARCH) return true;
  /* Good and Turing: the share of singletons is the chance that the next start finds a new mode. */
  return starts >= MULTIMODAL_STARTS && found->verdict == SEARCH_COMPLETE &&
         20 * singletons <= starts;
}

/* The `name` of an RV whose parameters are invalid close to the mode, or 0. */
static uint32_t check_around(workspace *const ws, const mode *const p, stream *const random) {
  for (int tries = 0; tries < PARAMETER_CHECKS; tries++) {
    draw_gaussians(random, ws->white, ws->obj.dimension);
    scale_vector(ws->white, 1.5, ws->obj.dimension);
    metric_place(&p->metric, ws->white, ws->trial.at);
    const uint32_t name = evaluate(&ws->obj, &ws->trial) ? 0 : density_bad_parameter(ws->state);
    if (name) return name;
  }
  return 0;
}

/* Among modes that are alike, the heaviest few stand for the rest. After an unsure search the
 * masses are rough, so more are kept. */
static void drop_light_modes(mode_set *const found, const uint32_t dimension) {
  const double gap = found->verdict == SEARCH_COMPLETE ? NEGLIGIBLE_MASS
                     : found->verdict == SEARCH_ALIKE  ? LIKE_MASS
                                                       : NEGLIGIBLE_MASS + 0.3 * dimension;
  found->distinct = found->count;
  while (found->count > 1 && found->at[found->count - 1].log_mass < found->at[0].log_mass - gap)
    found->count--;
}

bool find_modes(posterior *const post, const search_aim aim, pool *const memory,
                mode_set *const found) {
  effort *const budget = post->budget;
  const double before = budget->spent;
  const double affordable = SEARCH_SHARE * (budget->share_end - before) / (BATCH * post->step_work);
  const double evaluations = fmax(200, fmin(affordable, 600 + 20 * fmin(post->dimension, 100)));
  search all = {.source = {post, aim, found, (uint64_t)evaluations, NULL, 0},
                .found = found,
                .memory = memory};
  list_mixture_data(&all.source, memory);
  for (uint32_t i = 0; i < BATCH; i++)
    all.attempts[i] = (attempt){.from.point = take_mode(memory, post), .known = found};
  if (memory->failed) return false;
  budget->stage = "looking for modes";
  found->count = found->bad_parameter = 0;
  uint32_t starts = 0;
  do {
    for (uint32_t i = 0; i < BATCH; i++) {
      all.attempts[i].from.number = starts++;
      effort_stream(budget, &all.attempts[i].from.random);
    }
    posterior_run(post, BATCH, 50.0 * BATCH, run_attempt, &all);
    for (uint32_t i = 0; i < BATCH; i++)
      if (!record_attempt(&all, &all.attempts[i])) return false;
    posterior_charge(post);
    qsort(found->at, found->count, sizeof *found->at, by_mass);
    found->verdict = aim == SEEK_MASS ? SEARCH_UNSURE : judge_search(found);
  } while (!searched_enough(&all, starts, budget->spent - before));

  for (uint32_t i = 0; i < BATCH && found->count && !found->bad_parameter; i++) {
    if (!all.attempts[i].from.suspicious) continue;
    found->bad_parameter = check_around(post->workspaces, found->at, &all.attempts[i].from.random);
    break;
  }
  drop_light_modes(found, post->dimension);
  return true;
}

#include "modes.h"

#include "numeric/lbfgs.h"

#include <stdlib.h>

enum { BATCH = 4, USUAL_STARTS = 16, RUGGED_STARTS = 64, MOST_STARTS = 512, START_TRIES = 60 };
enum { MOST_MOVED = 8, CROSSING_TRIES = 8 };
static const double SEARCH_SHARE = 0.15; /* of the patience */
static const double CHEAP_SEARCH = 3e5;  /* nanoseconds that nobody will miss */
static const double MIXTURE_SEARCH =
    4e6; /* the same, where the data may come about in several ways */
static const double NEGLIGIBLE_MASS = 14; /* in logs, allowing for modes that are not Gaussian */
/* More removes deeper valleys between the prior and the data, and makes a harder optimisation. */
static const double LIKELIHOOD_POWER = 100;
static const double FURTHEST_REACH = 20; /* more finds rarer regions, and misses nearer ones */
static const double LIKE_MASS = 3, LIKE_LOG_DENSITY = 0.1, VALLEY = 1;

typedef struct {
  stream random;
  mode reached;
  lbfgs_status end;
  uint32_t number, bad_parameter;
  bool started, suspicious;
  /* For arrived(). */
  const mode_set *known;
  double *white;
  uint32_t met; /* 1 + the known mode that it came to, or 0 */
} attempt;

typedef struct {
  posterior *post;
  search_aim aim;
  mode_set *found;
  attempt *attempts;
  uint64_t evaluations; /* allowed to one optimisation */
  double *data;         /* the observed numbers that have a choice of distributions */
  uint32_t data_count;
} search;

/* 1 + a known mode whose top is close to `here`, or 0. */
static uint32_t nearby_mode(const attempt *const a, const position *const here) {
  for (uint32_t i = 0; i < a->known->count; i++) {
    const mode *const p = &a->known->at[i];
    if (!p->converged || fabs(here->log_density - p->optimum.log_density) > 1) continue;
    metric_whiten(&p->metric, here->at, a->white);
    if (dot(a->white, a->white, p->metric.dimension) < 2) return i + 1;
  }
  return 0;
}

static bool arrived(void *const argument, const position *const here) {
  attempt *const a = argument;
  const uint32_t near = a->met ? 0 : nearby_mode(a, here);
  if (near && here->log_density <= a->known->at[near - 1].optimum.log_density) a->met = near;
  return a->met != 0;
}

/* After a draw from the prior has failed. Overflow is no fault of the model, and it goes away
 * near the origin. */
static void check_parameters(workspace *const ws, attempt *const a) {
  if (!density_bad_parameter(ws->state)) return;
  a->suspicious = true;
  for (uint32_t i = 0; i < ws->obj.dimension; i++)
    ws->trial.at[i] = 1e-12 * a->reached.optimum.at[i];
  if (!evaluate(&ws->obj, &ws->trial)) a->bad_parameter = density_bad_parameter(ws->state);
}

/* The `name` of an RV whose parameters are invalid close to the mode, or 0. */
static uint32_t check_around(workspace *const ws, const mode *const p, stream *const random) {
  for (int tries = 0; tries < START_TRIES; tries++) {
    draw_gaussians(random, ws->white, ws->obj.dimension);
    for (uint32_t i = 0; i < ws->obj.dimension; i++) ws->white[i] *= 1.5;
    metric_place(&p->metric, ws->white, ws->trial.at);
    const uint32_t name = evaluate(&ws->obj, &ws->trial) ? 0 : density_bad_parameter(ws->state);
    if (name) return name;
  }
  return 0;
}

/* Mostly from the prior. A vague one can be so far out that the density is flat or overflows, so
 * some starts are near the origin, and one that fails is drawn towards it. */
static bool choose_start(workspace *const ws, attempt *const a) {
  position *const here = &a->reached.optimum;
  for (int tries = 0; tries < START_TRIES; tries++) {
    const bool from_prior = tries > 0 || a->number % 4 != 0;
    if (from_prior) density_draw_prior(ws->state, &a->random, here->at);
    for (uint32_t i = 0; i < ws->obj.dimension; i++)
      if (!from_prior || !isfinite(here->at[i]))
        here->at[i] = 4 * stream_uniform(&a->random) - 2;
      else if (tries % 2 == 0 && tries > 0)
        here->at[i] *= pow(0.5, tries);
    if (evaluate(&ws->obj, here) && here->log_density > -1e100) return true;
    if (from_prior && (tries % 2 || tries == 0) && !a->bad_parameter) check_parameters(ws, a);
  }
  return false;
}

static void move_if_higher(workspace *const ws, position *const here) {
  if (evaluate(&ws->obj, &ws->trial) && ws->trial.log_density > here->log_density)
    copy_position(here, &ws->trial, ws->obj.dimension);
}

/* Tries the coordinates in `s->white`, together and then one by one, and keeps what is higher. */
static void try_coordinates(workspace *const ws, attempt *const a) {
  const uint32_t d = ws->obj.dimension;
  position *const here = &a->reached.optimum;
  copy_vector(ws->trial.at, ws->white, d);
  move_if_higher(ws, here);
  for (uint32_t k = 0; d > 1 && k < d && k < MOST_MOVED; k++) {
    const uint32_t i = d > MOST_MOVED ? (uint32_t)(stream_word(&a->random) % d) : k;
    copy_vector(ws->trial.at, here->at, d);
    ws->trial.at[i] = ws->white[i];
    move_if_higher(ws, here);
  }
}

/* Few tries keep the starts diverse, and many find what is narrow. */
static uint32_t rounds_of_tries(const workspace *const ws, const attempt *const a) {
  return ws->obj.dimension > MOST_MOVED ? 1 : 1U << (a->number / BATCH % 4);
}

/* Far from its data a narrow part of a mixture feels no pull, since another part explains them. So
 * the RVs are tried at values of the data. */
static void move_to_data(const search *const all, workspace *const ws, attempt *const a) {
  for (uint32_t round = 0; round < rounds_of_tries(ws, a); round++) {
    for (uint32_t i = 0; i < all->post->shape->member_count; i++) {
      const double datum = all->data[stream_word(&a->random) % all->data_count];
      ws->world[i] = (argument){{datum, false}, i < ws->obj.dimension};
    }
    density_point_of(ws->state, ws->world, ws->white);
    try_coordinates(ws, a);
  }
}

/* It has several instances, or like a part of a vector, one whose parameters are selected. */
static bool is_mixture(const network *const net, const node *const n) {
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (fired->kind != PARAMETRIC) continue;
    const uint32_t location = net->choices.at[fired->first_choice].weight.node;
    if (n->count > 1 || (location != CONSTANT && net->nodes.at[location].kind == SELECT))
      return true;
  }
  return false;
}

static void list_data(search *const all, pool *const memory) {
  const part *const problem = all->post->budget->task->problem;
  all->data = TAKE(memory, problem->evidence.count, double);
  for (uint32_t i = 0; all->data && i < problem->evidence.count; i++) {
    const node *const n = &problem->net->nodes.at[problem->evidence.at[i]];
    if (n->kind == OBSERVED && n->observed.node == CONSTANT &&
        isfinite(n->observed.constant.number) && is_mixture(problem->net, n))
      all->data[all->data_count++] = n->observed.constant.number;
  }
}

static void reset_metric(metric *const m) {
  m->axis_count = 0;
  for (uint32_t i = 0; i < m->dimension; i++) m->scale[i] = 1;
}

/* Past a threshold, no gradient tells of a better fit. So the RVs are tried on either side of the
 * start, at multiples of its distance from a draw from the prior. */
static void move_outwards(workspace *const ws, attempt *const a) {
  const uint32_t d = ws->obj.dimension;
  density_draw_prior(ws->state, &a->random, ws->offset);
  add_scaled(ws->offset, -1, a->reached.optimum.at, d);
  for (uint32_t round = 0; round < 2 * rounds_of_tries(ws, a); round++) {
    const double reach = pow(FURTHEST_REACH, stream_uniform(&a->random));
    copy_vector(ws->white, a->reached.optimum.at, d);
    add_scaled(ws->white, round % 2 ? reach : -reach, ws->offset, d);
    try_coordinates(ws, a);
  }
}

/* Where the data conflict with the prior, there may be a mode that no draw from the prior leads to.
 * So this maximises a power posterior, in which the likelihood outweighs the prior. False when
 * out of memory. */
static bool maximise_likelihood(const search *const all, workspace *const ws, attempt *const a) {
  mode *const p = &a->reached;
  const lbfgs_limits limits = {.tolerance = LIKELIHOOD_POWER / 10,
                               .evaluations = all->evaluations / 8};
  const uint64_t before = ws->obj.evaluations;
  lbfgs_status end = LBFGS_OUT_OF_STEPS;
  density_set_temperature(ws->state, LIKELIHOOD_POWER);
  if (evaluate(&ws->obj, &p->optimum)) {
    move_outwards(ws, a);
    reset_metric(&p->metric);
    end = lbfgs_maximise(&ws->obj, &p->optimum, &p->metric, &limits, &a->random);
  }
  ws->obj.evaluations += (ws->obj.evaluations - before) / 2; /* for the prior's own density */
  density_set_temperature(ws->state, 1);
  a->started = evaluate(&ws->obj, &p->optimum);
  return end != LBFGS_NO_MEMORY;
}

/* RVs that each have several modes make a mode of each combination. So this takes each coordinate
 * from the best mode or from another, and looks for a combination that is not yet known. */
static void cross_modes(workspace *const ws, attempt *const a) {
  const mode *const known = a->known->at;
  for (int tries = 0; tries < CROSSING_TRIES; tries++) {
    const mode *const other = &known[1 + stream_word(&a->random) % (a->known->count - 1)];
    for (uint32_t i = 0; i < ws->obj.dimension; i++)
      ws->trial.at[i] = (stream_word(&a->random) >> 63 ? known : other)->optimum.at[i];
    if (!evaluate(&ws->obj, &ws->trial)) continue;
    copy_position(&a->reached.optimum, &ws->trial, ws->obj.dimension);
    if (nearby_mode(a, &ws->trial) == 0) return;
  }
}

static void run_start(void *const shared, const uint32_t task, const uint32_t worker) {
  const search *const all = shared;
  workspace *const ws = &all->post->workspaces[worker];
  attempt *const a = &all->attempts[task];
  mode *const p = &a->reached;
  a->met = 0;
  a->white = ws->white;
  a->end = LBFGS_OUT_OF_STEPS;
  a->started = choose_start(ws, a);
  if (!a->started) return;
  if (all->data_count && a->number % BATCH == 2) move_to_data(all, ws, a);
  if (a->number % BATCH == 1 && a->known->count > 1 && ws->obj.dimension > 1) cross_modes(ws, a);
  /* With many hidden values and a free noise, the likelihood grows without bound as they meet the
   * data, and chains that start in that funnel stay there. */
  const bool unbounded = all->aim == SEEK_MASS && ws->obj.dimension > MOST_MOVED;
  if (a->number % BATCH == 3 && !unbounded && !maximise_likelihood(all, ws, a))
    a->end = LBFGS_NO_MEMORY;
  if (!a->started || a->end == LBFGS_NO_MEMORY) return;
  reset_metric(&p->metric);
  if (all->aim == SEEK_MASS) {
    if (!maximise_smoothed(&ws->obj, &p->optimum, &p->metric, all->evaluations, &a->random))
      a->end = LBFGS_NO_MEMORY;
    return;
  }
  const lbfgs_limits limits = {all->aim == SEEK_HIGHEST ? 1e-11 : 0.01, all->evaluations, arrived,
                               a};
  a->end = lbfgs_maximise(&ws->obj, &p->optimum, &p->metric, &limits, &a->random);
  p->converged = a->end == LBFGS_CONVERGED;
}

/* In many dimensions, optimisations that end early on a ridge would pass for such a pair. */
static bool is_spike_on(const mode *const spike, const mode *const plateau) {
  return spike->metric.dimension <= MOST_MOVED && spike->converged && plateau->converged &&
         spike->optimum.log_density > plateau->optimum.log_density + VALLEY &&
         metric_log_volume(&spike->metric) < metric_log_volume(&plateau->metric) - 2 * VALLEY;
}

/* Whether no valley lies on the straight way between them, and neither is a spike on the other. */
static bool are_joined(workspace *const ws, const mode *const one, const mode *const other) {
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

static int by_mass(const void *const left, const void *const right) {
  const double a = ((const mode *)left)->log_mass, b = ((const mode *)right)->log_mass;
  return (a < b) - (a > b);
}

static mode take_mode(pool *const memory, const posterior *const post) {
  return (mode){.optimum = take_position(memory, post->dimension),
                .metric = take_metric(memory, post->dimension, post->most_axes),
                .log_mass = -HUGE_VAL};
}

/* The known mode that the optimisation ended on, or else room for a new one. NULL when out of
 * memory. */
static mode *home_of(const search *const all, attempt *const a, pool *const memory) {
  mode_set *const found = all->found;
  workspace *const ws = &all->post->workspaces[0];
  a->white = ws->white;
  if (arrived(a, &a->reached.optimum)) return &found->at[a->met - 1];
  for (uint32_t i = 0; i < found->count; i++)
    if (are_joined(ws, &found->at[i], &a->reached)) return &found->at[i];
  if (found->count < MOST_MODES) found->at[found->count++] = take_mode(memory, all->post);
  mode *lightest = &found->at[0];
  for (uint32_t i = 1; i < found->count; i++)
    if (found->at[i].log_mass <= lightest->log_mass) lightest = &found->at[i];
  lightest->hits = 0;
  return memory->failed ? NULL : lightest;
}

static bool note_optimum(const search *const all, attempt *const a, pool *const memory) {
  if (a->bad_parameter) all->found->bad_parameter = a->bad_parameter;
  if (!a->started) return true;
  mode *const p = a->end == LBFGS_NO_MEMORY ? NULL : home_of(all, a, memory);
  if (!p) return false;
  const bool is_new = p->hits++ == 0;
  if (!is_new && a->reached.optimum.log_density <= p->optimum.log_density) return true;
  const bool moved =
      is_new || a->reached.optimum.log_density > p->optimum.log_density + LIKE_LOG_DENSITY;
  copy_position(&p->optimum, &a->reached.optimum, all->post->dimension);
  p->converged = a->reached.converged || (!moved && p->converged);
  if (moved) {
    copy_metric(&p->metric, &a->reached.metric);
    const uint32_t axes = all->aim == SEEK_MASS ? 0 : p->metric.most_axes;
    if (!metric_probe(&p->metric, &all->post->workspaces[0].obj, &p->optimum, axes, &a->random))
      return false;
    all->post->budget->spent += metric_fit_work(all->post->dimension, all->post->dimension, axes);
  }
  p->log_mass =
      p->optimum.log_density + (all->aim == SEEK_HIGHEST ? 0 : metric_log_volume(&p->metric));
  return true;
}

static search_verdict judge_search(const mode_set *const found) {
  const mode *const best = &found->at[0];
  double mass = 0, lone_mass = 0;
  uint32_t best_hits = 0;
  for (uint32_t i = 0; i < found->count; i++) {
    const mode *const p = &found->at[i];
    const double share = exp(p->log_mass - best->log_mass);
    mass += share;
    if (p->hits < 3) lone_mass += share;
    if (fabs(p->optimum.log_density - best->optimum.log_density) < LIKE_LOG_DENSITY)
      best_hits += p->hits;
  }
  if (best_hits < 3) return SEARCH_UNSURE;
  return lone_mass < 0.01 * mass ? SEARCH_COMPLETE : SEARCH_ALIKE;
}

static bool searched_enough(const search *const all, const uint32_t starts, const double work) {
  const mode_set *const found = all->found;
  const effort *const budget = all->post->budget;
  if (found->bad_parameter || starts >= MOST_STARTS || effort_past(budget, SEARCH_SHARE))
    return true;
  if (found->count == 0) return starts >= RUGGED_STARTS;
  if (all->aim != SEEK_MASS && all->data_count && work < MIXTURE_SEARCH) return false;
  if (all->aim == SEEK_MASS)
    return starts >= USUAL_STARTS || (starts >= 2 * BATCH && work > 100 * CHEAP_SEARCH);
  if (found->count == 1)
    return (starts >= USUAL_STARTS && (work > CHEAP_SEARCH || starts >= RUGGED_STARTS)) ||
           (starts >= 2 * BATCH && effort_past(budget, SEARCH_SHARE / 8));
  uint32_t lone = 0, converged = 0;
  for (uint32_t i = 0; i < found->count; i++) {
    lone += found->at[i].hits == 1;
    converged += found->at[i].converged;
  }
  if (converged < 2 && starts >= USUAL_STARTS && work > MIXTURE_SEARCH) return true;
  /* The share of the starts that found a mode of their own is the chance that the next would. */
  return starts >= RUGGED_STARTS && found->verdict == SEARCH_COMPLETE && 20 * lone <= starts;
}

bool find_modes(posterior *const post, const search_aim aim, pool *const memory,
                mode_set *const found) {
  effort *const budget = post->budget;
  const double before = budget->spent;
  const double affordable = SEARCH_SHARE * (budget->share_end - before) / (BATCH * post->step_work);
  search all = {.post = post,
                .aim = aim,
                .found = found,
                .attempts = TAKE(memory, BATCH, attempt),
                .evaluations =
                    (uint64_t)fmax(200, fmin(affordable, 600 + 20 * fmin(post->dimension, 100)))};
  list_data(&all, memory);
  for (uint32_t i = 0; all.attempts && i < BATCH; i++)
    all.attempts[i] = (attempt){.reached = take_mode(memory, post), .known = found};
  if (!all.attempts || memory->failed) return false;
  budget->stage = "looking for modes";
  found->count = found->bad_parameter = 0;
  uint32_t starts = 0;
  do {
    for (uint32_t i = 0; i < BATCH; i++) {
      all.attempts[i].number = starts++;
      effort_stream(budget, &all.attempts[i].random);
    }
    posterior_run(post, BATCH, 50.0 * BATCH, run_start, &all);
    for (uint32_t i = 0; i < BATCH; i++)
      if (!note_optimum(&all, &all.attempts[i], memory)) return false;
    posterior_charge(post);
    qsort(found->at, found->count, sizeof *found->at, by_mass);
    found->verdict = aim == SEEK_MASS ? SEARCH_UNSURE : judge_search(found);
  } while (!searched_enough(&all, starts, budget->spent - before));

  for (uint32_t i = 0; i < BATCH && found->count && !found->bad_parameter; i++) {
    if (!all.attempts[i].suspicious) continue;
    found->bad_parameter =
        check_around(&post->workspaces[0], &found->at[0], &all.attempts[i].random);
    break;
  }
  const double reach = found->verdict == SEARCH_COMPLETE ? NEGLIGIBLE_MASS
                       : found->verdict == SEARCH_ALIKE  ? LIKE_MASS
                                                         : NEGLIGIBLE_MASS + 0.3 * post->dimension;
  found->distinct = found->count;
  while (found->count > 1 && found->at[found->count - 1].log_mass < found->at[0].log_mass - reach)
    found->count--;
  return true;
}

#include "peaks.h"

#include "climb.h"

#include <stdlib.h>

enum { BATCH = 4, USUAL_STARTS = 16, RUGGED_STARTS = 64, MOST_STARTS = 512, START_TRIES = 60 };
enum { MOST_MOVED = 8, CROSSING_TRIES = 8 };
static const double SEARCH_SHARE = 0.15; /* of the patience */
static const double CHEAP_SEARCH = 3e5;  /* nanoseconds that nobody will miss */
static const double MIXTURE_SEARCH =
    4e6; /* the same, where the data may come about in several ways */
static const double NEGLIGIBLE_MASS = 14; /* in logs, allowing for peaks that are not Gaussian */
/* More removes deeper valleys between the prior and the data, and makes a harder climb. */
static const double LIKELIHOOD_POWER = 100;
static const double FURTHEST_REACH = 20; /* more finds rarer regions, and misses nearer ones */
static const double LIKE_MASS = 3, LIKE_HEIGHT = 0.1, VALLEY = 1;

typedef struct {
  stream random;
  peak reached;
  climb_end end;
  uint32_t number, bad_parameter;
  bool started, suspicious;
  /* For arrived(). */
  const peak_set *known;
  double *white;
  uint32_t met; /* 1 + the known peak that it came to, or 0 */
} attempt;

typedef struct {
  terrain *t;
  search_aim aim;
  peak_set *found;
  attempt *attempts;
  uint64_t evaluations; /* allowed to one climb */
  double *data;         /* the observed numbers that have a choice of distributions */
  uint32_t data_count;
} search;

/* 1 + a known peak whose top is close to `here`, or 0. */
static uint32_t nearby_peak(const attempt *const a, const position *const here) {
  for (uint32_t i = 0; i < a->known->count; i++) {
    const peak *const p = &a->known->at[i];
    if (!p->converged || fabs(here->height - p->top.height) > 1) continue;
    metric_whiten(&p->shape, here->at, a->white);
    if (dot(a->white, a->white, p->shape.dimension) < 2) return i + 1;
  }
  return 0;
}

static bool arrived(void *const argument, const position *const here) {
  attempt *const a = argument;
  const uint32_t near = a->met ? 0 : nearby_peak(a, here);
  if (near && here->height <= a->known->at[near - 1].top.height) a->met = near;
  return a->met != 0;
}

/* After a draw from the prior has failed. Overflow is no fault of the model, and it goes away
 * near the origin. */
static void check_parameters(site *const s, attempt *const a) {
  if (!density_bad_parameter(s->state)) return;
  a->suspicious = true;
  for (uint32_t i = 0; i < s->land.dimension; i++) s->trial.at[i] = 1e-12 * a->reached.top.at[i];
  if (!survey(&s->land, &s->trial)) a->bad_parameter = density_bad_parameter(s->state);
}

/* The `name` of an RV whose parameters are invalid close to the peak, or 0. */
static uint32_t check_around(site *const s, const peak *const p, stream *const random) {
  for (int tries = 0; tries < START_TRIES; tries++) {
    draw_gaussians(random, s->white, s->land.dimension);
    for (uint32_t i = 0; i < s->land.dimension; i++) s->white[i] *= 1.5;
    metric_place(&p->shape, s->white, s->trial.at);
    const uint32_t name = survey(&s->land, &s->trial) ? 0 : density_bad_parameter(s->state);
    if (name) return name;
  }
  return 0;
}

/* Mostly from the prior. A vague one can be so far out that the density is flat or overflows, so
 * some starts are near the origin, and one that fails is drawn towards it. */
static bool choose_start(site *const s, attempt *const a) {
  position *const here = &a->reached.top;
  for (int tries = 0; tries < START_TRIES; tries++) {
    const bool from_prior = tries > 0 || a->number % 4 != 0;
    if (from_prior) density_draw_prior(s->state, &a->random, here->at);
    for (uint32_t i = 0; i < s->land.dimension; i++)
      if (!from_prior || !isfinite(here->at[i]))
        here->at[i] = 4 * stream_uniform(&a->random) - 2;
      else if (tries % 2 == 0 && tries > 0)
        here->at[i] *= pow(0.5, tries);
    if (survey(&s->land, here) && here->height > -1e100) return true;
    if (from_prior && (tries % 2 || tries == 0) && !a->bad_parameter) check_parameters(s, a);
  }
  return false;
}

static void move_if_higher(site *const s, position *const here) {
  if (survey(&s->land, &s->trial) && s->trial.height > here->height)
    copy_position(here, &s->trial, s->land.dimension);
}

/* Tries the coordinates in `s->white`, together and then one by one, and keeps what is higher. */
static void try_coordinates(site *const s, attempt *const a) {
  const uint32_t d = s->land.dimension;
  position *const here = &a->reached.top;
  copy_vector(s->trial.at, s->white, d);
  move_if_higher(s, here);
  for (uint32_t k = 0; d > 1 && k < d && k < MOST_MOVED; k++) {
    const uint32_t i = d > MOST_MOVED ? (uint32_t)(stream_word(&a->random) % d) : k;
    copy_vector(s->trial.at, here->at, d);
    s->trial.at[i] = s->white[i];
    move_if_higher(s, here);
  }
}

/* Few tries keep the starts diverse, and many find what is narrow. */
static uint32_t rounds_of_tries(const site *const s, const attempt *const a) {
  return s->land.dimension > MOST_MOVED ? 1 : 1U << (a->number / BATCH % 4);
}

/* Far from its data a narrow part of a mixture feels no pull, since another part explains them. So
 * the RVs are tried at values of the data. */
static void move_to_data(const search *const all, site *const s, attempt *const a) {
  for (uint32_t round = 0; round < rounds_of_tries(s, a); round++) {
    for (uint32_t i = 0; i < all->t->shape->member_count; i++) {
      const double datum = all->data[stream_word(&a->random) % all->data_count];
      s->world[i] = (argument){{datum, false}, i < s->land.dimension};
    }
    density_point_of(s->state, s->world, s->white);
    try_coordinates(s, a);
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
  const part *const problem = all->t->budget->task->problem;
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
static void move_outwards(site *const s, attempt *const a) {
  const uint32_t d = s->land.dimension;
  density_draw_prior(s->state, &a->random, s->offset);
  add_scaled(s->offset, -1, a->reached.top.at, d);
  for (uint32_t round = 0; round < 2 * rounds_of_tries(s, a); round++) {
    const double reach = pow(FURTHEST_REACH, stream_uniform(&a->random));
    copy_vector(s->white, a->reached.top.at, d);
    add_scaled(s->white, round % 2 ? reach : -reach, s->offset, d);
    try_coordinates(s, a);
  }
}

/* Where the data conflict with the prior, there may be a mode that no draw from the prior leads to.
 * So this climbs a power posterior, in which the likelihood outweighs the prior. False when out of
 * memory. */
static bool climb_likelihood(const search *const all, site *const s, attempt *const a) {
  peak *const p = &a->reached;
  const climb_limits limits = {.tolerance = LIKELIHOOD_POWER / 10,
                               .evaluations = all->evaluations / 8};
  const uint64_t before = s->land.evaluations;
  climb_end end = TIRED;
  density_set_temperature(s->state, LIKELIHOOD_POWER);
  if (survey(&s->land, &p->top)) {
    move_outwards(s, a);
    reset_metric(&p->shape);
    end = climb(&s->land, &p->top, &p->shape, &limits, &a->random);
  }
  s->land.evaluations += (s->land.evaluations - before) / 2; /* for the prior's own density */
  density_set_temperature(s->state, 1);
  a->started = survey(&s->land, &p->top);
  return end != CLIMB_NO_MEMORY;
}

/* RVs that each have several modes make a mode of each combination. So this takes each coordinate
 * from the best mode or from another, and looks for a combination that is not yet known. */
static void cross_modes(site *const s, attempt *const a) {
  const peak *const known = a->known->at;
  for (int tries = 0; tries < CROSSING_TRIES; tries++) {
    const peak *const other = &known[1 + stream_word(&a->random) % (a->known->count - 1)];
    for (uint32_t i = 0; i < s->land.dimension; i++)
      s->trial.at[i] = (stream_word(&a->random) >> 63 ? known : other)->top.at[i];
    if (!survey(&s->land, &s->trial)) continue;
    copy_position(&a->reached.top, &s->trial, s->land.dimension);
    if (nearby_peak(a, &s->trial) == 0) return;
  }
}

static void climb_once(void *const shared, const uint32_t task, const uint32_t worker) {
  const search *const all = shared;
  site *const s = &all->t->sites[worker];
  attempt *const a = &all->attempts[task];
  peak *const p = &a->reached;
  a->met = 0;
  a->white = s->white;
  a->end = TIRED;
  a->started = choose_start(s, a);
  if (!a->started) return;
  if (all->data_count && a->number % BATCH == 2) move_to_data(all, s, a);
  if (a->number % BATCH == 1 && a->known->count > 1 && s->land.dimension > 1) cross_modes(s, a);
  /* With many hidden values and a free noise, the likelihood grows without bound as they meet the
   * data, and chains that start in that funnel stay there. */
  const bool unbounded = all->aim == SEEK_MASS && s->land.dimension > MOST_MOVED;
  if (a->number % BATCH == 3 && !unbounded && !climb_likelihood(all, s, a))
    a->end = CLIMB_NO_MEMORY;
  if (!a->started || a->end == CLIMB_NO_MEMORY) return;
  reset_metric(&p->shape);
  if (all->aim == SEEK_MASS) {
    if (!climb_to_mass(&s->land, &p->top, &p->shape, all->evaluations, &a->random))
      a->end = CLIMB_NO_MEMORY;
    return;
  }
  const climb_limits limits = {all->aim == SEEK_HIGHEST ? 1e-11 : 0.01, all->evaluations, arrived,
                               a};
  a->end = climb(&s->land, &p->top, &p->shape, &limits, &a->random);
  p->converged = a->end == SUMMIT;
}

/* In many dimensions, climbs that end early on a ridge would pass for such a pair. */
static bool is_spike_on(const peak *const spike, const peak *const plateau) {
  return spike->shape.dimension <= MOST_MOVED && spike->converged && plateau->converged &&
         spike->top.height > plateau->top.height + VALLEY &&
         metric_log_volume(&spike->shape) < metric_log_volume(&plateau->shape) - 2 * VALLEY;
}

/* Whether no valley lies on the straight way between them, and neither is a spike on the other. */
static bool are_joined(site *const s, const peak *const one, const peak *const other) {
  static const double stops[] = {0.5, 0.2, 0.8, 0.04, 0.96};
  const position *const a = &one->top, *const b = &other->top;
  if (is_spike_on(one, other) || is_spike_on(other, one)) return false;
  for (size_t k = 0; k < sizeof stops / sizeof *stops; k++) {
    for (uint32_t i = 0; i < s->land.dimension; i++)
      s->trial.at[i] = a->at[i] + stops[k] * (b->at[i] - a->at[i]);
    survey(&s->land, &s->trial);
    if (s->trial.height < fmin(a->height, b->height) - VALLEY) return false;
  }
  return true;
}

static int by_mass(const void *const left, const void *const right) {
  const double a = ((const peak *)left)->log_mass, b = ((const peak *)right)->log_mass;
  return (a < b) - (a > b);
}

static peak take_peak(pool *const memory, const terrain *const t) {
  return (peak){.top = take_position(memory, t->dimension),
                .shape = take_metric(memory, t->dimension, t->most_axes),
                .log_mass = -HUGE_VAL};
}

/* The known peak that the climb ended on, or else room for a new one. NULL when out of memory. */
static peak *home_of(const search *const all, attempt *const a, pool *const memory) {
  peak_set *const found = all->found;
  site *const s = &all->t->sites[0];
  a->white = s->white;
  if (arrived(a, &a->reached.top)) return &found->at[a->met - 1];
  for (uint32_t i = 0; i < found->count; i++)
    if (are_joined(s, &found->at[i], &a->reached)) return &found->at[i];
  if (found->count < MOST_PEAKS) found->at[found->count++] = take_peak(memory, all->t);
  peak *lightest = &found->at[0];
  for (uint32_t i = 1; i < found->count; i++)
    if (found->at[i].log_mass <= lightest->log_mass) lightest = &found->at[i];
  lightest->hits = 0;
  return memory->failed ? NULL : lightest;
}

static bool note_climb(const search *const all, attempt *const a, pool *const memory) {
  if (a->bad_parameter) all->found->bad_parameter = a->bad_parameter;
  if (!a->started) return true;
  peak *const p = a->end == CLIMB_NO_MEMORY ? NULL : home_of(all, a, memory);
  if (!p) return false;
  const bool is_new = p->hits++ == 0;
  if (!is_new && a->reached.top.height <= p->top.height) return true;
  const bool moved = is_new || a->reached.top.height > p->top.height + LIKE_HEIGHT;
  copy_position(&p->top, &a->reached.top, all->t->dimension);
  p->converged = a->reached.converged || (!moved && p->converged);
  if (moved) {
    copy_metric(&p->shape, &a->reached.shape);
    const uint32_t axes = all->aim == SEEK_MASS ? 0 : p->shape.most_axes;
    if (!metric_probe(&p->shape, &all->t->sites[0].land, &p->top, axes, &a->random)) return false;
    all->t->budget->spent += metric_fit_work(all->t->dimension, all->t->dimension, axes);
  }
  p->log_mass = p->top.height + (all->aim == SEEK_HIGHEST ? 0 : metric_log_volume(&p->shape));
  return true;
}

static search_verdict judge_search(const peak_set *const found) {
  const peak *const best = &found->at[0];
  double mass = 0, lone_mass = 0;
  uint32_t best_hits = 0;
  for (uint32_t i = 0; i < found->count; i++) {
    const peak *const p = &found->at[i];
    const double share = exp(p->log_mass - best->log_mass);
    mass += share;
    if (p->hits < 3) lone_mass += share;
    if (fabs(p->top.height - best->top.height) < LIKE_HEIGHT) best_hits += p->hits;
  }
  if (best_hits < 3) return SEARCH_UNSURE;
  return lone_mass < 0.01 * mass ? SEARCH_COMPLETE : SEARCH_ALIKE;
}

static bool searched_enough(const search *const all, const uint32_t starts, const double work) {
  const peak_set *const found = all->found;
  const effort *const budget = all->t->budget;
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
  /* The share of the starts that found a peak of their own is the chance that the next would. */
  return starts >= RUGGED_STARTS && found->verdict == SEARCH_COMPLETE && 20 * lone <= starts;
}

bool find_peaks(terrain *const t, const search_aim aim, pool *const memory, peak_set *const found) {
  effort *const budget = t->budget;
  const double before = budget->spent;
  const double affordable = SEARCH_SHARE * (budget->share_end - before) / (BATCH * t->step_work);
  search all = {.t = t,
                .aim = aim,
                .found = found,
                .attempts = TAKE(memory, BATCH, attempt),
                .evaluations =
                    (uint64_t)fmax(200, fmin(affordable, 600 + 20 * fmin(t->dimension, 100)))};
  list_data(&all, memory);
  for (uint32_t i = 0; all.attempts && i < BATCH; i++)
    all.attempts[i] = (attempt){.reached = take_peak(memory, t), .known = found};
  if (!all.attempts || memory->failed) return false;
  budget->stage = "looking for modes";
  found->count = found->bad_parameter = 0;
  uint32_t starts = 0;
  do {
    for (uint32_t i = 0; i < BATCH; i++) {
      all.attempts[i].number = starts++;
      effort_stream(budget, &all.attempts[i].random);
    }
    terrain_run(t, BATCH, 50.0 * BATCH, climb_once, &all);
    for (uint32_t i = 0; i < BATCH; i++)
      if (!note_climb(&all, &all.attempts[i], memory)) return false;
    terrain_charge(t);
    qsort(found->at, found->count, sizeof *found->at, by_mass);
    found->verdict = aim == SEEK_MASS ? SEARCH_UNSURE : judge_search(found);
  } while (!searched_enough(&all, starts, budget->spent - before));

  for (uint32_t i = 0; i < BATCH && found->count && !found->bad_parameter; i++) {
    if (!all.attempts[i].suspicious) continue;
    found->bad_parameter = check_around(&t->sites[0], &found->at[0], &all.attempts[i].random);
    break;
  }
  const double reach = found->verdict == SEARCH_COMPLETE ? NEGLIGIBLE_MASS
                       : found->verdict == SEARCH_ALIKE  ? LIKE_MASS
                                                         : NEGLIGIBLE_MASS + 0.3 * t->dimension;
  found->distinct = found->count;
  while (found->count > 1 && found->at[found->count - 1].log_mass < found->at[0].log_mass - reach)
    found->count--;
  return true;
}

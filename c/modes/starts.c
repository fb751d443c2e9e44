#include "starts.h"

#include "optimise.h"

enum { START_TRIES = 60, CROSSOVER_TRIES = 8 };

/* More removes deeper valleys between the prior and the data, and makes a harder optimisation. */
static const double LIKELIHOOD_POWER = 100;

/* In distances between draws from the prior. More finds rarer regions, and misses nearer ones. */
static const double LONGEST_EXTRAPOLATION = 20;

uint32_t nearby_mode(const mode_set *const known, const position *const here, double *const white) {
  for (uint32_t i = 0; i < known->count; i++) {
    const mode *const p = &known->at[i];
    if (!p->converged || fabs(here->log_density - p->optimum.log_density) > 1) continue;
    metric_whiten(&p->metric, here->at, white);
    if (dot(white, white, p->metric.dimension) < 2) return i + 1;
  }
  return 0;
}

/* After a draw from the prior has failed. Overflow is no fault of the model, and it goes away near
 * the origin. */
static void check_parameters(workspace *const ws, start *const s) {
  if (!density_bad_parameter(ws->state)) return;
  s->suspicious = true;
  for (uint32_t i = 0; i < ws->obj.dimension; i++) ws->trial.at[i] = 1e-12 * s->point.optimum.at[i];
  if (!evaluate(&ws->obj, &ws->trial)) s->bad_parameter = density_bad_parameter(ws->state);
}

/* A vague prior can draw so far out that the density is flat or overflows. So the first start of a
 * batch is uniform on (-2, 2), as Stan's are, and every other retry is shrunk towards 0. */
static bool draw_start(workspace *const ws, start *const s) {
  position *const here = &s->point.optimum;
  for (int tries = 0; tries < START_TRIES; tries++) {
    const bool from_prior = tries > 0 || s->number % BATCH != 0;
    const bool shrunk = tries > 0 && tries % 2 == 0;
    if (from_prior) density_draw_prior(ws->state, &s->random, here->at);
    for (uint32_t i = 0; i < ws->obj.dimension; i++)
      if (!from_prior || !isfinite(here->at[i]))
        here->at[i] = 4 * stream_uniform(&s->random) - 2;
      else if (shrunk)
        here->at[i] *= pow(0.5, tries);
    if (evaluate(&ws->obj, here) && here->log_density > -1e100) return true;
    if (from_prior && !shrunk && !s->bad_parameter) check_parameters(ws, s);
  }
  return false;
}

static void move_if_higher(workspace *const ws, position *const here) {
  if (evaluate(&ws->obj, &ws->trial) && ws->trial.log_density > here->log_density)
    copy_position(here, &ws->trial, ws->obj.dimension);
}

/* Tries the coordinates in `ws->white`, together and then one by one, and keeps what is higher. */
static void try_coordinates(workspace *const ws, start *const s) {
  const uint32_t d = ws->obj.dimension;
  position *const here = &s->point.optimum;
  copy_vector(ws->trial.at, ws->white, d);
  move_if_higher(ws, here);
  for (uint32_t k = 0; d > 1 && k < d && k < LOW_DIMENSION; k++) {
    const uint32_t i = d > LOW_DIMENSION ? (uint32_t)(stream_word(&s->random) % d) : k;
    copy_vector(ws->trial.at, here->at, d);
    ws->trial.at[i] = ws->white[i];
    move_if_higher(ws, here);
  }
}

/* Few tries keep the starts diverse, and many find what is narrow. So the batches take turns. */
static uint32_t rounds_of_tries(const workspace *const ws, const start *const s) {
  return ws->obj.dimension > LOW_DIMENSION ? 1 : 1U << (s->number / BATCH % 4);
}

/* Far from its data a narrow component of a mixture has no gradient, since another component
 * explains them. So the RVs are tried at values of the data. */
static void move_to_data(const start_source *const source, workspace *const ws, start *const s) {
  for (uint32_t round = 0; round < rounds_of_tries(ws, s); round++) {
    for (uint32_t i = 0; i < source->post->shape->member_count; i++) {
      const double datum = source->data[stream_word(&s->random) % source->data_count];
      ws->world[i] = (argument){{datum, false}, i < ws->obj.dimension};
    }
    density_point_of(ws->state, ws->world, ws->white);
    try_coordinates(ws, s);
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

void list_mixture_data(start_source *const source, pool *const memory) {
  const part *const problem = source->post->budget->task->problem;
  source->data = TAKE(memory, problem->evidence.count, double);
  for (uint32_t i = 0; source->data && i < problem->evidence.count; i++) {
    const node *const n = &problem->net->nodes.at[problem->evidence.at[i]];
    if (n->kind == OBSERVED && n->observed.node == CONSTANT &&
        isfinite(n->observed.constant.number) && is_mixture(problem->net, n))
      source->data[source->data_count++] = n->observed.constant.number;
  }
}

/* No gradient tells of a better fit beyond a threshold. So the RVs are tried on either side of the
 * start, at multiples of its distance from a draw from the prior. */
static void extrapolate(workspace *const ws, start *const s) {
  const uint32_t d = ws->obj.dimension;
  density_draw_prior(ws->state, &s->random, ws->offset);
  add_scaled(ws->offset, -1, s->point.optimum.at, d);
  for (uint32_t round = 0; round < 2 * rounds_of_tries(ws, s); round++) {
    const double length = pow(LONGEST_EXTRAPOLATION, stream_uniform(&s->random));
    copy_vector(ws->white, s->point.optimum.at, d);
    add_scaled(ws->white, round % 2 ? length : -length, ws->offset, d);
    try_coordinates(ws, s);
  }
}

/* Maximises a power posterior, in which the likelihood outweighs the prior. False when out of
 * memory. */
static bool move_to_likelihood(const start_source *const source, workspace *const ws,
                               start *const s) {
  mode *const p = &s->point;
  const optimise_limits limits = {.tolerance = LIKELIHOOD_POWER / 10,
                                  .evaluations = source->evaluations / 8};
  const uint64_t before = ws->obj.evaluations;
  bool ok = true, converged = false;
  density_set_temperature(ws->state, LIKELIHOOD_POWER);
  if (evaluate(&ws->obj, &p->optimum)) {
    extrapolate(ws, s);
    ok = optimise(&ws->obj, &p->optimum, &p->metric, &limits, &s->random, &converged);
    reset_metric(&p->metric);
  }
  ws->obj.evaluations += (ws->obj.evaluations - before) / 2; /* for the prior's own density */
  density_set_temperature(ws->state, 1);
  s->found = evaluate(&ws->obj, &p->optimum);
  return ok;
}

/* Takes each coordinate from the best mode or from another, until the result is not yet known. */
static void cross_modes(const mode_set *const known, workspace *const ws, start *const s) {
  for (int tries = 0; tries < CROSSOVER_TRIES; tries++) {
    const mode *const other = &known->at[1 + stream_word(&s->random) % (known->count - 1)];
    for (uint32_t i = 0; i < ws->obj.dimension; i++)
      ws->trial.at[i] = (stream_word(&s->random) >> 63 ? known->at : other)->optimum.at[i];
    if (!evaluate(&ws->obj, &ws->trial)) continue;
    copy_position(&s->point.optimum, &ws->trial, ws->obj.dimension);
    if (nearby_mode(known, &ws->trial, ws->white) == 0) return;
  }
}

bool choose_start(const start_source *const source, workspace *const ws, start *const s) {
  const uint32_t d = ws->obj.dimension, place = s->number % BATCH;
  reset_metric(&s->point.metric);
  s->found = draw_start(ws, s);
  if (!s->found) return true;
  if (place == 1 && source->known->count > 1 && d > 1) cross_modes(source->known, ws, s);
  if (place == 2 && source->data_count) move_to_data(source, ws, s);
  /* With many hidden values and a free noise, the likelihood grows without bound as they meet the
   * data, and chains that start in that funnel stay there. */
  const bool unbounded = source->aim == SEEK_MASS && d > LOW_DIMENSION;
  return place != 3 || unbounded || move_to_likelihood(source, ws, s);
}

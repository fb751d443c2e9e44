/* The log density of a part, for its tests and benchmarks: see test/support/density_probe.pl. */
#include "density/density.h"
#include "job.h"

#include <stdlib.h>

typedef struct {
  stream random;
  job task;
  ARRAY(clamp) clamps;
  density *built;
  density_state *state;
  plan by_hand;
  block *lanes;
  ARRAY(double) point;
  double *gradient, *back;
  argument *world, *outputs;
} prober;

static bool read_clamp(void *const context, const term_t t) {
  prober *const p = context;
  clamp made = {.outcome.present = !PL_get_nil(argument_of(t, 2))};
  const network *const net = p->task.problem->net;
  if (!get_count(argument_of(t, 1), net->nodes.count - 1, &made.node) ||
      (made.outcome.present && !get_value(argument_of(t, 2), &made.outcome.value)))
    return false;
  if (net->nodes.at[made.node].kind != VARIABLE) return PL_domain_error("variable", t);
  return APPEND(p->clamps, made) || out_of_memory();
}

static bool read_coordinate(void *const context, const term_t t) {
  prober *const p = context;
  double x = 0;
  return PL_get_float_ex(t, &x) && (APPEND(p->point, x) || out_of_memory());
}

static bool write_member(const term_t t, const void *const item) {
  static const char *const roles[] = {[ROLE_CONTINUOUS] = "continuous",
                                      [ROLE_SUMMED] = "summed",
                                      [ROLE_INTEGRATED] = "integrated",
                                      [ROLE_CLAMPED] = "clamped"};
  const member *const own = item;
  return PL_unify_term(t, PL_FUNCTOR_CHARS, own->noncentred ? "standardised" : roles[own->role], 1,
                       PL_INT64, (int64_t)own->node);
}

static bool unify_vector(const prober *const p, const term_t t, const double *const x) {
  return unify_list(t, x, density_shape_of(p->built)->dimension, sizeof *x, write_float);
}

/* The outputs, as the kernel computes them from the world. */
static bool unify_outputs(prober *const p, const term_t t) {
  const part *const problem = p->task.problem;
  if (!p->lanes && plan_prepare(&p->by_hand)) p->lanes = block_new(&p->by_hand);
  block *const b = p->lanes;
  if (!b) return out_of_memory();
  block_start(b, stream_word(&p->random), 1, p->task.prolog);
  if (!density_put_world(p->built, p->world, b, 0) || !p->task.code->need_outputs(b))
    return b->failure == NO_MEMORY && out_of_memory();
  for (uint32_t i = 0; i < problem->outputs.count; i++) {
    const mask present = holds(b, problem->outputs.at[i].when);
    p->outputs[i] = (argument){.present = mask_has(&present, 0)};
    if (p->outputs[i].present) p->outputs[i].value = value_at(b, &problem->outputs.at[i].value, 0);
  }
  return unify_list(t, p->outputs, problem->outputs.count, sizeof *p->outputs, write_argument);
}

static double density_with(const prober *const p, const double temperature, const bool jacobians,
                           double *const gradient) {
  density_set_temperature(p->state, temperature);
  density_set_jacobians(p->state, jacobians);
  return density_at(p->state, p->point.at, gradient);
}

static bool fill_probe(void *const context, const term_t t) {
  enum { POINT = 1, PRIOR, JOINT, PLAIN, GRADIENT, FAULT_AT, BACK, OUTPUTS };
  prober *const p = context;
  p->point.count = 0;
  memset(p->point.at, 0, density_shape_of(p->built)->dimension * sizeof *p->point.at);
  const bool drawn = PL_is_variable(argument_of(t, POINT));
  if (drawn)
    density_draw_prior(p->state, &p->random, p->point.at);
  else if (!read_list(p, argument_of(t, POINT), read_coordinate))
    return false;
  const double prior = density_with(p, 0, true, NULL), plain = density_with(p, 1, false, NULL);
  double joint = density_with(p, 1, true, p->gradient);
  for (uint64_t i = 1; i < p->task.samples; i++) joint = density_with(p, 1, true, p->gradient);
  const uint32_t fault = joint == -HUGE_VAL ? density_bad_parameter(p->state) : 0;
  if ((drawn && !unify_vector(p, argument_of(t, POINT), p->point.at)) ||
      !write_float(argument_of(t, PRIOR), &prior) || !write_float(argument_of(t, JOINT), &joint) ||
      !write_float(argument_of(t, PLAIN), &plain) ||
      !unify_vector(p, argument_of(t, GRADIENT), p->gradient) ||
      !write_number(argument_of(t, FAULT_AT), &fault))
    return false;
  if (joint == -HUGE_VAL || !density_world(p->state, p->point.at, &p->random, p->world))
    return true;
  density_point_of(p->state, p->world, p->back);
  return unify_vector(p, argument_of(t, BACK), p->back) &&
         unify_outputs(p, argument_of(t, OUTPUTS));
}

static bool probe(prober *const p, const form all_forms, const term_t shape_term,
                  const term_t probes) {
  const density_request asked = {.problem = p->task.problem,
                                 .code = p->task.code,
                                 .clamps = p->clamps.at,
                                 .clamp_count = p->clamps.count,
                                 .all_forms = all_forms};
  remark refusal;
  p->built = density_new(&asked, &refusal);
  if (!p->built && !refusal.name) return out_of_memory();
  if (!p->built)
    return PL_unify_term(shape_term, PL_FUNCTOR_CHARS, "refused", 1, PL_CHARS, refusal.name);
  const density_shape *const shape = density_shape_of(p->built);
  p->by_hand = (plan){.problem = asked.problem, .seed = p->task.seed, .by_hand = true};
  p->state = density_state_new(p->built);

  p->gradient = calloc(shape->dimension + 1, sizeof *p->gradient);
  p->back = calloc(shape->dimension + 1, sizeof *p->back);
  p->world = calloc(shape->member_count + 1, sizeof *p->world);
  p->outputs = calloc(asked.problem->outputs.count + 1, sizeof *p->outputs);
  if (!p->state || !p->gradient || !p->back || !p->world || !p->outputs ||
      !RESERVE(p->point, shape->dimension + 1))
    return out_of_memory();
  stream_start(&p->random, p->task.seed, 0);
  return PL_unify_term(shape_term, PL_FUNCTOR_CHARS, "shape", 3, PL_VARIABLE, PL_BOOL,
                       shape->smooth, PL_FLOAT, shape->cost) &&
         unify_list(argument_of(shape_term, 1), shape->members, shape->member_count,
                    sizeof *shape->members, write_member) &&
         read_list(p, probes, fill_probe);
}

static foreign_t density_probe(const term_t handle, const term_t index, const term_t settings,
                               const term_t form_term, const term_t clamps, const term_t shape,
                               const term_t probes) {
  static const char *const forms[] = {
      [FORM_DEFAULT] = "default", [FORM_CENTRED] = "centred", [FORM_NONCENTRED] = "standardised"};
  const part *const held = get_part(handle, index);
  if (!held) return FALSE;
  const part problem = *held; /* the engine's list of parts may move */
  request asked;
  uint32_t all_forms = 0;
  if (!get_request(settings, &problem, &asked) || !GET_CHOICE(form_term, forms, &all_forms))
    return FALSE;
  prober p = {.task = asked.task};
  enter_gsl();
  const bool done = read_list(&p, clamps, read_clamp) && probe(&p, (form)all_forms, shape, probes);
  leave_gsl();
  free(p.clamps.at);
  density_state_free(p.state);
  density_free(p.built);
  block_free(p.lanes);
  plan_release(&p.by_hand);
  free(p.point.at);
  free(p.gradient);
  free(p.back);
  free(p.world);
  free(p.outputs);
  return done;
}

void install_probe(void) {
  PL_register_foreign_in_module("density_probe", "density_probe", 7, density_probe, 0);
}

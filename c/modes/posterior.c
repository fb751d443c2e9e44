#include "posterior.h"

#include <stdlib.h>

/* More axes in a metric undo more correlations, and make each step dearer. */
enum { ALWAYS_DENSE = 64, FEWEST_AXES = 8 };

enum { SMALL_HIERARCHY = 32 }; /* dimensions up to which the mass stays near the modes */

/* The tables that sum out finite RVs may have so many cells: more keeps a gradient for more parts,
 * and makes each evaluation dearer. */
enum { FEW_CELLS = 50000, CELLS_FOR_EACH = 16 };

density_request request_for(const job *const task, const clamp *const clamps,
                            const uint32_t clamp_count) {
  const network *const net = task->problem->net;
  const uint64_t cells =
      FEW_CELLS + (uint64_t)CELLS_FOR_EACH * (net->nodes.count + net->choices.count);
  return (density_request){.problem = task->problem,
                           .code = task->code,
                           .clamps = clamps,
                           .clamp_count = clamp_count,
                           .all_forms = FORM_CENTRED,
                           .for_outputs = true,
                           .max_cells = cells < task->max_cells ? cells : task->max_cells};
}

static double log_density_if_held(const workspace *const ws, const double *const point,
                                  double *const gradient) {
  for (uint32_t i = 0; i < ws->obj.dimension; i++)
    ws->substituted[i] = isnan(ws->held[i]) ? point[i] : ws->held[i];
  double log_density = density_at(ws->state, ws->substituted, gradient);
  for (uint32_t i = 0; i < ws->obj.dimension; i++) {
    if (isnan(ws->held[i])) continue;
    log_density -= point[i] * point[i] / 2;
    gradient[i] = -point[i];
  }
  return log_density;
}

static double log_density_at(void *const model, const double *const point, double *const gradient) {
  const workspace *const ws = model;
  if (ws->poll_work > 0 ? effort_poll(ws->budget, ws->poll_work) : !effort_halted(ws->budget))
    return ws->held ? log_density_if_held(ws, point, gradient)
                    : density_at(ws->state, point, gradient);
  clear_vector(gradient, ws->obj.dimension);
  return -HUGE_VAL;
}

/* As many axes as cost about what the density does. */
static uint32_t affordable_axes(const density_shape *const shape) {
  const double d = shape->dimension;
  const double axes = d <= ALWAYS_DENSE ? d : fmax(FEWEST_AXES, shape->cost / (2 * d));
  return d < 2 ? 0 : (uint32_t)fmin(fmin(axes, d), d <= MOST_AXES ? MOST_AXES : MOST_AXES / 4);
}

static bool open_workspace(posterior *const post, workspace *const ws) {
  const uint32_t d = post->dimension;
  ws->obj = (objective){.dimension = d, .log_density = log_density_at, .model = ws};
  ws->budget = post->budget;
  ws->trial = take_position(&post->memory, d);
  ws->white = TAKE(&post->memory, d, double);
  ws->offset = TAKE(&post->memory, d, double);
  ws->substituted = TAKE(&post->memory, d, double);
  ws->world = TAKE(&post->memory, post->shape->member_count, argument);
  ws->state = post->memory.failed ? NULL : density_state_new(post->model);
  return ws->state != NULL;
}

posterior *posterior_new(effort *const budget, const density_request *const request,
                         remark *const refusal) {
  *refusal = (remark){0};
  posterior *const post = calloc(1, sizeof *post);
  if (!post) return NULL;
  post->budget = budget;
  const uint32_t nodes = request->problem->net->nodes.count;
  post->request = *request;
  post->request.forms = post->forms = TAKE(&post->memory, nodes, form);
  for (uint32_t id = 0; post->forms && id < nodes; id++)
    post->forms[id] = request->forms ? request->forms[id] : request->all_forms;
  post->model = post->forms ? density_new(&post->request, refusal) : NULL;
  bool opened = post->model != NULL;
  if (opened) {
    post->shape = density_shape_of(post->model);
    post->dimension = post->shape->dimension;
    post->most_axes = affordable_axes(post->shape);
    post->step_work =
        1.4 * post->shape->cost + 200 + post->dimension * (15.0 + 0.5 * post->most_axes);
    post->workspaces[0].poll_work = post->step_work;
    budget->spent += 200.0 * nodes;
  }
  const uint32_t threads = budget->task->threads ? budget->task->threads : budget->task->cores;
  for (uint32_t i = 0; opened && i < MOST_WORKERS && (i == 0 || i < threads); i++)
    opened = open_workspace(post, &post->workspaces[i]);
  if (opened) return post;
  posterior_free(post);
  return NULL;
}

void posterior_free(posterior *const post) {
  if (!post) return;
  for (uint32_t i = 0; i < MOST_WORKERS; i++)
    if (post->workspaces[i].state) density_state_free(post->workspaces[i].state);
  if (post->model) density_free(post->model);
  pool_release(&post->memory);
  free(post);
}

bool posterior_rebuild(posterior **const post, effort *const budget,
                       const density_request *const request, result *const out) {
  remark refusal = {0};
  posterior *const old = *post; /* the request may be its own */
  *post = posterior_new(budget, request, &refusal);
  posterior_free(old);
  if (refusal.name) result_refuse(out, refusal.name, refusal.figure, refusal.subject);
  return *post || refusal.name;
}

/* Centred, an RV whose scale is computed has no mode: the density grows as the scale shrinks. */
static form first_form(const network *const net, const node *const n) {
  for (uint32_t i = 0; n->kind == VARIABLE && i < n->count; i++) {
    const instance *const fired = &net->instances.at[n->first + i];
    if (fired->kind != PARAMETRIC || fired->family->affine.scale == NO_PARAMETER) continue;
    const uint32_t scale = fired->first_choice + (uint32_t)fired->family->affine.scale;
    if (net->choices.at[scale].weight.node != CONSTANT) return FORM_NONCENTRED;
  }
  return FORM_CENTRED;
}

bool posterior_for_search(posterior **const post, effort *const budget,
                          const density_request *const request, const bool *const centred,
                          result *const out) {
  if (!posterior_rebuild(post, budget, request, out)) return false;
  const posterior *const first = *post;
  if (!first || !posterior_has_modes(first)) return true;
  const network *const net = request->problem->net;
  bool changed = false;
  for (uint32_t i = 0; i < first->dimension; i++) {
    const member *const m = &first->shape->members[i];
    if (!m->has_forms || (centred && centred[m->node])) continue;
    first->forms[m->node] = first_form(net, &net->nodes.at[m->node]);
    changed = changed || first->forms[m->node] == FORM_NONCENTRED;
  }
  return !changed || posterior_rebuild(post, budget, &first->request, out);
}

bool posterior_has_forms(const posterior *const post) {
  for (uint32_t i = 0; i < post->dimension; i++)
    if (post->shape->members[i].has_forms) return true;
  return false;
}

bool posterior_has_modes(const posterior *const post) {
  return post->dimension <= SMALL_HIERARCHY || !posterior_has_forms(post);
}

double posterior_charge(posterior *const post) {
  uint64_t evaluations = 0;
  for (uint32_t i = 0; i < MOST_WORKERS; i++) {
    evaluations += post->workspaces[i].obj.evaluations;
    post->workspaces[i].obj.evaluations = 0;
  }
  post->budget->spent += (double)evaluations * post->step_work;
  return (double)evaluations;
}

double posterior_run(posterior *const post, const uint32_t count, const double evaluations,
                     void (*const perform)(void *, uint32_t, uint32_t), void *const shared) {
  posterior_charge(post);
  effort_run(post->budget, count, evaluations * post->step_work, perform, shared);
  return posterior_charge(post);
}

bool posterior_convert(posterior *const from, const double *const point, posterior *const to,
                       position *const there) {
  workspace *const source = &from->workspaces[0], *const goal = &to->workspaces[0];
  source->obj.evaluations++;
  if (!density_world(source->state, point, NULL, source->world)) return false;
  density_point_of(goal->state, source->world, there->at);
  return evaluate(&goal->obj, there);
}

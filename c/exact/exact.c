#include "exact.h"

#include "exact/query/blame.h"
#include "exact/query/forward.h"
#include "exact/query/marginals.h"
#include "exact/query/worlds.h"

/* While another method waits, a network may still cost so many cells for each of its nodes: any
 * method would spend more on a long chain than elimination does. */
enum { TENTATIVE_CELLS_PER_NODE = 512 };

/* An error of the model with a lower probability than this is left to the next method, since
 * sampling would hardly meet it. Higher answers more queries, and reports fewer errors. */
static const double RARE_ERROR = 1e-4;

typedef struct {
  compiled model;
  budget m;
  numbers wanted;    /* variables, in ascending order */
  double *posterior; /* by state of the graph */
  double log_likelihood;
} solution;

static const double *posterior_of(const solution *const s, const uint32_t id) {
  return &s->posterior[s->model.graph.variables.at[id].first_state];
}

/* The variables of the readouts, or with `only_faulty` those that can be in error; and the
 * observations that can. */
static bool list_wanted(solution *const s, const bool only_faulty) {
  const compiled *const model = &s->model;
  const variable *const variables = model->graph.variables.at;
  bool *const listed = calloc((size_t)model->graph.variables.count + 1, sizeof *listed);
  bool stored = listed;
  for (uint32_t i = 0; listed && i < model->evidence.count; i++)
    listed[model->evidence.at[i]] = variables[model->evidence.at[i]].fault != NONE;
  for (uint32_t i = 0; listed && i < model->readouts.count; i++) {
    const uint32_t id = model->readouts.at[i].variable;
    listed[id] = !only_faulty || variables[id].fault != NONE;
  }
  s->wanted.count = 0;
  for (uint32_t id = 0; stored && id < model->graph.variables.count; id++)
    stored = !listed[id] || APPEND(s->wanted, id);
  free(listed);
  return budget_stored(&s->m, stored);
}

/* Raises the error of any world with a probability above zero. */
static bool find_posteriors(solution *const s) {
  const factor_graph *const g = &s->model.graph;
  s->posterior = calloc((size_t)g->states.count + 1, sizeof *s->posterior);
  if (!budget_stored(&s->m, s->posterior) ||
      !compute_marginals(g, &s->model.evidence, &s->wanted, s->posterior, &s->log_likelihood,
                         &s->m))
    return false;
  for (uint32_t i = 0; s->log_likelihood > -HUGE_VAL && i < s->wanted.count; i++) {
    const uint32_t id = s->wanted.at[i], fault = g->variables.at[id].fault;
    const double chance = fault == NONE ? 0 : posterior_of(s, id)[fault];
    if (chance > 0 && chance < RARE_ERROR && s->m.task->tentative) {
      s->m.refusal = (remark){"rare_error", chance, 0, TOO_SHORT};
      return false;
    }
    if (chance > 0) return raise_fault(&s->model, id, &s->m);
  }
  return true;
}

/* --- Estimates */

/* Adds each value of a readout to `values`, and returns the chance that it has one. Negative when
 * out of memory. */
static double gather_values(const solution *const s, const readout *const r,
                            statistics *const values) {
  const uint32_t size = s->model.graph.variables.at[r->variable].size;
  const double *const posterior = posterior_of(s, r->variable);
  double total = 0, present = 0;
  for (uint32_t state = 0; state < size; state++) total += posterior[state];
  for (uint32_t state = 0; state < size; state++) {
    const argument *const x = &s->model.outputs.at[r->first_output + state];
    if (!x->present || posterior[state] == 0) continue;
    statistic *const found = statistic_for(values, x->value);
    if (!found) return -1;
    found->sum += posterior[state] / total;
    present += posterior[state];
  }
  return present / total;
}

static void find_moments(const statistics *const values, estimate *const e) {
  const statistic *const at = values->items.at;
  double total = 0, sum = 0, squares = 0;
  for (uint32_t i = 0; i < values->items.count; i++) total += at[i].sum;
  for (uint32_t i = 0; i < values->items.count; i++) sum += at[i].sum / total * at[i].key.number;
  for (uint32_t i = 0; i < values->items.count; i++)
    squares += at[i].sum / total * (at[i].key.number - sum) * (at[i].key.number - sum);
  e->mean = sum;
  e->deviation = sqrt(squares);
}

static bool report_values(const target *const t, const statistics *const values,
                          estimate *const e) {
  if (has_moments(t)) find_moments(values, e);
  for (uint32_t i = 0; t->kind != TARGET_MEAN && i < values->items.count; i++) {
    const statistic *const v = &values->items.at[i];
    if (!(t->kind == TARGET_EVENTS ? APPEND(e->events, ((event){v->key, fmin(1, v->sum), 0}))
                                   : APPEND(e->points, ((point){v->key, v->sum}))))
      return false;
  }
  return true;
}

/* Takes the target's readouts from `*next` on. */
static bool report_target(const solution *const s, const uint32_t k, uint32_t *const next,
                          estimate *const e) {
  const part *const problem = s->m.task->problem;
  const target *const t = &problem->targets.at[k];
  statistics values = {0};
  bool stored = true;
  e->events.count = e->points.count = 0;
  e->error = e->mean = e->deviation = 0;
  e->effective = HUGE_VAL;
  e->defined = t->kind == TARGET_EVENTS;
  for (uint32_t i = t->first; stored && t->kind == TARGET_EVENTS && i < t->first + t->count; i++) {
    const operand *const x = &problem->outputs.at[i].value;
    stored = x->node != CONSTANT || statistic_for(&values, x->constant);
  }
  for (; stored && *next < s->model.readouts.count && s->model.readouts.at[*next].target == k;
       ++*next) {
    const double present = gather_values(s, &s->model.readouts.at[*next], &values);
    if (t->kind != TARGET_EVENTS) e->defined = present;
    stored = present >= 0;
  }
  stored = stored && report_values(t, &values, e);
  free(values.items.at);
  free(values.table);
  return stored;
}

static bool report_posteriors(solution *const s, result *const out) {
  bool sampled = false;
  for (uint32_t k = 0; k < out->estimate_count; k++) sampled = sampled || s->model.sampled[k];
  if (sampled && !sample_targets(&s->model, &s->m, out)) return false;
  if (s->m.task->draws > 0 && !sample_draws(&s->model, &s->m, out)) return false;
  for (uint32_t k = 0, next = 0; k < out->estimate_count; k++)
    if (s->model.sampled[k])
      out->effective = fmin(out->effective, out->estimates[k].effective);
    else if (!report_target(s, k, &next, &out->estimates[k]))
      return budget_fail(&s->m, NO_MEMORY);
  return true;
}

/* --- The best world */

static bool find_best(solution *const s, result *const out) {
  const compiled *const model = &s->model;
  if (!list_wanted(s, false)) return false;
  const query from = {&model->evidence, s->wanted.at, s->wanted.count, .turn = MAXIMISED_LAST};
  inference run = {0};
  worlds best = {0};
  const bool going =
      inference_plan(&run, &model->graph, &from, &s->m) && collect_evidence(&run, true, &s->m);
  const bool possible = going && run.log_likelihood > -HUGE_VAL;
  const bool found =
      possible && prepare_worlds(&best, &run, &from, &s->m) && find_best_world(&best, &s->m);
  for (uint32_t i = 0; found && i < model->readouts.count; i++) {
    const readout *const r = &model->readouts.at[i];
    out->estimates[r->target].best =
        model->outputs.at[r->first_output + *states_of(&best, r->variable)];
  }
  for (uint32_t k = 0; k < out->estimate_count; k++) out->estimates[k].effective = HUGE_VAL;
  s->log_likelihood = run.log_likelihood;
  release_worlds(&best);
  inference_release(&run);
  return found || (going && !possible);
}

static bool solve(solution *const s, result *const out) {
  const bool best = s->m.task->aim == AIM_MAP;
  out->effective = HUGE_VAL;
  if (!compile_job(&s->m, &s->model) || !list_wanted(s, best)) return false;
  if ((!best || s->wanted.count > 0) && !find_posteriors(s)) return false;
  if (s->log_likelihood > -HUGE_VAL && !(best ? find_best(s, out) : report_posteriors(s, out)))
    return false;
  out->log_likelihood = s->log_likelihood;
  out->log_error = 0;
  if (s->log_likelihood > -HUGE_VAL) return true;
  out->verdict = IMPOSSIBLE;
  return blame_observations(&s->model, &s->m, out);
}

static outcome attempt(const job *const task, const bool summed_causes, result *const out,
                       bool *const retry) {
  solution s = {.m = {.task = task, .limit = (double)task->max_cells}};
  if (task->tentative)
    s.m.limit += (double)TENTATIVE_CELLS_PER_NODE * task->problem->net->nodes.count;
  s.model.summed_causes = summed_causes;
  const bool refused = !solve(&s, out) && s.m.failure == DONE;
  *retry = refused && task->aim == AIM_MAP && !summed_causes && s.model.has_noisy_chain &&
           !out_of_time(task);
  if (refused && !*retry) {
    out->verdict = REFUSED;
    out->refusal = s.m.refusal;
  }
  compiled_release(&s.model);
  free(s.wanted.at);
  free(s.posterior);
  return s.m.failure;
}

/* The links of a noisy-or are drawn, so they must be summed out before its causes are maximised,
 * and that joins all the causes. A second attempt therefore carries the sum of their strengths. */
outcome solve_exact(const job *const task, result *const out) {
  bool retry = false;
  const outcome end = attempt(task, false, out, &retry);
  return retry ? attempt(task, true, out, &retry) : end;
}

#include "judge.h"

/* The Pareto shape above which terms have no variance, and so their mean has no standard error. */
static const double NO_VARIANCE = 0.5;

/* A target that is present less often than this is not what a question with several is about. */
static const double INCIDENTAL = 0.02;

/* Where this share of the samples is effective, the weights are even. */
static const double EVEN = 0.1;

double least_effective(const result *const found) {
  double fewest = found->estimate_count ? HUGE_VAL : found->effective;
  for (uint32_t i = 0; i < found->estimate_count; i++) {
    const estimate *const e = &found->estimates[i];
    const bool incidental =
        found->estimate_count > 1 && e->events.count == 0 && e->defined < INCIDENTAL;
    fewest = fmin(fewest, incidental ? found->effective : e->effective);
  }
  return fewest;
}

double largest_error(const result *const found) {
  double error = found->estimate_count ? 0 : found->log_error;
  for (uint32_t i = 0; i < found->estimate_count; i++)
    if (found->estimates[i].error < HUGE_VAL) error = fmax(error, found->estimates[i].error);
  return error;
}

/* One sample always counts as effective, however badly it fits. */
double shortfall(const job *const task, const result *const so_far) {
  const double effective = least_effective(so_far);
  const double wanted = task->precision > 0 ? FEW_SAMPLES : task->effective;
  const double few = wanted / (effective >= wanted ? effective : fmax(effective - 1, 1e-9));
  if (!(task->precision > 0)) return few;
  const double ratio = fmin(1e6, largest_error(so_far) / task->precision);
  return fmax(few, ratio * ratio);
}

/* The largest of many shapes is high by chance, by about this many errors. */
static double excess_of_shape(const result *const found, const estimate *const e) {
  return e->value_tail.shape - NO_VARIANCE -
         sqrt(2 * log(found->estimate_count)) * e->value_tail.error;
}

bool has_uncertain_tail(const result *const so_far) {
  for (uint32_t i = 0; i < so_far->estimate_count; i++) {
    const estimate *const e = &so_far->estimates[i];
    const double excess = excess_of_shape(so_far, e);
    if (excess > -e->value_tail.error && excess < 3 * e->value_tail.error) return true;
  }
  return false;
}

/* The first such target, or else their count. */
static uint32_t find_heavy_target(const result *const found) {
  uint32_t i = 0;
  while (i < found->estimate_count && !(excess_of_shape(found, &found->estimates[i]) > 0)) i++;
  return i;
}

bool has_heavy_values(const result *const found) {
  return find_heavy_target(found) < found->estimate_count;
}

static const node *source_of(const part *const problem, const uint32_t place) {
  return &problem->net->nodes.at[problem->outputs.at[problem->targets.at[place].first].value.node];
}

/* How far one of its constants could move the value of a choice or a sum. */
static double reach_of(const network *const net, const node *const n, const double seen) {
  double reach = 0;
  for (uint32_t i = 0; (n->kind == SELECT || n->kind == AGGREGATE) && i < n->count; i++) {
    const operand *const x = &net->entries.at[n->first + i].value;
    const bool added = n->kind == AGGREGATE && n->op == OP_ADD;
    if (x->node == CONSTANT) reach = fmax(reach, fabs(x->constant.number - (added ? 0 : seen)));
  }
  return reach;
}

void judge_values(const job *const task, result *const out) {
  const part *const problem = task->problem;
  for (uint32_t i = 0; i < out->estimate_count; i++) {
    estimate *const e = &out->estimates[i];
    if (problem->targets.at[i].kind != TARGET_EVENTS && e->deviation == 0 && e->defined > 0)
      e->error = fmax(e->error, unseen_error(e->effective) *
                                    reach_of(problem->net, source_of(problem, i), e->mean));
  }
  const uint32_t heavy = find_heavy_target(out);
  if (heavy == out->estimate_count || result_class(out) >= TOO_SHORT) return;
  const bool spread = problem->targets.at[heavy].kind == TARGET_SKETCH;
  result_add_doubt(out, (remark){spread ? "heavy_spread" : "heavy_values",
                                 out->estimates[heavy].value_tail.shape,
                                 source_of(problem, heavy)->name, HEAVY_VALUES});
}

/* A lone probability that few samples speak for, or against, is known only to within its own size.
 * With a number of samples given, only one that none speaks for counts. */
static bool has_rare_goal(const job *const task, const result *const found) {
  const estimate *const e = found->estimates;
  if (found->estimate_count != 1 || e->events.count != 1 || e->error == 0) return false;
  const double p = e->events.at->probability, rarer = fmin(p, 1 - p);
  return task->samples ? has_unseen_event(e) : rarer < e->error * sqrt(FEW_SAMPLES);
}

void judge_samples(const job *const task, result *const out) {
  const double effective = least_effective(out), even = EVEN * (double)out->samples;
  if (effective < fmin(is_patient(task) ? FEW_SAMPLES : task->effective, even))
    result_add_doubt(out, (remark){"few_samples", effective, 0, TOO_SHORT});
  else if (out->weight_tail.shape > NO_VARIANCE)
    result_add_doubt(out, (remark){"heavy_tail", out->weight_tail.shape, 0, TOO_SHORT});
  else if (out->effective < even && has_heavy_values(out)) /* which may be the weights' doing */
    result_add_doubt(out,
                     (remark){"heavy_tail", out->estimates[find_heavy_target(out)].value_tail.shape,
                              0, TOO_SHORT});
  if (task->tentative && has_rare_goal(task, out))
    result_add_doubt(out, (remark){"rare_goal", 0, 0, RARE_GOAL});
}

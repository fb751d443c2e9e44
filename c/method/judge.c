#include "judge.h"

#include "moments.h"
#include "unseen.h"

#include <stdlib.h>

/* The Pareto shape above which terms have no variance, and so their mean has no standard error. */
static const double NO_VARIANCE = 0.5, NO_MEAN = 1;

/* An sd is a mean of squares, whose shape is twice that of the values. It converges too slowly to
 * be of use well before that reaches 1. */
static const double NO_STEADY_SPREAD = 0.4;

/* A fit to hundreds of terms overlooks a few enormous ones, which leave the variance rough. At the
 * first of these relative errors an sd is off by a tenth, and at the second a standard error fails.
 */
static const double ROUGH = 0.2, TOO_ROUGH = 0.4;

/* How long to sample before a tail is called heavy. A draw of a chain costs far more. */
static const double SAMPLES_FOR_TAIL = 1 << 18, DRAWS_FOR_TAIL = 1 << 14;

/* A target that is present less often than this is not what a question with several is about. */
static const double INCIDENTAL = 0.02;

/* An error of this many sd is that of 16 samples. */
static const double UNSEEN_SPREAD = 0.25;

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

/* Above its limit. The largest of many shapes is high by chance, which is allowed for. */
static double excess_of_shape(const job *const task, const result *const found, const uint32_t i) {
  const tail_fit *const fit = &found->estimates[i].value_tail;
  const bool spread = task->problem->targets.at[i].kind == TARGET_SKETCH;
  return fit->shape - (spread ? NO_STEADY_SPREAD : NO_VARIANCE) -
         sqrt(2 * log(fmax(1, task->all_targets))) * fit->error;
}

/* A tail that only looks heavy, as that of a mixture may, stands out less as samples are added. */
static double tail_shortfall(const job *const task, const result *const so_far, const double most) {
  for (uint32_t i = 0; (double)so_far->samples < most && i < so_far->estimate_count; i++)
    if (excess_of_shape(task, so_far, i) > -so_far->estimates[i].value_tail.error ||
        so_far->estimates[i].value_tail.roughness > ROUGH)
      return 2;
  return 0;
}

double sample_tail_shortfall(const job *const task, const result *const so_far) {
  return tail_shortfall(task, so_far, SAMPLES_FOR_TAIL);
}

/* One sample always counts as effective, however badly it fits. */
double shortfall(const job *const task, const result *const so_far) {
  const double effective = least_effective(so_far);
  const double wanted = task->precision > 0 ? FEW_SAMPLES : task->effective;
  const double few = fmax(wanted / (effective >= wanted ? effective : fmax(effective - 1, 1e-9)),
                          sample_tail_shortfall(task, so_far));
  if (!(task->precision > 0)) return few;
  const double ratio = fmin(1e6, largest_error(so_far) / task->precision);
  return fmax(few, ratio * ratio);
}

static bool is_heavy(const job *const task, const result *const found, const uint32_t i) {
  const bool spread = task->problem->targets.at[i].kind == TARGET_SKETCH;
  return excess_of_shape(task, found, i) > 0 ||
         found->estimates[i].value_tail.roughness > (spread ? ROUGH : TOO_ROUGH);
}

/* The first such target, or else their count. */
static uint32_t find_heavy_target(const job *const task, const result *const found) {
  uint32_t i = 0;
  while (i < found->estimate_count && !is_heavy(task, found, i)) i++;
  return i;
}

bool has_heavy_values(const job *const task, const result *const found) {
  return find_heavy_target(task, found) < found->estimate_count;
}

/* Where the model itself shows a tail too heavy, that replaces the fit. */
static bool take_known_shapes(const part *const problem, result *const out) {
  double *shapes = NULL;
  for (uint32_t i = 0; i < out->estimate_count; i++) {
    const target *const t = &problem->targets.at[i];
    if (!has_moments(t) || out->estimates[i].deviation == 0) continue;
    if (!shapes && !(shapes = find_tail_shapes(problem))) return false;
    const double shape = shapes[problem->outputs.at[t->first].value.node];
    if (shape > (t->kind == TARGET_SKETCH ? NO_VARIANCE : NO_MEAN) - 1e-6)
      out->estimates[i].value_tail = (tail_fit){.shape = shape};
  }
  free(shapes);
  return true;
}

static void judge_tails(const job *const task, result *const out) {
  const part *const problem = task->problem;
  const uint32_t heavy = find_heavy_target(task, out);
  if (heavy == out->estimate_count) return;
  const target *const t = &problem->targets.at[heavy];
  const uint32_t name = problem->net->nodes.at[problem->outputs.at[t->first].value.node].name;
  result_add_doubt(out, (remark){t->kind == TARGET_SKETCH ? "heavy_spread" : "heavy_values",
                                 out->estimates[heavy].value_tail.shape, name, HEAVY_VALUES});
}

/* A missed case is an unseen event, and gets the error of one. Where that dwarfs the spread that
 * was seen, the answer says little. */
outcome judge_values(const job *const task, const bool unweighted, result *const out) {
  if (result_class(out) >= TOO_SHORT) return DONE;
  if (!take_known_shapes(task->problem, out)) return NO_MEMORY;
  judge_tails(task, out);
  unseen_case *const cases = calloc((size_t)out->estimate_count + 1, sizeof *cases);
  const outcome end = cases ? find_unseen_cases(task, unweighted, out, cases) : NO_MEMORY;
  for (uint32_t i = 0; end == DONE && i < out->estimate_count; i++) {
    estimate *const e = &out->estimates[i];
    if (cases[i].shift == 0) continue;
    const double missed = cases[i].shift * unseen_error(e->effective);
    if (e->deviation > 0 && missed > UNSEEN_SPREAD * e->deviation)
      result_add_doubt(out,
                       (remark){"unseen_case", cases[i].shift, cases[i].subject, HEAVY_VALUES});
    e->error = hypot(e->error, missed);
  }
  free(cases);
  return end;
}

/* Some of what it asks for is an inequality, and none is an equation, which might never hold. */
static bool bounds_a_region(const network *const net, const literal when) {
  const node *const whole = &net->nodes.at[literal_node(net, when)];
  bool bounded = false;
  for (uint32_t i = 0; i < (whole->kind == AND ? whole->steps : 1); i++) {
    const node *const n = whole->kind == AND ? &net->nodes.at[input_node(net, whole, i)] : whole;
    if (n->kind != COMPARE) continue;
    if (n->op != OP_LESS && n->op != OP_AT_MOST) return false;
    bounded = true;
  }
  return bounded;
}

/* It has a mass at its value where some comparison holds, as at the cap of a min. One with no tag
 * only fills in a factor of 1. */
static bool has_mass_in_region(const network *const net, const node *const n) {
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (fired->kind == MASS && fired->tag != 0 &&
        net->choices.at[fired->first_choice].weight.constant.number > -HUGE_VAL &&
        bounds_a_region(net, fired->when))
      return true;
  }
  return false;
}

/* However narrow its region, a mass outweighs any density. */
void judge_masses(const job *const task, result *const out) {
  const part *const problem = task->problem;
  uint32_t others = 0, subject = 0;
  for (uint32_t e = 0; out->degree > 0 && e < problem->evidence.count; e++) {
    const node *const n = &problem->net->nodes.at[problem->evidence.at[e]];
    if (n->mixed && has_mass_in_region(problem->net, n))
      subject = n->name;
    else
      others += n->mixed;
  }
  if (subject && out->degree > others) result_doubt(out, "unmet_mass", 0, subject);
}

/* A lone probability that few samples speak for, or against, is known only to within its own size.
 * With a number of samples given, only one that none speaks for counts. */
static bool has_rare_goal(const job *const task, const result *const found) {
  const estimate *const e = found->estimates;
  if (found->estimate_count != 1 || e->events.count != 1 || e->error == 0) return false;
  const double p = e->events.at->probability, rarer = fmin(p, 1 - p);
  return task->samples ? has_unseen_event(e) : rarer < e->error * sqrt(FEW_SAMPLES);
}

/* Uneven weights may be all that makes the values look heavy, and another method has none. */
static void blame_weights_for_values(const job *const task, result *const out) {
  const uint32_t heavy = find_heavy_target(task, out);
  if (heavy < out->estimate_count)
    result_add_doubt(out,
                     (remark){"heavy_tail", out->estimates[heavy].value_tail.shape, 0, TOO_SHORT});
}

void judge_samples(const job *const task, result *const out) {
  const double effective = least_effective(out), even = EVEN * (double)out->samples;
  if (effective < fmin(is_patient(task) ? FEW_SAMPLES : task->effective, even))
    result_add_doubt(out, (remark){"few_samples", effective, 0, TOO_SHORT});
  else if (out->weight_tail.shape > NO_VARIANCE || out->weight_tail.roughness > TOO_ROUGH)
    result_add_doubt(out, (remark){"heavy_tail", out->weight_tail.shape, 0, TOO_SHORT});
  else if (out->effective < even)
    blame_weights_for_values(task, out);
  if (task->tentative && has_rare_goal(task, out))
    result_add_doubt(out, (remark){"rare_goal", 0, 0, RARE_GOAL});
}

void judge_particles(const job *const task, result *const out) {
  if (out->effective < (is_patient(task) ? FEW_SAMPLES : task->effective / 2))
    result_add_doubt(out, (remark){"few_effective", out->effective, 0, TOO_SHORT});
  else if (task->tentative && out->doubt_count == 0)
    blame_weights_for_values(task, out);
}

/* ---- Chains */

static const double TAIL_SHARE = 0.3; /* of the effective samples wanted */

/* The worst of many figures, or a figure for many short chains, is further from 1 by chance. */
static double rhat_limit(const job *const task, const chain_facts *const f) {
  return f->chains > DRAW_CHAINS || task->problem->outputs.count > 16 ? 1.025 : 1.01;
}

static double draws_wanted(const job *const task) {
  if (task->problem->targets.count == 0) return FEW_SAMPLES;
  return is_patient(task) ? TRUSTED_DRAWS : task->effective;
}

double mixing_shortfall(const job *const task, const chain_facts *const f) {
  const double wanted = draws_wanted(task);
  const double by_samples =
      fmax(fmax(wanted / f->effective, TAIL_SHARE * fmin(wanted, 1000) / f->tail),
           FEW_SAMPLES / f->watched_effective);
  return fmax(by_samples, fmax((f->rhat - 1) / (rhat_limit(task, f) - 1),
                               (f->watched_rhat - 1) / (WATCHED_RHAT - 1)));
}

double chain_tail_shortfall(const job *const task, const result *const so_far) {
  return tail_shortfall(task, so_far, DRAWS_FOR_TAIL);
}

double likelihood_shortfall(const job *const task, const result *const so_far) {
  const double wanted = task->precision > 0 ? task->precision : 0.5 / sqrt(task->effective);
  return pow(so_far->log_error / wanted, 2);
}

void judge_chains(const job *const task, const chain_facts *const f, result *const out) {
  const double rhat = fmin(1e3, fmax(f->rhat, f->watched_rhat)), wanted = draws_wanted(task);
  const double fewest = f->effective < wanted ? f->effective : fmin(f->watched_effective, f->tail);
  /* Chains that were told when to stop may only have been stopped too soon. */
  const remark_class unmixed = task->samples ? TOO_SHORT : WRONG_METHOD;
  if (f->frozen)
    result_doubt(out, "frozen", 0, f->frozen);
  else if (rhat > HOPELESS_RHAT && out->samples / f->chains >= FEW_SAMPLES)
    result_doubt(out, "stuck", rhat, f->subject);
  else if (f->rhat > 2 * rhat_limit(task, f) - 1 || f->watched_rhat > WATCHED_RHAT)
    result_add_doubt(out, (remark){"unmixed", rhat, f->subject, unmixed});
  else if (f->effective < wanted || fewest < FEW_SAMPLES)
    result_add_doubt(out, (remark){"few_effective", fewest, 0, TOO_SHORT});
}

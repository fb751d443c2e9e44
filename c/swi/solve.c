/* Running a method on a part, and writing its result. */
#include "job.h"

typedef enum {
  /* Of an estimate. */
  EVENTS,
  DEFINED,
  MEAN,
  DEVIATION,
  QUANTILES,
  POINTS,
  DRAWS,
  BEST,
  RHAT,
  /* Of both. */
  ERROR,
  EFFECTIVE,
  /* Of a result. */
  VERDICT,
  DOUBTS,
  CLASS,
  CULPRITS,
  SAMPLES,
  DIVERGENCES,
  RESIDUAL,
  KERNEL,
  LOG_LIKELIHOOD,
  ESTIMATES,
  KEYS
} key;

static const char *const key_names[KEYS] = {
    "events",   "defined", "mean",        "deviation", "quantiles", "points",         "draws",
    "best",     "rhat",    "error",       "effective", "verdict",   "doubts",         "class",
    "culprits", "samples", "divergences", "residual",  "kernel",    "log_likelihood", "estimates"};
static atom_t keys[KEYS], estimate_tag, result_tag;

static bool write_event(const term_t t, const void *const item) {
  const event *const e = item;
  return PL_unify_term(t, PL_FUNCTOR_CHARS, "event", 3, PL_VARIABLE, PL_FLOAT, e->probability,
                       PL_FLOAT, e->error) &&
         unify_value(argument_of(t, 1), e->key);
}

static bool write_point(const term_t t, const void *const item) {
  const point *const p = item;
  return PL_unify_term(t, PL_FUNCTOR, functor_pair, PL_VARIABLE, PL_FLOAT, p->weight) &&
         unify_value(argument_of(t, 1), p->at);
}

static bool write_value(const term_t t, const void *const item) {
  return unify_value(t, *(const value *)item);
}

static bool write_remark(const term_t t, const void *const item) {
  const remark *const r = item;
  return PL_unify_term(t, PL_FUNCTOR_CHARS, r->name, 2, PL_FLOAT, r->figure, PL_INT64,
                       (int64_t)r->subject);
}

static bool unify_quantiles(const term_t t, const point_set *const points) {
  value quantiles[QUANTILES_KEPT];
  const uint32_t count = points->count ? QUANTILES_KEPT : 0;
  if (count) points_quantiles(points, quantiles);
  return unify_list(t, quantiles, count, sizeof quantiles[0], write_value);
}

static bool unify_dict(const term_t t, const atom_t tag, const key first, const key last,
                       const term_t values) {
  const term_t dict = PL_new_term_ref();
  return dict && PL_put_dict(dict, tag, 1 + last - first, &keys[first], values + first) == TRUE &&
         PL_unify(t, dict);
}

static bool unify_estimate(const term_t t, const request *const asked, const result *const found,
                           const uint32_t index) {
  estimate *const e = &found->estimates[index];
  const target_kind kind = asked->task.problem->targets.at[index].kind;
  const point_set none = {0};
  const term_t v = PL_new_term_refs(KEYS);
  if (!v || !unify_quantiles(v + QUANTILES, kind == TARGET_SKETCH ? &e->points : &none))
    return false;
  if (kind == TARGET_SKETCH && asked->with_points) points_compress(&e->points);
  const point_set *const points = kind == TARGET_SAMPLES || asked->with_points ? &e->points : &none;
  return UNIFY_ARRAY(v + EVENTS, e->events, write_event) &&
         UNIFY_ARRAY(v + POINTS, *points, write_point) && PL_put_float(v + DEFINED, e->defined) &&
         PL_put_float(v + MEAN, e->mean) && PL_put_float(v + DEVIATION, e->deviation) &&
         PL_put_float(v + RHAT, e->rhat) && PL_put_float(v + ERROR, e->error) &&
         PL_put_float(v + EFFECTIVE, e->effective) && write_argument(v + BEST, &e->best) &&
         PL_unify_term(v + DRAWS, PL_FUNCTOR, functor_pair, PL_INT64, (int64_t)asked->draw_table,
                       PL_INT64, (int64_t)index) &&
         unify_dict(t, estimate_tag, EVENTS, EFFECTIVE, v);
}

static bool unify_estimates(const term_t list, const request *const asked,
                            const result *const found) {
  const term_t rest = PL_copy_term_ref(list), item = PL_new_term_ref();
  for (uint32_t i = 0; found->verdict == ANSWERED && i < found->estimate_count; i++) {
    const term_t mark = PL_new_term_ref();
    if (!mark || !PL_unify_list(rest, item, rest) || !unify_estimate(item, asked, found, i))
      return false;
    PL_reset_term_refs(mark);
  }
  return PL_unify_nil(rest);
}

static bool unify_verdict(const term_t t, const result *const found) {
  static const char *const names[] = {
      [ANSWERED] = "answered", [NO_FIT] = "no_fit", [IMPOSSIBLE] = "impossible"};
  if (found->verdict != REFUSED) return PL_unify_atom_chars(t, names[found->verdict]);
  return PL_unify_term(t, PL_FUNCTOR_CHARS, "refused", 1, PL_VARIABLE) &&
         write_remark(argument_of(t, 1), &found->refusal);
}

bool unify_result(const term_t t, const request *const asked, result *const found) {
  static const char *const classes[] = {[NO_REMARK] = "none",
                                        [RARE_GOAL] = "rare_goal",
                                        [HEAVY_VALUES] = "heavy_values",
                                        [TOO_SHORT] = "too_short",
                                        [WRONG_METHOD] = "wrong_method"};
  const term_t v = PL_new_term_refs(KEYS);
  return v && unify_verdict(v + VERDICT, found) &&
         PL_put_atom_chars(v + CLASS, classes[result_class(found)]) &&
         unify_list(v + DOUBTS, found->doubts, found->doubt_count, sizeof(remark), write_remark) &&
         unify_list(v + CULPRITS, found->culprits, found->culprit_count, sizeof(uint32_t),
                    write_number) &&
         PL_put_uint64(v + SAMPLES, found->samples) &&
         PL_put_uint64(v + DIVERGENCES, found->divergences) &&
         PL_put_uint64(v + RESIDUAL, found->residual) &&
         PL_put_atom_chars(v + KERNEL, asked->task.code->name) &&
         PL_put_float(v + LOG_LIKELIHOOD, found->log_likelihood) &&
         PL_put_float(v + ERROR, found->log_error) &&
         PL_put_float(v + EFFECTIVE, found->effective) &&
         unify_estimates(v + ESTIMATES, asked, found) &&
         unify_dict(t, result_tag, ERROR, ESTIMATES, v);
}

/* The draws stay out of Prolog's stacks, which they would fill. */
static bool hand_over_draws(engine *const e, request *const asked, result *const found) {
  if (!found->draws || found->verdict != ANSWERED) return true;
  asked->draw_table = e->draws.count;
  if (!keep_draws(e, found->draws, asked->task.draws, found->estimate_count)) return false;
  found->draws = NULL;
  return true;
}

static foreign_t engine_solve(const term_t handle, const term_t index, const term_t name,
                              const term_t settings, const term_t result_term) {
  const part *const held = get_part(handle, index);
  char *text = NULL;
  if (!held || !PL_get_chars(name, &text, CVT_ATOM | CVT_EXCEPTION)) return FALSE;
  const method solve = find_method(text);
  if (!solve) return PL_existence_error("method", name) != 0;
  const part problem = *held; /* the engine's list of parts may move */
  request asked;
  if (!get_request(settings, &problem, &asked)) return FALSE;
  result found;
  outcome end = NO_MEMORY;
  enter_gsl();
  if (result_open(&found, problem.targets.count, asked.task.draws))
    end = run_method(solve, &asked.task, &found);
  leave_gsl();
  const bool solved = end == DONE ? !PL_exception(0) &&
                                        hand_over_draws(get_engine(handle), &asked, &found) &&
                                        unify_result(result_term, &asked, &found)
                                  : end == NO_MEMORY && out_of_memory();
  result_release(&found);
  return solved;
}

void install_solve(void) {
  for (int i = 0; i < KEYS; i++) keys[i] = PL_new_atom(key_names[i]);
  estimate_tag = PL_new_atom("estimate");
  result_tag = PL_new_atom("result");
  PL_register_foreign("engine_solve", 5, engine_solve, 0);
}

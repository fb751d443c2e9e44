/* Parameter learning: see prolog/dcsharp/learn/dataset.pl. */
#include "learn/learn.h"
#include "job.h"
#include "learn/cut.h"

#include <stdlib.h>

typedef struct {
  dataset *held; /* NULL once freed */
} dataset_handle;

static void empty_handle(dataset_handle *const h) {
  if (!h->held) return;
  corpus_release(&h->held->data);
  free(h->held->regions.at);
  free(h->held->starts.at);
  free(h->held->positive.at);
  free(h->held);
  h->held = NULL;
}

static int release_dataset(const atom_t symbol) {
  empty_handle(PL_blob_data(symbol, NULL, NULL));
  return TRUE;
}

static PL_blob_t dataset_blob = {
    .magic = PL_BLOB_MAGIC, .name = "dcs_dataset", .release = release_dataset};

static dataset_handle *get_handle(const term_t t) {
  void *data = NULL;
  PL_blob_t *type = NULL;
  if (PL_get_blob(t, &data, NULL, &type) && type == &dataset_blob && ((dataset_handle *)data)->held)
    return data;
  (void)PL_type_error("dcs_dataset", t);
  return NULL;
}

static foreign_t dataset_open(const term_t handle) {
  dataset_handle made = {calloc(1, sizeof *made.held)};
  return made.held ? PL_unify_blob(handle, &made, sizeof made, &dataset_blob) != 0
                   : out_of_memory();
}

static foreign_t dataset_close(const term_t handle) {
  dataset_handle *const h = get_handle(handle);
  if (h) empty_handle(h);
  return h != NULL;
}

static bool read_start(void *const context, const term_t t) {
  dataset *const own = context;
  double start = NAN;
  return (PL_is_atom(t) || PL_get_float_ex(t, &start)) &&
         (APPEND(own->starts, start) || out_of_memory());
}

static foreign_t dataset_parameters(const term_t handle, const term_t kind_term,
                                    const term_t starts, const term_t first) {
  enum { ANY, POSITIVE, SHARES };
  static const char *const kinds[] = {[ANY] = "free", [POSITIVE] = "positive", [SHARES] = "shares"};
  const dataset_handle *const h = get_handle(handle);
  uint32_t kind = ANY;
  if (!h || !GET_CHOICE(kind_term, kinds, &kind)) return FALSE;
  dataset *const own = h->held;
  region made = {.kind = kind == SHARES ? IN_SHARES : ON_LINE, .first = own->starts.count};
  if ((kind == SHARES && !PL_get_float_ex(argument_of(kind_term, 1), &made.extent)) ||
      !read_list(own, starts, read_start))
    return FALSE;
  made.count = own->starts.count - made.first;
  if (made.count == 0 || (kind != SHARES && made.count > 1))
    return PL_domain_error("starts", starts) != 0;
  if (!APPEND(own->regions, made) || (kind == POSITIVE && !APPEND(own->positive, made.first)))
    return out_of_memory();
  return PL_unify_int64(first, made.first) != 0;
}

typedef struct {
  const dataset *own;
  const network *net;
  cutter *knife;
  example seen;
} reader;

static bool read_parameter(void *const context, const term_t t) {
  const reader *const r = context;
  uint32_t id = 0, number = 0;
  if (!get_node(r->net, argument_of(t, 1), &id) ||
      !get_count(argument_of(t, 2), UINT32_MAX, &number))
    return false;
  if (number >= r->own->starts.count) return PL_domain_error("parameter", t);
  cutter_name_parameter(r->knife, id, number);
  return true;
}

static bool read_observation(void *const context, const term_t t) {
  reader *const r = context;
  cell next = {0};
  const bool is_cell = PL_is_functor(t, functor_pair);
  if (!get_node(r->net, is_cell ? argument_of(t, 1) : t, &next.node)) return false;
  if (is_cell ? !takes_cell(r->net, next.node) : r->net->nodes.at[next.node].kind != OBSERVED)
    return PL_domain_error("observation", t);
  if (!is_cell) return APPEND(r->seen.evidence, next.node) || out_of_memory();
  return get_value(argument_of(t, 2), &next.seen) &&
         (APPEND(r->seen.cells, next) || out_of_memory());
}

static bool read_world(void *const context, const term_t t) {
  reader *const r = context;
  r->seen.cells.count = r->seen.evidence.count = 0;
  return get_count(argument_of(t, 1), UINT32_MAX, &r->seen.number) &&
         PL_get_float_ex(argument_of(t, 2), &r->seen.count) &&
         read_list(r, argument_of(t, 3), read_observation) &&
         (cut_example(r->knife, &r->seen) || out_of_memory()) && PL_handle_signals() >= 0;
}

static foreign_t dataset_worlds(const term_t handle, const term_t engine_term,
                                const term_t parameters, const term_t worlds) {
  const dataset_handle *const h = get_handle(handle);
  const engine *const e = h ? get_engine(engine_term) : NULL;
  if (!e) return FALSE;
  reader r = {.own = h->held, .net = e->net, .knife = cutter_new(e->net, &h->held->data)};
  const bool read = (r.knife || out_of_memory()) && read_list(&r, parameters, read_parameter) &&
                    read_list(&r, worlds, read_world);
  cutter_free(r.knife);
  free(r.seen.cells.at);
  free(r.seen.evidence.at);
  return read;
}

static foreign_t engine_takes_cell(const term_t engine_term, const term_t slot) {
  const engine *const e = get_engine(engine_term);
  uint32_t id = 0;
  return e && get_node(e->net, slot, &id) && takes_cell(e->net, id);
}

static foreign_t engine_calls_prolog(const term_t engine_term) {
  const engine *const e = get_engine(engine_term);
  for (uint32_t i = 0; e && i < e->net->nodes.count; i++)
    if (e->net->nodes.at[i].kind == CALL) return TRUE;
  return FALSE;
}

static bool write_fit(const term_t t, const void *const item) {
  static const char *const statuses[] = {
      [UNSEEN] = "unseen",     [DETERMINED] = "determined",     [UNCHECKED] = "unchecked",
      [AT_BOUND] = "at_bound", [UNDETERMINED] = "undetermined", [COLLAPSED] = "collapsed"};
  static const char *const verdicts[] = {[CONVERGED] = "converged",
                                         [UNCONVERGED] = "unconverged",
                                         [AGAINST_WALL] = "against_wall",
                                         [OUT_OF_TIME] = "out_of_time",
                                         [UNSETTLED_INTEGRAL] = "unsettled_integral"};
  const fitted *const own = item;
  return PL_unify_term(t, PL_FUNCTOR_CHARS, "fit", 4, PL_FLOAT, own->value, PL_FLOAT,
                       isfinite(own->error) ? own->error : 0, PL_CHARS, statuses[own->status],
                       PL_CHARS, verdicts[own->convergence]);
}

static bool unify_learnt(const term_t t, const learnt *const found, const uint32_t count) {
  const term_t culprit = PL_new_term_ref();
  if (!culprit ||
      !PL_unify_term(culprit, PL_FUNCTOR, functor_pair, PL_INT64, (int64_t)found->culprit.world,
                     PL_INT64, (int64_t)found->culprit.slot))
    return false;
  if (found->refusal.name)
    return PL_unify_term(t, PL_FUNCTOR_CHARS, "refused", 4, PL_CHARS, found->refusal.name, PL_FLOAT,
                         found->refusal.figure, PL_INT64, (int64_t)found->refusal.subject, PL_TERM,
                         culprit);
  return (found->incomplete || PL_put_atom_chars(culprit, "none")) &&
         PL_unify_term(t, PL_FUNCTOR_CHARS, "learnt", 4, PL_VARIABLE, PL_FLOAT,
                       found->log_likelihood, PL_INT64, (int64_t)found->steps, PL_TERM, culprit) &&
         unify_list(argument_of(t, 1), found->fits, count, sizeof *found->fits, write_fit);
}

static foreign_t dataset_learn(const term_t handle, const term_t settings, const term_t answer) {
  const dataset_handle *const h = get_handle(handle);
  request asked;
  if (!h || !get_request(settings, NULL, &asked)) return FALSE;
  const uint32_t count = h->held->starts.count;
  learnt found = {.fits = calloc((size_t)count + 1, sizeof *found.fits)};
  if (!found.fits) return out_of_memory();
  enter_gsl();
  const outcome end = learn(h->held, &asked.task, &found);
  leave_gsl();
  const bool done =
      end == DONE ? unify_learnt(answer, &found, count) : end == NO_MEMORY && out_of_memory();
  free(found.fits);
  return done;
}

void install_learn(void) {
  PL_register_foreign("dataset_open", 1, dataset_open, 0);
  PL_register_foreign("dataset_close", 1, dataset_close, 0);
  PL_register_foreign("dataset_parameters", 4, dataset_parameters, 0);
  PL_register_foreign("dataset_worlds", 4, dataset_worlds, 0);
  PL_register_foreign("dataset_learn", 3, dataset_learn, 0);
  PL_register_foreign("engine_takes_cell", 2, engine_takes_cell, 0);
  PL_register_foreign("engine_calls_prolog", 1, engine_calls_prolog, 0);
}

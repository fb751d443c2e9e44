/* The only file that knows SWI-Prolog: it turns terms into networks and tallies into terms. The
 * predicates are documented in prolog/dcsharp/engine.pl, and the node terms in network.h. */
#include "cslw/run.h"
#include "network/claim.h"

#include <SWI-Prolog.h>
#include <gsl/gsl_errno.h>
#include <stdlib.h>

typedef struct {
  network *net; /* NULL once freed */
  run *current;
  ARRAY(literal) literals;
} engine;

static functor_t functor_term, functor_column, functor_pair;
static predicate_t answer_predicate;

static bool out_of_memory(void) {
  return PL_resource_error("memory") != 0;
}

/* ---- Handles */

static void empty_engine(engine *const e) {
  run_free(e->current);
  network_free(e->net);
  free(e->literals.at);
  *e = (engine){0};
}

static int release_engine(const atom_t symbol) {
  engine *const e = *(engine **)PL_blob_data(symbol, NULL, NULL);
  empty_engine(e);
  free(e);
  return TRUE;
}

static PL_blob_t engine_blob = {
    .magic = PL_BLOB_MAGIC, .name = "dcs_engine", .release = release_engine};

static engine *get_engine(const term_t t) {
  void *data = NULL;
  PL_blob_t *type = NULL;
  if (PL_get_blob(t, &data, NULL, &type) && type == &engine_blob && (*(engine **)data)->net)
    return *(engine **)data;
  (void)PL_type_error("dcs_engine", t);
  return NULL;
}

static run *get_run(const term_t t) {
  const engine *const e = get_engine(t);
  if (e && !e->current) (void)PL_existence_error("run", t);
  return e ? e->current : NULL;
}

/* ---- Reading terms. Each reader raises an error when it returns false. */

static term_t argument_of(const term_t t, const size_t index) {
  const term_t result = PL_new_term_ref();
  /* A missing argument stays unbound, which its reader then reports. */
  if (result && !PL_get_arg(index, t, result)) PL_put_variable(result);
  return result;
}

static bool get_count(const term_t t, const uint32_t most, uint32_t *const count) {
  size_t n = 0;
  if (!PL_get_size_ex(t, &n)) return false;
  *count = (uint32_t)n;
  return n <= most || PL_domain_error("count", t);
}

static bool get_choice(const term_t t, const char *const *const names, const uint32_t count,
                       uint32_t *const index) {
  atom_t name = 0;
  size_t arity = 0;
  const char *const text = PL_get_name_arity(t, &name, &arity) ? PL_atom_chars(name) : NULL;
  for (*index = 0; text && *index < count; ++*index)
    if (strcmp(names[*index], text) == 0) return true;
  return PL_domain_error("dcs_engine_term", t);
}

#define GET_CHOICE(t, names, index) get_choice(t, names, sizeof(names) / sizeof((names)[0]), index)

static bool get_literal(const network *const net, const term_t t, literal *const result) {
  const int slots = (int)net->slot_owners.count;
  return PL_get_integer_ex(t, result) &&
         ((*result != 0 && *result > -slots && *result < slots) || PL_domain_error("literal", t));
}

static bool get_node(const network *const net, const term_t t, uint32_t *const id) {
  literal slot = 0;
  if (!get_literal(net, t, &slot)) return false;
  *id = literal_node(net, slot);
  return true;
}

static bool get_value(const term_t t, value *const result) {
  uint32_t id = 0;
  if (!PL_is_functor(t, functor_term)) {
    result->integer = PL_is_integer(t) != 0;
    return PL_get_float_ex(t, &result->number);
  }
  if (!get_count(argument_of(t, 1), UINT32_MAX, &id)) return false;
  *result = term_value(id);
  return true;
}

static bool get_operand(const network *const net, const term_t t, operand *const result) {
  *result = (operand){.node = CONSTANT};
  if (PL_is_functor(t, functor_column)) return get_node(net, argument_of(t, 1), &result->node);
  return get_value(t, &result->constant);
}

static bool get_entry(const network *const net, const term_t t, entry *const result) {
  result->when = TRUE_LITERAL;
  if (!PL_is_functor(t, functor_pair)) return get_operand(net, t, &result->value);
  return get_literal(net, argument_of(t, 1), &result->when) &&
         get_operand(net, argument_of(t, 2), &result->value);
}

typedef bool (*item_reader)(engine *e, term_t item);

static bool read_list(engine *const e, const term_t list, const item_reader read) {
  const term_t rest = PL_copy_term_ref(list), item = PL_new_term_ref();
  while (PL_get_list(rest, item, rest)) {
    const term_t mark = PL_new_term_ref();
    if (!mark || !read(e, item)) return false;
    PL_reset_term_refs(mark);
  }
  return PL_get_nil_ex(rest);
}

static bool read_literal(engine *const e, const term_t t) {
  literal l = 0;
  return get_literal(e->net, t, &l) && (APPEND(e->literals, l) || out_of_memory());
}

static bool read_literals(engine *const e, const term_t list) {
  e->literals.count = 0;
  return read_list(e, list, read_literal);
}

static bool read_junction(engine *const e, const node_kind kind, const term_t list,
                          uint32_t *const slot) {
  return read_literals(e, list) &&
         (network_add_junction(e->net, kind, e->literals.at, e->literals.count, slot) ||
          out_of_memory());
}

static bool read_entry(engine *const e, const term_t t) {
  entry next = {0};
  return get_entry(e->net, t, &next) && (APPEND(e->net->entries, next) || out_of_memory());
}

/* Either term may be 0, for none. */
static bool read_choice(const engine *const e, const term_t outcome_term, const term_t weight) {
  choice next = {0};
  return (!outcome_term || get_operand(e->net, outcome_term, &next.value)) &&
         (!weight || get_operand(e->net, weight, &next.weight)) &&
         (APPEND(e->net->choices, next) || out_of_memory());
}

static bool read_row(engine *const e, const term_t t) {
  return read_choice(e, argument_of(t, 1), argument_of(t, 2));
}

static bool read_distribution(engine *const e, const term_t t, instance *const next) {
  static const char *const kinds[] = {[BERNOULLI] = "bernoulli",
                                      [TABLE] = "table",
                                      [PARAMETRIC] = "",
                                      [MASS] = "mass",
                                      [FAULT] = "fault"};
  atom_t name = 0;
  size_t arity = 0;
  uint32_t kind = PARAMETRIC;
  if (!PL_get_name_arity(t, &name, &arity)) return PL_type_error("callable", t);
  next->family = find_family(PL_atom_chars(name), (uint32_t)arity);
  if (!next->family && !GET_CHOICE(t, kinds, &kind)) return false;
  next->kind = (distribution_kind)kind;
  if (kind == TABLE) return read_list(e, argument_of(t, 1), read_row);
  if (kind == BERNOULLI)
    return read_choice(e, argument_of(t, 2), argument_of(t, 1)) &&
           read_choice(e, argument_of(t, 3), 0);
  for (size_t i = 1; i <= arity; i++)
    if (!read_choice(e, 0, argument_of(t, i))) return false;
  return true;
}

static bool read_instance(engine *const e, const term_t t) {
  instance next = {.first_choice = e->net->choices.count};
  if (!read_literals(e, argument_of(t, 1))) return false;
  uint32_t slot = TRUE_LITERAL;
  if (e->literals.count > 1 &&
      !network_add_junction(e->net, AND, e->literals.at, e->literals.count, &slot))
    return out_of_memory();
  next.when = e->literals.count == 1 ? e->literals.at[0] : (literal)slot;
  if (!get_count(argument_of(t, 2), UINT32_MAX, &next.tag) ||
      !read_distribution(e, argument_of(t, 3), &next))
    return false;
  next.choices = e->net->choices.count - next.first_choice;
  return APPEND(e->net->instances, next) || out_of_memory();
}

static bool read_variable(engine *const e, const term_t t, node *const draft) {
  static const char *const rules[] = {[RULE_STANDARD] = "standard",
                                      [RULE_MEAN] = "mean",
                                      [RULE_GAUSSIAN_AVERAGE] = "gaussian_average"};
  uint32_t rule = 0;
  if (!GET_CHOICE(argument_of(t, 1), rules, &rule)) return false;
  draft->rule = (combining_rule)rule;
  draft->first = e->net->instances.count;
  const term_t second = argument_of(t, 2);
  return (draft->kind == OBSERVED ? get_value(second, &draft->observed)
                                  : get_count(second, UINT16_MAX, &draft->values)) &&
         read_list(e, argument_of(t, 3), read_instance);
}

static bool get_operation(const term_t t, node *const draft) {
  uint32_t op = 0;
  if (!GET_CHOICE(argument_of(t, 1), operation_names, &op)) return false;
  draft->op = (operation)op;
  return true;
}

static bool read_node(engine *const e, const term_t t, node *const draft) {
  int lenient = FALSE;
  draft->first = e->net->entries.count;
  switch (draft->kind) {
  case COMPARE:
    return get_operation(t, draft) && read_entry(e, argument_of(t, 2)) &&
           read_entry(e, argument_of(t, 3));
  case ARITHMETIC:
    if (!PL_get_bool_ex(argument_of(t, 2), &lenient)) return false;
    draft->lenient = lenient != 0;
    return get_operation(t, draft) && read_list(e, argument_of(t, 3), read_entry);
  case SELECT: return read_list(e, argument_of(t, 1), read_entry);
  case AGGREGATE: return get_operation(t, draft) && read_list(e, argument_of(t, 2), read_entry);
  case CALL:
    return get_count(argument_of(t, 1), UINT32_MAX, &draft->goal) &&
           read_list(e, argument_of(t, 2), read_entry) &&
           get_count(argument_of(t, 3), UINT16_MAX, &draft->solutions) &&
           get_count(argument_of(t, 4), UINT16_MAX, &draft->outputs);
  case VARIABLE:
  case OBSERVED: return read_variable(e, t, draft);
  default: return PL_domain_error("node", t);
  }
}

/* ---- Writing terms */

static bool unify_value(const term_t t, const value x) {
  if (is_term(x)) return PL_unify_term(t, PL_FUNCTOR, functor_term, PL_INT64, (int64_t)term_id(x));
  return x.integer ? PL_unify_int64(t, (int64_t)x.number) : PL_unify_float(t, x.number);
}

typedef bool (*item_writer)(term_t t, const void *item);

static bool unify_list(const term_t list, const void *const items, const uint32_t count,
                       const size_t item_size, const item_writer write) {
  const term_t rest = PL_copy_term_ref(list), item = PL_new_term_ref();
  for (uint32_t i = 0; i < count; i++) {
    const term_t mark = PL_new_term_ref();
    if (!mark || !PL_unify_list(rest, item, rest) ||
        !write(item, (const char *)items + i * item_size))
      return false;
    PL_reset_term_refs(mark);
  }
  return PL_unify_nil(rest);
}

#define UNIFY_ARRAY(list, array, write)                                                            \
  unify_list(list, (array).at, (array).count, sizeof *(array).at, write)

static bool write_number(const term_t t, const void *const item) {
  return PL_unify_int64(t, *(const uint32_t *)item);
}

static bool write_argument(const term_t t, const void *const item) {
  const argument *const a = item;
  return a->present ? unify_value(t, a->value) : PL_unify_nil(t);
}

static bool write_statistic(const term_t t, const void *const item) {
  const statistic *const s = item;
  return PL_unify_term(t, PL_FUNCTOR_CHARS, "statistic", 4, PL_VARIABLE, PL_FLOAT, s->sum, PL_FLOAT,
                       s->square, PL_FLOAT, s->cross) &&
         unify_value(argument_of(t, 1), s->key);
}

static bool write_point(const term_t t, const void *const item) {
  const point *const p = item;
  return PL_unify_term(t, PL_FUNCTOR, functor_pair, PL_VARIABLE, PL_FLOAT, p->weight) &&
         unify_value(argument_of(t, 1), p->at);
}

static bool write_blame(const term_t t, const void *const item) {
  const blame *const record = item;
  const tally *const w = &record->weights;
  const double samples = (double)w->samples;
  return PL_unify_term(t, PL_FUNCTOR_CHARS, "blame", 3, PL_INT64, (int64_t)record->slot, PL_FLOAT,
                       (double)record->ruled_out / samples, PL_FLOAT,
                       w->possible ? w->sum * w->sum / w->square / samples : 0.0);
}

/* ---- The host */

static bool unify_subject(const term_t t, const question *const q) {
  static const char *const names[] = {[ASK_OPERATION] = "operation",
                                      [ASK_LENIENT_OPERATION] = "lenient_operation",
                                      [ASK_GOAL] = "goal",
                                      [ASK_BAD_PARAMETER] = "bad_parameter",
                                      [ASK_INFINITE_DENSITY] = "infinite_density"};
  if (q->kind == ASK_GOAL) return PL_unify_int64(t, q->subject);
  if (q->kind == ASK_OPERATION || q->kind == ASK_LENIENT_OPERATION)
    return PL_unify_term(t, PL_FUNCTOR_CHARS, names[q->kind], 1, PL_CHARS,
                         operation_names[q->subject]);
  return PL_unify_term(t, PL_FUNCTOR_CHARS, names[q->kind], 1, PL_INT64, (int64_t)q->subject);
}

static bool read_answers(const term_t count, const term_t list, question *const q) {
  const term_t item = PL_new_term_ref();
  if (!get_count(count, q->most, &q->solutions)) return false;
  for (uint32_t i = 0; i < q->solutions * q->width; i++)
    if (!PL_get_list_ex(list, item, list) || !get_value(item, &q->answers[i])) return false;
  return true;
}

static bool ask_prolog(question *const q) {
  const fid_t scope = PL_open_foreign_frame();
  if (!scope) return false;
  const term_t a = PL_new_term_refs(5);
  const bool answered =
      a && unify_subject(a, q) && PL_put_uint64(a + 1, q->block) &&
      unify_list(a + 2, q->arguments, q->argument_count, sizeof(argument), write_argument) &&
      PL_call_predicate(NULL, PL_Q_PASS_EXCEPTION, answer_predicate, a) &&
      read_answers(a + 3, a + 4, q);
  if (answered)
    PL_discard_foreign_frame(scope);
  else
    PL_close_foreign_frame(scope); /* keeps the exception */
  return answered;
}

static bool no_signal_raised(void) {
  return PL_handle_signals() >= 0;
}

static const host prolog = {ask_prolog, no_signal_raised};

static bool succeeded(const outcome result) {
  return result == DONE || (result == NO_MEMORY && out_of_memory());
}

/* ---- Predicates */

static foreign_t engine_open(const term_t handle) {
  engine *e = calloc(1, sizeof *e);
  if (e) e->net = network_new();
  if (e && e->net) return PL_unify_blob(handle, &e, sizeof(engine *), &engine_blob) != 0;
  free(e);
  return out_of_memory();
}

static foreign_t engine_close(const term_t handle) {
  engine *const e = get_engine(handle);
  if (e) empty_engine(e);
  return e != NULL;
}

static foreign_t engine_add(const term_t handle, const term_t t, const term_t name) {
  static const char *const kinds[] = {[AND] = "and",           [OR] = "or",
                                      [COMPARE] = "compare",   [ARITHMETIC] = "arithmetic",
                                      [SELECT] = "select",     [AGGREGATE] = "aggregate",
                                      [CALL] = "call",         [OUTPUT] = "output",
                                      [VARIABLE] = "variable", [OBSERVED] = "observed"};
  engine *const e = get_engine(handle);
  uint32_t kind = 0, slot = 0;
  if (!e || !GET_CHOICE(t, kinds, &kind)) return FALSE;
  run_free(e->current); /* its workspaces fit the network as it was */
  e->current = NULL;
  node draft = {.kind = (node_kind)kind};
  const bool added =
      kind == AND || kind == OR
          ? read_junction(e, draft.kind, argument_of(t, 1), &slot)
          : read_node(e, t, &draft) && (network_add(e->net, draft, &slot) || out_of_memory());
  return added && PL_unify_int64(name, slot);
}

static foreign_t engine_claim(const term_t handle, const term_t roots, const term_t owner_term,
                              const term_t variables_term, const term_t met_term) {
  engine *const e = get_engine(handle);
  uint32_t owner = 0;
  if (!e || !get_count(owner_term, UINT32_MAX, &owner) || !read_literals(e, roots)) return FALSE;
  numbers pending = {0}, variables = {0}, met = {0};
  bool ok = RESERVE(pending, e->literals.count);
  for (uint32_t i = 0; ok && i < e->literals.count; i++)
    pending.at[pending.count++] = literal_node(e->net, e->literals.at[i]);
  ok = (ok && claim_ancestors(e->net, &pending, owner, &variables, &met)) || out_of_memory();
  ok = ok && UNIFY_ARRAY(variables_term, variables, write_number) &&
       UNIFY_ARRAY(met_term, met, write_number);
  free(pending.at);
  free(variables.at);
  free(met.at);
  return ok;
}

static bool read_output(engine *const e, const term_t t) {
  entry next = {0};
  return get_entry(e->net, t, &next) && (APPEND(e->current->job.outputs, next) || out_of_memory());
}

static bool read_observation(engine *const e, const term_t t) {
  uint32_t id = 0;
  return get_node(e->net, t, &id) && (APPEND(e->current->job.evidence, id) || out_of_memory());
}

static bool read_settings(run *const r, const term_t t) {
  int residuals = FALSE, portable = FALSE;
  const bool ok = PL_get_uint64_ex(argument_of(t, 1), &r->job.seed) &&
                  PL_get_bool_ex(argument_of(t, 2), &residuals) &&
                  get_count(argument_of(t, 3), UINT32_MAX, &r->threads) &&
                  get_count(argument_of(t, 4), UINT32_MAX, &r->cores) &&
                  PL_get_bool_ex(argument_of(t, 5), &portable);
  r->job.use_residuals = residuals != 0;
  r->code = choose_kernel(portable != 0);
  return ok;
}

static foreign_t engine_start(const term_t handle, const term_t kind_term, const term_t outputs,
                              const term_t evidence, const term_t settings) {
  static const char *const kinds[] = {[TALLY_EVENTS] = "events",
                                      [TALLY_MEAN] = "mean",
                                      [TALLY_SKETCH] = "sketch",
                                      [TALLY_SAMPLES] = "samples"};
  engine *const e = get_engine(handle);
  uint32_t kind = 0;
  if (!e || !GET_CHOICE(kind_term, kinds, &kind)) return FALSE;
  run_free(e->current);
  run *const r = e->current = calloc(1, sizeof *r);
  if (!r) return out_of_memory();
  r->job = (plan){.net = e->net, .kind = (tally_kind)kind};
  if (read_settings(r, settings) && read_list(e, outputs, read_output) &&
      read_list(e, evidence, read_observation) && (plan_prepare(&r->job) || out_of_memory()))
    return TRUE;
  run_free(r);
  e->current = NULL;
  return FALSE;
}

static foreign_t engine_advance(const term_t handle, const term_t target_term,
                                const term_t seconds_term) {
  run *const r = get_run(handle);
  uint64_t target = 0;
  double seconds = 0;
  return r && PL_get_uint64_ex(target_term, &target) && PL_get_float_ex(seconds_term, &seconds) &&
         succeeded(run_advance(r, target, seconds, &prolog));
}

static foreign_t engine_tally(const term_t handle, const term_t result) {
  const run *const r = get_run(handle);
  if (!r) return FALSE;
  const tally *const t = &r->total;
  return PL_unify_term(result, PL_FUNCTOR_CHARS, "tally", 8, PL_INT64, (int64_t)t->samples, PL_BOOL,
                       (int)t->possible, PL_FLOAT, t->log_scale, PL_FLOAT, t->sum, PL_FLOAT,
                       t->square, PL_FLOAT, t->second_moment, PL_FLOAT, r->job.shift,
                       PL_VARIABLE) &&
         UNIFY_ARRAY(argument_of(result, 8), t->numerators.items, write_statistic);
}

static foreign_t engine_method(const term_t handle, const term_t name, const term_t optional) {
  const run *const r = get_run(handle);
  return r && PL_unify_atom_chars(name, r->code->name) && PL_unify_int64(optional, r->job.optional);
}

static foreign_t engine_rarest(const term_t handle, const term_t probability) {
  const run *const r = get_run(handle);
  return r && PL_unify_float(probability, exp(plan_rarest_outcome(&r->job)));
}

static foreign_t engine_points(const term_t handle, const term_t result) {
  run *const r = get_run(handle);
  if (r && r->job.kind == TALLY_SKETCH) points_compress(&r->total.points);
  return r && UNIFY_ARRAY(result, r->total.points, write_point);
}

static foreign_t engine_diagnose(const term_t handle, const term_t result) {
  run *const r = get_run(handle);
  if (!r) return FALSE;
  const uint32_t count = r->job.evidence.count;
  blame *const records = calloc((size_t)count + 1, sizeof *records);
  if (!records) return out_of_memory();
  const bool ok = succeeded(run_diagnose(r, records, &prolog)) &&
                  unify_list(result, records, count, sizeof *records, write_blame);
  free(records);
  return ok;
}

install_t install_dcsharp(void);

install_t install_dcsharp(void) {
  gsl_set_error_handler_off(); /* the default one aborts the process */
  functor_term = PL_new_functor(PL_new_atom("t"), 1);
  functor_column = PL_new_functor(PL_new_atom("n"), 1);
  functor_pair = PL_new_functor(PL_new_atom("-"), 2);
  answer_predicate = PL_predicate("answer", 5, "dcsharp_callback");
  PL_register_foreign("engine_open", 1, engine_open, 0);
  PL_register_foreign("engine_close", 1, engine_close, 0);
  PL_register_foreign("engine_add", 3, engine_add, 0);
  PL_register_foreign("engine_claim", 5, engine_claim, 0);
  PL_register_foreign("engine_start", 5, engine_start, 0);
  PL_register_foreign("engine_advance", 3, engine_advance, 0);
  PL_register_foreign("engine_tally", 2, engine_tally, 0);
  PL_register_foreign("engine_method", 3, engine_method, 0);
  PL_register_foreign("engine_rarest", 2, engine_rarest, 0);
  PL_register_foreign("engine_points", 2, engine_points, 0);
  PL_register_foreign("engine_diagnose", 2, engine_diagnose, 0);
}

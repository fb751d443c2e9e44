/* From terms to the nodes of a network. */
#include "engine.h"

const char *const rule_names[] = {[RULE_STANDARD] = "standard",
                                  [RULE_MEAN] = "mean",
                                  [RULE_GAUSSIAN_AVERAGE] = "gaussian_average"};

static bool get_literal(const network *const net, const term_t t, literal *const result) {
  const int slots = (int)net->slot_owners.count;
  return PL_get_integer_ex(t, result) &&
         ((*result != 0 && *result > -slots && *result < slots) || PL_domain_error("literal", t));
}

bool get_node(const network *const net, const term_t t, uint32_t *const id) {
  literal slot = 0;
  if (!get_literal(net, t, &slot)) return false;
  *id = literal_node(net, slot);
  return true;
}

static bool get_operand(const network *const net, const term_t t, operand *const result) {
  *result = (operand){.node = CONSTANT};
  if (PL_is_functor(t, functor_column)) return get_node(net, argument_of(t, 1), &result->node);
  return get_value(t, &result->constant);
}

bool get_entry(const network *const net, const term_t t, entry *const e) {
  e->when = TRUE_LITERAL;
  if (!PL_is_functor(t, functor_pair)) return get_operand(net, t, &e->value);
  return get_literal(net, argument_of(t, 1), &e->when) &&
         get_operand(net, argument_of(t, 2), &e->value);
}

static bool read_literal(void *const context, const term_t t) {
  engine *const e = context;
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

static bool read_entry(void *const context, const term_t t) {
  engine *const e = context;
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

static bool read_row(void *const context, const term_t t) {
  engine *const e = context;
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

static bool read_instance(void *const context, const term_t t) {
  engine *const e = context;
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
  uint32_t rule = 0;
  if (!GET_CHOICE(argument_of(t, 1), rule_names, &rule)) return false;
  draft->rule = (combining_rule)rule;
  draft->first = e->net->instances.count;
  const term_t second = argument_of(t, 2);
  return (draft->kind == OBSERVED ? get_operand(e->net, second, &draft->observed)
                                  : get_count(second, UINT16_MAX, &draft->values)) &&
         read_list(e, argument_of(t, 3), read_instance);
}

typedef struct {
  network *net;
  uint32_t first, members, groups_read;
} loop_reader;

static bool add_loop_entry(const loop_reader *const r, const literal when, const uint32_t number) {
  const entry next = {when, {.constant = {number, true}, .node = CONSTANT}};
  return APPEND(r->net->entries, next) || out_of_memory();
}

static bool get_member(const loop_reader *const r, const term_t t, uint32_t *const member) {
  return get_count(t, r->members, member) && (*member > 0 || PL_domain_error("member", t));
}

static bool read_other_member(void *const context, const term_t t) {
  const loop_reader *const r = context;
  uint32_t member = 0;
  return get_member(r, t, &member) && add_loop_entry(r, TRUE_LITERAL, r->members + member - 1);
}

static bool read_rule(void *const context, const term_t t) {
  const loop_reader *const r = context;
  literal when = 0;
  uint32_t head = 0;
  return get_literal(r->net, argument_of(t, 1), &when) && get_member(r, argument_of(t, 2), &head) &&
         read_list(context, argument_of(t, 3), read_other_member) &&
         add_loop_entry(r, when, head - 1);
}

static bool read_group(void *const context, const term_t t) {
  loop_reader *const r = context;
  r->net->entries.at[r->first + r->groups_read++].value.constant.number =
      r->net->entries.count - r->first;
  return read_list(r, t, read_rule);
}

static bool read_loop(network *const net, const term_t groups, node *const draft) {
  size_t count = 0;
  if (PL_skip_list(groups, 0, &count) != PL_LIST || count < 2 || count > INT32_MAX)
    return PL_domain_error("loop", groups);
  draft->slots = (uint32_t)count - 1;
  loop_reader reader = {.net = net, .first = draft->first, .members = draft->slots};
  for (size_t i = 0; i < count; i++)
    if (!add_loop_entry(&reader, TRUE_LITERAL, 0)) return false;
  return read_list(&reader, groups, read_group);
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
  case LOOP: return read_loop(e->net, argument_of(t, 1), draft);
  case VARIABLE:
  case OBSERVED: return read_variable(e, t, draft);
  default: return PL_domain_error("node", t);
  }
}

static bool add_node(const term_t handle, const term_t t, const bool share, const term_t name) {
  static const char *const kinds[] = {[AND] = "and",          [OR] = "or",
                                      [COMPARE] = "compare",  [ARITHMETIC] = "arithmetic",
                                      [SELECT] = "select",    [AGGREGATE] = "aggregate",
                                      [CALL] = "call",        [OUTPUT] = "output",
                                      [LOOP] = "loop",        [VARIABLE] = "variable",
                                      [OBSERVED] = "observed"};
  engine *const e = get_engine(handle);
  uint32_t kind = 0, slot = 0;
  if (!e || !GET_CHOICE(t, kinds, &kind)) return FALSE;
  node draft = {.kind = (node_kind)kind};
  const bool added =
      kind == AND || kind == OR
          ? read_junction(e, draft.kind, argument_of(t, 1), &slot)
          : read_node(e, t, &draft) && (network_add(e->net, draft, &slot) || out_of_memory());
  return added && (!share || network_share_last(e->net, &e->shared, &slot) || out_of_memory()) &&
         PL_unify_int64(name, slot);
}

static foreign_t engine_add(const term_t handle, const term_t t, const term_t name) {
  return add_node(handle, t, false, name);
}

static foreign_t engine_share(const term_t handle, const term_t t, const term_t name) {
  return add_node(handle, t, true, name);
}

static bool write_undecided(const term_t t, const void *const item) {
  return PL_unify_int64(t, ((const step *)item)->keep);
}

static foreign_t engine_junction(const term_t handle, const term_t slot, const term_t sign,
                                 const term_t literals) {
  const engine *const e = get_engine(handle);
  uint32_t id = 0;
  if (!e || !get_node(e->net, slot, &id)) return FALSE;
  const node *const n = &e->net->nodes.at[id];
  return is_junction(n) && n->steps > 0 && PL_unify_int64(sign, n->kind == AND ? 1 : -1) &&
         unify_list(literals, &e->net->steps.at[n->first_step], n->steps, sizeof(step),
                    write_undecided);
}

void install_nodes(void) {
  PL_register_foreign("engine_add", 3, engine_add, 0);
  PL_register_foreign_in_module(PRIMITIVES, "engine_share", 3, engine_share, 0);
  PL_register_foreign_in_module(PRIMITIVES, "engine_junction", 4, engine_junction, 0);
}

/* Giving nodes back to Prolog, and replacing one: see prolog/dcsharp/ground/emit/inspect.pl. */

#include "engine.h"
#include "network/rewrite.h"

#include <stdlib.h>

typedef bool (*part_writer)(const network *net, term_t t, uint32_t index);

static bool unify_range(const network *const net, const term_t list, const uint32_t first,
                        const uint32_t count, const part_writer write) {
  const term_t head = PL_new_term_ref(), tail = PL_copy_term_ref(list);
  bool ok = head && tail;
  for (uint32_t i = 0; ok && i < count; i++)
    ok = PL_unify_list(tail, head, tail) && write(net, head, first + i);
  return ok && PL_unify_nil(tail);
}

static bool unify_name(const term_t t, const char *const name, const size_t arity) {
  const atom_t atom = PL_new_atom(name);
  const bool ok = PL_unify_functor(t, PL_new_functor(atom, arity));
  PL_unregister_atom(atom);
  return ok;
}

static bool unify_operand(const network *const net, const term_t t, const operand *const x) {
  if (x->node == CONSTANT) return unify_value(t, x->constant);
  return PL_unify_term(t, PL_FUNCTOR, functor_column, PL_INT64,
                       (int64_t)net->nodes.at[x->node].slot);
}

static bool write_operand(const network *const net, const term_t t, const uint32_t index) {
  return unify_operand(net, t, &net->entries.at[index].value);
}

static bool write_entry(const network *const net, const term_t t, const uint32_t index) {
  return PL_unify_functor(t, functor_pair) &&
         PL_unify_integer(argument_of(t, 1), net->entries.at[index].when) &&
         write_operand(net, argument_of(t, 2), index);
}

static bool write_conjunct(const network *const net, const term_t t, const uint32_t index) {
  return PL_unify_integer(t, net->steps.at[index].keep);
}

static bool write_row(const network *const net, const term_t t, const uint32_t index) {
  const choice *const row = &net->choices.at[index];
  return PL_unify_functor(t, functor_pair) && unify_operand(net, argument_of(t, 1), &row->value) &&
         unify_operand(net, argument_of(t, 2), &row->weight);
}

static bool unify_distribution(const network *const net, const term_t t,
                               const instance *const fired) {
  if (fired->kind == TABLE)
    return unify_name(t, "table", 1) &&
           unify_range(net, argument_of(t, 1), fired->first_choice, fired->choices, write_row);
  if (fired->kind != PARAMETRIC)
    return PL_unify_atom_chars(t, fired->kind == FAULT ? "fault" : "other");
  bool ok = unify_name(t, fired->family->name, fired->choices);
  for (uint32_t i = 0; ok && i < fired->choices; i++)
    ok =
        unify_operand(net, argument_of(t, i + 1), &net->choices.at[fired->first_choice + i].weight);
  return ok;
}

static bool write_instance(const network *const net, const term_t t, const uint32_t index) {
  const instance *const fired = &net->instances.at[index];
  return PL_unify_term(t, PL_FUNCTOR_CHARS, "i", 3, PL_LIST, 1, PL_INT, fired->when, PL_INT64,
                       (int64_t)fired->tag, PL_VARIABLE) &&
         unify_distribution(net, argument_of(t, 3), fired);
}

static bool unify_node(const network *const net, const term_t t, const node *const n) {
  const char *const op = operation_names[n->op];
  switch (n->kind) {
  case AND:
    return unify_name(t, "and", 1) &&
           unify_range(net, argument_of(t, 1), n->first_step, n->steps, write_conjunct);
  case COMPARE:
    return unify_name(t, "compare", 3) && PL_unify_atom_chars(argument_of(t, 1), op) &&
           write_operand(net, argument_of(t, 2), n->first) &&
           write_operand(net, argument_of(t, 3), n->first + 1);
  case ARITHMETIC:
    return PL_unify_term(t, PL_FUNCTOR_CHARS, "arithmetic", 3, PL_CHARS, op, PL_BOOL, n->lenient,
                         PL_VARIABLE) &&
           unify_range(net, argument_of(t, 3), n->first, n->count, write_operand);
  case SELECT:
    return unify_name(t, "select", 1) &&
           unify_range(net, argument_of(t, 1), n->first, n->count, write_entry);
  case AGGREGATE:
    return PL_unify_term(t, PL_FUNCTOR_CHARS, "aggregate", 2, PL_CHARS, op, PL_VARIABLE) &&
           unify_range(net, argument_of(t, 2), n->first, n->count, write_entry);
  case VARIABLE:
    return PL_unify_term(t, PL_FUNCTOR_CHARS, "variable", 3, PL_CHARS, rule_names[n->rule],
                         PL_INT64, (int64_t)n->values, PL_VARIABLE) &&
           unify_range(net, argument_of(t, 3), n->first, n->count, write_instance);
  default: return PL_unify_atom_chars(t, "other");
  }
}

/* NULL after raising an error. */
static network *get_slot(const term_t handle, const term_t t, uint32_t *const slot) {
  const engine *const e = get_engine(handle);
  return e && get_count(t, e->net->slot_owners.count - 1, slot) ? e->net : NULL;
}

static foreign_t engine_node(const term_t handle, const term_t slot_term, const term_t t) {
  uint32_t slot = 0;
  const network *const net = get_slot(handle, slot_term, &slot);
  if (!net) return false;
  const node *const n = &net->nodes.at[net->slot_owners.at[slot]];
  if (slot == n->slot) return unify_node(net, t, n);
  return n->kind == VARIABLE
             ? PL_unify_term(t, PL_FUNCTOR_CHARS, "value_of", 1, PL_INT64, (int64_t)n->slot) != 0
             : PL_unify_atom_chars(t, "other") != 0;
}

static bool is_yes(const rewrite_answer answer) {
  return answer == REWRITE_NO_MEMORY ? out_of_memory() : answer == REWRITE_YES;
}

static foreign_t engine_reads(const term_t handle, const term_t reader, const term_t ancestor) {
  uint32_t from = 0, to = 0;
  const network *const net = get_slot(handle, reader, &from);
  return net && get_slot(handle, ancestor, &to) &&
         is_yes(network_reads(net, net->slot_owners.at[from], net->slot_owners.at[to]));
}

static foreign_t engine_redefine(const term_t handle, const term_t old) {
  uint32_t slot = 0;
  network *const net = get_slot(handle, old, &slot);
  return net && is_yes(network_redefine(net, net->slot_owners.at[slot]));
}

typedef struct {
  const network *net;
  bool *marks; /* by node */
} marking;

static bool mark_node(void *const context, const term_t slot) {
  const marking *const m = context;
  uint32_t id = 0;
  if (!get_node(m->net, slot, &id)) return false;
  m->marks[id] = true;
  return true;
}

static bool is_discontinuous(const node *const n) {
  return n->kind == COMPARE || (n->kind == ARITHMETIC && n->op >= OP_ROUND && n->op <= OP_TRUNCATE);
}

static foreign_t engine_comparisons(const term_t handle, const term_t ancestors,
                                    const term_t slots) {
  const engine *const e = get_engine(handle);
  if (!e) return false;
  const uint32_t count = e->net->nodes.count;
  marking m = {e->net, calloc(count, sizeof *m.marks)};
  numbers found = {0};
  bool ok = m.marks ? read_list(&m, ancestors, mark_node) : out_of_memory();
  if (ok) network_mark_dependents(e->net, CONSTANT, count - 1, m.marks);
  for (uint32_t id = 0; ok && m.marks && id < count; id++)
    if (m.marks[id] && is_discontinuous(&e->net->nodes.at[id]))
      ok = APPEND(found, e->net->nodes.at[id].slot) || out_of_memory();
  ok = ok && UNIFY_ARRAY(slots, found, write_number);
  free(m.marks);
  free(found.at);
  return ok;
}

void install_inspect(void) {
  static const char module[] = "dcsharp_inspect";
  PL_register_foreign_in_module(module, "engine_node", 3, engine_node, 0);
  PL_register_foreign_in_module(module, "engine_reads", 3, engine_reads, 0);
  PL_register_foreign_in_module(module, "engine_comparisons", 3, engine_comparisons, 0);
  PL_register_foreign_in_module(module, "engine_redefine", 2, engine_redefine, 0);
}

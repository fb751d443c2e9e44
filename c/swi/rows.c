/* Matching a row of data with a template: see prolog/dcsharp/ground/rows/rows.pl. */
#include "engine.h"

#include <math.h>

static functor_t functor_number, functor_literal, functor_observed;

typedef struct {
  const network *net;
  substitution *places;
  value observed;
  bool has_observed;
} matching;

/* Only numbers that the engine holds exactly, as Prolog has them. */
static bool get_datum(const term_t t, value *const x) {
  const int type = PL_term_type(t);
  int64_t whole = 0;
  x->integer = type == PL_INTEGER;
  if (!x->integer) return type == PL_FLOAT && PL_get_float(t, &x->number) && isfinite(x->number);
  if (!PL_get_int64(t, &whole)) return false;
  x->number = (double)whole;
  return fabs(x->number) < 0x1p53;
}

static bool get_slot(const network *const net, const term_t t, literal *const l) {
  const int slots = (int)net->slot_owners.count;
  return PL_is_integer(t) && PL_get_integer(t, l) && *l > -slots && *l < slots && abs(*l) > 1;
}

/* The replacement for the stand-in that `pattern` names, or NULL. */
static replacement *place_of(const matching *const m, const term_t pattern, const term_t scratch,
                             const uint32_t slots) {
  literal slot = 0;
  if (!PL_get_arg(1, pattern, scratch) || !get_slot(m->net, scratch, &slot)) return NULL;
  const uint32_t place = (uint32_t)slot - m->places->first, count = m->places->slots.count;
  return place < count && slots <= count - place ? &m->places->slots.at[place] : NULL;
}

static bool match_number(const matching *const m, const term_t pattern, const term_t row,
                         const term_t a) {
  replacement *const r = place_of(m, pattern, a, 1);
  int integer = FALSE;
  if (!r || !get_datum(row, &r->constant) || !PL_get_arg(2, pattern, a) ||
      !PL_get_bool(a, &integer))
    return false;
  r->other = TRUE_LITERAL;
  return r->constant.integer == (integer != 0);
}

static bool match_parent(const matching *const m, const term_t pattern, const term_t row,
                         const term_t a, const term_t b) {
  literal slot = 0;
  if (!PL_is_functor(row, functor_sampled) || !PL_get_arg(2, pattern, a) ||
      !PL_get_arg(2, row, b) || PL_compare(a, b) != 0 || !PL_get_arg(1, row, b) ||
      !get_slot(m->net, b, &slot) || slot < 0)
    return false;
  const uint32_t slots = m->net->nodes.at[literal_node(m->net, slot)].slots;
  replacement *const r = place_of(m, pattern, a, slots);
  for (uint32_t i = 0; r && i < slots; i++) r[i].other = slot + (literal)i;
  return r != NULL;
}

/* Overwrites both references. Prolog keeps a pattern shallow but for its last arguments. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool match(matching *const m, const term_t pattern, const term_t row) {
  const term_t a = PL_new_term_refs(2), b = a + 1;
  if (!a) return false;
  for (functor_t name = 0; PL_is_compound(pattern) && PL_get_functor(pattern, &name);) {
    if (name == functor_number) return match_number(m, pattern, row, a);
    if (name == functor_sampled) return match_parent(m, pattern, row, a, b);
    if (name == functor_observed) return m->has_observed = get_datum(row, &m->observed);
    if (name == functor_literal) {
      replacement *const r = place_of(m, pattern, a, 1);
      return r && get_slot(m->net, row, &r->other);
    }
    const size_t arity = PL_functor_arity(name);
    if (arity == 0 || !PL_is_functor(row, name)) break;
    for (size_t i = 1; i < arity; i++) {
      if (!PL_get_arg(i, pattern, a) || !PL_get_arg(i, row, b) || !match(m, a, b)) return false;
      PL_reset_term_refs(b + 1);
    }
    if (!PL_get_arg(arity, pattern, pattern) || !PL_get_arg(arity, row, row)) return false;
  }
  return PL_compare(pattern, row) == 0;
}

static bool open_places(engine *const e, const term_t template) {
  uint32_t first = 0, last = 0;
  const uint32_t slots = e->net->slot_owners.count;
  if (!get_count(argument_of(template, 2), slots - 1, &first) ||
      !get_count(argument_of(template, 3), slots - 1, &last))
    return false;
  const node *const start = &e->net->nodes.at[e->net->slot_owners.at[first]];
  const node *const end = &e->net->nodes.at[e->net->slot_owners.at[last]];
  if (start->slot != first || end->slot != last || first <= TRUE_LITERAL || first > last)
    return PL_domain_error("template", template);
  const uint32_t count = last + end->slots - first;
  e->places.first = first;
  e->places.slots.count = 0;
  if (!RESERVE(e->places.slots, count)) return out_of_memory();
  e->places.slots.count = count;
  memset(e->places.slots.at, 0, count * sizeof(replacement));
  return true;
}

static foreign_t engine_copy_row(const term_t handle, const term_t template, const term_t row,
                                 const term_t name) {
  engine *const e = get_engine(handle);
  if (!e || !open_places(e, template)) return FALSE;
  matching m = {.net = e->net, .places = &e->places};
  const term_t rest = PL_copy_term_ref(row);
  uint32_t slot = 0;
  if (!rest || !match(&m, argument_of(template, 1), rest)) return FALSE;
  const copy_answer answer =
      network_copy(e->net, &e->places, m.has_observed ? &m.observed : NULL, &slot);
  if (answer == COPY_NO_MEMORY) return out_of_memory();
  return answer == COPIED && PL_unify_int64(name, slot);
}

static foreign_t engine_expect(const term_t handle, const term_t slot, const term_t count) {
  const engine *const e = get_engine(handle);
  uint32_t first = 0, times = 0;
  if (!e || !get_node(e->net, slot, &first) || !get_count(count, UINT32_MAX, &times)) return FALSE;
  network_expect(e->net, first, times);
  return TRUE;
}

void install_rows(void) {
  functor_number = PL_new_functor(PL_new_atom("$number"), 2);
  functor_literal = PL_new_functor(PL_new_atom("$literal"), 1);
  functor_observed = PL_new_functor(PL_new_atom("$observed"), 1);
  PL_register_foreign_in_module(PRIMITIVES, "engine_copy_row", 4, engine_copy_row, 0);
  PL_register_foreign_in_module(PRIMITIVES, "engine_expect", 3, engine_expect, 0);
}

/* Searching terms: for the placeholders '$sampled'(Slot, Shape), a value, or a large constant. */
#include "terms.h"

typedef enum { FOUND_NONE, FOUND_SOME, RAISED } finding;

/* Appends each placeholder to the open list `found`, or stops at the first if that is 0. The terms
 * that wait are the references above `bottom`, so no depth of term overflows the C stack. */
static finding search(const term_t t, const term_t found) {
  enum { SIGNAL_INTERVAL = 1 << 16 };
  const term_t item = PL_new_term_ref(), parent = PL_new_term_ref(), bottom = PL_copy_term_ref(t);
  if (!item || !parent || !bottom) return RAISED;
  uint32_t visits = 0;
  for (term_t top = bottom; top >= bottom;) {
    functor_t name = 0;
    if (++visits % SIGNAL_INTERVAL == 0 && PL_handle_signals() < 0) return RAISED;
    if (!PL_put_term(parent, top)) return RAISED;
    PL_reset_term_refs(top--);
    if (!PL_get_functor(parent, &name)) continue;
    if (name == functor_sampled) {
      if (!found) return FOUND_SOME;
      if (!PL_unify_list(found, item, found) || !PL_unify(item, parent)) return RAISED;
      continue;
    }
    for (size_t i = PL_functor_arity(name); i > 0; i--) {
      if (!PL_get_arg(i, parent, item)) return RAISED;
      if (PL_is_compound(item) && !(top = PL_copy_term_ref(item))) return RAISED;
    }
  }
  return FOUND_NONE;
}

static foreign_t has_sampled(const term_t t) {
  return PL_is_compound(t) && search(t, 0) == FOUND_SOME;
}

static foreign_t sampled_subterms(const term_t t, const term_t list) {
  const term_t rest = PL_copy_term_ref(list);
  return rest && (!PL_is_compound(t) || search(t, rest) != RAISED) && PL_unify_nil(rest);
}

static foreign_t atom_place(const term_t list, const term_t wanted, const term_t place) {
  const term_t rest = PL_copy_term_ref(list), item = PL_new_term_ref();
  atom_t name = 0, other = 0;
  if (!rest || !item || !PL_get_atom(wanted, &name)) return FALSE;
  for (int64_t i = 1; PL_get_list(rest, item, rest); i++)
    if (PL_get_atom(item, &other) && other == name) return PL_unify_int64(place, i) != 0;
  return FALSE;
}

/* Breadth first, and only so far that the time is constant. Strings and numbers beyond 64 bits are
 * left for Prolog to measure. */
static foreign_t large_constants(const term_t t, const term_t list) {
  enum { MOST_VISITS = 16, SHORT_NAME = 256 };
  const term_t rest = PL_new_term_refs(2 + MOST_VISITS), item = rest + 1, first = rest + 2;
  if (!rest || !PL_put_term(rest, list) || !PL_put_term(first, t)) return FALSE;
  for (term_t next = first, end = first + 1; next < end; next++) {
    atom_t name = 0;
    size_t arity = 0, bytes = 0;
    int64_t small = 0;
    if (PL_get_name_arity(next, &name, &arity)) {
      for (size_t i = 1; i <= arity && end < first + MOST_VISITS; i++)
        if (!PL_get_arg(i, next, end++)) return FALSE;
      if (!PL_blob_data(name, &bytes, NULL) || bytes <= SHORT_NAME) continue;
      if (!PL_put_atom(next, name)) return FALSE;
    } else if (PL_get_int64(next, &small) || !(PL_is_rational(next) || PL_is_string(next))) {
      continue;
    }
    if (!PL_unify_list(rest, item, rest) || !PL_unify(item, next)) return FALSE;
  }
  return PL_unify_nil(rest) != 0;
}

void install_sampled(void) {
  PL_register_foreign_in_module(PRIMITIVES, "has_sampled", 1, has_sampled, 0);
  PL_register_foreign_in_module(PRIMITIVES, "sampled_subterms", 2, sampled_subterms, 0);
  PL_register_foreign_in_module(PRIMITIVES, "atom_place", 3, atom_place, 0);
  PL_register_foreign_in_module(PRIMITIVES, "large_constants", 2, large_constants, 0);
}

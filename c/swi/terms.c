#include "terms.h"

#include <float.h>
#include <stdio.h>

functor_t functor_term, functor_column, functor_pair, functor_sampled;

void install_terms(void) {
  functor_term = PL_new_functor(PL_new_atom("t"), 1);
  functor_column = PL_new_functor(PL_new_atom("n"), 1);
  functor_pair = PL_new_functor(PL_new_atom("-"), 2);
  functor_sampled = PL_new_functor(PL_new_atom("$sampled"), 2);
}

bool out_of_memory(void) {
  return PL_resource_error("memory") != 0;
}

term_t argument_of(const term_t t, const size_t index) {
  const term_t result = PL_new_term_ref();
  if (result && !PL_get_arg(index, t, result)) PL_put_variable(result);
  return result;
}

bool get_count(const term_t t, const uint32_t most, uint32_t *const count) {
  size_t n = 0;
  if (!PL_get_size_ex(t, &n)) return false;
  *count = (uint32_t)n;
  return n <= most || PL_domain_error("count", t);
}

bool get_flag(const term_t t, bool *const flag) {
  int truth = FALSE;
  if (!PL_get_bool_ex(t, &truth)) return false;
  *flag = truth != 0;
  return true;
}

bool get_choice(const term_t t, const char *const *const names, const uint32_t count,
                uint32_t *const index) {
  atom_t name = 0;
  size_t arity = 0;
  const char *const text = PL_get_name_arity(t, &name, &arity) ? PL_atom_chars(name) : NULL;
  for (*index = 0; text && *index < count; ++*index)
    if (strcmp(names[*index], text) == 0) return true;
  return PL_domain_error("dcs_engine_term", t);
}

bool get_value(const term_t t, value *const x) {
  uint32_t id = 0;
  if (!PL_is_functor(t, functor_term)) {
    x->integer = PL_is_integer(t) != 0;
    return PL_get_float_ex(t, &x->number);
  }
  if (!get_count(argument_of(t, 1), UINT32_MAX, &id)) return false;
  *x = term_value(id);
  return true;
}

bool read_list(void *const context, const term_t list, const item_reader read) {
  const term_t rest = PL_copy_term_ref(list), item = PL_new_term_ref();
  while (PL_get_list(rest, item, rest)) {
    const term_t mark = PL_new_term_ref();
    if (!mark || !read(context, item)) return false;
    PL_reset_term_refs(mark);
  }
  return PL_get_nil_ex(rest);
}

/* With the integer of a whole, finite double, of any size. */
static bool unify_whole(const term_t t, const double x) {
  if (fabs(x) < 0x1p63) return PL_unify_int64(t, (int64_t)x);
  char digits[DBL_MAX_10_EXP + 3];
  (void)snprintf(digits, sizeof digits, "%.0f", x);
  const term_t whole = PL_new_term_ref();
  return whole && PL_chars_to_term(digits, whole) && PL_unify(t, whole);
}

bool unify_value(const term_t t, const value x) {
  if (is_term(x)) return PL_unify_term(t, PL_FUNCTOR, functor_term, PL_INT64, (int64_t)term_id(x));
  return x.integer ? unify_whole(t, x.number) : PL_unify_float(t, x.number);
}

bool unify_list(const term_t list, const void *const items, const uint32_t count,
                const size_t stride, const item_writer write) {
  const term_t rest = PL_copy_term_ref(list), item = PL_new_term_ref();
  for (uint32_t i = 0; i < count; i++) {
    const term_t mark = PL_new_term_ref();
    if (!mark || !PL_unify_list(rest, item, rest) || !write(item, (const char *)items + i * stride))
      return false;
    PL_reset_term_refs(mark);
  }
  return PL_unify_nil(rest);
}

bool write_number(const term_t t, const void *const item) {
  return PL_unify_int64(t, *(const uint32_t *)item);
}

bool write_float(const term_t t, const void *const item) {
  return PL_unify_float(t, *(const double *)item);
}

bool write_argument(const term_t t, const void *const item) {
  const argument *const a = item;
  return a->present ? unify_value(t, a->value) : PL_unify_nil(t);
}

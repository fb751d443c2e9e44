/* The families of distributions: see prolog/dcsharp/base/numerics.pl. */
#include "terms.h"

/* NULL if the parameters are not valid, or with an exception. */
static const family *get_family(const term_t t, double *const parameter) {
  atom_t name = 0;
  size_t arity = 0;
  const char *const text = PL_get_name_arity(t, &name, &arity) ? PL_atom_chars(name) : NULL;
  const family *const kind = text ? find_family(text, (uint32_t)arity) : NULL;
  const term_t argument = PL_new_term_ref();
  if (!kind) (void)PL_domain_error("family", t);
  for (size_t i = 0; kind && i < arity; i++)
    if (!argument || !PL_get_arg(i + 1, t, argument) || !PL_get_float_ex(argument, &parameter[i]))
      return NULL;
  return kind && family_valid(kind, parameter) ? kind : NULL;
}

static foreign_t accepts(const term_t t) {
  double parameter[MAX_PARAMETERS];
  return get_family(t, parameter) != NULL;
}

static foreign_t answer(const term_t t, const term_t question, const term_t result) {
  double parameter[MAX_PARAMETERS], x = 0, found[2 + MAX_PARAMETERS];
  const family *const kind = get_family(t, parameter);
  const term_t argument = PL_new_term_ref();
  atom_t name = 0;
  size_t arity = 0;
  if (!kind || !argument) return false;
  if (!PL_get_name_arity(question, &name, &arity) || arity != 1 || !PL_atom_chars(name))
    return (foreign_t)PL_domain_error("question", question);
  if (!PL_get_arg(1, question, argument) || !PL_get_float_ex(argument, &x)) return false;
  const char *const asked = PL_atom_chars(name);
  const tail_side side = strstr(asked, "lower") ? LOWER_TAIL : UPPER_TAIL;
  if (strstr(asked, "quantile")) {
    found[0] = family_quantile(kind, side, x, parameter);
    return unify_list(result, found, 1, sizeof *found, write_float);
  }
  partials by;
  found[0] = strcmp(asked, "density") == 0
                 ? family_log_density_partials(kind, x, parameter, &by)
                 : family_log_tail_partials(kind, side, x, parameter, &by);
  found[1] = by.x;
  memcpy(&found[2], by.parameter, sizeof by.parameter);
  return unify_list(result, found, 2 + kind->arity, sizeof *found, write_float);
}

static foreign_t sum_tolerance(const term_t t) {
  return (foreign_t)PL_unify_float(t, SUM_TOLERANCE);
}

static foreign_t rounding_tolerance(const term_t t) {
  return (foreign_t)PL_unify_float(t, ROUNDING_TOLERANCE);
}

static foreign_t are_nearly_equal(const term_t a, const term_t b) {
  double x = 0, y = 0;
  return PL_get_float(a, &x) && PL_get_float(b, &y) &&
         (PL_is_float(a) || PL_is_float(b) ? nearly_equal(x, y) : PL_compare(a, b) == 0);
}

void install_families(void) {
  static const char module[] = "dcsharp_numerics";
  PL_register_foreign_in_module(module, "sum_tolerance", 1, sum_tolerance, 0);
  PL_register_foreign_in_module(module, "rounding_tolerance", 1, rounding_tolerance, 0);
  PL_register_foreign_in_module(module, "nearly_equal", 2, are_nearly_equal, 0);
  PL_register_foreign_in_module(module, "family_accepts", 1, accepts, 0);
  PL_register_foreign_in_module(module, "family_answer", 3, answer, 0);
}

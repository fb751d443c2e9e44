/* The roots of a query and their groups: see prolog/dcsharp/ground/evidence/requisite.pl. */
#include "engine.h"

static bool read_start(void *const context, const term_t t) {
  engine *const e = context;
  uint32_t id = 0;
  return get_node(e->net, t, &id) && (APPEND(e->roots.pending, id) || out_of_memory());
}

static foreign_t engine_claim(const term_t handle, const term_t literals, const term_t variables,
                              const term_t alone_term) {
  engine *const e = get_engine(handle);
  if (!e) return FALSE;
  root_set *const set = &e->roots;
  const uint32_t before = set->variables.count;
  bool alone = false;
  set->pending.count = 0;
  if (!read_list(e, literals, read_start) || !(roots_add(set, e->net, &alone) || out_of_memory()))
    return FALSE;
  const uint32_t count = set->variables.count - before;
  return unify_list(variables, count ? &set->variables.at[before].slot : NULL, count,
                    sizeof(claimed_variable), write_number) &&
         PL_unify_bool(alone_term, alone);
}

static foreign_t engine_leaders(const term_t handle, const term_t list) {
  engine *const e = get_engine(handle);
  if (!e) return FALSE;
  root_set *const set = &e->roots;
  for (uint32_t i = 0; i < set->roots.count; i++)
    set->roots.at[i].leader = roots_leader(set, i + 1);
  return UNIFY_ARRAY(list, set->roots, write_number);
}

static foreign_t engine_newly_connected(const term_t handle, const term_t list) {
  engine *const e = get_engine(handle);
  if (!e) return FALSE;
  const term_t rest = PL_copy_term_ref(list), item = PL_new_term_ref();
  for (root *const query = e->roots.roots.at; e->roots.roots.count > 0 && query->first != 0;) {
    const claimed_variable next = e->roots.variables.at[query->first - 1];
    if (!PL_unify_list(rest, item, rest) || !PL_unify_int64(item, next.slot)) return FALSE;
    query->first = next.next;
  }
  return PL_unify_nil(rest) != 0;
}

void install_roots(void) {
  PL_register_foreign_in_module(PRIMITIVES, "engine_claim", 4, engine_claim, 0);
  PL_register_foreign_in_module(PRIMITIVES, "engine_leaders", 2, engine_leaders, 0);
  PL_register_foreign_in_module(PRIMITIVES, "engine_newly_connected", 2, engine_newly_connected, 0);
}

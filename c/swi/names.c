/* The RV that each drawing or weighing node stands for. */
#include "engine.h"

#include <stdlib.h>

/* A node is named as it is added, so the names are in order of their slots. */
static foreign_t engine_name(const term_t handle, const term_t slot, const term_t name) {
  engine *const e = get_engine(handle);
  slot_name next = {0};
  if (!e || !get_count(slot, UINT32_MAX, &next.slot)) return FALSE;
  if (e->names.count > 0 && e->names.at[e->names.count - 1].slot >= next.slot)
    return PL_domain_error("new_slot", slot) != 0;
  if (!RESERVE(e->names, 1) || !(next.name = PL_record(name))) return out_of_memory();
  e->names.at[e->names.count++] = next;
  return TRUE;
}

static int by_slot(const void *const left, const void *const right) {
  const slot_name *const a = left, *const b = right;
  return (a->slot > b->slot) - (a->slot < b->slot);
}

static foreign_t engine_named(const term_t handle, const term_t slot, const term_t name) {
  const engine *const e = get_engine(handle);
  int64_t number = 0;
  if (!e || e->names.count == 0 || !PL_get_int64(slot, &number) || number < 0 || number > INT32_MAX)
    return FALSE;
  const slot_name key = {.slot = (uint32_t)number};
  const slot_name *const found = bsearch(&key, e->names.at, e->names.count, sizeof key, by_slot);
  const term_t copy = PL_new_term_ref();
  return found && copy && PL_recorded(found->name, copy) && PL_unify(name, copy);
}

void forget_names(const engine *const e) {
  for (uint32_t i = 0; i < e->names.count; i++) PL_erase(e->names.at[i].name);
  free(e->names.at);
}

void install_names(void) {
  PL_register_foreign_in_module(PRIMITIVES, "engine_name", 3, engine_name, 0);
  PL_register_foreign_in_module(PRIMITIVES, "engine_named", 3, engine_named, 0);
}

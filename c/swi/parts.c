/* Splitting a question into its independent parts. */
#include "engine.h"

#include <stdlib.h>

static bool read_output(void *const context, const term_t t) {
  part *const whole = context;
  entry next = {0};
  return get_entry(whole->net, t, &next) && (APPEND(whole->outputs, next) || out_of_memory());
}

static bool read_target(void *const context, const term_t t) {
  static const char *const kinds[] = {[TARGET_EVENTS] = "events",
                                      [TARGET_MEAN] = "mean",
                                      [TARGET_SKETCH] = "sketch",
                                      [TARGET_SAMPLES] = "samples"};
  part *const whole = context;
  uint32_t kind = 0;
  const uint32_t first = whole->outputs.count;
  if (!GET_CHOICE(t, kinds, &kind) || !read_list(whole, argument_of(t, 1), read_output))
    return false;
  const target next = {(target_kind)kind, first, whole->outputs.count - first,
                       whole->targets.count + 1};
  if (kind != TARGET_EVENTS && next.count != 1) return PL_domain_error("target", t);
  return APPEND(whole->targets, next) || out_of_memory();
}

static bool read_observation(void *const context, const term_t t) {
  part *const whole = context;
  uint32_t id = 0;
  return get_node(whole->net, t, &id) && (APPEND(whole->evidence, id) || out_of_memory());
}

static bool write_target_name(const term_t t, const void *const item) {
  return PL_unify_int64(t, ((const target *)item)->name);
}

static bool write_part(const term_t t, const uint32_t index, const part *const p) {
  int64_t variables = 0;
  for (uint32_t id = 0; id < p->net->nodes.count; id++)
    variables += p->net->nodes.at[id].kind == VARIABLE;
  return PL_unify_term(t, PL_FUNCTOR_CHARS, "part", 4, PL_INT64, (int64_t)index, PL_VARIABLE,
                       PL_INT64, variables, PL_INT64, (int64_t)p->evidence.count) &&
         UNIFY_ARRAY(argument_of(t, 2), p->targets, write_target_name);
}

static bool write_parts(const term_t list, const parts *const pieces, const uint32_t first) {
  const term_t rest = PL_copy_term_ref(list), item = PL_new_term_ref();
  for (uint32_t i = first; i < pieces->count; i++) {
    const term_t mark = PL_new_term_ref();
    if (!mark || !PL_unify_list(rest, item, rest) || !write_part(item, i + 1, &pieces->at[i]))
      return false;
    PL_reset_term_refs(mark);
  }
  return PL_unify_nil(rest);
}

static foreign_t engine_split(const term_t handle, const term_t targets, const term_t evidence,
                              const term_t together_term, const term_t list) {
  engine *const e = get_engine(handle);
  bool together = false;
  if (!e || !get_flag(together_term, &together)) return FALSE;
  part whole = {.net = e->net};
  const uint32_t first = e->pieces.count;
  const bool split = read_list(&whole, targets, read_target) &&
                     read_list(&whole, evidence, read_observation) &&
                     (part_split(&whole, together, &e->pieces) || out_of_memory());
  whole.net = NULL;
  part_release(&whole);
  while (!split && e->pieces.count > first) part_release(&e->pieces.at[--e->pieces.count]);
  return split && write_parts(list, &e->pieces, first);
}

const part *get_part(const term_t handle, const term_t index) {
  const engine *const e = get_engine(handle);
  uint32_t place = 0;
  if (!e || !get_count(index, e->pieces.count, &place)) return NULL;
  if (place == 0) (void)PL_domain_error("part", index);
  return place ? &e->pieces.at[place - 1] : NULL;
}

static foreign_t engine_evidence(const term_t handle, const term_t index, const term_t list) {
  const part *const p = get_part(handle, index);
  if (!p) return FALSE;
  const term_t rest = PL_copy_term_ref(list), item = PL_new_term_ref();
  for (uint32_t i = 0; i < p->evidence.count; i++)
    if (!PL_unify_list(rest, item, rest) ||
        !PL_unify_int64(item, p->net->nodes.at[p->evidence.at[i]].name))
      return FALSE;
  return PL_unify_nil(rest) != 0;
}

void install_parts(void) {
  PL_register_foreign("engine_split", 5, engine_split, 0);
  PL_register_foreign("engine_evidence", 3, engine_evidence, 0);
}

/* One draw from a network, for an RV past the frontier: see ground/open/frontier.pl. */
#include "engine.h"
#include "kernel/kernel.h"

typedef struct {
  mask lane;
  const kernel *code;
  block *b;
  term_t drawn; /* the part of the list that is still to write */
} drawing;

static bool need_in_lane(drawing *const d, const uint32_t id) {
  return id == CONSTANT || d->code->need_node(d->b, id, &d->lane) ||
         (d->b->failure == NO_MEMORY && out_of_memory());
}

static bool draw_operand(void *const context, const term_t t) {
  drawing *const d = context;
  const term_t item = PL_new_term_ref();
  entry wanted = {0};
  return item && get_entry(d->b->net, t, &wanted) && need_in_lane(d, wanted.value.node) &&
         PL_unify_list(d->drawn, item, d->drawn) &&
         unify_value(item, value_at(d->b, &wanted.value, 0));
}

static bool draw_where(drawing *const d, const term_t condition, const term_t operands) {
  literal when = 0;
  uint32_t id = 0;
  if (!get_node(d->b->net, condition, &id) || !PL_get_integer_ex(condition, &when) ||
      !need_in_lane(d, id))
    return false;
  const mask truth = holds(d->b, when);
  return mask_has(&truth, 0) && read_list(d, operands, draw_operand) && PL_unify_nil(d->drawn);
}

static foreign_t engine_draw(const term_t handle, const term_t seed, const term_t condition,
                             const term_t operands, const term_t values) {
  const engine *const e = get_engine(handle);
  plan job = {.by_hand = true};
  if (!e || !PL_get_uint64_ex(seed, &job.seed)) return FALSE;
  job.net = e->net;
  drawing d = {NO_LANES, choose_kernel(false), block_new(&job), PL_copy_term_ref(values)};
  if (!d.b) return out_of_memory();
  block_start(d.b, 0, 1, &prolog_host);
  d.lane = d.b->active;
  enter_gsl();
  const bool drawn = draw_where(&d, condition, operands);
  leave_gsl();
  block_free(d.b);
  return drawn;
}

void install_draw(void) {
  PL_register_foreign_in_module(PRIMITIVES, "engine_draw", 5, engine_draw, 0);
}

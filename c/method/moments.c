#include "moments.h"

#include <stdlib.h>

/* From two points far enough out for a power law to hold, of a location family at location 0. */
static double family_shape(const network *const net, const instance *const fired) {
  const location_scale *const affine = &fired->family->affine;
  if (affine->location == NO_PARAMETER || affine->of_log) return 0;
  double parameter[MAX_PARAMETERS] = {0};
  for (int i = 0; i < (int)fired->choices; i++) {
    const operand *const x = &net->choices.at[fired->first_choice + (uint32_t)i].weight;
    if (i == affine->location) continue;
    if (i != affine->scale && x->node != CONSTANT) return 0;
    parameter[i] = i == affine->scale ? 1 : x->constant.number;
  }
  if (!family_valid(fired->family, parameter)) return 0;
  const double near = 1e8, far = 1e16;
  const double fall = family_log_density(fired->family, near, parameter) -
                      family_log_density(fired->family, far, parameter);
  return 1 / (fall / log(far / near) - 1);
}

static bool is_linear(const network *const net, const node *const n) {
  if (n->kind != ARITHMETIC) return n->kind == SELECT || (n->kind == AGGREGATE && n->op == OP_ADD);
  const entry *const operands = &net->entries.at[n->first];
  if (n->op != OP_MULTIPLY && n->op != OP_DIVIDE)
    return n->op == OP_ADD || n->op == OP_SUBTRACT || n->op == OP_NEGATE || n->op == OP_FLOAT ||
           n->op == OP_ABS;
  const operand *const factor =
      &operands[n->op == OP_DIVIDE || operands[0].value.node != CONSTANT].value;
  return factor->node == CONSTANT && factor->constant.number != 0;
}

/* Above an observation or a test, a tail may be cut off. */
static void mark_cut(const network *const net, bool *const cut) {
  for (uint32_t id = net->nodes.count; id-- > CONSTANT + 1;) {
    const node *const n = &net->nodes.at[id];
    const bool cuts = cut[id] || n->kind == OBSERVED || n->kind == COMPARE || n->kind == CALL;
    for (uint32_t i = 0; cuts && i < n->steps; i++)
      cut[net->steps.at[n->first_step + i].node] = true;
  }
}

static double shape_of(const network *const net, const node *const n, const double *const shapes) {
  double shape = 0;
  for (uint32_t i = n->first; n->kind == VARIABLE && i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (fired->kind != PARAMETRIC) continue;
    const int location = fired->family->affine.location;
    shape = fmax(shape, family_shape(net, fired));
    if (location != NO_PARAMETER)
      shape = fmax(shape,
                   shapes[net->choices.at[fired->first_choice + (uint32_t)location].weight.node]);
  }
  /* Two such tails in one sum might cancel. */
  uint32_t heavy = 0;
  for (uint32_t i = n->first; is_linear(net, n) && i < n->first + n->count; i++) {
    heavy += shapes[net->entries.at[i].value.node] > 0;
    shape = fmax(shape, shapes[net->entries.at[i].value.node]);
  }
  return n->kind == ARITHMETIC && heavy > 1 ? 0 : shape;
}

double *find_tail_shapes(const part *const problem) {
  const network *const net = problem->net;
  bool *const cut = calloc(net->nodes.count, sizeof *cut);
  double *const shapes = cut ? calloc(net->nodes.count, sizeof *shapes) : NULL;
  if (shapes) mark_cut(net, cut);
  for (uint32_t id = CONSTANT + 1; shapes && id < net->nodes.count; id++)
    if (!cut[id]) shapes[id] = shape_of(net, &net->nodes.at[id], shapes);
  free(cut);
  return shapes;
}

#include "chance.h"

// NOLINTBEGIN(misc-no-recursion): no deeper than CHANCE_DEPTH

/* A redefined node may have readers that were made without steps to its new sources. */
static const operand *named_value(const network *const net, const node *const n) {
  if (n->kind != VARIABLE || n->values || n->count != 1 || n->redefined) return NULL;
  const instance *const only = &net->instances.at[n->first];
  return only->kind == TABLE && only->choices == 1 ? &net->choices.at[only->first_choice].value
                                                   : NULL;
}

const node *chance_source(const network *const net, const operand *const x, const int depth) {
  if (x->node == CONSTANT || depth == 0) return NULL;
  const node *const n = &net->nodes.at[x->node];
  const operand *const named = named_value(net, n);
  if (named) return chance_source(net, named, depth - 1);
  if (n->kind != ARITHMETIC) return NULL;
  const operand *const a = &net->entries.at[n->first].value;
  const operand *const b = &net->entries.at[n->first + n->count - 1].value;
  switch (n->op) {
  case OP_EXP:
  case OP_SIGMOID: return n;
  case OP_FLOAT: return chance_source(net, a, depth - 1);
  case OP_SUBTRACT:
    if (a->node != CONSTANT || a->constant.number != 1) return NULL;
    return chance_source(net, b, depth - 1) ? n : NULL;
  case OP_ADD:
  case OP_MULTIPLY:
  case OP_DIVIDE:
    return chance_source(net, a, depth - 1) || chance_source(net, b, depth - 1) ? n : NULL;
  default: return NULL;
  }
}

static bool read_once(network *const net, const step read, const uint32_t first_step) {
  bool known = read.node == CONSTANT;
  for (uint32_t i = net->steps.count; !known && i-- > first_step;)
    known = net->steps.at[i].node == read.node && net->steps.at[i].guard == read.guard;
  return known || APPEND(net->steps, read);
}

/* The terms of a divisor are needed only for the logarithm of 1 - P. */
static bool read_sources(network *const net, const operand *const x, const int depth,
                         const bool complement, const literal guard, const uint32_t first_step) {
  const node *const n = chance_source(net, x, depth);
  if (!n) return true;
  net->nodes.at[n - net->nodes.at].in_chance = true;
  for (uint32_t i = 0; i < n->count; i++) {
    const operand *const input = &net->entries.at[n->first + i].value;
    const bool last =
        n->op == OP_EXP || n->op == OP_SIGMOID || (n->op == OP_DIVIDE && i == 1 && !complement);
    if (!read_once(net, (step){input->node, guard, TRUE_LITERAL}, first_step) ||
        !(last || read_sources(net, input, depth - 1, complement || n->op == OP_SUBTRACT, guard,
                               first_step)))
      return false;
  }
  return true;
}
// NOLINTEND(misc-no-recursion)

bool add_chance_steps(network *const net, const instance *const fired, const uint32_t first_step) {
  for (uint32_t i = 0; !fired->constant && i < fired->choices; i++)
    if (is_chance(fired, i) &&
        !read_sources(net, &net->choices.at[fired->first_choice + i].weight, CHANCE_DEPTH,
                      fired->kind != TABLE, fired->when, first_step))
      return false;
  return true;
}

/* The change of variable that makes a density that of a computed value, and not of the RV that it
 * is computed from. Constant factors are left out, since they move no mode. */
#include "model.h"

uint32_t invertible_operand(const network *const net, const uint32_t id) {
  const node *const n = &net->nodes.at[id];
  if (n->kind == VARIABLE && n->values == 0 && n->count == 1) {
    const instance *const only = &net->instances.at[n->first];
    const bool names = only->when == TRUE_LITERAL && only->kind == TABLE && only->choices == 1;
    return names ? net->choices.at[only->first_choice].value.node : CONSTANT;
  }
  if (n->kind != ARITHMETIC) return CONSTANT;
  const uint32_t x = net->entries.at[n->first].value.node;
  const uint32_t y = n->count > 1 ? net->entries.at[n->first + 1].value.node : CONSTANT;
  if (x != CONSTANT && y != CONSTANT) return n->op == OP_MULTIPLY && x == y ? x : CONSTANT;
  static const operation served[] = {OP_ADD,   OP_SUBTRACT, OP_MULTIPLY, OP_DIVIDE, OP_NEGATE,
                                     OP_FLOAT, OP_POWER,    OP_CARET,    OP_SQRT,   OP_EXP,
                                     OP_LOG,   OP_LOG10,    OP_SIGMOID};
  for (size_t i = 0; i < sizeof served / sizeof *served; i++)
    if (n->op == served[i]) return x != CONSTANT ? x : y;
  return CONSTANT;
}

static wire log_size(circuit *const c, const wire x) {
  return wire_log(c, wire_unary(c, OP_ABS, x));
}

/* The log of |dx / dy|, where y is the node's value and x is its operand. */
static wire log_inverse_derivative(model *const m, const uint32_t id, const wire x, const wire y) {
  circuit *const c = &m->all.wires;
  const node *const n = &m->net->nodes.at[id];
  const entry *const entries = &m->net->entries.at[n->first];
  const bool first = entries[0].value.node != CONSTANT;
  const bool square = n->count > 1 && first && entries[1].value.node != CONSTANT;
  const bool power = n->op == OP_POWER || n->op == OP_CARET;
  if (n->op == OP_EXP || (power && !first)) return wire_scale(c, -1, wire_log(c, y));
  if (n->op == OP_LOG || n->op == OP_LOG10) return wire_log(c, x);
  if (n->op == OP_SIGMOID) return wire_scale(c, -1, wire_add(c, wire_log(c, y), wire_log1m(c, y)));
  if (!power && !square && n->op != OP_SQRT && (n->op != OP_DIVIDE || first)) return WIRE_ZERO;
  const bool even = square || (power && fmod(entries[1].value.constant.number, 2) == 0);
  if (even && wire_binary(c, OP_MAX, x, WIRE_ZERO) != x) model_refuse(m, "unsupported", id);
  return wire_subtract(c, log_size(c, x), log_size(c, y));
}

typedef struct {
  model *m;
  uint32_t id;
} computed_value;

/* A point mass keeps its probability. */
static void jacobian_leaf(void *const context, const uint32_t *const input, const uint32_t length,
                          diagram *const results) {
  const computed_value *const of = context;
  (void)length;
  const bool varies = input[0] != WIRE_ANY && !wire_is_constant(&of->m->all.wires, input[0]);
  results[0] = varies ? log_inverse_derivative(of->m, of->id, input[0], input[1]) : WIRE_ZERO;
}

void change_variable(model *const m, const uint32_t id) {
  computed_value of = {m, id};
  push_input(m, m->values[invertible_operand(m->net, id)]);
  push_input(m, m->values[id]);
  add_evidence_factor(m, id, tabulate_input(m, 2, jacobian_leaf, &of));
}

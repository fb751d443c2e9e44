/* Runs a program. The lanes past a batch's last row compute something that nothing reads. */
#include "kernel/variant.h"
#include "kernel/vector_math.h"
#include "program.h"

#define EACH_QUAD(i, b) for (size_t i = 0, end_ = (b)->stride; i < end_; i += 4)

static uint32_t edge_of(const batch *const b, const uint32_t k) {
  return b->first_edge + k * b->stride;
}

/* Input `k` of every row, in place or in `room`. */
INLINE const double *inputs_of(const program *const p, const tape *const t, const batch *const b,
                               const uint32_t k, double *const room) {
  const uint32_t *const from = &p->sources.at[edge_of(b, k)];
  const double *const v = t->values;
  switch (p->accesses.at[b->first_access + k] % FROM_CONSTANTS) {
  case FROM_A_RUN: return v + from[0];
  case FROM_ONE_SLOT: EACH_QUAD(i, b) store_reals(room + i, reals_of(v[from[0]])); return room;
  default:
    EACH_QUAD(i, b)
    store_reals(room + i, (reals){v[from[i]], v[from[i + 1]], v[from[i + 2]], v[from[i + 3]]});
    return room;
  }
}

/* A sum that came to NaN is -infinity if one of its terms is: see gate.h. */
static double failed_sum(const program *const p, const tape *const t, const batch *const b,
                         const uint32_t row) {
  for (uint32_t k = 0; k < b->arity; k++) {
    const uint32_t edge = edge_of(b, k) + row;
    if (p->factors.at[edge] * t->values[p->sources.at[edge]] == -HUGE_VAL) return -HUGE_VAL;
  }
  return NAN;
}

INLINE double one_sum(const program *const p, const tape *const t, const batch *const b) {
  const uint32_t *const from = &p->sources.at[b->first_edge];
  const double *const factor = &p->factors.at[b->first_edge], *const v = t->values;
  double sum = 0;
  uint32_t k = 0;
  if (is_long_sum(b)) {
    reals sums = reals_of(0);
    for (; k + 4 <= b->arity; k += 4)
      sums += load_reals(factor + k) *
              (from[k + 3] == from[k] + 3
                   ? load_reals(v + from[k])
                   : (reals){v[from[k]], v[from[k + 1]], v[from[k + 2]], v[from[k + 3]]});
    sum = reals_sum(sums);
  }
  for (; k < b->arity; k++) sum += factor[k] * v[from[k]];
  return isnan(sum) ? failed_sum(p, t, b, 0) : sum;
}

static void forward_sums(const program *const p, const tape *const t, const batch *const b) {
  double *const out = t->values + b->out;
  EACH_QUAD(i, b) store_reals(out + i, reals_of(0));
  for (uint32_t k = 0; k < b->arity; k++) {
    const double *const factor = &p->factors.at[edge_of(b, k)];
    if (p->accesses.at[b->first_access + k] % FROM_CONSTANTS == FROM_ONE_SLOT) {
      const double x = t->values[p->sources.at[edge_of(b, k)]];
      EACH_QUAD(i, b) store_reals(out + i, load_reals(out + i) + load_reals(factor + i) * x);
      continue;
    }
    const double *const x = inputs_of(p, t, b, k, t->scratch);
    EACH_QUAD(i, b)
    store_reals(out + i, load_reals(out + i) + load_reals(factor + i) * load_reals(x + i));
  }
  reals all = reals_of(0);
  EACH_QUAD(i, b) all += load_reals(out + i);
  for (uint32_t i = 0; isnan(reals_sum(all)) && i < b->rows; i++)
    if (isnan(out[i])) out[i] = failed_sum(p, t, b, i);
}

static void forward_log_sums(const program *const p, const tape *const t, const batch *const b) {
  double *const out = t->values + b->out, *const total = t->scratch;
  EACH_QUAD(i, b) {
    store_reals(out + i, reals_of(-DBL_MAX));
    store_reals(total + i, reals_of(0));
  }
  for (uint32_t k = 0; k < b->arity; k++) {
    double *const derivative = t->derivatives + edge_of(b, k);
    const double *const x = inputs_of(p, t, b, k, derivative);
    EACH_QUAD(i, b) {
      store_reals(derivative + i, load_reals(x + i));
      store_reals(out + i, reals_max(load_reals(x + i), load_reals(out + i)));
    }
  }
  for (uint32_t k = 0; k < b->arity; k++) {
    double *const derivative = t->derivatives + edge_of(b, k);
    EACH_QUAD(i, b) {
      const reals share = moderate_exp(load_reals(derivative + i) - load_reals(out + i));
      store_reals(derivative + i, share);
      store_reals(total + i, load_reals(total + i) + share);
    }
  }
  EACH_QUAD(i, b) {
    store_reals(out + i, load_reals(out + i) + any_log(load_reals(total + i)));
    store_reals(total + i, 1.0 / load_reals(total + i));
  }
  for (uint32_t k = 0; k < b->arity; k++) {
    double *const derivative = t->derivatives + edge_of(b, k);
    EACH_QUAD(i, b) store_reals(derivative + i, load_reals(derivative + i) * load_reals(total + i));
  }
}

/* A result, and its derivatives by one input or two. */
typedef struct {
  reals y, by_x, by_z;
} quad_result;

INLINE quad_result apply_to_quad(const gate_kind op, const reals x, const reals z) {
  switch (op) {
  case OP_MULTIPLY: return (quad_result){x * z, z, x};
  case GATE_SQUARED: return (quad_result){x * x * z, 2.0 * x * z, x * x};
  case OP_DIVIDE: return (quad_result){x / z, 1.0 / z, -(x / z) * (1.0 / z)};
  case OP_LOG: return (quad_result){any_log(x), 1.0 / x, z};
  case OP_EXP: {
    const reals y = any_exp(x);
    return (quad_result){y, y, z};
  }
  default: { /* GATE_LOG1P */
    const reals sum = 1.0 + x, inverse = 1.0 / sum, lost = (x - (sum - 1.0)) * inverse;
    return (quad_result){any_log(sum) + reals_where((bits)(reals_abs(lost) < 1.0), lost), inverse,
                         z};
  }
  }
}

/* OP_SIGMOID, GATE_SOFTPLUS, or GATE_LOG_SUM of two, all from exp(-|x - z|), where z may be 0. That
 * has a loop of its own, since short loops let more quads overlap. */
INLINE void forward_soft(const program *const p, const tape *const t, const batch *const b,
                         const gate_kind op) {
  const double *const x = inputs_of(p, t, b, 0, t->scratch);
  const double *const z = op == GATE_LOG_SUM ? inputs_of(p, t, b, 1, t->scratch + MOST_ROWS) : NULL;
  double *const out = t->values + b->out, *const derivative = t->derivatives + b->first_edge;
  const uint32_t stride = b->stride;
  EACH_QUAD(i, b) {
    const reals own = load_reals(x + i),
                other = op == GATE_LOG_SUM ? load_reals(z + i) : reals_of(0);
    store_reals(out + i, moderate_exp(reals_where((bits)(own != other), -reals_abs(own - other))));
  }
  EACH_QUAD(i, b) {
    const reals own = load_reals(x + i),
                other = op == GATE_LOG_SUM ? load_reals(z + i) : reals_of(0);
    const bits less = (bits)(own < other);
    const reals small = load_reals(out + i), sum = 1.0 + small, inverse = 1.0 / sum;
    const reals share = reals_blend(less, small * inverse, inverse);
    const reals rest = op == OP_SIGMOID ? share : normal_log(sum) + (small - (sum - 1.0)) * inverse;
    store_reals(out + i, op == OP_SIGMOID ? share : reals_blend(less, other, own) + rest);
    store_reals(derivative + i, op == OP_SIGMOID ? small * inverse * inverse : share);
    if (op == GATE_LOG_SUM)
      store_reals(derivative + stride + i, reals_blend(less, inverse, small * inverse));
  }
}

INLINE void forward_quads(const program *const p, const tape *const t, const batch *const b,
                          const gate_kind op, const uint32_t arity) {
  const double *const x = inputs_of(p, t, b, 0, t->scratch);
  const double *const z = arity == 2 ? inputs_of(p, t, b, 1, t->scratch + MOST_ROWS) : x;
  double *const out = t->values + b->out, *const derivative = t->derivatives + b->first_edge;
  const uint32_t stride = b->stride;
  EACH_QUAD(i, b) {
    const quad_result found = apply_to_quad(op, load_reals(x + i), load_reals(z + i));
    store_reals(out + i, found.y);
    store_reals(derivative + i, found.by_x);
    if (arity == 2) store_reals(derivative + stride + i, found.by_z);
  }
}

static void forward_rows(const program *const p, const tape *const t, const batch *const b) {
  double *const x = t->scratch, *const derivative = t->scratch + b->arity;
  for (uint32_t i = 0; i < b->rows; i++) {
    for (uint32_t k = 0; k < b->arity; k++) x[k] = t->values[p->sources.at[edge_of(b, k) + i]];
    t->values[b->out + i] = gate_apply(b->op, p->families[b->family], x, b->arity, derivative);
    for (uint32_t k = 0; k < b->arity; k++) t->derivatives[edge_of(b, k) + i] = derivative[k];
  }
}

static void forward_batch(const program *const p, const tape *const t, const batch *const b) {
  switch (b->op) {
  case GATE_LINEAR: forward_sums(p, t, b); break;
  case GATE_LOG_SUM:
    if (b->arity == 2)
      forward_soft(p, t, b, GATE_LOG_SUM);
    else
      forward_log_sums(p, t, b);
    break;
  case OP_MULTIPLY: forward_quads(p, t, b, OP_MULTIPLY, 2); break;
  case OP_DIVIDE: forward_quads(p, t, b, OP_DIVIDE, 2); break;
  case GATE_SQUARED: forward_quads(p, t, b, GATE_SQUARED, 2); break;
  case OP_EXP: forward_quads(p, t, b, OP_EXP, 1); break;
  case OP_LOG: forward_quads(p, t, b, OP_LOG, 1); break;
  case GATE_LOG1P: forward_quads(p, t, b, GATE_LOG1P, 1); break;
  case GATE_SOFTPLUS: forward_soft(p, t, b, GATE_SOFTPLUS); break;
  case OP_SIGMOID: forward_soft(p, t, b, OP_SIGMOID); break;
  default: forward_rows(p, t, b);
  }
}

INLINE double log_times(const double x, const double y) {
  const double sum = x + y;
  return isnan(sum) && (x == -HUGE_VAL || y == -HUGE_VAL) ? -HUGE_VAL : sum;
}

static double log_dot(const tape *const t, const uint32_t *const from, const uint32_t arity,
                      double *const derivative) {
  const double *const v = t->values;
  if (arity == 4) {
    const double x = log_times(v[from[0]], v[from[1]]), z = log_times(v[from[2]], v[from[3]]);
    const double small = x == z ? 1 : exp(-fabs(x - z)), greater = 1 / (1 + small);
    derivative[0] = derivative[1] = x > z ? greater : small * greater;
    derivative[2] = derivative[3] = x > z ? small * greater : greater;
    return (x > z ? x : z) + log(1 + small);
  }
  double *const sums = t->scratch, *const shares = sums + arity / 2;
  for (uint32_t k = 0; k < arity; k += 2) sums[k / 2] = log_times(v[from[k]], v[from[k + 1]]);
  const double result = gate_apply(GATE_LOG_SUM, NULL, sums, arity / 2, shares);
  for (uint32_t k = 0; k < arity; k++) derivative[k] = shares[k / 2];
  return result;
}

INLINE double one_gate(const program *const p, const tape *const t, const batch *const b) {
  const uint32_t *const from = &p->sources.at[b->first_edge];
  const double *const v = t->values;
  double *const derivative = t->derivatives + b->first_edge;
  switch (b->op) {
  case GATE_LINEAR: return one_sum(p, t, b);
  case GATE_LOG_DOT: return log_dot(t, from, b->arity, derivative);
  case GATE_SQUARED:
  case GATE_MULTIPLY_ADD:
  case OP_MULTIPLY: break;
  default:
    for (uint32_t k = 0; k < b->arity; k++) t->scratch[k] = v[from[k]];
    return gate_apply(b->op, p->families[b->family], t->scratch, b->arity, derivative);
  }
  const double x = v[from[0]], z = v[from[1]];
  derivative[0] = b->op == GATE_SQUARED ? 2 * x * z : z;
  derivative[1] = b->op == GATE_SQUARED ? x * x : x;
  if (b->op != GATE_MULTIPLY_ADD) return derivative[1] * z;
  derivative[2] = 1;
  return log_times(x * z, v[from[2]]);
}

static double forward(const program *const p, const tape *const t) {
  for (uint32_t n = 0; n < p->batches.count; n++) {
    const batch *const b = &p->batches.at[n];
    if (b->rows == 1)
      t->values[b->out] = one_gate(p, t, b);
    else
      forward_batch(p, t, b);
  }
  return t->values[p->root];
}

/* A NaN here comes from a branch that the result does not depend on, and counts as 0. */
INLINE reals chain_rule(const double *const adjoint, const double *const derivative) {
  const reals product = load_reals(adjoint) * load_reals(derivative);
  return reals_where((bits)(product <= HUGE_VAL), product);
}

static void backward_batch(const program *const p, const tape *const t, const batch *const b,
                           const double *const derivatives) {
  double *const adjoints = t->adjoints;
  const double *const own = adjoints + b->out;
  for (uint32_t k = 0; k < b->arity; k++) {
    const uint32_t *const from = &p->sources.at[edge_of(b, k)];
    const double *const derivative = derivatives + edge_of(b, k);
    const uint8_t way = p->accesses.at[b->first_access + k];
    if (way == FROM_ONE_SLOT) {
      reals sums = reals_of(0);
      EACH_QUAD(i, b) sums += chain_rule(own + i, derivative + i);
      adjoints[from[0]] += reals_sum(sums);
    } else if (way == FROM_A_RUN) {
      double *const to = adjoints + from[0];
      EACH_QUAD(i, b)
      store_reals(to + i, load_reals(to + i) + chain_rule(own + i, derivative + i));
    } else if (way == FROM_ANYWHERE) {
      EACH_QUAD(i, b) {
        const reals products = chain_rule(own + i, derivative + i);
        for (uint32_t j = 0; j < 4; j++) adjoints[from[i + j]] += products[j];
      }
    }
  }
}

static void backward_long_sum(const program *const p, const tape *const t, const batch *const b) {
  const uint32_t *const from = &p->sources.at[b->first_edge];
  const double *const factor = &p->factors.at[b->first_edge], own = t->adjoints[b->out];
  for (uint32_t k = 0; k < b->arity;) {
    double *const to = t->adjoints + from[k];
    const bool has_run = k + 4 <= b->arity && from[k + 3] == from[k] + 3;
    if (has_run)
      store_reals(to, load_reals(to) + own * load_reals(factor + k));
    else
      *to += own * factor[k];
    k += has_run ? 4 : 1;
  }
}

INLINE void backward_gate(double *const adjoints, const double own, const uint32_t *const from,
                          const double *const derivative, const uint32_t arity) {
  for (uint32_t k = 0; k < arity; k++) {
    const double product = own * derivative[k];
    if (!isnan(product)) adjoints[from[k]] += product;
  }
}

static void backward(const program *const p, const tape *const t) {
  double *const adjoints = memset(t->adjoints, 0, p->slots * sizeof *t->adjoints);
  adjoints[p->root] = 1;
  for (uint32_t n = p->batches.count; n-- > 0;) {
    const batch *const b = &p->batches.at[n];
    const double *const derivatives = b->op == GATE_LINEAR ? p->factors.at : t->derivatives;
    const uint32_t *const from = &p->sources.at[b->first_edge];
    const double own = adjoints[b->out], *const derivative = derivatives + b->first_edge;
    switch (b->rows > 1 ? 0 : b->arity) { /* each short loop is unrolled */
    case 0: backward_batch(p, t, b, derivatives); break;
    case 1: backward_gate(adjoints, own, from, derivative, 1); break;
    case 2: backward_gate(adjoints, own, from, derivative, 2); break;
    case 3: backward_gate(adjoints, own, from, derivative, 3); break;
    case 4: backward_gate(adjoints, own, from, derivative, 4); break;
    default:
      if (is_long_sum(b))
        backward_long_sum(p, t, b);
      else
        backward_gate(adjoints, own, from, derivative, b->arity);
    }
  }
}

const passes VARIANT_NAME(passes, VARIANT) = {forward, backward};

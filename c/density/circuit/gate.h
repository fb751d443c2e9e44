/* The operations of an arithmetic circuit: OP_LESS, OP_MATCH, all the arithmetic of the network,
 * and the ones below.
 *
 * Weights are logarithms. NaN stands for an error or a bad parameter, and spreads, except that a
 * sum with -infinity is -infinity: a context of probability 0 may have bad parameters. Tests give 1
 * or 0. */
#ifndef DCS_GATE_H
#define DCS_GATE_H

#include "network/network.h"

enum {
  GATE_CONSTANT = OPERATIONS,
  GATE_INPUT,
  GATE_CHOOSE,         /* test, yes, no */
  GATE_SQUARED,        /* x, w: w x^2 */
  GATE_SOFTPLUS,       /* log(1 + exp(x)) */
  GATE_LOG1P,          /* log(1 + x) */
  GATE_LOG_COMPLEMENT, /* log(1 - exp(x)) */
  GATE_LOG_GAMMA,
  GATE_NORMAL_TAIL, /* log P(Z <= x), for a standard Gaussian */
  GATE_WITHIN,      /* x, low, high: x, or NaN if it is outside */
  GATE_BOUND,       /* x, or -infinity for NaN */
  GATE_LOG_SUM,     /* any number of weights */
  GATE_DENSITY,     /* x, then the family's parameters */
  GATE_INTERVAL,    /* low, high, then the parameters: log P(low < X <= high) */
  GATE_DEGREE,      /* a weight, and the count of densities that stand in it for masses */
  /* Only a fused circuit has these, and only run/passes.c runs them. */
  GATE_LINEAR,       /* a weighted sum */
  GATE_MULTIPLY_ADD, /* x y + z */
  GATE_LOG_DOT,      /* GATE_LOG_SUM of the sums of pairs */
  GATE_KINDS
};

typedef uint8_t gate_kind;

/* Whether it is piecewise constant. */
bool gate_is_stepped(gate_kind op);

/* The result, with its partial derivative by each input in `derivative`, which may not overlap `x`.
 */
double gate_apply(gate_kind op, const family *kind, const double *x, uint32_t arity,
                  double *derivative);

/* In nanoseconds, done alone. */
double gate_cost(gate_kind op, uint32_t arity);

#endif

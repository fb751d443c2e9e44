#include "gate.h"

#include "family/special.h"

#include <gsl/gsl_sf_gamma.h>

bool gate_is_stepped(const gate_kind op) {
  switch (op) {
  case OP_LESS:
  case OP_MATCH:
  case OP_QUOTIENT:
  case OP_FLOOR_QUOTIENT:
  case OP_MOD:
  case OP_REM:
  case OP_SIGN:
  case OP_ROUND:
  case OP_FLOOR:
  case OP_CEILING:
  case OP_TRUNCATE: return true;
  default: return false;
  }
}

static double modulo(const double x, const double y) {
  const double rest = fmod(x, y);
  return rest != 0 && (rest < 0) != (y < 0) ? rest + y : rest;
}

static double stepped(const gate_kind op, const double x, const double y) {
  switch (op) {
  case OP_LESS: return x < y;
  case OP_MATCH: return values_match((value){x, false}, (value){y, false});
  case OP_QUOTIENT: return (x - fmod(x, y)) / y;
  case OP_FLOOR_QUOTIENT: return (x - modulo(x, y)) / y;
  case OP_REM: return fmod(x, y);
  case OP_MOD: return modulo(x, y);
  case OP_SIGN: return isnan(x) ? x : (x > 0) - (x < 0);
  case OP_ROUND: return round(x);
  case OP_FLOOR: return floor(x);
  case OP_CEILING: return ceil(x);
  default: return trunc(x);
  }
}

static double log_sum(const double *const x, const uint32_t arity, double *const derivative) {
  uint32_t top = 0;
  for (uint32_t i = 1; i < arity; i++)
    if (x[i] > x[top] || isnan(x[i])) top = i;
  double total = 0;
  for (uint32_t i = 0; i < arity; i++) total += derivative[i] = i == top ? 1 : exp(x[i] - x[top]);
  const double share = 1 / total;
  for (uint32_t i = 0; i < arity; i++) derivative[i] *= share;
  return isfinite(x[top]) ? x[top] + log(total) : x[top];
}

/* `x` holds one point or two bounds, and then the parameters. */
static double family_gate(const gate_kind op, const family *const kind, const double *const x,
                          double *const derivative) {
  const uint32_t points = op == GATE_DENSITY ? 1 : 2;
  partials by = {0};
  double result = NAN;
  derivative[points - 1] = 0;
  if (family_valid(kind, x + points) && !isnan(x[0]) && !isnan(x[points - 1])) {
    if (op == GATE_DENSITY)
      result = family_log_density_partials(kind, x[0], x + 1, &by);
    else if (x[0] < x[1])
      result = family_log_interval_partials(kind, x[0], x[1], x + 2, &by, &derivative[1]);
    else
      result = -HUGE_VAL;
  }
  derivative[0] = by.x;
  memcpy(derivative + points, by.parameter, kind->arity * sizeof *derivative);
  return result;
}

static double normal_tail(const double x, double *const derivative) {
  const double thin = erfc(fabs(x) * M_SQRT1_2) / 2;
  const double y = x > 0      ? log1p(-thin)
                   : x > -30  ? log(thin)
                   : isnan(x) ? x
                              : normal_tails(x).lower;
  *derivative = x < -1e4 ? -x : exp(-x * x / 2 - y) * (M_2_SQRTPI * M_SQRT1_2 / 2);
  return y;
}

static double unary(const gate_kind op, const double x, double *const derivative) {
  double y = x;
  switch (op) {
  case OP_NEGATE: return *derivative = -1, -x;
  case OP_ABS: return *derivative = x < 0 ? -1 : 1, fabs(x);
  case OP_SQRT: return y = sqrt(x), *derivative = 0.5 / y, y;
  case OP_EXP: return *derivative = exp(x);
  case OP_LOG: return *derivative = 1 / x, log(x);
  case OP_SIN: return *derivative = cos(x), sin(x);
  case OP_COS: return *derivative = -sin(x), cos(x);
  case OP_ATAN: return *derivative = 1 / (1 + x * x), atan(x);
  case OP_TANH: return y = tanh(x), *derivative = (1 - y) * (1 + y), y;
  case OP_TAN: return y = tan(x), *derivative = 1 + y * y, y;
  case OP_ASIN: return *derivative = 1 / sqrt((1 - x) * (1 + x)), asin(x);
  case OP_ACOS: return *derivative = -1 / sqrt((1 - x) * (1 + x)), acos(x);
  case OP_SINH: return *derivative = cosh(x), sinh(x);
  case OP_COSH: return *derivative = sinh(x), cosh(x);
  case OP_LOG10: return *derivative = M_LOG10E / x, log10(x);
  case OP_ERF: return *derivative = M_2_SQRTPI * exp(-x * x), erf(x);
  case OP_ERFC: return *derivative = -M_2_SQRTPI * exp(-x * x), erfc(x);
  case OP_SIGMOID:
    y = exp(-fabs(x));
    return *derivative = y / ((1 + y) * (1 + y)), (x < 0 ? y : 1) / (1 + y);
  case GATE_SOFTPLUS:
    y = exp(-fabs(x));
    return *derivative = (x < 0 ? y : 1) / (1 + y), (x < 0 ? 0 : x) + log1p(y);
  case GATE_LOG1P: return *derivative = 1 / (1 + x), log1p(x);
  case GATE_LOG_COMPLEMENT: return *derivative = -1 / expm1(-x), x <= 0 ? log_complement(x) : NAN;
  case GATE_LOG_GAMMA:
    if (!(x > 0 && x < 1e300)) return *derivative = NAN;
    return *derivative = digamma(x), x < 1e-300 ? -log(x) : gsl_sf_lngamma(x);
  case GATE_NORMAL_TAIL: return normal_tail(x, derivative);
  case GATE_BOUND: return *derivative = 1, isnan(x) ? -HUGE_VAL : x;
  case OP_FLOAT: return *derivative = 1, x;
  default: return *derivative = NAN;
  }
}

/* Gives input `i`. */
static double pass_on(const double *const x, const uint32_t arity, const uint32_t i,
                      double *const derivative) {
  for (uint32_t j = 0; j < arity; j++) derivative[j] = j == i;
  return x[i];
}

double gate_apply(const gate_kind op, const family *const kind, const double *const x,
                  const uint32_t arity, double *const derivative) {
  const double a = x[0], b = x[arity > 1];
  switch (op) {
  case OP_ADD:
    derivative[0] = derivative[1] = 1;
    return a == -HUGE_VAL || b == -HUGE_VAL ? -HUGE_VAL : a + b;
  case OP_SUBTRACT:
    derivative[0] = 1, derivative[1] = -1;
    return a == -HUGE_VAL || b == HUGE_VAL ? -HUGE_VAL : a - b;
  case OP_MULTIPLY: return derivative[0] = b, derivative[1] = a, a * b;
  case OP_DIVIDE: return derivative[0] = 1 / b, derivative[1] = -a / b / b, a / b;
  case OP_MIN: return pass_on(x, 2, b < a || isnan(b), derivative);
  case OP_MAX: return pass_on(x, 2, b > a || isnan(b), derivative);
  case OP_POWER:
  case OP_CARET: {
    const double y = pow(a, b);
    return derivative[0] = a == 0 ? b * pow(a, b - 1) : b * y / a, derivative[1] = y * log(a), y;
  }
  case GATE_CHOOSE: return pass_on(x, 3, a != 0 ? 1 : 2, derivative);
  case GATE_SQUARED: return derivative[0] = 2 * a * b, derivative[1] = a * a, a * a * b;
  case GATE_WITHIN: return pass_on(x, 3, 0, derivative) >= b && a <= x[2] ? a : NAN;
  case GATE_DEGREE: return pass_on(x, 2, 0, derivative);
  case GATE_LOG_SUM: return log_sum(x, arity, derivative);
  case GATE_DENSITY:
  case GATE_INTERVAL: return family_gate(op, kind, x, derivative);
  default:
    if (!gate_is_stepped(op)) return unary(op, a, derivative);
    derivative[0] = derivative[arity - 1] = 0;
    return stepped(op, a, b);
  }
}

double gate_cost(const gate_kind op, const uint32_t arity) {
  switch (op) {
  case GATE_LINEAR:
  case GATE_MULTIPLY_ADD:
  case OP_MULTIPLY: return 4 + 2.0 * arity;
  case GATE_LOG_DOT: return 15 + 6.0 * arity;
  case GATE_LOG_SUM: return 20 + 10.0 * arity;
  case GATE_DENSITY: return 120;
  case GATE_INTERVAL: return 300;
  case GATE_NORMAL_TAIL:
  case GATE_LOG_GAMMA: return 80;
  case GATE_SQUARED:
  case GATE_CHOOSE:
  case GATE_WITHIN:
  case OP_DIVIDE:
  case OP_LESS: return 12;
  default: return 30;
  }
}

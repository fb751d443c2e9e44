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

bool gate_serves(const operation op) {
  switch (op) {
  case OP_ADD:
  case OP_SUBTRACT:
  case OP_MULTIPLY:
  case OP_DIVIDE:
  case OP_MIN:
  case OP_MAX:
  case OP_POWER:
  case OP_CARET:
  case OP_NEGATE:
  case OP_ABS:
  case OP_FLOAT:
  case OP_SQRT:
  case OP_EXP:
  case OP_LOG:
  case OP_SIN:
  case OP_COS:
  case OP_ATAN:
  case OP_TANH:
  case OP_TAN:
  case OP_ASIN:
  case OP_ACOS:
  case OP_SINH:
  case OP_COSH:
  case OP_LOG10:
  case OP_ERF:
  case OP_ERFC:
  case OP_SIGMOID: return true;
  default: return gate_is_stepped((gate_kind)op);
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

static double log_sum(const double *const x, const uint32_t arity, double *const slope) {
  uint32_t top = 0;
  for (uint32_t i = 1; i < arity; i++)
    if (x[i] > x[top] || isnan(x[i])) top = i;
  double total = 0;
  for (uint32_t i = 0; i < arity; i++) total += slope[i] = i == top ? 1 : exp(x[i] - x[top]);
  const double share = 1 / total;
  for (uint32_t i = 0; i < arity; i++) slope[i] *= share;
  return isfinite(x[top]) ? x[top] + log(total) : x[top];
}

/* `x` holds one point or two bounds, and then the parameters. */
static double family_gate(const gate_kind op, const family *const kind, const double *const x,
                          double *const slope) {
  const uint32_t points = op == GATE_DENSITY ? 1 : 2;
  partials by = {0};
  double result = NAN;
  slope[points - 1] = 0;
  if (family_valid(kind, x + points) && !isnan(x[0]) && !isnan(x[points - 1])) {
    if (op == GATE_DENSITY)
      result = family_log_density_partials(kind, x[0], x + 1, &by);
    else if (x[0] < x[1])
      result = family_log_interval_partials(kind, x[0], x[1], x + 2, &by, &slope[1]);
    else
      result = -HUGE_VAL;
  }
  slope[0] = by.x;
  memcpy(slope + points, by.parameter, kind->arity * sizeof *slope);
  return result;
}

static double normal_tail(const double x, double *const slope) {
  const double thin = erfc(fabs(x) * M_SQRT1_2) / 2;
  const double y = x > 0      ? log1p(-thin)
                   : x > -30  ? log(thin)
                   : isnan(x) ? x
                              : normal_tails(x).lower;
  *slope = x < -1e4 ? -x : exp(-x * x / 2 - y) * (M_2_SQRTPI * M_SQRT1_2 / 2);
  return y;
}

static double unary(const gate_kind op, const double x, double *const slope) {
  double y = x;
  switch (op) {
  case OP_NEGATE: return *slope = -1, -x;
  case OP_ABS: return *slope = x < 0 ? -1 : 1, fabs(x);
  case OP_SQRT: return y = sqrt(x), *slope = 0.5 / y, y;
  case OP_EXP: return *slope = exp(x);
  case OP_LOG: return *slope = 1 / x, log(x);
  case OP_SIN: return *slope = cos(x), sin(x);
  case OP_COS: return *slope = -sin(x), cos(x);
  case OP_ATAN: return *slope = 1 / (1 + x * x), atan(x);
  case OP_TANH: return y = tanh(x), *slope = (1 - y) * (1 + y), y;
  case OP_TAN: return y = tan(x), *slope = 1 + y * y, y;
  case OP_ASIN: return *slope = 1 / sqrt((1 - x) * (1 + x)), asin(x);
  case OP_ACOS: return *slope = -1 / sqrt((1 - x) * (1 + x)), acos(x);
  case OP_SINH: return *slope = cosh(x), sinh(x);
  case OP_COSH: return *slope = sinh(x), cosh(x);
  case OP_LOG10: return *slope = M_LOG10E / x, log10(x);
  case OP_ERF: return *slope = M_2_SQRTPI * exp(-x * x), erf(x);
  case OP_ERFC: return *slope = -M_2_SQRTPI * exp(-x * x), erfc(x);
  case OP_SIGMOID:
    y = exp(-fabs(x));
    return *slope = y / ((1 + y) * (1 + y)), (x < 0 ? y : 1) / (1 + y);
  case GATE_SOFTPLUS:
    y = exp(-fabs(x));
    return *slope = (x < 0 ? y : 1) / (1 + y), (x < 0 ? 0 : x) + log1p(y);
  case GATE_LOG1P: return *slope = 1 / (1 + x), log1p(x);
  case GATE_LOG_COMPLEMENT: return *slope = -1 / expm1(-x), x <= 0 ? log_complement(x) : NAN;
  case GATE_LOG_GAMMA:
    if (!(x > 0 && x < 1e300)) return *slope = NAN;
    return *slope = digamma(x), x < 1e-300 ? -log(x) : gsl_sf_lngamma(x);
  case GATE_NORMAL_TAIL: return normal_tail(x, slope);
  case GATE_BOUND: return *slope = 1, isnan(x) ? -HUGE_VAL : x;
  default: return *slope = 1, y;
  }
}

/* Gives input `i`. */
static double pass_on(const double *const x, const uint32_t arity, const uint32_t i,
                      double *const slope) {
  for (uint32_t j = 0; j < arity; j++) slope[j] = j == i;
  return x[i];
}

double gate_apply(const gate_kind op, const family *const kind, const double *const x,
                  const uint32_t arity, double *const slope) {
  const double a = x[0], b = x[arity > 1];
  switch (op) {
  case OP_ADD: slope[0] = slope[1] = 1; return a == -HUGE_VAL || b == -HUGE_VAL ? -HUGE_VAL : a + b;
  case OP_SUBTRACT:
    slope[0] = 1, slope[1] = -1;
    return a == -HUGE_VAL || b == HUGE_VAL ? -HUGE_VAL : a - b;
  case OP_MULTIPLY: return slope[0] = b, slope[1] = a, a * b;
  case OP_DIVIDE: return slope[0] = 1 / b, slope[1] = -a / b / b, a / b;
  case OP_MIN: return pass_on(x, 2, b < a || isnan(b), slope);
  case OP_MAX: return pass_on(x, 2, b > a || isnan(b), slope);
  case OP_POWER:
  case OP_CARET: {
    const double y = pow(a, b);
    return slope[0] = a == 0 ? b * pow(a, b - 1) : b * y / a, slope[1] = y * log(a), y;
  }
  case GATE_CHOOSE: return pass_on(x, 3, a != 0 ? 1 : 2, slope);
  case GATE_SQUARED: return slope[0] = 2 * a * b, slope[1] = a * a, a * a * b;
  case GATE_WITHIN: return pass_on(x, 3, 0, slope) >= b && a <= x[2] ? a : NAN;
  case GATE_DEGREE: return pass_on(x, 2, 0, slope);
  case GATE_LOG_SUM: return log_sum(x, arity, slope);
  case GATE_DENSITY:
  case GATE_INTERVAL: return family_gate(op, kind, x, slope);
  default:
    if (!gate_is_stepped(op)) return unary(op, a, slope);
    slope[0] = slope[arity - 1] = 0;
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

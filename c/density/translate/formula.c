#include "formula.h"

#include <float.h>
#include <gsl/gsl_math.h>

/* Beyond this, differences of log gammas lose too many digits. */
static const double LARGEST_SPELT_OUT = 1e7;

wire wire_log1m(circuit *const c, const wire p) {
  return wire_unary(c, GATE_LOG1P, wire_unary(c, OP_NEGATE, p));
}

static wire log_gamma(circuit *const c, const wire x) {
  return wire_unary(c, GATE_LOG_GAMMA, x);
}

static wire reciprocal(circuit *const c, const wire x) {
  return wire_binary(c, OP_DIVIDE, WIRE_ONE, x);
}

/* (x - centre)^2 / spread */
static wire squared_distance(circuit *const c, const wire x, const wire centre, const wire spread) {
  const wire residual = wire_subtract(c, x, centre), weight = reciprocal(c, spread);
  if (!wire_is_constant(c, weight)) return wire_binary(c, GATE_SQUARED, residual, weight);
  return wire_multiply(c, weight, wire_binary(c, GATE_SQUARED, residual, WIRE_ONE));
}

static wire gaussian(circuit *const c, const wire x, const wire *const p) {
  const wire fixed = wire_shift(c, wire_log(c, p[1]), log(2 * M_PI));
  return wire_scale(c, -0.5, wire_add(c, fixed, squared_distance(c, x, p[0], p[1])));
}

static wire lognormal(circuit *const c, const wire x, const wire *const p) {
  const wire log_x = wire_log(c, x);
  return wire_subtract(c, gaussian(c, log_x, p), log_x);
}

static wire uniform(circuit *const c, const wire x, const wire *const p) {
  (void)x;
  return wire_scale(c, -1, wire_log(c, wire_subtract(c, p[1], p[0])));
}

static wire general_gate(circuit *const c, const law *const of, const wire x) {
  wire inputs[MAX_PARAMETERS + 1] = {x};
  memcpy(inputs + 1, of->parameter, sizeof of->parameter);
  return wire_family(c, GATE_DENSITY, of->kind, inputs);
}

static wire student(circuit *const c, const wire x, const wire *const p) {
  const law standard = {find_family("student", 3), {p[0], WIRE_ZERO, WIRE_ONE}};
  const wire peak =
      wire_add(c, general_gate(c, &standard, WIRE_ZERO), wire_scale(c, -0.5, wire_log(c, p[2])));
  const wire tail =
      wire_unary(c, GATE_LOG1P, squared_distance(c, x, p[1], wire_multiply(c, p[0], p[2])));
  return wire_add(c, peak, wire_multiply(c, wire_scale(c, -0.5, wire_shift(c, p[0], 1)), tail));
}

static wire cauchy(circuit *const c, const wire x, const wire *const p) {
  const wire tail =
      wire_unary(c, GATE_LOG1P, squared_distance(c, x, p[0], wire_multiply(c, p[1], p[1])));
  return wire_scale(c, -1, wire_add(c, wire_shift(c, wire_log(c, p[1]), log(M_PI)), tail));
}

static wire laplace(circuit *const c, const wire x, const wire *const p) {
  const wire distance =
      wire_multiply(c, wire_unary(c, OP_ABS, wire_subtract(c, x, p[0])), reciprocal(c, p[1]));
  return wire_scale(c, -1, wire_add(c, wire_shift(c, wire_log(c, p[1]), M_LN2), distance));
}

/* log((x / scale)^shape) */
static wire weibull_power(circuit *const c, const wire x, const wire *const p) {
  return wire_multiply(c, wire_within(c, p[0], 0, HUGE_VAL),
                       wire_subtract(c, wire_log(c, x), wire_log(c, p[1])));
}

static wire weibull(circuit *const c, const wire x, const wire *const p) {
  const wire power = weibull_power(c, x, p);
  return wire_add(c, wire_subtract(c, wire_log(c, p[0]), wire_log(c, x)),
                  wire_subtract(c, power, wire_unary(c, OP_EXP, power)));
}

static wire exponential(circuit *const c, const wire x, const wire *const p) {
  return wire_subtract(c, wire_log(c, p[0]), wire_multiply(c, p[0], x));
}

/* (shape - 1) times a logarithm, whose factor of -1 merges with the Jacobian's +1. */
static wire power_term(circuit *const c, const wire shape, const wire logarithm) {
  return wire_multiply(c, wire_shift(c, shape, -1), logarithm);
}

static wire gamma_formula(circuit *const c, const wire x, const wire *const p) {
  if (wire_constant(c, p[0]) > LARGEST_SPELT_OUT) return WIRE_ANY;
  const wire fixed = wire_add(c, log_gamma(c, p[0]), wire_multiply(c, p[0], wire_log(c, p[1])));
  const wire decay = wire_multiply(c, x, reciprocal(c, p[1]));
  return wire_subtract(c, wire_subtract(c, power_term(c, p[0], wire_log(c, x)), decay), fixed);
}

/* With the powers of x and of 1 - x that are `more` above a beta's. */
static wire beta_kernel(circuit *const c, const wire x, const wire *const p, const double more) {
  if (wire_constant(c, p[0]) + wire_constant(c, p[1]) > LARGEST_SPELT_OUT) return WIRE_ANY;
  const wire fixed = wire_subtract(c, log_gamma(c, wire_add(c, p[0], p[1])),
                                   wire_add(c, log_gamma(c, p[0]), log_gamma(c, p[1])));
  const wire own = wire_multiply(c, wire_shift(c, p[0], more - 1), wire_log(c, x));
  const wire rest = wire_multiply(c, wire_shift(c, p[1], more - 1), wire_log1m(c, x));
  return wire_add(c, fixed, wire_add(c, own, rest));
}

static wire beta(circuit *const c, const wire x, const wire *const p) {
  return beta_kernel(c, x, p, 0);
}

static wire logit_beta(circuit *const c, const wire x, const wire *const p) {
  return beta_kernel(c, wire_unary(c, OP_SIGMOID, x), p, 1);
}

static wire poisson(circuit *const c, const wire x, const wire *const p) {
  if (!(wire_constant(c, x) < LARGEST_SPELT_OUT)) return WIRE_ANY;
  const wire rate = wire_within(c, p[0], 0, HUGE_VAL);
  const wire varying = wire_subtract(c, wire_multiply(c, x, wire_log(c, rate)), rate);
  return wire_subtract(c, varying, log_gamma(c, wire_shift(c, x, 1)));
}

static wire binomial(circuit *const c, const wire x, const wire *const p) {
  const double n = wire_constant(c, p[0]), k = wire_constant(c, x);
  if (!(n < LARGEST_SPELT_OUT && n == floor(n) && n > 0 && k <= n)) return WIRE_ANY;
  const wire chance = wire_within(c, p[1], 0, 1);
  const wire orders =
      wire_add(c, log_gamma(c, wire_number(c, k + 1)), log_gamma(c, wire_number(c, n - k + 1)));
  const wire ways = wire_subtract(c, log_gamma(c, wire_number(c, n + 1)), orders);
  return wire_add(c, ways,
                  wire_add(c, wire_scale(c, k, wire_log(c, chance)),
                           wire_scale(c, n - k, wire_log1m(c, chance))));
}

static wire geometric(circuit *const c, const wire x, const wire *const p) {
  if (!wire_is_constant(c, x)) return WIRE_ANY;
  const wire chance = wire_within(c, p[0], 0, 1);
  return wire_add(c, wire_log(c, chance), power_term(c, x, wire_log1m(c, chance)));
}

static wire negative_binomial(circuit *const c, const wire x, const wire *const p) {
  if (!(wire_constant(c, x) < LARGEST_SPELT_OUT) || wire_constant(c, p[0]) > LARGEST_SPELT_OUT)
    return WIRE_ANY;
  const wire chance = wire_within(c, p[1], 0, 1);
  const wire orders = wire_add(c, log_gamma(c, p[0]), log_gamma(c, wire_shift(c, x, 1)));
  const wire ways = wire_subtract(c, log_gamma(c, wire_add(c, p[0], x)), orders);
  return wire_add(c, ways,
                  wire_add(c, wire_multiply(c, p[0], wire_log(c, chance)),
                           wire_multiply(c, x, wire_log1m(c, chance))));
}

/* A formula takes an x inside the support, and may decline with WIRE_ANY. Bad parameters give NaN
 * through a logarithm or a GATE_WITHIN. */
static const struct {
  const char *name;
  wire (*build)(circuit *c, wire x, const wire *parameter);
} formulas[] = {
    {"gaussian", gaussian}, {"lognormal", lognormal},     {"uniform", uniform},
    {"student", student},   {"exponential", exponential}, {"gamma", gamma_formula},
    {"beta", beta},         {"logit_beta", logit_beta},   {"poisson", poisson},
    {"binomial", binomial}, {"geometric", geometric},     {"cauchy", cauchy},
    {"laplace", laplace},   {"weibull", weibull},         {"negative_binomial", negative_binomial}};

static wire end_wire(circuit *const c, const support_end end, const law *const of) {
  return end.parameter == NO_PARAMETER ? wire_number(c, end.at) : of->parameter[end.parameter];
}

span law_support(circuit *const c, const law *const of) {
  const family *const base = of->kind->base ? of->kind->base : of->kind;
  const double unknown[MAX_PARAMETERS] = {NAN, NAN, NAN, NAN, NAN};
  const support ends = family_support(base, unknown);
  const span whole = {end_wire(c, ends.low, of), end_wire(c, ends.high, of)};
  if (!of->kind->base) return whole;
  return (span){wire_binary(c, OP_MAX, whole.low, of->parameter[base->arity]),
                wire_binary(c, OP_MIN, whole.high, of->parameter[base->arity + 1])};
}

/* One tail of the families that are most often censored, or WIRE_ANY. */
static wire tail_formula(circuit *const c, const law *const of, const tail_side side,
                         const wire x) {
  const wire *const p = of->parameter;
  const char *const name = of->kind->name;
  const bool positive = wire_constant(c, x) > 0;
  if (of->kind == gaussian_family || (positive && strcmp(name, "lognormal") == 0)) {
    const wire gap = wire_subtract(c, of->kind == gaussian_family ? x : wire_log(c, x), p[0]);
    const wire steepness = reciprocal(c, wire_unary(c, OP_SQRT, p[1]));
    return wire_unary(c, GATE_NORMAL_TAIL,
                      wire_multiply(c, wire_scale(c, side == LOWER_TAIL ? 1 : -1, gap), steepness));
  }
  if (!positive) return WIRE_ANY;
  wire hazard = WIRE_ANY;
  if (strcmp(name, "exponential") == 0)
    hazard = wire_multiply(c, x, wire_within(c, p[0], 0, HUGE_VAL));
  if (strcmp(name, "weibull") == 0) hazard = wire_unary(c, OP_EXP, weibull_power(c, x, p));
  const wire upper = wire_scale(c, -1, hazard);
  return side == UPPER_TAIL ? upper : wire_unary(c, GATE_LOG_COMPLEMENT, upper);
}

wire law_log_interval(circuit *const c, const law *const of, const span between) {
  const bool from = between.low != WIRE_NEVER, to = between.high != WIRE_INFINITY;
  if (!from && !to) return WIRE_ZERO;
  if (between.low == WIRE_INFINITY || between.high == WIRE_NEVER) return WIRE_NEVER;
  const wire tail = from == to ? WIRE_ANY
                    : from     ? tail_formula(c, of, UPPER_TAIL, between.low)
                               : tail_formula(c, of, LOWER_TAIL, between.high);
  if (tail != WIRE_ANY) return tail;
  wire inputs[MAX_PARAMETERS + 2] = {between.low, between.high};
  memcpy(inputs + 2, of->parameter, sizeof of->parameter);
  return wire_family(c, GATE_INTERVAL, of->kind, inputs);
}

static wire formula_for(circuit *const c, const law *const of, const wire x) {
  for (size_t i = 0; i < sizeof formulas / sizeof *formulas; i++) {
    if (strcmp(formulas[i].name, of->kind->name) != 0) continue;
    const wire spelt_out = formulas[i].build(c, x, of->parameter);
    if (spelt_out != WIRE_ANY) return spelt_out;
  }
  return general_gate(c, of, x);
}

static wire density_inside(circuit *const c, const law *const of, const wire x) {
  if (!of->kind->base || !of->kind->continuous) return formula_for(c, of, x);
  law base = *of;
  base.kind = of->kind->base;
  const span cut = {of->parameter[base.kind->arity], of->parameter[base.kind->arity + 1]};
  const wire share = wire_within(c, law_log_interval(c, &base, cut), -DBL_MAX, HUGE_VAL);
  return wire_subtract(c, formula_for(c, &base, x), share);
}

wire law_log_density(circuit *const c, const law *const of, const wire x, const bool inside) {
  bool fixed = wire_is_constant(c, x);
  const double at = wire_constant(c, x);
  if (fixed && (!isfinite(at) || (!of->kind->continuous && at != floor(at)))) return WIRE_NEVER;
  for (uint32_t i = 0; i < of->kind->arity; i++)
    fixed = fixed && wire_is_constant(c, of->parameter[i]);
  if (fixed) return general_gate(c, of, x);
  if (inside || of->kind == gaussian_family) return density_inside(c, of, x);
  const span ends = law_support(c, of);
  const wire below = wire_binary(c, OP_LESS, x, ends.low);
  const wire above = wire_binary(c, OP_LESS, ends.high, x);
  if (below == WIRE_ONE || above == WIRE_ONE) return WIRE_NEVER;
  const bool at_an_end = of->kind->continuous &&
                         (at == wire_constant(c, ends.low) || at == wire_constant(c, ends.high));
  const wire weight = at_an_end ? general_gate(c, of, x) : density_inside(c, of, x);
  return wire_choose(c, below, WIRE_NEVER, wire_choose(c, above, WIRE_NEVER, weight));
}

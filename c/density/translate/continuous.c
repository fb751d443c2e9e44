/* A continuous RV: the map from its coordinate onto its support, or its integral over the ranges
 * that comparisons tell apart. Both may differ from one context to the next. */
#include "model.h"

#include <gsl/gsl_math.h>

/* By default an RV with a computed scale is non-centred, which avoids the funnel of a hierarchy
 * with little data. It is centred if many RVs read it, since the data then fix its value, or if it
 * is in a long series, where each coordinate would move all the later values. */
enum { MOST_USES_NONCENTRED = 8, LONGEST_NONCENTRED = 5 };

enum { JOINT, PRIOR, VALUE, INVERSE };
enum { USES, LOW, HIGH, SHARED_BY_COORDINATE };

static const span WHOLE_LINE = {WIRE_NEVER, WIRE_INFINITY};

typedef struct {
  model *m;
  const node *n;
  unknown *own;
  bool flat;
} coordinate_maker;

/* A map from the unconstrained coordinate u to the value x: exp for a half line, and the logistic
 * function for an interval. */
typedef struct {
  wire value, inverse, log_jacobian;
} mapping;

static mapping map_between(circuit *const c, const span ends, const wire u, const wire x) {
  const wire width = wire_subtract(c, ends.high, ends.low);
  const wire share = wire_unary(c, OP_SIGMOID, u);
  mapping made = {
      wire_add(c, ends.low, wire_multiply(c, width, share)),
      wire_subtract(c, wire_log(c, wire_subtract(c, x, ends.low)),
                    wire_log(c, wire_subtract(c, ends.high, x))),
      wire_add(c, wire_log(c, width), wire_add(c, wire_log(c, share), wire_log1m(c, share)))};
  if (wire_constant(c, ends.low) < 0 && wire_constant(c, ends.high) > 0) {
    /* The same map, from the middle, which keeps the digits of a small value in a vast range. */
    const wire middle = wire_scale(c, 0.5, wire_add(c, ends.low, ends.high));
    const wire signed_share = wire_unary(c, OP_TANH, wire_scale(c, 0.5, u));
    made.value = wire_add(c, middle, wire_multiply(c, wire_scale(c, 0.5, width), signed_share));
  }
  return made;
}

static mapping map_onto(circuit *const c, const span ends, const wire u, const wire x) {
  const bool from = ends.low != WIRE_NEVER, to = ends.high != WIRE_INFINITY;
  if (from == to) return from ? map_between(c, ends, u, x) : (mapping){u, x, WIRE_ZERO};
  const wire gap = wire_unary(c, OP_EXP, u);
  if (from)
    return (mapping){wire_add(c, ends.low, gap), wire_log(c, wire_subtract(c, x, ends.low)), u};
  return (mapping){wire_subtract(c, ends.high, gap), wire_log(c, wire_subtract(c, ends.high, x)),
                   u};
}

static span narrowed(circuit *const c, const span a, const span b) {
  return (span){wire_binary(c, OP_MAX, a.low, b.low), wire_binary(c, OP_MIN, a.high, b.high)};
}

static wire with_jacobian(model *const m, const wire weight, const wire log_jacobian) {
  circuit *const c = &m->all.wires;
  return wire_add(c, weight, wire_multiply(c, m->jacobians, log_jacobian));
}

static bool wants_noncentred_form(const coordinate_maker *const maker, const bool scale_varies) {
  const density_request *const request = maker->m->request;
  const uint32_t id = maker->own->shown.node;
  const note *const noted = &maker->m->analysis.notes[id];
  const form asked = request->forms && request->forms[id] ? request->forms[id] : request->all_forms;
  if (asked != FORM_DEFAULT) return asked == FORM_NONCENTRED;
  return scale_varies && maker->m->components.at[0].of.kind->affine.location != NO_PARAMETER &&
         noted->uses <= MOST_USES_NONCENTRED &&
         noted->levels_above + noted->levels_below <= LONGEST_NONCENTRED;
}

/* Only where no finite RV changes the location or the scale, so that none changes the value. */
static bool takes_noncentred_form(const coordinate_maker *const maker) {
  model *const m = maker->m;
  member *const own = &maker->own->shown;
  if (maker->n->count != 1 || maker->flat || m->analysis.notes[own->node].limit) return false;
  const instance *const only = m->components.at[0].source;
  const int places[2] = {only->family->affine.location, only->family->affine.scale};
  bool varies[2] = {false, false};
  for (int i = 0; i < 2; i++) {
    if (places[i] == NO_PARAMETER) continue;
    const diagram x =
        operand_of(m, &m->net->choices.at[only->first_choice + (uint32_t)places[i]].weight);
    if (is_branch(x)) return false;
    varies[i] = !wire_is_constant(&m->all.wires, x);
  }
  own->has_forms = varies[0] || varies[1];
  return own->noncentred = own->has_forms && wants_noncentred_form(maker, varies[1]);
}

static void noncentred_form(const coordinate_maker *const maker, diagram *const results) {
  model *const m = maker->m;
  circuit *const c = &m->all.wires;
  law standard = m->components.at[0].of;
  const location_scale affine = standard.kind->affine;
  wire location = WIRE_ZERO;
  if (affine.location != NO_PARAMETER) {
    location = standard.parameter[affine.location];
    standard.parameter[affine.location] = WIRE_ZERO;
  }
  const wire log_scale = wire_scale(c, affine.power, wire_log(c, standard.parameter[affine.scale]));
  const wire scale = wire_unary(c, OP_EXP, log_scale);
  standard.parameter[affine.scale] = WIRE_ONE;
  if (affine.of_log) standard.kind = gaussian_family;

  const wire seen = affine.of_log ? wire_log(c, maker->own->own_value) : maker->own->own_value;
  const mapping z = map_onto(c, law_support(c, &standard), maker->own->coordinate,
                             wire_binary(c, OP_DIVIDE, wire_subtract(c, seen, location), scale));
  const wire x = wire_add(c, location, wire_multiply(c, scale, z.value));
  const wire log_stretch = affine.of_log ? wire_add(c, log_scale, x) : log_scale;
  const wire weight =
      with_jacobian(m, law_log_density(c, &standard, z.value, true), z.log_jacobian);
  const wire without_jacobians = wire_multiply(c, wire_shift(c, m->jacobians, -1), log_stretch);
  results[JOINT] = results[PRIOR] = wire_add(c, weight, without_jacobians);
  results[VALUE] = affine.of_log ? wire_unary(c, OP_EXP, x) : x;
  results[INVERSE] = z.inverse;
}

/* The log probability that the mixture of the components, which all have densities, is in range. */
static wire mixture_interval(model *const m, const span between) {
  wire sum = WIRE_NEVER;
  for (uint32_t i = 0; i < m->components.count; i++)
    sum = weight_sum(m, sum, law_log_interval(&m->all.wires, &m->components.at[i].of, between));
  return mean_weight(m, sum, m->components.count);
}

/* An end that is infinite only on one side of a test would need a map for each side. */
static bool may_be_infinite(const circuit *const c, wire end) {
  for (; c->gates.at[end].op == GATE_CHOOSE; end = wire_inputs(c, end)[2])
    if (isinf(wire_constant(c, wire_inputs(c, end)[1])) ||
        isinf(wire_constant(c, wire_inputs(c, end)[2])))
      return true;
  return false;
}

static void centred_form(const coordinate_maker *const maker, const span bounds,
                         diagram *const results) {
  model *const m = maker->m;
  circuit *const c = &m->all.wires;
  const component *const all = m->components.at;
  span hull = law_support(c, &all[0].of);
  for (uint32_t i = 1; i < m->components.count; i++) {
    const span ends = law_support(c, &all[i].of);
    hull = (span){wire_binary(c, OP_MIN, hull.low, ends.low),
                  wire_binary(c, OP_MAX, hull.high, ends.high)};
  }
  const span ends = narrowed(c, hull, bounds);
  if (may_be_infinite(c, hull.low) || may_be_infinite(c, hull.high))
    model_refuse(m, "unsupported", maker->own->shown.node);
  const mapping x = map_onto(c, ends, maker->own->coordinate, maker->own->own_value);
  wire sum = WIRE_NEVER;
  for (uint32_t i = 0; i < m->components.count; i++) {
    const span own = law_support(c, &all[i].of);
    const bool inside = own.low == hull.low && own.high == hull.high;
    sum = weight_sum(m, sum, law_log_density(c, &all[i].of, x.value, inside));
  }
  const wire weight =
      maker->flat ? WIRE_ZERO
                  : with_jacobian(m, mean_weight(m, sum, m->components.count), x.log_jacobian);
  results[JOINT] = results[PRIOR] = weight;
  results[VALUE] = x.value;
  results[INVERSE] = x.inverse;
  if (ends.low == hull.low && ends.high == hull.high) return;
  const bool half_line = ends.low == WIRE_NEVER || ends.high == WIRE_INFINITY;
  const wire nonempty = half_line ? WIRE_ONE : wire_binary(c, OP_LESS, ends.low, ends.high);
  const wire kept = wire_subtract(c, weight, mixture_interval(m, bounds));
  results[JOINT] = wire_choose(c, nonempty, weight, WIRE_NEVER);
  results[PRIOR] = wire_choose(c, nonempty, kept, WIRE_NEVER);
}

static void coordinate_leaf(void *const context, const uint32_t *const input, const uint32_t length,
                            diagram *const results) {
  const coordinate_maker *const maker = context;
  model *const m = maker->m;
  circuit *const c = &m->all.wires;
  combine_cases(m, maker->n, input + SHARED_BY_COORDINATE, length - SHARED_BY_COORDINATE);
  uint32_t densities = 0;
  bool faulty = false;
  for (uint32_t i = 0; i < m->components.count; i++) {
    faulty = faulty || m->components.at[i].source->kind == FAULT;
    if (gives_density(m->components.at[i].source))
      m->components.at[densities++] = m->components.at[i];
  }
  m->components.count = densities;
  if (faulty || densities == 0 || input[USES] == WIRE_ZERO) {
    const wire square = wire_binary(c, GATE_SQUARED, maker->own->coordinate, WIRE_ONE);
    const wire idle =
        with_jacobian(m, wire_scale(c, -0.5, square), wire_number(c, -log(2 * M_PI) / 2));
    results[JOINT] = results[PRIOR] = faulty ? WIRE_FAULT : idle;
    results[VALUE] = results[INVERSE] = WIRE_ANY;
  } else if (takes_noncentred_form(maker)) {
    noncentred_form(maker, results);
  } else {
    const span bounds = {input[LOW] == WIRE_ANY ? WIRE_NEVER : input[LOW],
                         input[HIGH] == WIRE_ANY ? WIRE_INFINITY : input[HIGH]};
    centred_form(maker, bounds, results);
  }
}

static diagram limit_bound(model *const m, const uint32_t number) {
  const limit *const own = &m->analysis.limits.at[number];
  diagram sum = wire_number(&m->all.wires, own->offset + 0.0);
  for (uint32_t i = own->first; i < own->first + own->count; i++) {
    const addend next = m->analysis.addends.at[i];
    const wire factor = wire_number(&m->all.wires, next.factor);
    sum = diagram_binary(&m->all, OP_ADD, sum,
                         diagram_binary(&m->all, OP_MULTIPLY, factor, m->values[next.node]));
  }
  if (!gives_density(&m->net->instances.at[m->net->nodes.at[own->subject].first])) {
    /* The bound of a count goes halfway between two of its values. */
    const bool rounds_up = own->upper == (m->net->nodes.at[own->test].op == OP_LESS);
    sum = diagram_binary(&m->all, OP_ADD,
                         diagram_unary(&m->all, rounds_up ? OP_CEILING : OP_FLOOR, sum),
                         wire_number(&m->all.wires, rounds_up ? -0.5 : 0.5));
  }
  return m->bounds[number] = sum;
}

diagram add_coordinate(model *const m, unknown *const own, const diagram uses) {
  const uint32_t id = own->shown.node;
  coordinate_maker maker = {m, &m->net->nodes.at[id], own,
                            m->request->flat && m->request->flat[id]};
  own->shown.role = ROLE_CONTINUOUS;
  own->place = m->dimension++;
  own->coordinate = wire_input(&m->all.wires, FIRST_COORDINATE + own->place);
  own->own_value = wire_input(&m->all.wires, 0);
  diagram low = WIRE_NEVER, high = WIRE_INFINITY;
  FOR_EACH_LIMIT(&m->analysis, k, id) {
    const limit *const next = &m->analysis.limits.at[k];
    if (next->upper == (next->forced == MUST_HOLD))
      high = diagram_binary(&m->all, OP_MIN, high, limit_bound(m, k));
    else
      low = diagram_binary(&m->all, OP_MAX, low, limit_bound(m, k));
  }
  push_input(m, uses);
  push_input(m, low);
  push_input(m, high);
  push_cases(m, maker.n, WITH_WEIGHTS);
  diagram results[MOST_RESULTS];
  diagram_tabulate(&m->all,
                   &(tabulation){SHARED_BY_COORDINATE, MOST_RESULTS, coordinate_leaf, &maker},
                   &m->input, results);
  own->inverse = results[INVERSE];
  own->low = low;
  own->high = high;
  diagrams_got(&m->all, APPEND(m->factors, ((factor){results[JOINT], results[PRIOR], id, true})));
  return results[VALUE];
}

typedef struct {
  model *m;
  uint32_t id, shared;
} integral;

/* The shared input has, for each limit, whether its comparison holds, and its bound. An undefined
 * subject counts as a standard Gaussian: nothing reads its comparisons, which must sum to 1. */
static void integral_leaf(void *const context, const uint32_t *const input, const uint32_t length,
                          diagram *const results) {
  const integral *const over = context;
  model *const m = over->m;
  circuit *const c = &m->all.wires;
  combine_cases(m, &m->net->nodes.at[over->id], input + over->shared, length - over->shared);
  const component idle = {.of = {gaussian_family, {WIRE_ZERO, WIRE_ONE}}};
  if (m->components.count == 0) diagrams_got(&m->all, APPEND(m->components, idle));
  span joint = WHOLE_LINE, prior = WHOLE_LINE;
  const uint32_t *pair = input;
  FOR_EACH_LIMIT(&m->analysis, k, over->id) {
    const limit *const next = &m->analysis.limits.at[k];
    const wire bound = pair[1] == WIRE_ANY ? WIRE_NEVER : wire_unary(c, GATE_BOUND, pair[1]);
    const span side = next->upper == (pair[0] == WIRE_ONE) ? (span){WIRE_NEVER, bound}
                                                           : (span){bound, WIRE_INFINITY};
    joint = narrowed(c, joint, side);
    if (next->forced == FREE) prior = narrowed(c, prior, side);
    pair += 2;
  }
  results[JOINT] = mixture_interval(m, joint);
  results[PRIOR] = mixture_interval(m, prior);
}

/* One case, for the Gaussian that the leaves add up to. */
static void push_sum(model *const m, const note *const subject, const uint32_t label) {
  diagrams *const d = &m->all;
  diagram guard = WIRE_ONE, mean = WIRE_ZERO, variance = WIRE_ZERO;
  for (uint32_t i = subject->first_leaf; i < subject->first_leaf + subject->leaves; i++) {
    const addend leaf = m->analysis.addends.at[i];
    const instance *const only = &m->net->instances.at[m->net->nodes.at[leaf.node].first];
    const choice *const rows = &m->net->choices.at[only->first_choice];
    const diagram own_mean = operand_of(m, &rows[0].weight);
    const diagram own_deviation = diagram_unary(d, OP_SQRT, operand_of(m, &rows[1].weight));
    guard = diagram_choose(d, guard, condition_of(m, only->when), WIRE_ZERO);
    mean = diagram_binary(
        d, OP_ADD, mean,
        diagram_binary(d, OP_MULTIPLY, wire_number(&d->wires, leaf.factor), own_mean));
    variance = diagram_binary(d, OP_ADD, variance,
                              diagram_binary(d, GATE_SQUARED, own_deviation,
                                             wire_number(&d->wires, leaf.factor * leaf.factor)));
  }
  const uint32_t words[] = {label, 2, guard, mean, variance};
  for (size_t i = 0; guard != WIRE_ZERO && i < sizeof words / sizeof *words; i++)
    push_input(m, words[i]);
}

void integrate_subject(model *const m, const uint32_t id) {
  const node *const n = &m->net->nodes.at[id];
  FOR_EACH_LIMIT(&m->analysis, k, id) {
    const diagram holds = m->conditions[m->net->nodes.at[m->analysis.limits.at[k].test].slot];
    if (is_branch(holds)) m->choosers.at[top_decider(&m->all, holds)].factor = m->factors.count;
    push_input(m, holds);
    push_input(m, limit_bound(m, k));
  }
  integral over = {m, id, m->input.count};
  if (m->analysis.notes[id].leaves > 1)
    push_sum(m, &m->analysis.notes[id], n->first);
  else
    push_cases(m, n, WITH_WEIGHTS);
  diagram results[2];
  diagram_tabulate(&m->all, &(tabulation){over.shared, 2, integral_leaf, &over}, &m->input,
                   results);
  diagrams_got(&m->all, APPEND(m->factors, ((factor){results[JOINT], results[PRIOR], id, false})));
}

#include "demand.h"

#include <stdlib.h>

typedef struct {
  const network *net;
  demand *of; /* by node */
  uint32_t parameters;
  double times;
} flow;

static void pool_moments(moments *const into, const moments *const more) {
  if (!(more->weight > 0) || !isfinite(more->weight + more->mean + more->squares)) return;
  const double gap = more->mean - into->mean, share = more->weight / (into->weight + more->weight);
  into->squares += more->squares + gap * gap * into->weight * share;
  into->mean += gap * share;
  into->weight += more->weight;
}

static void add_demand(demand *const into, const demand *const more) {
  into->low = fmax(into->low, more->low);
  into->high = fmin(into->high, more->high);
  pool_moments(&into->level, &more->level);
  if (into->power == 0) into->power = more->power;
  if (into->power == more->power) pool_moments(&into->spread, &more->spread);
  into->stepped |= more->stepped;
  into->whole |= more->whole;
  into->multimodal |= more->multimodal;
  into->kinked |= more->kinked;
}

static void ask(const flow *const f, const operand *const x, const demand more) {
  if (x->node != CONSTANT) add_demand(&f->of[x->node], &more);
}

static moments around(const double weight, const double mean, const double deviation) {
  return (moments){weight, mean, weight * deviation * deviation};
}

static demand in_family_range(const parameter_range range) {
  demand asked = NO_DEMAND;
  if (range != RANGE_REAL && range != RANGE_BOUND) asked.low = 0;
  if (range == RANGE_PROBABILITY || range == RANGE_POSITIVE_PROBABILITY) asked.high = 1;
  asked.whole = range == RANGE_COUNT;
  return asked;
}

/* `seen` describes the values of the RV. */
static void ask_of_family(const flow *const f, const node *const n, const instance *const fired,
                          moments seen) {
  const family *const kind = fired->family, *const base = kind->base ? kind->base : kind;
  const choice *const rows = &f->net->choices.at[fired->first_choice];
  const location_scale affine = base->affine;
  const bool pinned = n->kind == OBSERVED && n->count == 1 && n->observed.node == CONSTANT;
  const double x = seen.mean, unknown[MAX_PARAMETERS] = {NAN, NAN, NAN, NAN, NAN};
  const support ends = family_support(kind, unknown);
  if (affine.of_log) seen = around(seen.weight, log(x), fmin(1, deviation_of(&seen) / x));
  for (int i = 0; i < (int)kind->arity; i++) {
    demand asked = in_family_range(kind->range[i]);
    asked.multimodal = i == affine.location && base != gaussian_family && !affine.of_log;
    asked.kinked = i == affine.location && base->kinked;
    if (i == affine.scale && affine.location != NO_PARAMETER) {
      asked.spread = seen;
      asked.power = affine.power;
    } else if (i == affine.scale) {
      asked.level = around(seen.weight, pow(x, 1 / affine.power), 0);
    } else if (kind->range[i] == RANGE_NONNEGATIVE || asked.low < 0) {
      asked.level = seen;
    }
    const bool truncates = kind->range[i] == RANGE_BOUND;
    if (pinned && (truncates ? i == (int)base->arity : i == ends.low.parameter)) asked.high = x;
    if (pinned && (truncates ? i > (int)base->arity : i == ends.high.parameter)) asked.low = x;
    ask(f, &rows[i].weight, asked);
  }
}

static void ask_of_instances(const flow *const f, const node *const n, const demand *const own) {
  moments seen = own->level;
  if (n->kind == OBSERVED && n->observed.node == CONSTANT)
    seen = around(f->times, n->observed.constant.number, 0);
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &f->net->instances.at[n->first + i];
    const choice *const rows = &f->net->choices.at[fired->first_choice];
    if (fired->kind == PARAMETRIC) {
      ask_of_family(f, n, fired, seen);
      continue;
    }
    demand as_value = *own;
    as_value.stepped |= n->kind == OBSERVED;
    for (uint32_t j = 0; j < fired->choices; j++) {
      ask(f, &rows[j].weight, in_family_range(RANGE_PROBABILITY));
      ask(f, &rows[j].value, as_value);
    }
  }
}

/* What is asked of x, when `own` is asked of slope * x + offset. The weights of the level are those
 * of least squares. */
static demand through_line(demand own, const double slope, const double offset) {
  if (!isnormal(slope) || !isfinite(offset)) return NO_DEMAND;
  const double from = (own.low - offset) / slope, to = (own.high - offset) / slope;
  own.low = fmin(from, to);
  own.high = fmax(from, to);
  own.level.weight *= slope * slope;
  own.level.mean = (own.level.mean - offset) / slope;
  const double stretch = pow(fabs(slope), -own.power);
  own.spread.mean *= stretch;
  own.spread.squares *= stretch * stretch;
  return own;
}

/* What still holds when an operation is not understood. */
static demand flags_of(const demand *const own) {
  demand asked = NO_DEMAND;
  asked.stepped = own->stepped;
  asked.multimodal = own->multimodal;
  asked.kinked = own->kinked;
  return asked;
}

static bool is_parameter(const flow *const f, const operand *const x) {
  return x->node != CONSTANT && x->node <= f->parameters;
}

/* The mean goes to one of the two, such as the bias of a linear model. */
static void ask_of_sum(const flow *const f, const operand *const x, const operand *const y,
                       const double sign, const demand *const own) {
  if (x->node == CONSTANT || y->node == CONSTANT) {
    demand asked = *own;
    /* A difference from data, as in the midpoint of a curve, tends to pass through 0. */
    if (sign < 0 && asked.level.weight == 0) asked.level = around(f->times, 0, 0);
    ask(f, x, through_line(asked, 1, sign * y->constant.number));
    ask(f, y, through_line(asked, sign, x->constant.number));
    return;
  }
  demand main = *own;
  main.low = -HUGE_VAL;
  main.high = HUGE_VAL;
  demand other = main;
  other.level.mean = 0;
  const bool first = sign < 0 || (is_parameter(f, x) && !is_parameter(f, y));
  ask(f, x, first ? main : other);
  ask(f, y, first ? other : main);
}

static demand through_power(const demand *const own, const double exponent) {
  demand asked = flags_of(own);
  asked.multimodal = true;
  if (!isfinite(exponent)) return asked;
  if (exponent != floor(exponent)) asked.low = 0;
  asked.spread = own->spread;
  asked.power = own->power * exponent;
  asked.level = around(own->level.weight, pow(own->level.mean, 1 / exponent), 0);
  return asked;
}

static void ask_of_product(const flow *const f, const operand *const x, const operand *const y,
                           const demand *const own) {
  if (x->node == CONSTANT || y->node == CONSTANT) {
    ask(f, x, through_line(*own, y->constant.number, 0));
    ask(f, y, through_line(*own, x->constant.number, 0));
    return;
  }
  demand asked = x->node == y->node ? through_power(own, 2) : flags_of(own);
  asked.multimodal = true;
  ask(f, x, asked);
  ask(f, y, asked);
}

/* A corner at a constant matters only where it lies among the data. */
static demand through_corner(const flow *const f, const node *const n, demand asked) {
  asked.multimodal = true;
  for (uint32_t i = 0; i < n->count; i++) {
    const operand *const x = &f->net->entries.at[n->first + i].value;
    if (x->node != CONSTANT && n->op != OP_ABS) continue;
    asked.kinked = true;
    asked.level = around(f->times, x->node == CONSTANT ? x->constant.number : 0, 0);
  }
  return asked;
}

static demand through_function(const flow *const f, const node *const n, const demand *const own) {
  demand asked = flags_of(own);
  switch (n->op) {
  case OP_FLOAT: return *own;
  case OP_NEGATE: return through_line(*own, -1, 0);
  case OP_SQRT: return through_power(own, 0.5);
  case OP_ABS:
  case OP_MIN:
  case OP_MAX: return through_corner(f, n, asked);
  case OP_LOG10:
  case OP_LOG: asked.low = 0; return asked;
  case OP_EXP:
    asked.level = around(f->times, own->level.mean > 0 ? log(own->level.mean) : 0, 1);
    return asked;
  case OP_ERF:
  case OP_ERFC:
  case OP_SIGMOID: asked.level = around(f->times, 0, 1); return asked;
  case OP_SIGN:
  case OP_ROUND:
  case OP_FLOOR:
  case OP_CEILING:
  case OP_TRUNCATE:
  case OP_QUOTIENT:
  case OP_FLOOR_QUOTIENT: asked.stepped = true; return asked;
  default: asked.multimodal = true; return asked;
  }
}

static void ask_of_arithmetic(const flow *const f, const node *const n, const demand *const own) {
  const operand *const x = &f->net->entries.at[n->first].value;
  const operand *const y = &f->net->entries.at[n->first + n->count - 1].value;
  if (n->op == OP_ADD || n->op == OP_SUBTRACT) {
    ask_of_sum(f, x, y, n->op == OP_ADD ? 1 : -1, own);
  } else if (n->op == OP_MULTIPLY) {
    ask_of_product(f, x, y, own);
  } else if (n->op == OP_DIVIDE && y->node == CONSTANT) {
    ask(f, x, through_line(*own, 1 / y->constant.number, 0));
  } else if (n->op == OP_DIVIDE && x->node == CONSTANT) {
    const demand inverse = through_line(*own, x->constant.number, 0);
    demand asked = through_power(&inverse, -1);
    if (inverse.low >= 0) asked.low = 1 / inverse.high;
    ask(f, y, asked);
  } else if ((n->op == OP_POWER || n->op == OP_CARET) && y->node == CONSTANT) {
    ask(f, x, through_power(own, y->constant.number));
  } else {
    const demand asked = through_function(f, n, own);
    ask(f, x, asked);
    if (n->count > 1) ask(f, y, asked);
  }
}

static void ask_of_entries(const flow *const f, const node *const n, const demand *const own) {
  const entry *const entries = &f->net->entries.at[n->first];
  for (uint32_t i = 0; i < n->count; i++) {
    demand asked = n->kind == SELECT ? *own : flags_of(own);
    if (n->kind == COMPARE && (n->op == OP_LESS || n->op == OP_AT_MOST)) {
      asked.stepped = true;
      if (entries[1 - i].value.node == CONSTANT)
        asked.level = around(f->times, entries[1 - i].value.constant.number, 0);
    }
    ask(f, &entries[i].value, asked);
  }
}

bool gather_demands(const network *const net, const double times, const bool smooth,
                    const uint32_t *const parameters, const uint32_t count, demand *const demands) {
  const flow f = {net, malloc(net->nodes.count * sizeof *f.of), count, times};
  if (!f.of) return false;
  for (uint32_t id = 0; id < net->nodes.count; id++) f.of[id] = NO_DEMAND;
  for (uint32_t id = net->nodes.count - 1; id > count; id--) {
    const node *const n = &net->nodes.at[id];
    if (has_instances(n))
      ask_of_instances(&f, n, &f.of[id]);
    else if (n->kind == ARITHMETIC)
      ask_of_arithmetic(&f, n, &f.of[id]);
    else if (n->count > 0)
      ask_of_entries(&f, n, &f.of[id]);
  }
  for (uint32_t i = 0; i < count; i++) {
    f.of[i + 1].stepped &= !smooth;
    add_demand(&demands[parameters[i]], &f.of[i + 1]);
  }
  free(f.of);
  return true;
}

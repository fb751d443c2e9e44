#include "world.h"

#include "family/special.h"

#include <float.h>
#include <gsl/gsl_randist.h>
#include <stdlib.h>

/* How many worlds of the finite RVs are searched for a bad parameter. It is only to name an RV
 * in a message. */
enum { SEARCHES = 32 };

typedef struct {
  double low, high;
} interval;

static const interval ANYWHERE = {-HUGE_VAL, HUGE_VAL};

/* A family, with numbers for its parameters. */
typedef struct {
  const family *kind;
  double parameter[MAX_PARAMETERS];
} fixed_law;

bool worlds_open(worlds *const w, const model *const m) {
  uint32_t widest = 1;
  for (uint32_t i = 0; i < m->all.sizes.count; i++)
    if (m->all.sizes.at[i] > widest) widest = m->all.sizes.at[i];
  for (uint32_t i = 0; i < m->unknowns.count; i++) {
    const uint32_t instances = m->net->nodes.at[m->unknowns.at[i].shown.node].count;
    if (instances > widest) widest = instances;
  }
  *w = (worlds){.m = m,
                .leaves = calloc(m->net->nodes.count, sizeof *w->leaves),
                .subjects = calloc(m->net->nodes.count, sizeof *w->subjects),
                .odds = calloc(widest, sizeof *w->odds)};
  return reader_open(&w->read, &m->all) && w->leaves && w->subjects && w->odds;
}

void worlds_release(worlds *const w) {
  reader_release(&w->read);
  free(w->leaves);
  free(w->subjects);
  free(w->odds);
}

static bool holds_now(const worlds *const w, const literal l) {
  return (read_number(&w->read, w->m->conditions[abs(l)]) != 0) == (l > 0);
}

static double standard_gaussian(stream *const random) {
  return random ? gsl_ran_gaussian_ziggurat(&random->gsl, 1) : 0;
}

/* One of the log weights in `odds`, by chance or else the greatest. NO_OUTCOME if none can be. */
static uint32_t pick(const worlds *const w, const uint32_t count, stream *const random) {
  uint32_t best = 0;
  for (uint32_t i = 1; i < count; i++)
    if (w->odds[i] > w->odds[best] || isnan(w->odds[i])) best = i;
  const double top = w->odds[best];
  if (!isfinite(top)) return NO_OUTCOME;
  double total = 0;
  for (uint32_t i = 0; random && i < count; i++) total += w->odds[i] = exp(w->odds[i] - top);
  double left = random ? total * stream_uniform(random) : 0;
  for (uint32_t i = 0; random && i < count; i++)
    if ((left -= w->odds[i]) < 0) return i;
  return best;
}

static bool draw_outcome(const worlds *const w, const bucket from, stream *const random) {
  const uint32_t count = outcomes_of(&w->m->all, from.decider);
  uint32_t *const outcome = &w->read.outcomes[from.decider];
  uint32_t least = UINT32_MAX;
  for (*outcome = 0; *outcome < count; ++*outcome) {
    wire leaf = read_leaf(&w->read, from.weight);
    const uint32_t degree = wire_take_degree(&w->m->all.wires, &leaf);
    const double weight = read_number(&w->read, leaf);
    w->odds[*outcome] = degree > least ? -HUGE_VAL : weight;
    if (degree >= least || !(weight > -HUGE_VAL)) continue;
    least = degree;
    for (uint32_t i = 0; i < *outcome; i++) w->odds[i] = -HUGE_VAL;
  }
  const uint32_t picked = pick(w, count, random);
  *outcome = picked == NO_OUTCOME ? 0 : picked;
  return picked != NO_OUTCOME;
}

/* False if the instance is no family, did not fire, or has bad parameters. */
static bool read_law(const worlds *const w, const uint32_t number, fixed_law *const out) {
  const instance *const fired = &w->m->net->instances.at[number];
  if (fired->kind != PARAMETRIC || !holds_now(w, fired->when)) return false;
  *out = (fixed_law){.kind = fired->family};
  for (uint32_t i = 0; i < fired->choices; i++) {
    const operand *const x = &w->m->net->choices.at[fired->first_choice + i].weight;
    out->parameter[i] =
        x->node == CONSTANT ? x->constant.number : read_number(&w->read, w->m->values[x->node]);
  }
  return family_valid(out->kind, out->parameter);
}

static bool read_average(const worlds *const w, const node *const n, fixed_law *const out) {
  double count = 0;
  *out = (fixed_law){.kind = gaussian_family};
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    fixed_law next;
    if (!holds_now(w, w->m->net->instances.at[i].when)) continue;
    if (combination_of(n, &w->m->net->instances.at[i]) != AS_AVERAGE || !read_law(w, i, &next))
      return false;
    out->parameter[0] += next.parameter[0];
    out->parameter[1] += next.parameter[1];
    count++;
  }
  out->parameter[0] /= count;
  out->parameter[1] /= count * count;
  return count > 0;
}

static bool is_bounded(const interval range) {
  return range.low > -HUGE_VAL || range.high < HUGE_VAL;
}

static double log_share(const fixed_law *const of, const interval range) {
  if (!(range.low < range.high)) return -HUGE_VAL;
  return is_bounded(range) ? family_log_interval(of->kind, range.low, range.high, of->parameter)
                           : 0;
}

/* By inverting the CDF, from the smaller tail. NaN if the range cannot be. */
static double draw_within(const fixed_law *const of, const interval range, stream *const random) {
  if (random && !is_bounded(range)) return family_draw(of->kind, &random->gsl, of->parameter);
  const double step = log_share(of, range) + log(random ? gsl_rng_uniform_pos(&random->gsl) : 0.5);
  if (!isfinite(step)) return NAN;
  const tails low = family_log_tails(of->kind, range.low, of->parameter);
  const tail_side side = low.upper < low.lower ? UPPER_TAIL : LOWER_TAIL;
  const double start =
      side == LOWER_TAIL ? low.lower : family_log_tails(of->kind, range.high, of->parameter).upper;
  const double x = family_quantile(of->kind, side, fmin(log_add(start, step), 0), of->parameter);
  if (!of->kind->continuous) return fmin(fmax(x, ceil(range.low)), floor(range.high));
  return fmin(fmax(x, nextafter(range.low, HUGE_VAL)), nextafter(range.high, -HUGE_VAL));
}

/* From the densities that fired, or from the counts if it is integrated. NaN if none did. */
static double draw_node(const worlds *const w, const uint32_t id, const interval range,
                        stream *const random) {
  const node *const n = &w->m->net->nodes.at[id];
  fixed_law of;
  if (n->rule == RULE_GAUSSIAN_AVERAGE && read_average(w, n, &of))
    return draw_within(&of, range, random);
  for (uint32_t i = 0; i < n->count; i++)
    w->odds[i] = read_law(w, n->first + i, &of) &&
                         (of.kind->continuous || w->m->analysis.notes[id].integrated)
                     ? log_share(&of, range)
                     : -HUGE_VAL;
  const uint32_t picked = pick(w, n->count, random);
  if (picked == NO_OUTCOME || !read_law(w, n->first + picked, &of)) return NAN;
  return draw_within(&of, range, random);
}

static double read_bound(const worlds *const w, const diagram bound, const double otherwise) {
  const double x = read_number(&w->read, bound);
  return isnan(x) ? otherwise : x;
}

static void start(worlds *const w) {
  reader_restart(&w->read);
  reader_set(&w->read, w->m->jacobians, 1);
}

static void set_coordinate(const worlds *const w, const unknown *const own, const double x,
                           stream *const random, double *const point) {
  const bool idle = own->chooser != NO_DECIDER &&
                    w->read.outcomes[own->chooser] != w->m->choosers.at[own->chooser].continuous;
  reader_set(&w->read, own->own_value, x);
  const double u = idle || isnan(x) ? (double)NAN : read_number(&w->read, own->inverse);
  /* A value may round to an end of its support. At 36, a logistic function is just short of 1. */
  point[own->place] = isnan(u) ? standard_gaussian(random) : isinf(u) ? copysign(36, u) : u;
  reader_set(&w->read, own->coordinate, point[own->place]);
}

static void set_leaf(const worlds *const w, const uint32_t id, const double x,
                     stream *const random) {
  const note *const noted = &w->m->analysis.notes[id];
  w->leaves[id] = x;
  double sum = 0;
  for (uint32_t i = noted->first_leaf; i < noted->first_leaf + noted->leaves; i++)
    sum += w->m->analysis.addends.at[i].factor * w->leaves[w->m->analysis.addends.at[i].node];
  w->subjects[id] = isnan(sum) ? standard_gaussian(random) : sum;
}

static void decide_comparison(const worlds *const w, const unknown *const own) {
  const uint32_t number = w->m->analysis.notes[own->shown.node].limit;
  const limit *const test = &w->m->analysis.limits.at[number];
  const bool below = w->subjects[test->subject] < read_bound(w, w->m->bounds[number], -HUGE_VAL);
  w->read.outcomes[own->chooser] = below == test->upper;
}

void worlds_draw_prior(worlds *const w, stream *const random, double *const point) {
  const model *const m = w->m;
  start(w);
  for (uint32_t i = 0; i < m->unknowns.count; i++) {
    const unknown *const own = &m->unknowns.at[i];
    const uint32_t id = own->shown.node;
    if (own->kind == A_COMPARISON)
      decide_comparison(w, own);
    else if (own->chooser != NO_DECIDER)
      draw_outcome(w,
                   (bucket){own->chooser, m->factors.at[m->choosers.at[own->chooser].factor].prior},
                   random);
    if (own->kind != A_MEMBER) continue;
    if (own->shown.role == ROLE_INTEGRATED)
      set_leaf(w, id, draw_node(w, id, ANYWHERE, random), random);
    if (own->shown.role != ROLE_CONTINUOUS) continue;
    const interval range = {read_bound(w, own->low, -HUGE_VAL), read_bound(w, own->high, HUGE_VAL)};
    set_coordinate(w, own, draw_node(w, id, range, random), random, point);
  }
}

static uint32_t outcome_in(const worlds *const w, const uint32_t decider, const argument given) {
  const chooser *const own = &w->m->choosers.at[decider];
  for (uint32_t i = 0; given.present && i < outcomes_of(&w->m->all, decider); i++)
    if (i != own->continuous && i != own->undefined &&
        values_identical(read_value(&w->read, w->m->outcomes.at[own->first_outcome + i]),
                         given.value))
      return i;
  const uint32_t outcome = given.present ? own->continuous : own->undefined;
  return outcome == NO_OUTCOME ? 0 : outcome;
}

void worlds_point_of(worlds *const w, const argument *const world, double *const point) {
  start(w);
  for (uint32_t i = 0; i < w->m->unknowns.count; i++) {
    const unknown *const own = &w->m->unknowns.at[i];
    if (own->kind == A_COMPARISON) decide_comparison(w, own);
    if (own->kind != A_MEMBER) continue;
    const argument given = world[own->place];
    const double x = given.present ? given.value.number : (double)NAN;
    if (own->chooser != NO_DECIDER)
      w->read.outcomes[own->chooser] = outcome_in(w, own->chooser, given);
    if (own->shown.role == ROLE_INTEGRATED) set_leaf(w, own->shown.node, x, NULL);
    if (own->shown.role == ROLE_CONTINUOUS) set_coordinate(w, own, x, NULL, point);
  }
}

static interval subject_range(const worlds *const w, const uint32_t id) {
  const model *const m = w->m;
  interval range = ANYWHERE;
  FOR_EACH_LIMIT(&m->analysis, k, id) {
    const limit *const test = &m->analysis.limits.at[k];
    const double bound = read_bound(w, m->bounds[k], -HUGE_VAL);
    if (holds_now(w, (literal)m->net->nodes.at[test->test].slot) == test->upper)
      range.high = fmin(range.high, bound);
    else
      range.low = fmax(range.low, bound);
  }
  return range;
}

/* Draws the sum, and then each Gaussian given what is left of it. */
static void draw_sum(const worlds *const w, const uint32_t id, stream *const random) {
  const note *const subject = &w->m->analysis.notes[id];
  const addend *const leaves = &w->m->analysis.addends.at[subject->first_leaf];
  const node *const nodes = w->m->net->nodes.at;
  fixed_law rest = {.kind = gaussian_family}, own = rest;
  bool defined = true;
  for (uint32_t i = 0; i < subject->leaves; i++) {
    defined = defined && read_law(w, nodes[leaves[i].node].first, &own);
    rest.parameter[0] += leaves[i].factor * own.parameter[0];
    rest.parameter[1] += leaves[i].factor * leaves[i].factor * own.parameter[1];
  }
  for (uint32_t i = 0; !defined && i < subject->leaves; i++)
    w->leaves[leaves[i].node] = draw_node(w, leaves[i].node, ANYWHERE, random);
  if (!defined) return;
  double left = draw_within(&rest, subject_range(w, id), random);
  for (uint32_t i = 0; i + 1 < subject->leaves; i++) {
    read_law(w, nodes[leaves[i].node].first, &own);
    const double weight = leaves[i].factor, mean = own.parameter[0], variance = own.parameter[1];
    const double gain = weight * variance / rest.parameter[1];
    const double x = mean + gain * (left - rest.parameter[0]) +
                     sqrt(variance * fmax(0, 1 - weight * gain)) * standard_gaussian(random);
    w->leaves[leaves[i].node] = x;
    left -= weight * x;
    rest.parameter[0] -= weight * mean;
    rest.parameter[1] = fmax(rest.parameter[1] - weight * weight * variance, DBL_MIN);
  }
  w->leaves[id] = left;
}

static void start_at(worlds *const w, const double *const point) {
  start(w);
  for (uint32_t i = 0; i < w->m->unknowns.count; i++) {
    const unknown *const own = &w->m->unknowns.at[i];
    if (own->kind == A_MEMBER && own->shown.role == ROLE_CONTINUOUS)
      reader_set(&w->read, own->coordinate, point[own->place]);
  }
}

bool worlds_at(worlds *const w, const double *const point, stream *const random, const bool whole,
               argument *const world) {
  const model *const m = w->m;
  start_at(w, point);
  for (uint32_t i = whole ? m->buckets.count : 0; i-- > 0;)
    if (!draw_outcome(w, m->buckets.at[i], random)) return false;
  for (uint32_t i = m->unknowns.count; i-- > 0;) { /* a subject comes before its other leaves */
    const unknown *const own = &m->unknowns.at[i];
    const uint32_t id = own->shown.node, leaves = m->analysis.notes[id].leaves;
    if (own->kind != A_MEMBER) continue;
    const bool integrated = own->shown.role == ROLE_INTEGRATED;
    argument *const out = &world[own->place];
    *out = (argument){0};
    if (!whole && (integrated || own->shown.role == ROLE_SUMMED)) continue;
    if (leaves == 1) w->leaves[id] = draw_node(w, id, subject_range(w, id), random);
    if (leaves > 1) draw_sum(w, id, random);
    if (!holds_now(w, (literal)m->net->nodes.at[id].slot)) continue;
    *out = (argument){
        integrated ? (value){w->leaves[id],
                             !gives_density(&m->net->instances.at[m->net->nodes.at[id].first])}
                   : read_value(&w->read, m->values[id]),
        true};
    if (integrated && isnan(out->value.number)) return false;
  }
  return true;
}

/* Draws the finite RVs forwards a few times, each evenly from the outcomes that it can have. */
uint32_t worlds_bad_parameter(worlds *const w, const double *const point) {
  const model *const m = w->m;
  stream random;
  stream_start(&random, 0, 0);
  start_at(w, point);
  for (uint32_t search = 0; search < (m->choosers.count ? SEARCHES : 1); search++) {
    for (uint32_t decider = 0; decider < m->choosers.count; decider++) {
      const uint32_t count = outcomes_of(&m->all, decider);
      const uint32_t first = (uint32_t)(stream_word(&random) % count);
      for (uint32_t i = 0; i < count; i++) {
        w->read.outcomes[decider] = (first + i) % count;
        if (read_number(&w->read, m->factors.at[m->choosers.at[decider].factor].joint) != -HUGE_VAL)
          break;
      }
    }
    for (uint32_t i = 0; i < m->factors.count; i++)
      if (isnan(read_number(&w->read, m->factors.at[i].joint)))
        return m->net->nodes.at[m->factors.at[i].node].name;
  }
  return 0;
}

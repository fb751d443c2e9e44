#include "analysis.h"

#include <stdlib.h>

/* A longer sum stays an ordinary comparison. A leaf with k free tests has 2^k contexts to
 * integrate, so one with more gets a coordinate instead. */
enum { LONGEST_SUM = 64, MOST_FREE_TESTS = 6 };

/* A comparison, which holds where `offset` and the addends come to less than 0. */
typedef struct {
  uint32_t test, first, count;
  requirement forced;
  double offset;
  bool solved;
} inequality;

/* An inequality in which a node stands. Mentions count from 1. */
typedef struct {
  uint32_t inequality, next;
} mention;

typedef struct {
  requirement forced;
  bool escapes; /* its value is read by more than the sums of inequalities */
  uint32_t first_mention, mentions;
} mark;

typedef struct {
  const density_request *request;
  const network *net;
  analysis *out;
  mark *marks;
  ARRAY(inequality) inequalities;
  ARRAY(addend) sides;
  ARRAY(mention) mentions;
} analyser;

static const instance *instance_at(const network *const net, const node *const n,
                                   const uint32_t i) {
  return &net->instances.at[n->first + i];
}

static const choice *rows_of(const network *const net, const instance *const fired) {
  return &net->choices.at[fired->first_choice];
}

/* Whether it is an unclamped variable whose instances are all densities, or else all counts. */
static bool is_parametric(const analyser *const s, const uint32_t id, const bool continuous) {
  const node *const n = &s->net->nodes.at[id];
  bool all = n->kind == VARIABLE && n->count > 0 && !s->out->notes[id].clamp;
  for (uint32_t i = 0; all && i < n->count; i++) {
    const instance *const fired = instance_at(s->net, n, i);
    all = fired->kind == PARAMETRIC && fired->family->continuous == continuous;
  }
  return all;
}

static bool is_continuous(const analyser *const s, const uint32_t id) {
  return is_parametric(s, id, true);
}

/* The operand that a variable merely names, or NULL. */
static const operand *alias_of(const analyser *const s, const uint32_t id) {
  const node *const n = &s->net->nodes.at[id];
  if (n->kind != VARIABLE || n->values || n->count != 1 || s->out->notes[id].clamp) return NULL;
  const instance *const only = instance_at(s->net, n, 0);
  const bool names = only->when == TRUE_LITERAL && only->kind == TABLE && only->choices == 1;
  return names && only->constant ? &rows_of(s->net, only)->value : NULL;
}

static uint8_t saturated(const uint32_t count) {
  return count < UINT8_MAX ? (uint8_t)count : UINT8_MAX;
}

static void find_needed(const analyser *const s) {
  const part *const problem = s->request->problem;
  note *const notes = s->out->notes;
  for (uint32_t i = 0; i < s->request->clamp_count; i++) {
    note *const own = &notes[s->request->clamps[i].node];
    own->has_density = s->request->clamps[i].has_density;
    own->clamp = own->has_density ? 0 : i + 1;
    own->needed = true;
  }
  for (uint32_t i = 0; i < problem->evidence.count; i++)
    notes[problem->evidence.at[i]].needed = true;
  for (uint32_t i = 0; i < problem->outputs.count; i++) {
    notes[literal_node(s->net, problem->outputs.at[i].when)].for_output = true;
    notes[problem->outputs.at[i].value.node].for_output = true;
  }
  for (uint32_t id = s->net->nodes.count - 1; id > CONSTANT; id--) {
    const node *const n = &s->net->nodes.at[id];
    note *const own = &notes[id];
    const bool random = n->kind == OBSERVED || (n->kind == VARIABLE && !alias_of(s, id));
    if (s->request->with_outputs && own->for_output && n->kind == VARIABLE) own->needed = true;
    if (s->request->transformed && s->request->transformed[id]) own->needed = true;
    const bool continuous = is_continuous(s, id);
    const uint8_t levels_below = saturated((uint32_t)own->levels_below + continuous);
    const bool drawn = own->for_output && !(own->needed && continuous);
    for (uint32_t i = 0; i < n->steps; i++) {
      note *const input = &notes[s->net->steps.at[n->first_step + i].node];
      input->for_output = input->for_output || drawn;
      if (!own->needed) continue;
      input->needed = true;
      input->uses = saturated((uint32_t)input->uses + (random ? 1 : own->uses));
      if (levels_below > input->levels_below) input->levels_below = levels_below;
    }
  }
  for (uint32_t id = CONSTANT + 1; id < s->net->nodes.count; id++) {
    const node *const n = &s->net->nodes.at[id];
    uint8_t levels_above = 0;
    for (uint32_t i = 0; i < n->steps; i++) {
      const uint8_t above = notes[s->net->steps.at[n->first_step + i].node].levels_above;
      if (above > levels_above) levels_above = above;
    }
    notes[id].levels_above = saturated((uint32_t)levels_above + is_continuous(s, id));
  }
}

static bool may_give(const network *const net, const instance *const fired,
                     const operand observed) {
  const choice *const rows = rows_of(net, fired);
  if (fired->kind == MASS) return rows[0].weight.constant.number > -HUGE_VAL;
  if (fired->kind != TABLE || observed.node != CONSTANT) return true;
  for (uint32_t i = 0; i < fired->choices; i++)
    if (rows[i].value.node != CONSTANT || values_match(rows[i].value.constant, observed.constant))
      return true;
  return false;
}

/* The one instance that must fire for the observation to be possible, or NULL. */
static const instance *sole_cause(const network *const net, const node *const n) {
  const instance *found = NULL;
  for (uint32_t i = 0; i < n->count; i++) {
    if (!may_give(net, instance_at(net, n, i), n->observed)) continue;
    if (found) return NULL;
    found = instance_at(net, n, i);
  }
  return found;
}

static void force(const analyser *const s, const literal l) {
  s->marks[literal_node(s->net, l)].forced = l > 0 ? MUST_HOLD : MUST_FAIL;
}

/* Unit propagation: marks the conditions that must hold or fail for the evidence to be possible.
 * The `keep` of a step is its literal in an AND, and the negation in an OR. */
static void force_inputs(const analyser *const s, const node *const n, const requirement forced) {
  const instance *const cause = n->kind == OBSERVED ? sole_cause(s->net, n) : NULL;
  if (cause) force(s, cause->when);
  if ((n->kind == AND && forced == MUST_HOLD) || (n->kind == OR && forced == MUST_FAIL))
    for (uint32_t i = 0; i < n->steps; i++) force(s, s->net->steps.at[n->first_step + i].keep);
}

static double constant_of(const entry *const e) {
  return e->value.node == CONSTANT ? e->value.constant.number : (double)NAN;
}

/* The factor of entry `i` in a node that is linear in its entries; not finite if it is not. */
static double factor_of(const network *const net, const node *const n, const uint32_t i) {
  const entry *const entries = &net->entries.at[n->first];
  if (entries[i].when != TRUE_LITERAL) return NAN;
  switch (n->op) {
  case OP_ADD:
  case OP_FLOAT: return 1;
  case OP_NEGATE: return -1;
  case OP_SUBTRACT: return i == 0 ? 1 : -1;
  case OP_MULTIPLY: return entries[i].value.node == CONSTANT ? 0 : constant_of(&entries[1 - i]);
  case OP_DIVIDE: return (i == 0) / constant_of(&entries[1]);
  default: return NAN;
  }
}

static bool is_linear(const network *const net, const node *const n) {
  bool linear = (n->kind == ARITHMETIC || n->kind == AGGREGATE) && n->count <= LONGEST_SUM;
  for (uint32_t i = 0; linear && i < n->count; i++) linear = isfinite(factor_of(net, n, i));
  return linear;
}

/* Adds to the inequality, which is the last and has room. False if it takes too many `steps`. */
// NOLINTNEXTLINE(misc-no-recursion): no deeper than LONGEST_SUM
static bool expand(analyser *const s, inequality *const sum, const operand *const x,
                   const double factor, int *const steps) {
  if (++*steps > LONGEST_SUM) return false;
  if (x->node == CONSTANT) return sum->offset += factor * x->constant.number, true;
  const node *const n = &s->net->nodes.at[x->node];
  const operand *const named = alias_of(s, x->node);
  if (named) return expand(s, sum, named, factor, steps);
  if (is_linear(s->net, n)) {
    for (uint32_t i = 0; i < n->count; i++)
      if (!expand(s, sum, &s->net->entries.at[n->first + i].value, factor * factor_of(s->net, n, i),
                  steps))
        return false;
    return true;
  }
  addend *const addends = &s->sides.at[sum->first];
  uint32_t i = 0;
  while (i < sum->count && addends[i].node != x->node) i++;
  if (i == sum->count) addends[sum->count++] = (addend){x->node, 0};
  addends[i].factor += factor;
  return true;
}

typedef struct {
  const operand *value;
  double sign;
} side;

/* Notes that `low` < `high`, if that is a short sum. Otherwise clears `*noted`. */
static bool note_inequality(analyser *const s, const uint32_t test, const requirement forced,
                            const side low, const side high, bool *const noted) {
  if (!RESERVE(s->sides, LONGEST_SUM) || !RESERVE(s->mentions, LONGEST_SUM)) return false;
  inequality sum = {test, s->sides.count, 0, forced, 0, false};
  int steps = 0;
  *noted = expand(s, &sum, low.value, low.sign, &steps) &&
           expand(s, &sum, high.value, -high.sign, &steps) && isfinite(sum.offset) && sum.count > 0;
  for (uint32_t i = 0; *noted && i < sum.count; i++)
    *noted = isnormal(s->sides.at[sum.first + i].factor);
  if (!*noted) return true;
  s->sides.count += sum.count;
  for (uint32_t i = 0; i < sum.count; i++) {
    mark *const own = &s->marks[s->sides.at[sum.first + i].node];
    s->mentions.at[s->mentions.count] = (mention){s->inequalities.count, own->first_mention};
    own->first_mention = s->mentions.count++;
    own->mentions++;
  }
  return APPEND(s->inequalities, sum);
}

static operand end_operand(const support_end end, const choice *const rows) {
  return isnan(end.at) ? rows[end.parameter].weight : (operand){.constant = {end.at, false}};
}

/* An observed value lies in its support, and either may be computed. */
static bool note_support(analyser *const s, const node *const n) {
  const instance *const cause = sole_cause(s->net, n);
  if (!cause || !gives_density(cause) || cause->family == gaussian_family) return true;
  const choice *const rows = rows_of(s->net, cause);
  double parameter[MAX_PARAMETERS];
  for (uint32_t i = 0; i < cause->choices; i++)
    parameter[i] = rows[i].weight.node == CONSTANT ? rows[i].weight.constant.number : (double)NAN;
  const support ends = family_support(cause->family, parameter);
  const operand low = end_operand(ends.low, rows), high = end_operand(ends.high, rows);
  bool noted = false;
  return note_inequality(s, CONSTANT, MUST_HOLD, (side){&low, 1}, (side){&n->observed, 1},
                         &noted) &&
         note_inequality(s, CONSTANT, MUST_HOLD, (side){&n->observed, 1}, (side){&high, 1}, &noted);
}

static bool is_absolute(const node *const n) {
  return n->kind == ARITHMETIC && n->op == OP_ABS;
}

/* An absolute value that the evidence keeps small makes two inequalities, to be solved together. */
static bool note_comparison(analyser *const s, const uint32_t id, bool *const noted) {
  const entry *const entries = &s->net->entries.at[s->net->nodes.at[id].first];
  const requirement forced = s->marks[id].forced;
  side sides[2] = {{&entries[0].value, 1}, {&entries[1].value, 1}};
  side *const small = &sides[forced == MUST_FAIL];
  const node *const outer = &s->net->nodes.at[small->value->node];
  const bool twofold = forced != FREE && is_absolute(outer);
  if (twofold) small->value = &s->net->entries.at[outer->first].value;
  if (!note_inequality(s, id, forced, sides[0], sides[1], noted)) return false;
  if (!twofold || !*noted) return true;
  small->sign = -1;
  if (!note_inequality(s, id, forced, sides[0], sides[1], noted)) return false;
  if (!*noted) s->inequalities.at[s->inequalities.count - 1].solved = true; /* so never alone */
  return true;
}

static void let_inputs_escape(const analyser *const s, const node *const n) {
  if (n->kind == AND || n->kind == OR) return;
  const bool random = n->kind == VARIABLE || n->kind == OBSERVED;
  if (n->kind == OBSERVED) s->marks[n->observed.node].escapes = true;
  for (uint32_t i = 0; i < n->count; i++) {
    if (!random) {
      s->marks[s->net->entries.at[n->first + i].value.node].escapes = true;
      continue;
    }
    const instance *const fired = instance_at(s->net, n, i);
    for (uint32_t j = 0; j < fired->choices; j++) {
      s->marks[rows_of(s->net, fired)[j].weight.node].escapes = true;
      s->marks[rows_of(s->net, fired)[j].value.node].escapes = true;
    }
  }
}

static bool find_inequalities(analyser *const s) {
  for (uint32_t id = s->net->nodes.count - 1; id > CONSTANT; id--) {
    const node *const n = &s->net->nodes.at[id];
    if (!s->out->notes[id].needed) continue;
    force_inputs(s, n, s->marks[id].forced);
    bool contained = !s->marks[id].escapes && (is_linear(s->net, n) || alias_of(s, id) ||
                                               (is_absolute(n) && s->marks[id].mentions == 0));
    if (n->kind == OBSERVED && !note_support(s, n)) return false;
    if (n->kind == COMPARE && (n->op == OP_LESS || n->op == OP_AT_MOST) &&
        !note_comparison(s, id, &contained))
      return false;
    if (!contained) let_inputs_escape(s, n);
  }
  return true;
}

static double factor_in(const analyser *const s, const inequality *const sum, const uint32_t id) {
  for (uint32_t i = sum->first; i < sum->first + sum->count; i++)
    if (s->sides.at[i].node == id) return s->sides.at[i].factor;
  return 0;
}

/* Makes a limit of the inequality. The leaves that are integrated belong to the subject. */
static bool solve_for(analyser *const s, inequality *const sum, const uint32_t subject) {
  analysis *const out = s->out;
  const double own = factor_in(s, sum, subject);
  limit made = {subject,
                sum->test,
                own > 0,
                sum->forced,
                -sum->offset / own,
                out->addends.count,
                0,
                out->notes[subject].limit};
  for (uint32_t i = sum->first; i < sum->first + sum->count; i++) {
    const addend other = {s->sides.at[i].node, -s->sides.at[i].factor / own};
    if (other.node == subject || out->notes[other.node].integrated) continue;
    if (!APPEND(out->addends, other)) return false;
    s->marks[other.node].escapes = true;
    made.count++;
  }
  sum->solved = true;
  out->notes[subject].limit = out->limits.count;
  if (sum->test != CONSTANT) out->notes[sum->test].limit = out->limits.count;
  return APPEND(out->limits, made);
}

#define FOR_EACH_MENTION(s, k, id)                                                                 \
  for (uint32_t k = (s)->marks[id].first_mention; k; k = (s)->mentions.at[k].next)

static inequality *mentioned_in(const analyser *const s, const uint32_t at) {
  return &s->inequalities.at[s->mentions.at[at].inequality];
}

static bool is_flat(const analyser *const s, const uint32_t id) {
  return s->request->flat && s->request->flat[id];
}

/* Whether only linear comparisons read it, so that it can be integrated out. */
static bool is_leaf(const analyser *const s, const uint32_t id) {
  const note *const own = &s->out->notes[id];
  if (!own->needed || own->integrated || s->marks[id].escapes) return false;
  const bool count = is_parametric(s, id, false);
  if (!count && !is_continuous(s, id)) return false;
  if (s->request->with_outputs || own->has_density || is_flat(s, id)) return false;
  uint32_t free_tests = 0;
  FOR_EACH_MENTION(s, at, id) {
    free_tests += mentioned_in(s, at)->forced == FREE;
    /* Dividing by a factor could round the bound past a count. */
    if (count && fabs(factor_in(s, mentioned_in(s, at), id)) != 1) return false;
  }
  return free_tests <= MOST_FREE_TESTS;
}

static bool is_one_gaussian(const analyser *const s, const uint32_t id) {
  const node *const n = &s->net->nodes.at[id];
  return n->count == 1 && instance_at(s->net, n, 0)->family == gaussian_family;
}

/* Whether the other leaf always stands beside the subject, and `ratio` times as much. */
static bool always_beside(const analyser *const s, const uint32_t subject, const uint32_t other,
                          const double ratio) {
  if (s->marks[other].mentions != s->marks[subject].mentions || !is_leaf(s, other) ||
      !is_one_gaussian(s, subject) || !is_one_gaussian(s, other))
    return false;
  FOR_EACH_MENTION(s, at, subject) {
    const inequality *const sum = mentioned_in(s, at);
    if (factor_in(s, sum, other) / factor_in(s, sum, subject) != ratio) return false;
  }
  return true;
}

static bool integrate(analyser *const s, const uint32_t subject) {
  analysis *const out = s->out;
  note *const own = &out->notes[subject];
  own->integrated = true;
  own->first_leaf = out->addends.count;
  const uint32_t first = s->marks[subject].first_mention;
  const inequality sum = first ? *mentioned_in(s, first) : (inequality){0};
  for (uint32_t i = sum.first; i < sum.first + sum.count; i++) {
    const addend leaf = {s->sides.at[i].node, s->sides.at[i].factor / factor_in(s, &sum, subject)};
    if (leaf.node >= subject || !always_beside(s, subject, leaf.node, leaf.factor)) continue;
    if (!APPEND(out->addends, leaf)) return false;
    out->notes[leaf.node].integrated = true;
  }
  if (!APPEND(out->addends, ((addend){subject, 1}))) return false;
  own->leaves = out->addends.count - own->first_leaf;
  FOR_EACH_MENTION(s, at, subject)
  if (!solve_for(s, mentioned_in(s, at), subject)) return false;
  return true;
}

static bool find_limits(analyser *const s) {
  for (uint32_t id = s->net->nodes.count - 1; id > CONSTANT; id--)
    if (is_leaf(s, id) && !integrate(s, id)) return false;
  for (uint32_t i = 0; i < s->inequalities.count; i++) {
    inequality *const sum = &s->inequalities.at[i];
    uint32_t last = CONSTANT;
    for (uint32_t j = sum->first; j < sum->first + sum->count; j++)
      if (s->sides.at[j].node > last) last = s->sides.at[j].node;
    if (sum->solved || sum->forced == FREE || !is_continuous(s, last) || is_flat(s, last)) continue;
    if (!solve_for(s, sum, last)) return false;
  }
  return true;
}

bool analyse_part(const density_request *const request, analysis *const out) {
  analyser s = {.request = request, .net = request->problem->net, .out = out};
  out->notes = calloc(s.net->nodes.count, sizeof *out->notes);
  s.marks = calloc(s.net->nodes.count, sizeof *s.marks);
  bool ok =
      out->notes && s.marks && APPEND(out->limits, (limit){0}) && APPEND(s.mentions, (mention){0});
  if (ok) find_needed(&s);
  ok = ok && find_inequalities(&s) && find_limits(&s);
  free(s.marks);
  free(s.inequalities.at);
  free(s.sides.at);
  free(s.mentions.at);
  return ok;
}

void analysis_release(analysis *const s) {
  free(s->notes);
  free(s->limits.at);
  free(s->addends.at);
}

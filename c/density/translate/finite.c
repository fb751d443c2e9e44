/* An unobserved RV. Its *outcomes* are its distinct point values, one more for all its densities,
 * and one for being undefined. If chance picks among them it gets a decider, to be summed out. */
#include "model.h"

/* Of a count that is summed out. Each of its values costs gates in every gradient. */
enum { LONGEST_RANGE = 256 };

typedef struct {
  model *m;
  uint32_t id;
  const node *n;
  double least, most; /* of the counts that it may be */
  bool overlaps;      /* several instances may fire together */
  bool has_density;
  bool names_values; /* each instance is a val/1, so that nothing is left to chance */
  uint32_t first_choice, first_count; /* where its rows start, and its counts among its outcomes */
  uint32_t decider;
  chooser choice;
} variable;

static void firing_leaf(void *const context, const uint32_t *const input, const uint32_t length,
                        diagram *const results) {
  variable *const v = context;
  results[0] = length > 0 ? WIRE_ONE : WIRE_ZERO;
  v->overlaps = v->overlaps || (length > 0 && length > CASE_HEADER + input[1]);
}

static void range_leaf(void *const context, const uint32_t *const input, const uint32_t length,
                       diagram *const results) {
  variable *const v = context;
  circuit *const c = &v->m->all.wires;
  combine_cases(v->m, v->n, input, length);
  for (uint32_t i = 0; i < v->m->components.count; i++) {
    const component *const of = &v->m->components.at[i];
    if (of->source->kind != PARAMETRIC || of->of.kind->continuous) continue;
    const span ends = law_support(c, &of->of);
    const double low = wire_constant(c, ends.low), high = wire_constant(c, ends.high);
    v->least = fmin(v->least, isnan(low) ? 0 : ceil(low));
    v->most = fmax(v->most, isnan(high) ? HUGE_VAL : floor(high));
  }
  results[0] = WIRE_ZERO;
}

/* The condition that it is defined. */
static diagram find_firing(variable *const v) {
  model *const m = v->m;
  bool has_counts = false;
  v->names_values = v->n->values == 0;
  for (uint32_t i = v->n->first; i < v->n->first + v->n->count; i++) {
    const instance *const fired = &m->net->instances.at[i];
    v->has_density = v->has_density || gives_density(fired);
    has_counts = has_counts || (fired->kind == PARAMETRIC && !gives_density(fired));
    v->names_values =
        v->names_values && fired->kind == TABLE && fired->choices == 1 && fired->constant;
  }
  if (has_counts) {
    push_cases(m, v->n, WITH_WEIGHTS);
    tabulate_input(m, 0, range_leaf, v);
  }
  push_cases(m, v->n, GUARDS_ONLY);
  return diagram_condition(&m->all, tabulate_input(m, 0, firing_leaf, v));
}

static void naming_leaf(void *const context, const uint32_t *const input, const uint32_t length,
                        diagram *const results) {
  (void)context;
  results[0] = length > 0 ? input[CASE_HEADER + 1] : WIRE_ANY;
}

static uint32_t outcome_count(const variable *const v) {
  return v->m->outcomes.count - v->choice.first_outcome;
}

static uint32_t add_outcome(const variable *const v, const diagram x) {
  const uint32_t place = outcome_count(v);
  diagrams_got(&v->m->all, APPEND(v->m->outcomes, x));
  return place;
}

static uint32_t outcome_of_row(const variable *const v, const choice *const row) {
  if (v->n->values) return (uint32_t)row->value.constant.number - 1;
  const diagram x = operand_of(v->m, &row->value);
  v->m->all.work += outcome_count(v) / SCANS_PER_STEP;
  for (uint32_t i = 0; i < outcome_count(v); i++)
    if (v->m->outcomes.at[v->choice.first_outcome + i] == x) return i;
  return add_outcome(v, x);
}

static void list_outcomes(variable *const v) {
  model *const m = v->m;
  circuit *const c = &m->all.wires;
  for (uint32_t k = 1; k <= v->n->values; k++) add_outcome(v, wire_value(c, (value){k, true}));
  v->first_count = outcome_count(v);
  for (uint32_t k = 0; k <= v->most - v->least; k++)
    add_outcome(v, wire_value(c, (value){v->least + k, true}));
  m->row_outcomes.count = 0;
  for (uint32_t i = v->n->first; i < v->n->first + v->n->count; i++) {
    const instance *const fired = &m->net->instances.at[i];
    const bool has_rows = fired->kind == TABLE || fired->kind == BERNOULLI;
    if (i == v->n->first) v->first_choice = fired->first_choice;
    for (uint32_t j = 0; j < fired->choices && !diagrams_failed(&m->all); j++) {
      const uint32_t outcome =
          has_rows ? outcome_of_row(v, &m->net->choices.at[fired->first_choice + j]) : NO_OUTCOME;
      diagrams_got(&m->all, APPEND(m->row_outcomes, outcome));
    }
  }
  if (v->has_density) v->choice.continuous = add_outcome(v, WIRE_ANY);
}

static void add_odds(const variable *const v, const uint32_t outcome, const wire weight) {
  v->m->odds.at[outcome] = weight_sum(v->m, v->m->odds.at[outcome], weight);
}

static void add_component(const variable *const v, const component *const of) {
  model *const m = v->m;
  const instance *const source = of->source;
  if (source->kind == TABLE || source->kind == BERNOULLI) {
    for (uint32_t i = 0; i < source->choices; i++)
      add_odds(v, m->row_outcomes.at[source->first_choice - v->first_choice + i],
               row_weight(m, of, i));
  } else if (gives_density(source)) {
    add_odds(v, v->choice.continuous, WIRE_ZERO);
  } else if (source->kind == PARAMETRIC) {
    for (uint32_t k = 0; k <= v->most - v->least; k++) {
      const wire count = m->outcomes.at[v->choice.first_outcome + v->first_count + k];
      add_odds(v, v->first_count + k, law_log_density(&m->all.wires, &of->of, count, false));
    }
  } else {
    for (uint32_t i = 0; i < outcome_count(v); i++) add_odds(v, i, WIRE_FAULT);
  }
}

static void odds_leaf(void *const context, const uint32_t *const input, const uint32_t length,
                      diagram *const results) {
  const variable *const v = context;
  model *const m = v->m;
  combine_cases(m, v->n, input, length);
  m->all.work += outcome_count(v);
  for (uint32_t i = 0; i < outcome_count(v); i++)
    m->odds.at[i] = length == 0 && i == v->choice.undefined ? WIRE_ZERO : WIRE_NEVER;
  for (uint32_t i = 0; i < m->components.count; i++) add_component(v, &m->components.at[i]);
  for (uint32_t i = 0; i < outcome_count(v); i++)
    m->odds.at[i] = mean_weight(m, m->odds.at[i], m->components.count);
  results[0] = diagram_switch(&m->all, v->decider, m->odds.at);
}

static void add_decider(variable *const v, const diagram defined) {
  model *const m = v->m;
  if (defined != WIRE_ONE || outcome_count(v) == 0) v->choice.undefined = add_outcome(v, WIRE_ANY);
  v->decider = diagram_new_decider(&m->all, outcome_count(v));
  v->choice.factor = m->factors.count;
  if (!diagrams_got(&m->all, APPEND(m->choosers, v->choice) && RESERVE(m->odds, outcome_count(v))))
    return;
  push_cases(m, v->n, WITH_WEIGHTS);
  const diagram odds = tabulate_input(m, 0, odds_leaf, v);
  diagrams_got(&m->all, APPEND(m->factors, ((factor){odds, odds, v->id, false})));
  diagram *const slots = &m->conditions[v->n->slot];
  if (v->choice.undefined != NO_OUTCOME)
    slots[0] = diagram_choose(&m->all, diagram_is(&m->all, v->decider, v->choice.undefined),
                              WIRE_ZERO, WIRE_ONE);
  for (uint32_t k = 1; k <= v->n->values; k++) slots[k] = diagram_is(&m->all, v->decider, k - 1);
}

static void clamp_variable(variable *const v, const argument outcome) {
  model *const m = v->m;
  diagram *const slots = &m->conditions[v->n->slot];
  const diagram weight =
      outcome.present
          ? observed_weight(m, v->n, wire_value(&m->all.wires, outcome.value))
          : diagram_settle(&m->all, diagram_choose(&m->all, find_firing(v), WIRE_NEVER, WIRE_ZERO));
  add_evidence_factor(m, v->id, weight);
  slots[0] = outcome.present ? WIRE_ONE : WIRE_ZERO;
  for (uint32_t k = 1; k <= v->n->values; k++)
    slots[k] = outcome.present && outcome.value.number == k ? WIRE_ONE : WIRE_ZERO;
  if (outcome.present) m->values[v->id] = wire_value(&m->all.wires, outcome.value);
}

/* For a clamp that asks for a density: rules out the contexts where `uses` fails. */
static void require_density(const variable *const v, const diagram uses) {
  model *const m = v->m;
  if (!m->analysis.notes[v->id].has_density) return;
  const diagram weight =
      diagram_settle(&m->all, diagram_choose(&m->all, uses, WIRE_ZERO, WIRE_NEVER));
  add_evidence_factor(m, v->id, weight);
}

static void add_choices(variable *const v, unknown *const own, const diagram defined) {
  model *const m = v->m;
  list_outcomes(v);
  if (diagrams_failed(&m->all)) return;
  if (v->has_density && outcome_count(v) == 1) {
    m->outcomes.count = v->choice.first_outcome;
    m->values[v->id] = add_coordinate(m, own, WIRE_ONE);
    require_density(v, defined);
    return;
  }
  add_decider(v, defined);
  if (diagrams_failed(&m->all)) return;
  own->chooser = v->decider;
  diagram *const outcomes = &m->outcomes.at[v->choice.first_outcome];
  if (v->has_density) {
    const diagram uses = diagram_is(&m->all, v->decider, v->choice.continuous);
    outcomes[v->choice.continuous] = add_coordinate(m, own, uses);
    require_density(v, uses);
  }
  m->values[v->id] = diagram_switch(&m->all, v->decider, outcomes);
}

void translate_variable(model *const m, const uint32_t id) {
  variable v = {m,
                id,
                &m->net->nodes.at[id],
                .least = HUGE_VAL,
                .most = -HUGE_VAL,
                .choice = {0, m->outcomes.count, NO_OUTCOME, NO_OUTCOME, false}};
  const note *const noted = &m->analysis.notes[id];
  unknown own = {.shown = {.node = id, .role = ROLE_SUMMED}, .chooser = NO_DECIDER};
  if (noted->clamp) {
    own.shown.role = ROLE_CLAMPED;
    clamp_variable(&v, m->request->clamps[noted->clamp - 1].outcome);
  } else {
    const diagram defined = m->conditions[v.n->slot] = find_firing(&v);
    if (v.names_values && !v.overlaps) {
      push_cases(m, v.n, WITH_VALUES);
      m->values[id] = tabulate_input(m, 0, naming_leaf, NULL);
      return;
    }
    if (noted->integrated)
      own.shown.role = ROLE_INTEGRATED;
    else if (v.most - v.least >= LONGEST_RANGE)
      model_refuse(m, "unbounded", id);
    else
      add_choices(&v, &own, defined);
  }
  diagrams_got(&m->all, APPEND(m->unknowns, own));
}

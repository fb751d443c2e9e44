#include "density.h"

#include "density/run/program.h"
#include "density/run/world.h"

#include <stdlib.h>

/* The steps that building may take: so many, and more for each node and row of the network. More
 * would admit wider sums, and make a refusal slower. */
enum { BASE_BUDGET = 3000000, BUDGET_PER_ITEM = 40, LARGEST_BUDGET = 100000000 };

struct density {
  model symbols;
  program joint, prior;
  const passes *run;
  ARRAY(member) members;
  numbers unknowns; /* by member: its place among those of `symbols` */
  density_shape shape;
  bool whole_worlds;
};

struct density_state {
  const density *of;
  tape joint, prior;
  worlds reading;
  double temperature;
  bool faulty; /* the last density was NaN */
};

static uint64_t budget_for(const density_request *const request) {
  const network *const net = request->problem->net;
  const uint64_t items = (uint64_t)net->nodes.count + net->choices.count + net->entries.count;
  uint64_t beyond = BASE_BUDGET;
  if (request->max_cells > 0 && request->max_cells < beyond) beyond = request->max_cells;
  const uint64_t budget = beyond + BUDGET_PER_ITEM * items;
  return budget < LARGEST_BUDGET ? budget : LARGEST_BUDGET;
}

static bool needs_whole_worlds(const model *const m, const unknown *const own) {
  const uint32_t id = own->shown.node;
  if (own->shown.role != ROLE_CONTINUOUS)
    return own->shown.role != ROLE_CLAMPED && m->analysis.notes[id].for_output;
  return is_branch(m->values[id]) ||
         top_decider(&m->all, m->conditions[m->net->nodes.at[id].slot]) < TEST_BIT;
}

static bool list_members(density *const d, const bool for_outputs) {
  model *const m = &d->symbols;
  if (!RESERVE(d->members, m->unknowns.count + 1) || !RESERVE(d->unknowns, m->unknowns.count + 1))
    return false;
  d->members.count = m->dimension;
  d->whole_worlds = !for_outputs;
  for (uint32_t i = 0; i < m->unknowns.count; i++) {
    unknown *const own = &m->unknowns.at[i];
    if (own->kind != A_MEMBER) continue;
    if (own->shown.role != ROLE_CONTINUOUS) own->place = d->members.count++;
    own->shown.switches = own->chooser != NO_DECIDER && m->choosers.at[own->chooser].switches;
    d->members.at[own->place] = own->shown;
    d->unknowns.at[own->place] = i;
    d->whole_worlds = d->whole_worlds || needs_whole_worlds(m, own);
  }
  return true;
}

static bool build(density *const d, const density_request *const request) {
  model *const m = &d->symbols;
  if (!diagrams_open(&m->all, budget_for(request)) || !analyse_part(request, &m->analysis) ||
      !translate_part(m))
    return false;
  wire joint = eliminate_joint(m);
  if (!diagrams_failed(&m->all)) m->all.budget += m->all.work;
  const wire prior = eliminate_prior(m);
  if (diagrams_failed(&m->all)) {
    if (!m->all.wires.out_of_memory) model_refuse(m, "too_wide", CONSTANT);
    return false;
  }
  diagrams_close(&m->all);
  const uint32_t degree = wire_take_degree(&m->all.wires, &joint);
  const uint32_t inputs = FIRST_COORDINATE + m->dimension;
  if (!list_members(d, request->for_outputs) ||
      !program_compile(&m->all.wires, joint, inputs, &d->joint) ||
      !program_compile(&m->all.wires, prior, inputs, &d->prior))
    return false;
  d->shape = (density_shape){.dimension = m->dimension,
                             .members = d->members.at,
                             .member_count = d->members.count,
                             .most_outcomes = 2,
                             .possible = joint != WIRE_NEVER,
                             .smooth = d->joint.smooth,
                             .degree = degree,
                             .cost = d->joint.cost};
  for (uint32_t i = 0; i < m->all.sizes.count; i++)
    if (m->all.sizes.at[i] > d->shape.most_outcomes) d->shape.most_outcomes = m->all.sizes.at[i];
  return true;
}

density *density_new(const density_request *const request, remark *const refusal) {
  *refusal = (remark){0};
  density *const d = calloc(1, sizeof *d);
  if (!d) return NULL;
  d->symbols = (model){.request = request, .net = request->problem->net};
  d->run = &passes_portable;
#ifdef HAVE_AVX2_KERNEL
  if (request->code == &kernel_avx2) d->run = &passes_avx2;
#endif
  const bool built = build(d, request);
  d->symbols.request = NULL;
  if (built) return d;
  if (!d->symbols.all.wires.out_of_memory) *refusal = d->symbols.refusal;
  if (d->symbols.all.work > d->symbols.all.budget) refusal->figure = (double)budget_for(request);
  density_free(d);
  return NULL;
}

void density_free(density *const d) {
  if (!d) return;
  model_release(&d->symbols);
  program_release(&d->joint);
  program_release(&d->prior);
  free(d->members.at);
  free(d->unknowns.at);
  free(d);
}

const density_shape *density_shape_of(const density *const d) {
  return &d->shape;
}

uint32_t density_outcomes(const density *const d, const uint32_t place, clamp *const outcomes) {
  const model *const m = &d->symbols;
  const unknown *const own = &m->unknowns.at[d->unknowns.at[place]];
  const uint32_t id = own->shown.node;
  const diagram defined = m->conditions[m->net->nodes.at[id].slot];
  uint32_t count = 0;
  if (own->shown.role == ROLE_CLAMPED || own->shown.role == ROLE_INTEGRATED) return 0;
  if (own->shown.role == ROLE_CONTINUOUS && defined != WIRE_ZERO)
    outcomes[count++] = (clamp){.node = id, .has_density = true};
  if (m->analysis.notes[id].has_density && count > 0) return count;
  for (uint32_t k = 0; own->chooser != NO_DECIDER && k < outcomes_of(&m->all, own->chooser); k++) {
    const chooser *const choice = &m->choosers.at[own->chooser];
    const diagram x = m->outcomes.at[choice->first_outcome + k];
    if (k == choice->continuous || k == choice->undefined) continue;
    if (is_branch(x) || !wire_is_constant(&m->all.wires, x)) return 0;
    const gate *const g = &m->all.wires.gates.at[x];
    outcomes[count++] = (clamp){id, {{g->constant, g->integer}, true}, false};
  }
  if (defined != WIRE_ONE) outcomes[count++] = (clamp){.node = id};
  return count;
}

density_state *density_state_new(const density *const d) {
  density_state *const s = calloc(1, sizeof *s);
  if (!s) return NULL;
  s->of = d;
  s->temperature = 1;
  if (!tape_open(&d->joint, &s->joint) || !tape_open(&d->prior, &s->prior) ||
      !worlds_open(&s->reading, &d->symbols)) {
    density_state_free(s);
    return NULL;
  }
  density_set_jacobians(s, true);
  return s;
}

void density_state_free(density_state *const s) {
  if (!s) return;
  tape_release(&s->joint);
  tape_release(&s->prior);
  worlds_release(&s->reading);
  free(s);
}

void density_set_temperature(density_state *const s, const double temperature) {
  s->temperature = temperature;
}

void density_set_jacobians(density_state *const s, const bool included) {
  s->joint.values[JACOBIAN_INPUT] = s->prior.values[JACOBIAN_INPUT] = included;
}

/* Returns `share` of the program's result, and adds as much of its gradient. */
static double add_share(const density *const d, const program *const p, const tape *const t,
                        const double share, const double *const point, double *const gradient) {
  if (share == 0) return 0;
  const uint32_t dimension = d->shape.dimension;
  for (uint32_t i = 0; i < dimension; i++) t->values[FIRST_COORDINATE + i] = point[i];
  const double result = d->run->forward(p, t);
  if (!gradient || !isfinite(result)) return share * result;
  d->run->backward(p, t);
  for (uint32_t i = 0; i < dimension; i++) gradient[i] += share * t->adjoints[FIRST_COORDINATE + i];
  return share * result;
}

double density_at(density_state *const s, const double *const point, double *const gradient) {
  const density *const d = s->of;
  const uint32_t length = gradient ? d->shape.dimension : 0;
  for (uint32_t i = 0; i < length; i++) gradient[i] = 0;
  const double joint = add_share(d, &d->joint, &s->joint, s->temperature, point, gradient);
  const double result =
      joint + add_share(d, &d->prior, &s->prior, 1 - s->temperature, point, gradient);
  s->faulty = isnan(joint);
  bool finite = isfinite(result);
  for (uint32_t i = 0; i < length; i++) finite &= fabs(gradient[i]) < HUGE_VAL;
  if (finite) return result;
  for (uint32_t i = 0; i < length; i++) gradient[i] = 0;
  return -HUGE_VAL;
}

bool density_was_invalid(const density_state *const s) {
  return s->faulty;
}

uint32_t density_bad_parameter(density_state *const s) {
  return s->faulty ? worlds_bad_parameter(&s->reading, s->joint.values + FIRST_COORDINATE) : 0;
}

void density_draw_prior(density_state *const s, stream *const random, double *const point) {
  worlds_draw_prior(&s->reading, random, point);
}

bool density_world(density_state *const s, const double *const point, stream *const random,
                   argument *const world) {
  return worlds_at(&s->reading, point, random, s->of->whole_worlds, world);
}

void density_point_of(density_state *const s, const argument *const world, double *const point) {
  worlds_point_of(&s->reading, world, point);
}

bool density_put_world(const density *const d, const argument *const world, block *const b,
                       const uint32_t lane) {
  mask one = NO_LANES;
  mask_put(&one, lane, true);
  for (uint32_t i = 0; i < d->members.count; i++) {
    const uint32_t id = d->members.at[i].node;
    const member_role role = d->members.at[i].role;
    const node *const n = &b->net->nodes.at[id];
    if (!d->whole_worlds && (role == ROLE_SUMMED || role == ROLE_INTEGRATED)) continue;
    if (!block_give(b, id, one, n->values == 0)) return false;
    mask_put(&b->slots[n->slot], lane, world[i].present);
    if (n->values == 0) put_value(b, id, lane, world[i].value);
    for (uint32_t k = 1; k <= n->values; k++)
      mask_put(&b->slots[n->slot + k], lane, world[i].present && world[i].value.number == k);
  }
  return true;
}

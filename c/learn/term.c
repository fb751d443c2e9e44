#include "term.h"

#include "density/circuit/gate.h"

#include <stdlib.h>

static bool list_parameters(const term_source *const source, const term *const t,
                            numbers *const found) {
  for (uint32_t i = 0; i < t->piece_count; i++) {
    const piece *const own = &source->all->pieces.at[t->pieces[i]];
    for (uint32_t j = own->first; j < own->first + own->length; j++) {
      const uint32_t word = source->all->words.at[j];
      if (tag_of(word) != WORD_PARAMETER || source->node_of[payload_of(word)]) continue;
      if (!APPEND(*found, payload_of(word))) return false;
      source->node_of[payload_of(word)] = found->count;
    }
  }
  return true;
}

/* Leaves out any parameter that the density does not read, as one behind a test that is false. */
static bool take_shape(term *const t) {
  const density_shape *const shape = density_shape_of(t->built);
  uint32_t kept = 0;
  for (; kept < t->count && kept < shape->dimension && shape->members[kept].node <= t->count;
       kept++)
    t->parameters[kept] = t->parameters[shape->members[kept].node - 1];
  t->count = kept;
  t->hidden = shape->dimension - kept;
  t->cost = shape->cost;
  t->state = density_state_new(t->built);
  t->point = calloc(4 * (size_t)shape->dimension + 1, sizeof *t->point);
  if (!t->state || !t->point) return false;
  t->joint_gradient = t->point + shape->dimension;
  t->gradient = t->joint_gradient + shape->dimension;
  t->kept = t->gradient + t->count;
  t->mode = t->kept + t->count;
  t->scale = t->mode + t->hidden;
  for (uint32_t i = 0; i < t->hidden; i++) t->scale[i] = 1;
  return true;
}

/* In the centred form, the value of a hidden RV stays put when a parameter moves. */
static bool build_density(const term_source *const source, const part *const problem, term *const t,
                          remark *const refusal) {
  bool *const flat = calloc(problem->net->nodes.count, sizeof *flat);
  if (!flat) return false;
  for (uint32_t i = 1; i <= t->count; i++) flat[i] = true;
  const density_request asked = {.problem = problem,
                                 .code = source->task->code,
                                 .all_forms = FORM_CENTRED,
                                 .flat = flat,
                                 .max_cells = source->task->max_cells};
  t->built = density_new(&asked, refusal);
  free(flat);
  return t->built && (!source->demands ||
                      gather_demands(problem->net, t->times, density_shape_of(t->built)->smooth,
                                     t->parameters, t->count, source->demands));
}

/* The integral over a hidden RV takes its density to be smooth. A rounded value that is only tested
 * has become bounds on that RV, but one that is computed with gives the density steps. */
static bool check_rounding(const network *const net, const term *const t, remark *const refusal) {
  const density_shape *const shape = density_shape_of(t->built);
  if (shape->smooth || t->hidden == 0) return true;
  bool *const varies = calloc(net->nodes.count, sizeof *varies);
  if (!varies) return false;
  for (uint32_t i = t->count; i < shape->dimension; i++) varies[shape->members[i].node] = true;
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) {
    const node *const n = &net->nodes.at[id];
    for (uint32_t i = 0; i < n->count; i++) {
      if (!has_instances(n)) {
        varies[id] |= n->kind != COMPARE && varies[net->entries.at[n->first + i].value.node];
        continue;
      }
      const instance *const fired = &net->instances.at[n->first + i];
      for (uint32_t j = 0; j < fired->choices; j++)
        varies[id] |= varies[net->choices.at[fired->first_choice + j].value.node];
    }
    if (varies[id] && n->kind == ARITHMETIC && gate_is_stepped((gate_kind)n->op))
      refusal->name = "rounded";
  }
  free(varies);
  return !refusal->name;
}

bool term_build(const term_source *const source, const uint32_t *const pieces, const uint32_t count,
                term *const out, remark *const refusal) {
  const piece *const first = &source->all->pieces.at[pieces[0]];
  *out = (term){.pieces = pieces, .piece_count = count, .times = first->count};
  *refusal = (remark){.name = first->calls_prolog ? "helper" : NULL};
  if (refusal->name) return false;
  numbers found = {0};
  part problem = {0};
  const bool read =
      list_parameters(source, out, &found) &&
      corpus_network(source->all, pieces, count, found.count, source->node_of, &problem);
  for (uint32_t i = 0; i < found.count; i++) source->node_of[found.at[i]] = 0;
  out->parameters = found.at;
  out->count = found.count;
  const bool built = read && build_density(source, &problem, out, refusal) && take_shape(out) &&
                     check_rounding(problem.net, out, refusal);
  /* Nothing that is called from here on reads the network. */
  part_release(&problem);
  return built;
}

double term_density(term *const t, double *const gradient) {
  const double log_density = density_at(t->state, t->point, gradient);
  t->was_valid = t->was_valid || !density_was_invalid(t->state);
  return log_density;
}

void term_release(term *const t) {
  density_state_free(t->state);
  density_free(t->built);
  free(t->parameters);
  free(t->point);
  *t = (term){0};
}

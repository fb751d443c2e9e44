#include "scan.h"

#include <gsl/gsl_randist.h>

enum {
  MOST_TOGETHER = 32,   /* numbers in a joint move, which is seldom accepted with more */
  MOST_JOINT_MOVES = 8, /* in a scan: each costs about a pass over the network */
  MOST_HOPS = 64,       /* along edges, in looking for a neighbour */
  MOST_NODES = 150000   /* each may hold a column of lanes, so this bounds the memory */
};

/* False if the variable has no choice of its own. */
static bool describe(const network *const net, const uint32_t id, free_rv *const m) {
  static const double unknown[MAX_PARAMETERS] = {NAN, NAN, NAN, NAN, NAN};
  const node *const n = &net->nodes.at[id];
  *m = (free_rv){.node = id, .finite = n->values > 0, .positive = true};
  bool has_choice = n->count > 1; /* two that fire together make a mixture */
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    has_choice = has_choice || fired->kind != TABLE || fired->choices > 1;
    if (fired->kind != PARAMETRIC) continue;
    m->numeric = !m->finite;
    m->positive = m->positive && fired->family->continuous &&
                  family_support(fired->family, unknown).low.at == 0;
  }
  m->positive = m->positive && m->numeric;
  return has_choice;
}

bool scanner_open(scanner *const s, const context *const c, const uint32_t lanes,
                  const uint32_t archive_size, result *const out) {
  const bool fits = c->task->problem->net->nodes.count <= MOST_NODES;
  if (!fits) result_refuse(out, "too_large", MOST_NODES, 0);
  *s = (scanner){.e = fits ? ensemble_new(c, lanes) : NULL, .archive_size = archive_size};
  if (!s->e) return false;
  pool *const memory = &s->e->memory;
  const numbers *const members = &s->e->members;
  s->rvs = TAKE(memory, members->count, free_rv);
  s->rv_of = TAKE(memory, s->e->net->nodes.count, uint32_t);
  s->changes = TAKE(memory, MOST_TOGETHER, proposal);
  s->worlds = TAKE(memory, (size_t)lanes * members->count, argument);
  for (uint32_t i = 0; !memory->failed && i < members->count; i++) {
    const uint32_t id = members->at[i];
    free_rv *const m = &s->rvs[s->count];
    if (s->e->notes[id].role != FREE || !describe(s->e->net, id, m)) continue;
    s->rv_of[id] = ++s->count;
    m->finite = m->finite && !s->e->notes[id].always_drawn && s->e->net->nodes.at[id].values > 1;
    s->finite_count += !m->numeric;
    s->numeric_count += m->numeric;
    if (m->numeric) m->step_size = TAKE(memory, lanes, double);
    if (m->numeric) m->archive = TAKE(memory, archive_size, double);
  }
  return !memory->failed;
}

void scanner_close(scanner *const s) {
  ensemble_free(s->e);
}

/* On the scale that it steps on. NaN if it is undefined or no number. */
static double coordinate_of(const ensemble *const e, const free_rv *const m, const uint64_t lane) {
  const argument x = outcome_at(e->b, m->node, lane);
  if (!x.present) return NAN;
  if (!m->positive) return x.value.number;
  return x.value.number > 0 && !x.value.integer ? log(x.value.number) : (double)NAN;
}

static void archive_worlds(scanner *const s) {
  for (uint32_t i = 0; i < s->count; i++)
    for (uint32_t lane = 0; s->rvs[i].numeric && lane < s->e->lanes; lane++)
      s->rvs[i].archive[(s->archived + lane) % s->archive_size] =
          coordinate_of(s->e, &s->rvs[i], lane);
  s->archived += s->e->lanes;
}

bool scanner_start(scanner *const s) {
  if (!ensemble_load(s->e, NULL)) return false;
  s->archived = 0;
  archive_worlds(s);
  for (uint32_t i = 0; i < s->count; i++) {
    const free_rv *const m = &s->rvs[i];
    if (!m->numeric) continue;
    double total = 0, count = 0;
    for (uint32_t lane = 1; lane < s->e->lanes; lane++) {
      const double gap = fabs(m->archive[lane] - m->archive[lane - 1]);
      if (!(gap > 0 && gap < HUGE_VAL)) continue;
      total += log(gap);
      count++;
    }
    for (uint32_t lane = 0; lane < s->e->lanes; lane++)
      m->step_size[lane] = count > 0 ? 2 * exp(total / count) : 1;
  }
  return true;
}

bool scanner_resample(scanner *const s, const uint32_t *const parents) {
  const size_t size = s->e->members.count;
  for (uint32_t lane = 0; lane < s->e->lanes; lane++)
    ensemble_read(s->e, parents[lane], &s->worlds[lane * size]);
  return ensemble_load(s->e, s->worlds);
}

static uint32_t below(stream *const random, const uint32_t count) {
  return (uint32_t)((stream_word(random) >> 32) * count >> 32);
}

/* Each lane is in it with probability 2^-halvings. */
static mask some_lanes(const ensemble *const e, const int halvings) {
  mask lanes = e->b->active;
  for (int i = 0; i < halvings; i++) lanes = mask_and(lanes, random_lanes(&e->b->random));
  return lanes;
}

static void begin_move(ensemble *const e, const int halvings) {
  e->redrawing = halvings ? some_lanes(e, halvings) : NO_LANES;
  e->redrawing_finite = mask_and(e->redrawing, random_lanes(&e->b->random));
}

/* Proposes any other value, or among many values a near one half of the time. */
static void propose_value(ensemble *const e, const free_rv *const m, proposal *const change) {
  const node *const n = &e->net->nodes.at[m->node];
  stream *const random = &e->b->random;
  const uint32_t values = n->values;
  change->node = m->node;
  change->drawn = m->finite ? some_lanes(e, values > 2 ? 2 : 3) : e->b->active;
  change->set = mask_without(mask_and(e->b->active, e->b->slots[n->slot]), change->drawn);
  for (uint32_t k = 0; k < values; k++) {
    const mask here = mask_and(change->set, e->b->slots[n->slot + 1 + k]);
    FOR_EACH_LANE (lane, here) {
      const bool near = values > 8 && below(random, 2);
      const uint32_t hop = 1 + (values > 2 ? below(random, near ? 3 : values - 1) : 0);
      change->values.at[lane] = 1 + (k + (near && below(random, 2) ? values - hop : hop)) % values;
    }
  }
}

/* `step` must be as likely as its opposite. */
static void propose_step(ensemble *const e, const free_rv *const m, const uint64_t lane,
                         double step, proposal *const change) {
  const argument x = outcome_at(e->b, m->node, lane);
  if (x.value.integer) step = copysign(fmax(1, round(fabs(step))), step);
  const double next = m->positive ? x.value.number * exp(step) : x.value.number + step;
  const bool usable =
      x.present && fabs(next) < (x.value.integer ? EXACT_INTEGERS : 1e300) &&
      (!m->positive || (next > 1e-300 && x.value.number > 1e-300 && !x.value.integer));
  mask_put(&change->set, lane, usable);
  change->values.at[lane] = next;
  change->ratio.at[lane] = m->positive ? step : 0;
}

/* Towards an acceptance rate of 0.4, which suits one dimension. */
static void tune_step_sizes(const ensemble *const e, const free_rv *const m, const mask stepped,
                            const tuning tuned) {
  if (tuned == FROZEN || mask_empty(stepped)) return;
  const mask accepted = mask_and(stepped, e->alive);
  const double rate = (double)mask_count(&accepted) / mask_count(&stepped);
  const double pooled = exp((tuned == POOLED ? 3 : 1) * (rate - 0.4));
  const double least = mask_empty(mask_and(stepped, *integer_slot(e->b, m->node))) ? 1e-300 : 0.5;
  for (uint32_t lane = 0; lane < e->lanes; lane++) {
    const bool own = tuned == BY_LANE && mask_has(&stepped, lane);
    const double factor = !own ? 1 : mask_has(&accepted, lane) ? 1.25 : 0.86;
    m->step_size[lane] = fmin(fmax(m->step_size[lane] * pooled * factor, least), 1e300);
  }
}

static bool move_alone(const scanner *const s, const free_rv *const m, const tempering target,
                       const tuning tuned, const bool hold_finite) {
  ensemble *const e = s->e;
  proposal *const change = s->changes;
  begin_move(e, hold_finite ? 0 : m->numeric ? 3 : 2);
  if (!m->numeric) {
    propose_value(e, m, change);
    return ensemble_move(e, change, 1, target);
  }
  change->node = m->node;
  change->drawn = some_lanes(e, 3);
  change->set = NO_LANES;
  const mask stepping = mask_without(e->b->active, change->drawn);
  FOR_EACH_LANE (lane, stepping) {
    /* Steps of about one length mix faster than Gaussian ones (Yang and Rodriguez 2013). A quarter
     * are of any length. */
    const double size = below(&e->b->random, 4) ? 0.6 + 0.8 * stream_uniform(&e->b->random)
                                                : exp(gsl_ran_flat(&e->b->random.gsl, -4, 2));
    propose_step(e, m, lane, (below(&e->b->random, 2) ? size : -size) * m->step_size[lane], change);
  }
  if (!ensemble_move(e, change, 1, target)) return false;
  tune_step_sizes(e, m, mask_without(change->set, e->redrawing), tuned);
  return true;
}

static bool move_together(const scanner *const s, const free_rv *const *const group,
                          const uint32_t count, const tempering target, const bool hold_finite) {
  ensemble *const e = s->e;
  stream *const random = &e->b->random;
  const uint32_t known = s->archived < s->archive_size ? s->archived : s->archive_size;
  uint32_t numbers = 0;
  begin_move(e, hold_finite || count > 2 ? 0 : 3);
  for (uint32_t i = 0; i < count; i++) {
    numbers += group[i]->numeric;
    s->changes[i].node = group[i]->node;
    s->changes[i].drawn = s->changes[i].set = NO_LANES;
    if (!group[i]->numeric) propose_value(e, group[i], &s->changes[i]);
  }
  for (uint32_t lane = 0; numbers && lane < e->lanes; lane++) {
    const uint32_t from = below(random, known), to = below(random, known), kind = below(random, 8);
    const double usual = 1.68 / sqrt(numbers); /* 2.38 / sqrt(2 d); a length of 1 swaps modes */
    const double length =
        kind == 0 ? 1 : usual * exp(gsl_ran_flat(&random->gsl, kind < 3 ? -4 : -0.5, 0.2));
    for (uint32_t i = 0; i < count; i++) {
      const double gap = group[i]->numeric ? group[i]->archive[to] - group[i]->archive[from] : 0;
      if (fabs(gap) > 0) propose_step(e, group[i], lane, length * gap, &s->changes[i]);
    }
  }
  return ensemble_move(e, s->changes, count, target);
}

/* A random variable of the Markov blanket: goes down to a node that reads this one, and up by
 * another way. NULL if that finds none. */
static const free_rv *find_neighbour(const scanner *const s, const free_rv *const m) {
  const ensemble *const e = s->e;
  uint32_t id = m->node, hops = 0;
  do {
    const uint32_t first = e->notes[id].first_edge, count = e->notes[id + 1].first_edge - first;
    if (count == 0) break;
    id = e->edges[first + below(&e->b->random, count)].reader;
  } while ((e->notes[id].role == DERIVED || e->notes[id].always_drawn) && ++hops < MOST_HOPS);
  const uint32_t bottom = id;
  if (s->rv_of[bottom] && bottom != m->node && below(&e->b->random, 2))
    return &s->rvs[s->rv_of[bottom] - 1];
  for (hops = 0; hops < MOST_HOPS; hops++) {
    const node *const n = &e->net->nodes.at[id];
    id = n->steps ? input_node(e->net, n, below(&e->b->random, n->steps)) : CONSTANT;
    if (id == CONSTANT || id == m->node)
      id = bottom;
    else if (s->rv_of[id] && !e->notes[id].always_drawn)
      return &s->rvs[s->rv_of[id] - 1];
  }
  return NULL;
}

bool gibbs_scan(scanner *const s, const tempering target, const tuning tuned,
                const bool hold_finite) {
  const free_rv *joint[MOST_TOGETHER];
  uint32_t joint_count = 0;
  if (tuned != FROZEN) archive_worlds(s);
  for (uint32_t i = 0; i < s->count && !effort_halted(s->e->c->budget); i++) {
    const free_rv *const m = &s->rvs[i];
    if (hold_finite && !m->numeric) continue;
    if (m->numeric && joint_count < MOST_TOGETHER) joint[joint_count++] = m;
    if (!move_alone(s, m, target, tuned, hold_finite)) return false;
    if ((s->count > 8 || m->numeric) && below(&s->e->b->random, 3)) continue;
    const free_rv *const pair[2] = {m, find_neighbour(s, m)};
    if (pair[1] && (pair[1]->numeric || !hold_finite) &&
        !move_together(s, pair, 2, target, hold_finite))
      return false;
  }
  for (uint32_t i = 0; joint_count > 1 && i < joint_count && i < MOST_JOINT_MOVES; i++)
    if (!move_together(s, joint, joint_count, target, hold_finite)) return false;
  s->e->c->budget->spent += 1000;
  effort_poll(s->e->c->budget, 1000);
  return !s->e->c->budget->interrupted || block_fail(s->e->b, STOPPED);
}

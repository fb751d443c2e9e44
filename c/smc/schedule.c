#include "schedule.h"

#include <stdlib.h>

/* For each node and step. A network whose stages recompute more than this is no series. */
enum { MOST_VISITS_EACH = 64 };

typedef struct {
  uint32_t depth, node;
} ranked;

typedef struct {
  schedule *s;
  const network *net;
  uint32_t *seen, *everywhere; /* by node: the last stage that met it, and needs it in all lanes */
  numbers pending, fresh;
} builder;

static int by_depth(const void *const left, const void *const right) {
  const ranked *const a = left, *const b = right;
  if (a->depth != b->depth) return a->depth < b->depth ? -1 : 1;
  return (a->node > b->node) - (a->node < b->node);
}

static int descending(const void *const left, const void *const right) {
  const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
  return (a < b) - (a > b);
}

/* Sorts the observations by the longest chain of variables above each: the time, in a series. */
static bool order_evidence(schedule *const s, const part *const problem, uint32_t *const depth) {
  const network *const net = problem->net;
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) {
    const node *const n = &net->nodes.at[id];
    for (uint32_t i = 0; i < n->steps; i++) {
      const uint32_t above = depth[input_node(net, n, i)];
      if (above > depth[id]) depth[id] = above;
    }
    depth[id] += n->kind == VARIABLE;
  }
  const uint32_t count = problem->evidence.count;
  ranked *const order =
      RESERVE(s->stages, count + 1) ? calloc((size_t)count + 1, sizeof *order) : NULL;
  if (!order) return false;
  for (uint32_t i = 0; i < count; i++)
    order[i] = (ranked){depth[problem->evidence.at[i]], problem->evidence.at[i]};
  qsort(order, count, sizeof *order, by_depth);
  for (uint32_t i = 0; i <= count; i++)
    s->stages.at[s->stages.count++] = (stage){.observation = order[i].node};
  free(order);
  memset(depth, 0, net->nodes.count * sizeof *depth);
  return true;
}

static bool meet(builder *const b, const uint32_t id, const uint32_t now) {
  if (id == CONSTANT || b->seen[id] == now) return true;
  b->seen[id] = now;
  b->s->visits++;
  lifetime *const life = &b->s->lives[id];
  if (now < b->s->stages.count) life->last_weighed = now;
  if (life->born == 0) return APPEND(b->pending, id) && APPEND(b->fresh, id);
  life->last = now;
  return APPEND(b->s->reads, id);
}

static bool walk_up(builder *const b, const uint32_t now) {
  while (b->pending.count > 0) {
    const uint32_t id = b->pending.at[--b->pending.count];
    const node *const n = &b->net->nodes.at[id];
    for (uint32_t i = 0; i < n->steps; i++)
      if (!meet(b, input_node(b->net, n, i), now)) return false;
  }
  return true;
}

/* A call fills its outputs, so they are carried with it. */
static bool mark_carried(builder *const b, const uint32_t id, const uint32_t now) {
  for (uint32_t each = id; each <= id + output_count(&b->net->nodes.at[id]); each++) {
    b->s->lives[each].born = b->s->lives[each].last = now;
    if (!APPEND(b->s->writes, each)) return false;
  }
  return true;
}

/* The most rare values in any one instance. */
static uint32_t rare_rows(const network *const net, const node *const n) {
  uint32_t most = 0;
  for (uint32_t i = n->first; n->kind == VARIABLE && i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (fired->kind != BERNOULLI && fired->kind != TABLE) continue;
    uint32_t rare = fired->constant ? 0 : fired->choices - 1;
    for (uint32_t j = 0; fired->constant && j < fired->choices; j++) {
      const double p = net->choices.at[fired->first_choice + j].weight.constant.number;
      rare += p > 0 && p * fired->choices < 2 * RARE_CHANCE;
    }
    if (rare > most) most = rare;
  }
  return most;
}

/* Marks the new nodes that can be computed in every lane, and so be carried. A variable guards its
 * own parameters, and an eager node cannot fail. */
static bool find_carried(builder *const b, const uint32_t now) {
  if (b->fresh.count > 1) qsort(b->fresh.at, b->fresh.count, sizeof *b->fresh.at, descending);
  for (uint32_t i = 0; i < b->fresh.count; i++) {
    const uint32_t id = b->fresh.at[i];
    const node *const n = &b->net->nodes.at[id];
    bool whole = b->everywhere[id] == now;
    b->s->stages.at[now - 1].rare_rows += rare_rows(b->net, n);
    if (n->kind != OUTPUT && (whole || n->kind == VARIABLE || n->eager) &&
        !mark_carried(b, id, now))
      return false;
    for (uint32_t j = 0; j < n->steps && whole; j++) {
      const step *const read = &b->net->steps.at[n->first_step + j];
      if (read->guard == TRUE_LITERAL) b->everywhere[read->node] = now;
      whole = read->keep == TRUE_LITERAL;
    }
  }
  return true;
}

static bool plan_stage(builder *const b, const part *const problem, const uint32_t now) {
  stage *const here = &b->s->stages.at[now - 1];
  here->first_read = b->s->reads.count;
  here->first_write = b->s->writes.count;
  b->fresh.count = 0;
  b->everywhere[here->observation] = now;
  if (!meet(b, here->observation, now)) return false;
  for (uint32_t i = 0; here->observation == CONSTANT && i < problem->outputs.count; i++)
    if (!meet(b, literal_node(b->net, problem->outputs.at[i].when), now) ||
        !meet(b, problem->outputs.at[i].value.node, now))
      return false;
  if (!walk_up(b, now) || !find_carried(b, now)) return false;
  here->reads = b->s->reads.count - here->first_read;
  here->writes = b->s->writes.count - here->first_write;
  return true;
}

static bool has_few_outcomes(const schedule *const s, const network *const net,
                             const node *const n) {
  if (!holds_column(n)) return true;
  if (n->kind == OUTPUT) return false;
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    if (n->kind != VARIABLE) {
      if (!s->lives[net->entries.at[i].value.node].finite) return false;
      continue;
    }
    const instance *const fired = &net->instances.at[i];
    if (fired->kind == PARAMETRIC) return false;
    for (uint32_t j = 0; j < fired->choices; j++)
      if (!s->lives[net->choices.at[fired->first_choice + j].value.node].finite) return false;
  }
  return true;
}

/* Whether it is a state of a Markov chain in which every transition is likely. A value that
 * resampling loses soon comes back, so it needs no stratum. */
static bool mixes_well(const network *const net, const node *const n, const lifetime *const life) {
  if (n->kind != VARIABLE || n->values == 0 || n->count < 2 ||
      life->last_weighed > life->born + SHORT_LIFE)
    return false;
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (!fired->constant || fired->choices < n->values) return false;
    for (uint32_t j = 0; j < fired->choices; j++)
      if (net->choices.at[fired->first_choice + j].weight.constant.number < RARE_CHANCE)
        return false;
  }
  return true;
}

static void choose_strata(schedule *const s, const network *const net) {
  const uint32_t observations = s->stages.count - 1;
  s->lives[CONSTANT].finite = true;
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++) {
    const node *const n = &net->nodes.at[id];
    lifetime *const life = &s->lives[id];
    life->finite = has_few_outcomes(s, net, n);
    life->stratified = life->finite && life->last > life->born && !mixes_well(net, n, life);
    s->stratified = s->stratified || life->stratified;
    /* Its planes are given away in the stage that reads it last. */
    const uint32_t end = life->last > life->last_weighed ? life->last_weighed : life->last - 1;
    if (life->stratified && end >= life->born &&
        (end > life->born + SHORT_LIFE || life->last_weighed == observations))
      s->stages.at[end - 1].census = true;
  }
}

typedef struct {
  numbers columns, masks;
} spare_planes;

static uint32_t take_plane(numbers *const spare, uint32_t *const count) {
  return spare->count > 0 ? spare->at[--spare->count] : (*count)++;
}

static bool give_planes(schedule *const s, const node *const n, lifetime *const life,
                        spare_planes *const spare) {
  life->column = holds_column(n) ? take_plane(&spare->columns, &s->column_count) : NO_COLUMN;
  life->first_mask = s->mask_planes.count;
  for (uint32_t i = 0; i < n->slots; i++)
    if (!APPEND(s->mask_planes, take_plane(&spare->masks, &s->mask_count))) return false;
  return true;
}

static bool return_planes(const schedule *const s, const node *const n, const lifetime *const life,
                          spare_planes *const spare) {
  for (uint32_t i = 0; i < n->slots; i++)
    if (!APPEND(spare->masks, s->mask_planes.at[life->first_mask + i])) return false;
  return life->column == NO_COLUMN || APPEND(spare->columns, life->column);
}

static void note_age(schedule *const s, const node *const n, const uint32_t id) {
  const lifetime *const life = &s->lives[id];
  const bool in_strata = life->stratified && life->last_weighed + 1 == s->stages.count;
  if (life->last + 1 >= s->stages.count && !in_strata && life->born < s->oldest)
    s->oldest = life->born;
  if (n->values > 0 && life->last - life->born > SHORT_LIFE) s->lasting_bits += log2(n->values);
  if (n->kind == VARIABLE && n->values == 0 && life->last - life->born > s->longest) {
    s->longest = life->last - life->born;
    s->longest_lived = id;
  }
}

/* Drops the writes that nothing reads. A stage reads a block before it writes it, so what it reads
 * for the last time leaves its planes to that. */
static bool assign_planes(schedule *const s, const network *const net, spare_planes *const spare) {
  s->oldest = s->stages.count;
  choose_strata(s, net);
  for (uint32_t now = 1; now <= s->stages.count; now++) {
    stage *const here = &s->stages.at[now - 1];
    for (uint32_t i = 0; i < here->reads; i++) {
      const uint32_t id = s->reads.at[here->first_read + i];
      if (s->lives[id].last == now && !return_planes(s, &net->nodes.at[id], &s->lives[id], spare))
        return false;
    }
    uint32_t *const written = s->writes.at + here->first_write, kept = 0;
    for (uint32_t i = 0; i < here->writes; i++) {
      const uint32_t id = written[i];
      if (s->lives[id].last == now) continue;
      if (!give_planes(s, &net->nodes.at[id], &s->lives[id], spare)) return false;
      note_age(s, &net->nodes.at[id], id);
      written[kept++] = id;
    }
    here->writes = kept;
  }
  return true;
}

bool schedule_build(schedule *const s, const part *const problem) {
  const size_t count = problem->net->nodes.count;
  builder b = {
      s,   problem->net, calloc(count, sizeof *b.seen), calloc(count, sizeof *b.everywhere),
      {0}, {0}};
  spare_planes spare = {0};
  s->lives = calloc(count, sizeof *s->lives);
  bool ok = b.seen && b.everywhere && s->lives && RESERVE(s->writes, 1) &&
            order_evidence(s, problem, b.seen);
  for (uint32_t now = 1; ok && now <= s->stages.count && !s->tangled; now++) {
    ok = plan_stage(&b, problem, now);
    s->tangled = s->visits > MOST_VISITS_EACH * (count + problem->net->steps.count);
  }
  ok = ok && (s->tangled || assign_planes(s, problem->net, &spare));
  free(b.seen);
  free(b.everywhere);
  free(b.pending.at);
  free(b.fresh.at);
  free(spare.columns.at);
  free(spare.masks.at);
  return ok;
}

void schedule_release(schedule *const s) {
  free(s->stages.at);
  free(s->reads.at);
  free(s->writes.at);
  free(s->lives);
  free(s->mask_planes.at);
}

#include "strata.h"

#include "family/special.h"

#include <stdlib.h>

/* With fewer particles for each stratum, on average, stratifying is given up. */
enum { PARTICLES_FOR_EACH = 8 };

/* The share of the particles that the strata divide equally; the rest go by weight. More serves a
 * hypothesis that wins late, and less serves the one that leads. */
static const double EQUAL_SHARE = 0.5;

bool follow_strata(strata *const s, const schedule *const order, const uint32_t now) {
  const stage *const here = &order->stages.at[now];
  uint32_t kept = 0;
  for (uint32_t i = 0; now > 0 && i < s->nodes.count; i++) {
    const lifetime *const life = &order->lives[s->nodes.at[i]];
    if (life->last > now + 1 && life->last_weighed > now) s->nodes.at[kept++] = s->nodes.at[i];
  }
  s->nodes.count = kept;
  for (uint32_t i = 0; i < here->writes; i++) {
    const uint32_t id = order->writes.at[here->first_write + i];
    if (order->lives[id].stratified && !APPEND(s->nodes, id)) return false;
  }
  return true;
}

/* A hash of 40 bits, so that sums of them are exact in a double. */
static double code_of(const uint64_t x) {
  return (double)(int64_t)(scramble(x) >> 24);
}

static void add_to_keys(const particles *const p, const schedule *const order,
                        const network *const net, const uint32_t id, const uint32_t index) {
  const lifetime *const life = &order->lives[id];
  const node *const n = &net->nodes.at[id];
  column *const keys = &p->spare[index];
  if (life->column == NO_COLUMN) {
    for (uint32_t k = 0; k < n->slots; k++)
      column_add(keys, code_of(n->slot + k), mask_plane(p, order, life, k, index));
    return;
  }
  const mask defined = n->kind == ARITHMETIC ? ALL_LANES : *mask_plane(p, order, life, 0, index);
  const column *const values = column_plane(p, life, index);
  FOR_EACH_LANE (lane, defined) keys->at[lane] += code_of(double_bits(values->at[lane]) + n->slot);
}

static bool place_particles(strata *const s, const particles *const p) {
  const double *const keys = numbers_of(p->spare), *const logs = numbers_of(p->log_weights);
  uint32_t place = 0;
  for (uint32_t i = 0; i < p->count; i++) {
    p->places[i] = place;
    if (logs[i] == -HUGE_VAL) continue;
    if (s->all.count == 0 || s->all.at[place].key != keys[i]) {
      const statistic *const found = statistic_for(&s->keys, (value){keys[i], false});
      if (!found) return false;
      p->places[i] = place = (uint32_t)(found - s->keys.items.at);
      if (place == s->all.count && !APPEND(s->all, ((stratum){.key = keys[i], .top = logs[i]})))
        return false;
      s->crowded = place > 0 && place >= p->count / PARTICLES_FOR_EACH;
      if (s->crowded) return true;
    }
    if (logs[i] > s->all.at[place].top) s->all.at[place].top = logs[i];
  }
  return true;
}

static void weigh_strata(const strata *const s, const particles *const p) {
  double *const relative = numbers_of(p->spare), log_total = -HUGE_VAL;
  memcpy(p->spare, p->log_weights, p->blocks * sizeof(column));
  for (uint32_t i = 0; i < p->count; i++) relative[i] -= s->all.at[p->places[i]].top;
  p->code->weigh(p, p->spare);
  for (uint32_t i = 0; i < p->count; i++) s->all.at[p->places[i]].sum += numbers_of(p->shares)[i];
  for (stratum *each = s->all.at; each < s->all.at + s->all.count; each++) {
    each->log_share = each->top + log(each->sum);
    log_total = log_add(log_total, each->log_share);
  }
  for (uint32_t k = 0; k < s->all.count; k++) s->all.at[k].log_share -= log_total;
}

bool find_strata(strata *const s, const particles *const p, const schedule *const order,
                 const network *const net, const bool promoted_apart) {
  s->all.count = 0;
  s->crowded = false;
  s->keys.items.count = 0;
  if (s->keys.table) memset(s->keys.table, 0, s->keys.table_size * sizeof *s->keys.table);
  for (uint32_t index = 0; index < p->blocks; index++) {
    column_fill(&p->spare[index], 0);
    if (promoted_apart) column_add(&p->spare[index], 0.5, &p->promoted[index]);
    for (uint32_t i = 0; i < s->nodes.count; i++) add_to_keys(p, order, net, s->nodes.at[i], index);
  }
  if (!place_particles(s, p)) return false;
  if (!s->crowded && s->all.count > 0) weigh_strata(s, p);
  return true;
}

/* Systematic within each stratum. */
static void choose_parents(const strata *const s, const particles *const p, stream *const random) {
  double allotted = 0;
  uint32_t start = 0;
  for (uint32_t k = 0; k < s->all.count; start = s->all.at[k++].end) {
    stratum *const each = &s->all.at[k];
    allotted += EQUAL_SHARE / s->all.count + (1 - EQUAL_SHARE) * exp(each->log_share);
    each->end = k + 1 < s->all.count ? (uint32_t)(allotted * p->count) : p->count;
    each->scale = (each->end - start) / each->sum;
    each->passed = start + stream_uniform(random);
  }
  memset(p->parents, 0, p->count * sizeof *p->parents);
  for (uint32_t i = 0; i < p->count; i++) {
    stratum *const own = &s->all.at[p->places[i]];
    const double share = numbers_of(p->shares)[i];
    if (share > 0 && own->passed < own->end) p->parents[(uint32_t)own->passed] = i;
    own->passed += own->scale * share;
  }
}

double resample_strata(const strata *const s, particles *const p, stream *const random) {
  choose_parents(s, p, random);
  for (uint32_t k = 0, start = 0; k < s->all.count; start = s->all.at[k++].end)
    fill_parents(p, start, s->all.at[k].end);
  copy_from_parents(p);
  double square = 0;
  for (uint32_t k = 0, start = 0; k < s->all.count; start = s->all.at[k++].end) {
    const stratum *const each = &s->all.at[k];
    const double offspring = each->end - start;
    const double log_weight = each->log_share + log(p->count / offspring);
    for (uint32_t i = start; i < each->end; i++)
      numbers_of(p->log_weights)[i] = numbers_of(p->bases)[i] = log_weight;
    square += exp(2 * each->log_share) / offspring;
  }
  p->equal_weights = false;
  return 1 / square;
}

void release_strata(strata *const s) {
  free(s->nodes.at);
  free(s->keys.items.at);
  free(s->keys.table);
  free(s->all.at);
}

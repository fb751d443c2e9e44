#include "record.h"

#include "kernel/defensive.h"
#include "modes/world.h"

#include <stdlib.h>

/* Sizes in draws, or in values for KEPT_IN_ALL and WORLD_ROOM. Larger thinned copies give better
 * quantiles and ranks, and take memory and time to sort. */
enum { FEWEST_KEPT = 1024, USUALLY_KEPT = 4096, MOST_KEPT = 65536, KEPT_IN_ALL = 1 << 22 };
enum { WATCHED_DRAWS = 1024, FEWEST_WATCHED_ROWS = 128, WORLD_ROOM = 1 << 20 };

static uint32_t rows_to_keep(const record *const r) {
  const job *const task = r->task;
  const part *const problem = task->problem;
  double wanted = is_patient(task) ? MOST_KEPT : USUALLY_KEPT;
  wanted = fmax(FEWEST_KEPT, fmin(wanted, KEPT_IN_ALL / (r->kept.quantities + 1.0)));
  for (uint32_t i = 0; i < problem->targets.count; i++)
    if (problem->targets.at[i].kind == TARGET_SAMPLES) wanted = fmax(wanted, (double)task->samples);
  if (task->samples) wanted = fmin(wanted, (double)task->samples);
  wanted = fmin(fmax(wanted, 2.0 * task->draws), 1 << 30);
  return 2 * (uint32_t)ceil(wanted / (2 * r->chains));
}

/* Parents come first, and matter most. The rest are spread evenly. */
static void choose_watched(record *const r) {
  const uint32_t watchable = r->layout.watchable;
  const uint32_t count = watchable < MOST_WATCHED ? watchable : MOST_WATCHED, first = count / 2;
  for (uint32_t i = 0; i < count; i++)
    r->watched_members[i] =
        i < first
            ? i
            : first + (uint32_t)((uint64_t)(i - first) * (watchable - first) / (count - first));
  r->watched.quantities = 1 + count;
  r->watched.rows = (uint32_t)fmax(FEWEST_WATCHED_ROWS, WATCHED_DRAWS / (double)r->chains);
}

static double *add_series(const record *const r, history *const h) {
  const uint32_t cells = r->batch_count * r->chains;
  if (!RESERVE(h->batches, cells)) return NULL;
  double *const fresh = &h->batches.at[h->batches.count];
  memset(fresh, 0, cells * sizeof *fresh);
  h->batches.count += cells;
  return fresh;
}

static statistic *event_for(const record *const r, history *const h, const value key) {
  statistic *const s = statistic_for(&h->keys, key);
  if (s && h->keys.items.count > h->seen.count && !(APPEND(h->seen, 0) && add_series(r, h)))
    return NULL;
  return s;
}

static bool open_history(record *const r, const target *const t, history *const h) {
  if (has_copy(r, t)) h->copy = r->kept.quantities++;
  for (int i = 0; t->kind != TARGET_EVENTS && i < 2; i++)
    if (!add_series(r, h)) return false;
  for (uint32_t i = 0; t->kind == TARGET_EVENTS && i < t->count; i++) {
    const operand *const x = &r->task->problem->outputs.at[t->first + i].value;
    if (x->node == CONSTANT && !event_for(r, h, x->constant)) return false;
  }
  return true;
}

/* A binary search, since names increase with the nodes. */
static uint32_t node_named(const network *const net, const uint32_t name) {
  uint32_t low = 0, high = net->nodes.count;
  while (high - low > 1) {
    const uint32_t middle = low + (high - low) / 2;
    *(net->nodes.at[middle].name <= name ? &low : &high) = middle;
  }
  return net->nodes.at[low].name == name ? low : CONSTANT;
}

static bool open_outputs(record *const r) {
  part asked = *r->task->problem;
  asked.evidence.count = 0;
  r->cut_nodes = TAKE(&r->memory, r->layout.count, uint32_t);
  if (!r->cut_nodes || !part_split(&asked, true, &r->cut)) return false;
  for (uint32_t i = 0; i < r->layout.count; i++)
    r->cut_nodes[i] = node_named(r->cut.at->net, asked.net->nodes.at[r->layout.nodes[i]].name);
  r->lanes = open_lanes(&r->outputs, r->cut.at);
  if (!r->lanes || !r->task->defensive) return r->lanes != NULL;
  const numbers given = {.at = r->cut_nodes, .count = r->layout.count};
  r->defended = (plan){.problem = r->cut.at, .by_hand = true};
  return plan_prepare(&r->defended) && plan_defend(&r->defended, &given) &&
         (r->defended.defence == 0 || (r->defended_lanes = block_new(&r->defended)));
}

bool record_open(record *const r, const context *const c, const world_layout layout,
                 const uint32_t chains, const uint32_t burst) {
  const part *const problem = c->task->problem;
  *r = (record){
      .budget = c->budget, .task = c->task, .layout = layout, .chains = chains, .burst = burst};
  r->room = chains * (uint32_t)fmax(burst, fmin(LANES, WORLD_ROOM / (layout.count + 1.0)) / chains);
  r->worlds = TAKE(&r->memory, (size_t)r->room * layout.count, argument);
  r->log_densities = TAKE(&r->memory, r->room, double);
  const uint32_t cells = problem->outputs.count > 1000 ? 256 : 512;
  r->batch_count = cells / chains < 16 ? 16 : cells / chains;
  r->batch_length = burst;
  r->kept.stride = r->watched.stride = 1;
  r->histories = TAKE(&r->memory, problem->targets.count, history);
  if (!r->histories) return false;
  for (uint32_t i = 0; i < problem->targets.count; i++)
    if (!open_history(r, &problem->targets.at[i], &r->histories[i])) return false;
  r->kept.rows = rows_to_keep(r);
  choose_watched(r);
  const size_t kept = (size_t)r->kept.rows * chains, watched = (size_t)r->watched.rows * chains;
  const size_t longest = r->kept.quantities && kept > watched ? kept : watched;
  r->kept.at = allocate_pages(r->kept.quantities * kept, sizeof *r->kept.at);
  r->watched.at = TAKE(&r->memory, r->watched.quantities * watched, packed);
  r->values = TAKE(&r->memory, longest, double);
  r->scratch = take_diagnostics_room(&r->memory, longest);
  if (r->memory.failed || !r->kept.at) return false;
  return problem->targets.count == 0 || open_outputs(r);
}

void record_close(record *const r) {
  for (uint32_t i = 0; r->histories && i < r->task->problem->targets.count; i++) {
    history *const h = &r->histories[i];
    free(h->keys.items.at);
    free(h->keys.table);
    free(h->seen.at);
    free(h->batches.at);
    free(h->terms.terms.at);
    free(h->deviations.terms.at);
  }
  block_free(r->lanes);
  plan_release(&r->outputs);
  block_free(r->defended_lanes);
  plan_release(&r->defended);
  for (uint32_t i = 0; i < r->cut.count; i++) part_release(&r->cut.at[i]);
  free(r->cut.at);
  release_pages(r->kept.at);
  pool_release(&r->memory);
  *r = (record){0};
}

static void thin_for(const record *const r, thinned *const t, const uint64_t row) {
  for (; row / t->stride >= t->rows; t->stride *= 2)
    for (size_t q = 0; q < t->quantities; q++) {
      packed *const at = &t->at[q * t->rows * r->chains];
      for (size_t i = 1; i < t->rows / 2; i++)
        memcpy(&at[i * r->chains], &at[2 * i * r->chains], r->chains * sizeof *at);
    }
}

static void join_batches(const record *const r, double *const sums) {
  for (size_t i = 0; i < r->batch_count; i++)
    for (size_t c = 0; c < r->chains; c++)
      sums[i * r->chains + c] =
          2 * i < r->batch_count ? sums[2 * i * r->chains + c] + sums[(2 * i + 1) * r->chains + c]
                                 : 0;
}

static void make_room(record *const r, const uint64_t row) {
  thin_for(r, &r->kept, row);
  thin_for(r, &r->watched, row);
  for (; row / r->batch_length >= r->batch_count; r->batch_length *= 2)
    for (uint32_t i = 0; i < r->task->problem->targets.count; i++)
      for (uint32_t at = 0; at < r->histories[i].batches.count; at += r->batch_count * r->chains)
        join_batches(r, &r->histories[i].batches.at[at]);
}

enum { DROPPED = -1 };

/* Where a draw goes among the batch sums, and in each thinned copy. */
typedef struct {
  uint32_t cell;
  int32_t kept, watched;
} places;

static int32_t place_in(const record *const r, const thinned *const t, const uint64_t draw) {
  const uint64_t row = draw / r->chains;
  return row % t->stride ? DROPPED : (int32_t)(row / t->stride * r->chains + draw % r->chains);
}

static void keep(const record *const r, const thinned *const t, const uint32_t quantity,
                 const int32_t place, const argument x) {
  if (place != DROPPED) t->at[(size_t)quantity * t->rows * r->chains + (size_t)place] = pack(x);
}

static bool add_value(const record *const r, history *const h, const uint32_t cell, const double x,
                      const double weight) {
  const double shifted = x - h->shift, term = weight * shifted;
  h->present += weight;
  h->sum += term;
  h->square += term * shifted;
  h->farthest = fmax(h->farthest, fabs(shifted));
  h->term_squares[0] += weight * weight;
  h->term_squares[1] += weight * term;
  h->term_squares[2] += term * term;
  h->batches.at[cell] += weight;
  h->batches.at[(size_t)r->batch_count * r->chains + cell] += term;
  return tail_add(&h->terms, fabs(term)) &&
         (!r->defended_lanes || tail_add(&h->deviations, sqrt(term * shifted)));
}

static double weight_of(const record *const r, const uint32_t lane) {
  return r->defended_lanes ? exp(r->defended_lanes->weight.log.at[lane]) : 1;
}

static bool add_values(const record *const r, const entry *const output, history *const h,
                       const places *const at, const uint32_t count) {
  const block *const b = r->defended_lanes ? r->defended_lanes : r->lanes;
  if (h->present == 0) h->shift = typical_value(b, output);
  for (uint32_t lane = 0; lane < count; lane++)
    if (holds_in(b, output->when, lane) &&
        !add_value(r, h, at[lane].cell,
                   rank_value((argument){value_at(b, &output->value, lane), true}),
                   weight_of(r, lane)))
      return false;
  tail_prune(&h->terms, r->draws + count);
  tail_prune(&h->deviations, r->draws + count);
  return true;
}

static bool add_event(const record *const r, history *const h, const uint64_t draw,
                      const uint32_t cell, const argument x) {
  const size_t cells = (size_t)r->batch_count * r->chains;
  statistic *const s = event_for(r, h, x.value);
  if (!s) return false;
  const size_t key = (size_t)(s - h->keys.items.at);
  if (h->seen.at[key] == draw + 1) return true;
  h->seen.at[key] = draw + 1;
  s->sum++;
  h->batches.at[key * cells + cell]++;
  return true;
}

static bool add_target(const record *const r, const target *const t, history *const h,
                       const places *const at, const uint32_t count) {
  const entry *const outputs = &r->cut.at->outputs.at[t->first];
  for (uint32_t lane = 0; lane < count; lane++) {
    argument first = {0};
    for (uint32_t i = 0; i < t->count; i++) {
      if (!holds_in(r->lanes, outputs[i].when, lane)) continue;
      const argument x = {value_at(r->lanes, &outputs[i].value, lane), true};
      if (!first.present) first = x;
      if (t->kind == TARGET_EVENTS && !add_event(r, h, r->draws + lane, at[lane].cell, x))
        return false;
    }
    if (has_copy(r, t)) keep(r, &r->kept, h->copy, at[lane].kept, first);
  }
  return t->kind == TARGET_EVENTS || add_values(r, outputs, h, at, count);
}

static bool find_outputs(const record *const r, block *const b, const uint32_t count) {
  restart_lanes(b, count, r->budget);
  column_fill(&b->weight.log, 0);
  for (uint32_t i = 0; i < r->layout.count; i++) {
    if (r->cut_nodes[i] == CONSTANT) continue;
    if (!give_variable(b, r->cut_nodes[i])) return false;
    for (uint32_t lane = 0; lane < count; lane++)
      put_outcome(b, r->cut_nodes[i], lane, r->worlds[(size_t)lane * r->layout.count + i]);
  }
  return r->task->code->need_outputs(b);
}

outcome record_add(record *const r, uint32_t count) {
  if (r->task->samples && r->task->samples - r->draws < count)
    count = (uint32_t)(r->task->samples - r->draws);
  const part *const problem = r->task->problem;
  if (r->lanes && !find_outputs(r, r->lanes, count)) return r->lanes->failure;
  if (r->defended_lanes && !find_outputs(r, r->defended_lanes, count))
    return r->defended_lanes->failure;
  make_room(r, (r->draws + count - 1) / r->chains);
  places at[LANES];
  for (uint32_t lane = 0; lane < count; lane++) {
    const uint64_t draw = r->draws + lane, batch = draw / r->chains / r->batch_length;
    at[lane] = (places){(uint32_t)(batch * r->chains + draw % r->chains),
                        place_in(r, &r->kept, draw), place_in(r, &r->watched, draw)};
    r->weight += weight_of(r, lane);
    keep(r, &r->watched, 0, at[lane].watched, (argument){{r->log_densities[lane], false}, true});
    for (uint32_t i = 1; i < r->watched.quantities; i++)
      keep(r, &r->watched, i, at[lane].watched,
           r->worlds[(size_t)lane * r->layout.count + r->watched_members[i - 1]]);
  }
  for (uint32_t i = 0; r->lanes && i < problem->targets.count; i++)
    if (!add_target(r, &r->cut.at->targets.at[i], &r->histories[i], at, count)) return NO_MEMORY;
  r->draws += count;
  const double work = 20.0 * count * (r->layout.count + problem->outputs.count + 4);
  r->budget->spent += work;
  effort_poll(r->budget, work);
  return DONE;
}

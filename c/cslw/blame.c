/* Which observations make likelihood weighting fail, each weighed on its own. */
#include "cslw.h"

#include <stdlib.h>

enum { BLAME_BLOCKS = 8 };

typedef struct {
  uint32_t name, place;
  double ruled_out; /* the share of the samples */
  double log_scale, sum, square;
  double harm;
} blame;

static void add_weights(blame *const record, const column *const logs) {
  for (uint32_t lane = 0; lane < LANES; lane++) {
    const double w = logs->at[lane];
    if (w == -HUGE_VAL) {
      record->ruled_out += 1.0 / (LANES * BLAME_BLOCKS);
      continue;
    }
    if (record->sum == 0 || w > record->log_scale) {
      const double factor = record->sum == 0 ? 0 : exp(record->log_scale - w);
      record->sum *= factor;
      record->square *= factor * factor;
      record->log_scale = w;
    }
    const double scaled = exp(w - record->log_scale);
    record->sum += scaled;
    record->square += scaled * scaled;
  }
}

static outcome weigh_alone(const job *const task, block *const b, blame *const records) {
  for (uint64_t i = 0; i < BLAME_BLOCKS; i++) {
    block_start(b, i, LANES, task->prolog);
    if (!task->code->run_eager(b)) return b->failure;
    for (uint32_t e = 0; e < b->job->evidence.count; e++) {
      column_fill(&b->weight.log, 0);
      if (!task->code->weigh_node(b, b->job->evidence.at[e], &b->weight)) return b->failure;
      records[e].name = b->net->nodes.at[b->job->evidence.at[e]].name;
      records[e].place = e;
      add_weights(&records[e], &b->weight.log);
      if (!task->prolog->may_continue()) return STOPPED;
    }
  }
  return DONE;
}

static int by_harm(const void *const left, const void *const right) {
  const blame *const a = left, *const b = right;
  if (a->harm != b->harm) return a->harm < b->harm ? 1 : -1;
  return a->place < b->place ? -1 : 1;
}

static double share_ruled_out(const blame *const record) {
  return record->ruled_out;
}

static double share_wasted(const blame *const record) {
  const double kept = record->sum > 0 ? record->sum * record->sum / record->square : 0;
  return 0.9 - kept / (LANES * BLAME_BLOCKS);
}

static outcome find_culprits(const job *const task, double (*const harm)(const blame *),
                             result *const out) {
  const uint32_t count = task->problem->evidence.count;
  plan order = {.problem = task->problem, .seed = task->seed};
  blame *const records = calloc((size_t)count + 1, sizeof *records);
  block *const b = records && plan_prepare(&order) ? block_new(&order) : NULL;
  const outcome end = b ? weigh_alone(task, b, records) : NO_MEMORY;
  if (end == DONE) {
    for (uint32_t e = 0; e < count; e++) records[e].harm = harm(&records[e]);
    qsort(records, count, sizeof *records, by_harm);
    for (uint32_t e = 0; e < count && e < MOST_CULPRITS && records[e].harm > 0; e++)
      out->culprits[out->culprit_count++] = records[e].name;
  }
  block_free(b);
  plan_release(&order);
  free(records);
  return end;
}

outcome blame_for_no_fit(const job *const task, result *const out) {
  return find_culprits(task, share_ruled_out, out);
}

outcome blame_for_few_samples(const job *const task, result *const out) {
  return find_culprits(task, share_wasted, out);
}

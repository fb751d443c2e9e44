/* Threads live for one round of blocks, and never call the host. A block that needs the host is run
 * again by the calling thread, from the same stream. */
#include "run.h"

#include "kernel/defensive.h"

#include <stdatomic.h>
#include <stdlib.h>

enum {
  MOST_ROUND_BLOCKS = 4096,
  ROUND_WORK = 4000000, /* for each thread, in the units of the plan's work */
  THREAD_WORK = 100000, /* the least that pays for starting a thread */
  ROUND_STATISTICS = 1 << 18
};

static const uint64_t WORKSPACE_BYTES = UINT64_C(1) << 30; /* for all threads together */

/* A stream that no sample uses. */
static const uint64_t PILOT_BLOCK = UINT64_C(1) << 62;

typedef struct {
  run *owner;
  uint64_t first_block, samples;
  uint32_t blocks;
  atomic_uint next;
  atomic_bool abandoned;
} round_of_blocks;

static uint64_t least(const uint64_t a, const uint64_t b) {
  return a < b ? a : b;
}

static block *workspace(run *const r, const uint32_t i) {
  if (!r->workspaces[i]) r->workspaces[i] = block_new(&r->order);
  return r->workspaces[i];
}

static bool run_block(const run *const r, block *const b, const uint64_t number,
                      const uint64_t samples, const host *const prolog, tally *const sums) {
  block_start(b, number, (uint32_t)least(LANES, samples - number * LANES), prolog);
  return r->code->sample(b, sums);
}

/* A block that is not finished keeps its `samples` at zero. */
static void work(void *const shared, const uint32_t worker) {
  round_of_blocks *const round = shared;
  block *const b = workspace(round->owner, worker);
  while (b && !atomic_load(&round->abandoned)) {
    const uint32_t i = atomic_fetch_add(&round->next, 1);
    if (i >= round->blocks) break;
    tally *const sums = &round->owner->sums.at[i];
    if (run_block(round->owner, b, round->first_block + i, round->samples, NULL, sums)) continue;
    sums->samples = 0;
    atomic_store(&round->abandoned, true);
  }
}

static bool reserve_sums(run *const r, const uint32_t count) {
  while (r->sums.count < count)
    if (!APPEND(r->sums, (tally){0})) return false;
  return true;
}

/* The statistics and points that one block's tally may hold. */
static uint64_t held_by_block(const run *const r) {
  const part *const problem = r->task->problem;
  uint64_t held = 1 + problem->outputs.count;
  for (uint32_t i = 0; i < problem->targets.count; i++)
    held += problem->targets.at[i].kind >= TARGET_SKETCH
                ? LANES
                : r->total.targets.at[i].numerators.items.count;
  return held;
}

static outcome parallel_round(run *const r, const uint64_t samples, const uint64_t blocks_left,
                              const uint32_t threads) {
  uint64_t blocks =
      least(ROUND_WORK / r->order.work * threads, ROUND_STATISTICS / held_by_block(r));
  blocks = least(least(blocks, MOST_ROUND_BLOCKS) + threads, blocks_left);
  round_of_blocks round = {r, r->total.samples / LANES, samples, (uint32_t)blocks, 0, false};
  if (!reserve_sums(r, round.blocks)) return NO_MEMORY;
  for (uint32_t i = 0; i < round.blocks; i++) r->sums.at[i].samples = 0;
  run_workers(threads, work, &round);
  r->serial = atomic_load(&round.abandoned);
  for (uint32_t i = 0; i < round.blocks && r->sums.at[i].samples > 0; i++)
    if (!tally_merge(&r->total, &r->sums.at[i], r->task->problem)) return NO_MEMORY;
  return DONE;
}

static outcome serial_block(run *const r, const uint64_t samples) {
  block *const b = r->workspaces[0];
  if (!run_block(r, b, r->total.samples / LANES, samples, r->task->prolog, r->sums.at))
    return b->failure;
  return tally_merge(&r->total, r->sums.at, r->task->problem) ? DONE : NO_MEMORY;
}

static uint32_t threads_for(const run *const r, const uint64_t blocks) {
  /* The first block shows how much memory each thread will want. */
  if (r->serial || r->order.calls_prolog || r->total.samples == 0) return 1;
  const uint64_t with_room = WORKSPACE_BYTES / block_bytes(r->workspaces[0]);
  const uint64_t paid_for = least(blocks, MOST_ROUND_BLOCKS) * r->order.work / THREAD_WORK;
  const uint64_t wanted = r->task->threads ? r->task->threads : least(r->task->cores, paid_for);
  return (uint32_t)least(least(wanted, blocks), least(with_room, MOST_THREADS));
}

outcome run_start(run *const r, const job *const task, const bool residuals) {
  r->task = task;
  r->code = &sampler_portable;
#ifdef HAVE_AVX2_KERNEL
  if (task->code == &kernel_avx2) r->code = &sampler_avx2;
#endif
  r->order = (plan){.problem = task->problem, .seed = task->seed, .so_far = &r->total};
  if (!plan_prepare(&r->order) || !reserve_sums(r, 1) || !workspace(r, 0)) return NO_MEMORY;
  if (task->defensive && !plan_defend(&r->order, NULL)) return NO_MEMORY;
  block *const b = r->workspaces[0];
  block_start(b, PILOT_BLOCK, LANES, task->prolog);
  /* A residual weight is a plain mean over lanes, which defensive draws would bias. */
  if (!r->code->pilot(b, &r->order, residuals && r->order.defence == 0)) return b->failure;
  r->host_work = task->prolog->work_done();
  return DONE;
}

outcome run_advance(run *const r, const uint64_t samples, const double expected) {
  while (r->total.samples < samples) {
    const uint64_t blocks = (samples - r->total.samples + LANES - 1) / LANES;
    const uint32_t threads = threads_for(r, blocks);
    const outcome end =
        threads > 1 ? parallel_round(r, samples, blocks, threads) : serial_block(r, samples);
    if (end != DONE) return end;
    if (!keep_going(r->task, "sampling", (double)r->total.samples / expected)) return STOPPED;
    if (out_of_time(r->task)) break;
  }
  return DONE;
}

const tally *run_again(run *const r, const uint64_t number) {
  return run_block(r, r->workspaces[0], number, r->total.samples, r->task->prolog, r->sums.at)
             ? r->sums.at
             : NULL;
}

void run_release(run *const r) {
  for (uint32_t i = 0; i < MOST_THREADS; i++) block_free(r->workspaces[i]);
  for (uint32_t i = 0; i < r->sums.count; i++) tally_release(&r->sums.at[i]);
  free(r->sums.at);
  tally_release(&r->total);
  plan_release(&r->order);
}

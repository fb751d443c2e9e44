/* Threads live for one round of blocks, and never call the host. A block that needs the host is run
 * again by the calling thread, from the same stream. */
#include "run.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

enum {
  MOST_ROUND_BLOCKS = 4096,
  ROUND_WORK = 4000000, /* for each thread, in the units of the plan's work: some 20 ms */
  THREAD_WORK = 100000, /* the least that pays for starting a thread */
  ROUND_STATISTICS = 1 << 18,
  DIAGNOSTIC_BLOCKS = 8
};

static const uint64_t WORKSPACE_BYTES = UINT64_C(1) << 30; /* for all threads together */

/* Streams that no sample uses. */
static const uint64_t PILOT_BLOCK = UINT64_C(1) << 62;

typedef struct {
  run *owner;
  uint64_t first_block, target;
  uint32_t blocks;
  atomic_uint next;
  atomic_bool abandoned;
} round_of_blocks;

typedef struct {
  round_of_blocks *round;
  block *workspace;
  pthread_t thread;
} worker;

const kernel *choose_kernel(const bool portable) {
#ifdef HAVE_AVX2_KERNEL
  if (!portable && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"))
    return &kernel_avx2;
#endif
  (void)portable;
  return &kernel_portable;
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static uint64_t least(const uint64_t a, const uint64_t b) {
  return a < b ? a : b;
}

static block *workspace(run *const r, const uint32_t i) {
  if (!r->workspaces[i]) r->workspaces[i] = block_new(&r->job);
  return r->workspaces[i];
}

static bool run_block(const run *const r, block *const b, const uint64_t number,
                      const uint64_t target, const host *const prolog, tally *const result) {
  block_start(b, number, (uint32_t)least(LANES, target - number * LANES), prolog);
  return r->code->sample(b, result);
}

/* A block that is not finished keeps its `samples` at zero. */
static void *work(void *const argument) {
  const worker *const w = argument;
  round_of_blocks *const round = w->round;
  while (!atomic_load(&round->abandoned)) {
    const uint32_t i = atomic_fetch_add(&round->next, 1);
    if (i >= round->blocks) break;
    tally *const part = &round->owner->parts.at[i];
    if (run_block(round->owner, w->workspace, round->first_block + i, round->target, NULL, part))
      continue;
    part->samples = 0;
    atomic_store(&round->abandoned, true);
  }
  return NULL;
}

/* Threads that cannot be had leave their share to the others. */
static void run_in_parallel(round_of_blocks *const round, const uint32_t threads) {
  worker workers[MOST_THREADS];
  uint32_t started = 1;
  sigset_t all, before;
  sigfillset(&all); /* Prolog's handlers must not run on a thread that it does not know */
  pthread_sigmask(SIG_SETMASK, &all, &before);
  for (; started < threads; started++) {
    worker *const w = &workers[started];
    *w = (worker){.round = round, .workspace = workspace(round->owner, started)};
    if (!w->workspace || pthread_create(&w->thread, NULL, work, w) != 0) break;
  }
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  workers[0] = (worker){.round = round, .workspace = round->owner->workspaces[0]};
  work(&workers[0]);
  for (uint32_t i = 1; i < started; i++) pthread_join(workers[i].thread, NULL);
}

static bool merge(run *const r, const tally *const part) {
  return tally_merge(&r->total, part, r->job.kind == TALLY_SKETCH);
}

static bool reserve_parts(run *const r, const uint32_t count) {
  while (r->parts.count < count)
    if (!APPEND(r->parts, (tally){0})) return false;
  return true;
}

static outcome parallel_round(run *const r, const uint64_t target, const uint64_t blocks_left,
                              const uint32_t threads) {
  const uint64_t held = r->job.kind >= TALLY_SKETCH
                            ? LANES
                            : 1 + r->total.numerators.items.count + r->job.outputs.count;
  uint64_t blocks = least(ROUND_WORK / r->job.work * threads, ROUND_STATISTICS / held);
  blocks = least(least(blocks, MOST_ROUND_BLOCKS) + threads, blocks_left);
  round_of_blocks round = {r, r->total.samples / LANES, target, (uint32_t)blocks, 0, false};
  if (!reserve_parts(r, round.blocks)) return NO_MEMORY;
  for (uint32_t i = 0; i < round.blocks; i++) r->parts.at[i].samples = 0;
  run_in_parallel(&round, threads);
  r->serial = atomic_load(&round.abandoned);
  for (uint32_t i = 0; i < round.blocks && r->parts.at[i].samples > 0; i++)
    if (!merge(r, &r->parts.at[i])) return NO_MEMORY;
  return DONE;
}

static outcome serial_block(run *const r, const uint64_t target, const host *const prolog) {
  block *const b = r->workspaces[0];
  if (!reserve_parts(r, 1)) return NO_MEMORY;
  if (!run_block(r, b, r->total.samples / LANES, target, prolog, r->parts.at)) return b->failure;
  return merge(r, r->parts.at) ? DONE : NO_MEMORY;
}

static uint32_t threads_for(const run *const r, const uint64_t blocks) {
  /* The first block shows how much memory each thread will want. */
  if (r->serial || r->job.calls_prolog || r->total.samples == 0) return 1;
  const uint64_t with_room = WORKSPACE_BYTES / block_bytes(r->workspaces[0]);
  const uint64_t paid_for = least(blocks, MOST_ROUND_BLOCKS) * r->job.work / THREAD_WORK;
  const uint64_t wanted = r->threads ? r->threads : least(r->cores, paid_for);
  return (uint32_t)least(least(wanted, blocks), least(with_room, MOST_THREADS));
}

outcome run_advance(run *const r, const uint64_t target, const double seconds,
                    const host *const prolog) {
  const double deadline = now() + seconds;
  block *const b = workspace(r, 0);
  if (!b) return NO_MEMORY;
  if (!r->piloted) {
    block_start(b, PILOT_BLOCK, LANES, prolog);
    if (!r->code->pilot(b, &r->job)) return b->failure;
    r->piloted = true;
  }
  while (r->total.samples < target) {
    const uint64_t blocks = (target - r->total.samples + LANES - 1) / LANES;
    const uint32_t threads = threads_for(r, blocks);
    const outcome result =
        threads > 1 ? parallel_round(r, target, blocks, threads) : serial_block(r, target, prolog);
    if (result != DONE) return result;
    if (!prolog->may_continue()) return STOPPED;
    if (r->total.samples > 0 && now() >= deadline) break;
  }
  return DONE;
}

outcome run_diagnose(run *const r, blame *const records, const host *const prolog) {
  block *const b = workspace(r, 0);
  if (!b) return NO_MEMORY;
  for (uint64_t i = 1; i <= DIAGNOSTIC_BLOCKS; i++) {
    block_start(b, PILOT_BLOCK + i, LANES, prolog);
    if (!r->code->diagnose(b, records)) return b->failure;
    if (!prolog->may_continue()) return STOPPED;
  }
  return DONE;
}

void run_free(run *const r) {
  if (!r) return;
  for (uint32_t i = 0; i < MOST_THREADS; i++) block_free(r->workspaces[i]);
  for (uint32_t i = 0; i < r->parts.count; i++) tally_release(&r->parts.at[i]);
  free(r->parts.at);
  tally_release(&r->total);
  plan_release(&r->job);
  free(r);
}

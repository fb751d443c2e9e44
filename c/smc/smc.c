/* Rounds of independent populations. Each round is sized by what the one before fell short of, and
 * replaces it. */
#include "smc.h"

#include "base/workers.h"
#include "pool.h"

#include <stdlib.h>

enum { MOST_PARTICLES = 1 << 22, MOST_GROWTH = 16, FEW_BITS = 8, FEW_PLANES = 256 };

static const uint64_t STATE_BYTES = UINT64_C(1) << 28; /* of one population */
/* For one particle: at a stage, for each plane there, and for a call of Prolog. */
static const double STAGE_SECONDS = 1e-8, PLANE_SECONDS = 1e-9, CALL_SECONDS = 3e-6;
static const double THREAD_SECONDS = 0.002;
/* Of the patience: what goes into making a likelihood that is already trusted more precise. */
static const double POLISHING_SHARE = 0.02;

typedef struct {
  const job *task;
  plan order;
  schedule stages;
  population groups[POPULATIONS];
  filter workers[POPULATIONS];
  outcome ends[POPULATIONS];
  uint32_t largest; /* population of this round */
  atomic_uint next;
  atomic_bool abandoned;
  bool serial;
} smc;

static bool ready_worker(smc *const s, const uint32_t worker) {
  filter *const f = &s->workers[worker];
  if (!f->b)
    *f = (filter){.task = s->task,
                  .order = &s->stages,
                  .b = block_new(&s->order),
                  .abandoned = &s->abandoned,
                  .progress_step = 1.0 / POPULATIONS};
  f->prolog = worker == 0 ? s->task->prolog : NULL;
  particles_release(&f->state);
  f->state.mixed = s->order.mixed;
  return f->b && particles_open(&f->state, &s->stages, s->largest);
}

static void work(void *const shared, const uint32_t worker) {
  smc *const s = shared;
  s->ends[worker] = ready_worker(s, worker) || worker > 0 ? DONE : NO_MEMORY;
  filter *const f = &s->workers[worker];
  const bool ready = f->b && f->state.lineages;
  while (ready && s->ends[worker] == DONE && !atomic_load(&s->abandoned) && !out_of_time(s->task)) {
    const uint32_t i = atomic_fetch_add(&s->next, 1);
    if (i >= POPULATIONS) break;
    f->progress = (double)i / POPULATIONS;
    if (!s->groups[i].finished) s->ends[worker] = run_population(f, &s->groups[i]);
  }
  if (s->ends[worker] != DONE) atomic_store(&s->abandoned, true);
}

/* What a worker thread could not finish is done again by the calling thread. */
static outcome run_round(smc *const s, const double seconds) {
  const job *const task = s->task;
  uint32_t threads = task->threads ? task->threads : seconds > THREAD_SECONDS ? task->cores : 1;
  if (threads > POPULATIONS) threads = POPULATIONS;
  for (;; s->serial = true) {
    atomic_store(&s->next, 0);
    atomic_store(&s->abandoned, false);
    run_workers(s->serial ? 1 : threads, work, s);
    if (s->ends[0] != DONE || !atomic_load(&s->abandoned)) return s->ends[0];
  }
}

static void plan_round(smc *const s, const uint32_t round, const uint64_t particles,
                       const result *const out) {
  const uint64_t draws = s->task->draws;
  s->largest = (uint32_t)((particles + POPULATIONS - 1) / POPULATIONS);
  for (uint32_t i = 0; i < POPULATIONS; i++) {
    population *const group = &s->groups[i];
    const uint64_t first_draw = draws * i / POPULATIONS;
    group->count = (uint32_t)(particles * (i + 1) / POPULATIONS - particles * i / POPULATIONS);
    group->stream = round * POPULATIONS + i;
    group->draws = draws ? out->draws + first_draw * out->estimate_count : NULL;
    group->draw_count = (uint32_t)(draws * (i + 1) / POPULATIONS - first_draw);
    group->finished = false;
  }
}

static double particle_seconds(const smc *const s) {
  const network *const net = s->order.net;
  const double repeats = fmax(1, (double)s->stages.visits / 2 / net->nodes.count);
  double calls = 0;
  for (uint32_t id = 0; id < net->nodes.count; id++) calls += net->nodes.at[id].kind == CALL;
  const double planes = s->stages.column_count + s->stages.mask_count / 4.0;
  return repeats * (WORK_SECONDS * (double)s->order.work / LANES + CALL_SECONDS * calls) +
         s->stages.stages.count * (STAGE_SECONDS + PLANE_SECONDS * planes);
}

/* The factor by which the particles fall short. */
static double shortfall(const job *const task, const result *const out) {
  if (out->doubt_count == 1 && strcmp(out->doubts[0].name, "uneven") == 0)
    return fmin(MOST_GROWTH / 2.0, 1.3 * out->doubts[0].figure);
  if (out->verdict != ANSWERED || out->doubt_count > 0) return MOST_GROWTH / 2.0;
  if (task->precision == 0) return task->effective / out->effective;
  double error = out->estimate_count ? 0 : out->log_error;
  for (uint32_t i = 0; i < out->estimate_count; i++) error = fmax(error, out->estimates[i].error);
  return pow(error / task->precision, 2);
}

/* 0 if there is to be no other round. */
static uint64_t next_particles(const smc *const s, const result *const out, const double most,
                               const double spent) {
  const job *const task = s->task;
  const double lacking = shortfall(task, out), before = (double)out->samples;
  if (lacking <= 1 || (task->samples > 0 && task->precision == 0)) return 0;
  const bool polishing =
      task->aim == AIM_LIKELIHOOD && out->verdict == ANSWERED && out->doubt_count == 0;
  const double seconds = task->patience * (polishing ? POLISHING_SHARE : task->tentative ? 0.3 : 1);
  const double affordable = task->precision > 0 ? most : (seconds - spent) / particle_seconds(s);
  const double next =
      fmin(fmin(most, affordable), before * fmax(2, fmin(MOST_GROWTH, 1.5 * lacking)));
  const uint64_t unit = (uint64_t)POPULATIONS * LANES;
  return next < 1.5 * before   ? 0
         : next < (double)unit ? (uint64_t)next
                               : (uint64_t)next / unit * unit;
}

/* A round that the clock cuts short counts only if it is the first, and draws are not wanted. */
static outcome settle_early(smc *const s, const uint32_t round, result *const out) {
  uint32_t count = 0;
  while (s->groups[count].finished) count++;
  if (round > 0) return DONE;
  if (count >= FEWEST_POPULATIONS && s->task->draws == 0)
    return pool_populations(s->task, s->groups, count, out) ? DONE : NO_MEMORY;
  result_refuse(out, "max_time", 0, 0);
  return DONE;
}

static outcome run_rounds(smc *const s, result *const out) {
  const job *const task = s->task;
  const double each = particle_seconds(s);
  double most =
      POPULATIONS * fmin(MOST_PARTICLES, (double)STATE_BYTES / (double)particle_bytes(&s->stages));
  double spent = 0;
  if (task->samples > 0) most = fmin(most, (double)task->samples);
  const double pilot = fmin(POPULATIONS * LANES, task->patience / 4 / each);
  uint64_t particles = (uint64_t)fmax(
      2 * POPULATIONS, task->samples > 0 && task->precision == 0 ? most : fmin(most, pilot));
  for (uint32_t round = 0; particles > 0; round++) {
    plan_round(s, round, particles, out);
    const outcome end = run_round(s, each * (double)particles);
    if (end == FAULTED) result_refuse(out, "faulty_lane", 0, 0);
    if (end != DONE) return end == FAULTED ? DONE : end;
    for (uint32_t i = 0; i < POPULATIONS; i++)
      if (!s->groups[i].finished) return settle_early(s, round, out);
    if (!pool_populations(task, s->groups, POPULATIONS, out)) return NO_MEMORY;
    spent += each * (double)particles;
    particles = next_particles(s, out, most, spent);
  }
  return DONE;
}

/* Resampling only loses the values of an RV that is carried for long, and chains do better. */
static void check_suits(const smc *const s, result *const out) {
  const schedule *const order = &s->stages;
  const uint32_t observations = order->stages.count - 1;
  if (s->task->aim == AIM_MAP)
    result_refuse(out, "map", 0, 0);
  else if (order->tangled || (s->task->tentative &&
                              (order->column_count > FEW_PLANES || order->lasting_bits > FEW_BITS)))
    result_refuse(out, "no_series", 0, 0);
  else if (s->task->tentative &&
           (order->longest > SHORT_LIFE || 2 * order->longest + 2 > observations))
    result_refuse(out, order->longest ? "long_lived" : "no_series", order->longest,
                  order->longest ? s->order.net->nodes.at[order->longest_lived].name : 0);
}

/* Values near the answer, so that moments lose no precision: from one block of the prior would be
 * too far off, so they come from a small population. */
static outcome find_shifts(smc *const s) {
  const part *const problem = s->task->problem;
  bool moments = false;
  for (uint32_t i = 0; i < problem->targets.count; i++)
    moments = moments || problem->targets.at[i].kind == TARGET_MEAN ||
              problem->targets.at[i].kind == TARGET_SKETCH;
  if (!moments) return DONE;
  population *const pilot = s->groups;
  *pilot = (population){.count = LANES / 8, .stream = UINT16_MAX};
  s->largest = pilot->count;
  const outcome end = ready_worker(s, 0) ? run_population(s->workers, pilot) : NO_MEMORY;
  if (end == DONE) plan_take_shifts(&s->order, &pilot->sums);
  return end == FAULTED ? DONE : end;
}

outcome solve_smc(const job *const task, result *const out) {
  smc *const s = calloc(1, sizeof *s);
  if (!s) return NO_MEMORY;
  s->task = task;
  s->order = (plan){.problem = task->problem, .seed = task->seed, .by_hand = true};
  outcome end =
      plan_prepare(&s->order) && schedule_build(&s->stages, task->problem) ? DONE : NO_MEMORY;
  s->serial = s->order.calls_prolog;
  if (end == DONE) check_suits(s, out);
  if (end == DONE && out->verdict != REFUSED) end = find_shifts(s);
  if (end == DONE && out->verdict != REFUSED) end = run_rounds(s, out);
  if (end == DONE && out->verdict == ANSWERED && task->aim == AIM_POSTERIOR &&
      out->effective < (is_patient(task) ? task->effective / 10 : task->effective / 2))
    result_doubt(out, "few_effective", out->effective, 0);
  for (uint32_t i = 0; i < POPULATIONS; i++) {
    block_free(s->workers[i].b);
    particles_release(&s->workers[i].state);
    tally_release(&s->groups[i].sums);
  }
  schedule_release(&s->stages);
  plan_release(&s->order);
  free(s);
  return end;
}

/* Rounds of independent populations. A round that falls short is replaced by a larger one, sized by
 * shortfall() of method/judge.h or by the doubts of pool.h. */
#include "smc.h"

#include "base/workers.h"
#include "kernel/defensive.h"
#include "method/judge.h"
#include "pool.h"

#include <stdlib.h>

enum {
  MOST_PARTICLES = 1 << 22, /* in one population */
  MOST_GROWTH = 16, /* between rounds: more saves rounds, and overshoots on a noisy shortfall */
  FEW_BITS = 8,     /* `auto` takes a state with more lasting finite bits for no series, */
  FEW_PLANES = 256  /* and also one with more columns */
};

/* Particles in all populations. More would clear more doubts here, and delay the method that could
 * answer better. */
static const double MOST_FOR_A_DOUBT = 4e6;

static const uint64_t STATE_BYTES = UINT64_C(1) << 28; /* of one population */
/* The cost model, in seconds for one particle: at a stage, for each plane there, for a call of
 * Prolog, and for a draw that may be rare or a place in a stratum. Effort is counted and not timed,
 * so that a seed fixes the answer. */
static const double STAGE_SECONDS = 1e-8, PLANE_SECONDS = 1e-9, CALL_SECONDS = 3e-6,
                    FINITE_SECONDS = 1.5e-8;
/* The share of the patience that may be spent while another method is waiting. */
static const double TENTATIVE_SHARE = 0.15;
static const double THREAD_SECONDS = 0.002; /* a shorter round does not repay its threads */
/* The share of the patience for work that gains little: making a trusted likelihood more precise,
 * or chasing a doubt that even the whole patience could not clear. */
static const double SMALL_SHARE = 0.02;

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
  f->state.code = &particle_code_portable;
#ifdef HAVE_AVX2_KERNEL
  if (s->task->code == &kernel_avx2) f->state.code = &particle_code_avx2;
#endif
  return f->b && particles_open(&f->state, &s->stages, s->largest);
}

static void work(void *const shared, const uint32_t worker) {
  smc *const s = shared;
  s->ends[worker] = ready_worker(s, worker) || worker > 0 ? DONE : NO_MEMORY;
  filter *const f = &s->workers[worker];
  const bool ready = f->b && f->state.places;
  while (ready && s->ends[worker] == DONE && !atomic_load(&s->abandoned)) {
    const uint32_t i = atomic_fetch_add(&s->next, 1);
    if (i >= POPULATIONS || is_late(s->task, &s->groups[i])) break;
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
    group->essential = round == 0 && i < FEWEST_POPULATIONS && !s->order.calls_prolog;
    group->finished = false;
  }
}

static double particle_seconds(const smc *const s) {
  const network *const net = s->order.net;
  const double repeats = fmax(1, (double)s->stages.visits / 2 / net->nodes.count);
  double calls = 0;
  for (uint32_t id = 0; id < net->nodes.count; id++) calls += net->nodes.at[id].kind == CALL;
  double finite = 0;
  for (uint32_t now = 0; now < s->stages.stages.count; now++)
    finite += (s->stages.stages.at[now].rare_rows > 0) + s->stages.stratified;
  const double planes = s->stages.column_count + s->stages.mask_count / 4.0;
  return repeats * (WORK_SECONDS * (double)s->order.work / LANES + CALL_SECONDS * calls) +
         FINITE_SECONDS * finite +
         s->stages.stages.count * (STAGE_SECONDS + PLANE_SECONDS * planes);
}

/* 0 if there is to be no other round. */
static uint64_t next_particles(const smc *const s, const pool *const last, const result *const out,
                               const double most, const double spent) {
  const job *const task = s->task;
  const bool doubted = last->shortfall > 0;
  const double before = (double)out->samples, each = particle_seconds(s);
  const double lacking = doubted ? last->shortfall : shortfall(task, out);
  if (task->samples > 0 && task->precision == 0)
    return before < most ? (uint64_t)fmin(most, before * MOST_GROWTH) : 0;
  if (lacking <= 1) return 0;
  const double seconds = task->patience * (task->tentative ? TENTATIVE_SHARE : 1);
  const double affordable = task->precision > 0 ? most : fmin(most, (seconds - spent) / each);
  const bool futile = doubted ? before * lacking > fmin(affordable, MOST_FOR_A_DOUBT)
                              : task->aim == AIM_LIKELIHOOD && task->precision == 0;
  const double next =
      fmin(futile ? fmin(affordable, (task->patience * SMALL_SHARE - spent) / each) : affordable,
           before * fmax(2, fmin(MOST_GROWTH, 1.5 * lacking)));
  const uint64_t unit = (uint64_t)POPULATIONS * LANES;
  return next < 1.5 * before   ? 0
         : next < (double)unit ? (uint64_t)next
                               : (uint64_t)next / unit * unit;
}

/* A round that the clock cuts short counts only if it is the first. */
static outcome pool_finished(pool *const first, result *const out) {
  while (first->groups[first->count].finished) first->count++;
  if (first->count < FEWEST_POPULATIONS) {
    result_refuse(out, "max_time", 0, 0);
    return DONE;
  }
  const size_t width = out->estimate_count, wanted = first->task->draws;
  const size_t taken = wanted * first->count / POPULATIONS;
  for (size_t row = wanted; row-- > 1;)
    memmove(out->draws + row * width, out->draws + row * taken / wanted * width,
            width * sizeof *out->draws);
  return pool_populations(first, out) ? DONE : NO_MEMORY;
}

/* The first round is small under a deadline, so that there soon is an answer to fall back on. */
static uint64_t first_particles(const smc *const s, const double most) {
  const job *const task = s->task;
  const double each = particle_seconds(s), seconds = task->deadline - clock_now();
  const double pilot = fmin(POPULATIONS * LANES, fmin(task->patience, seconds) / 4 / each);
  const bool at_once =
      task->samples > 0 && task->precision == 0 && most * each < SMALL_SHARE * seconds;
  return (uint64_t)fmax(2 * POPULATIONS, at_once ? most : fmin(most, pilot));
}

static outcome run_rounds(smc *const s, result *const out) {
  const job *const task = s->task;
  const double each = particle_seconds(s);
  double most = POPULATIONS * floor(fmin(MOST_PARTICLES,
                                         (double)STATE_BYTES / (double)particle_bytes(&s->stages)));
  double spent = 0;
  if (task->samples > 0) most = fmin(most, (double)task->samples);
  uint64_t particles = first_particles(s, most);
  for (uint32_t round = 0; particles > 0; round++) {
    plan_round(s, round, particles, out);
    const outcome end = run_round(s, each * (double)particles);
    if (end == FAULTED) result_refuse(out, "faulty_lane", 0, 0);
    if (end != DONE) return end == FAULTED ? DONE : end;
    pool all = {.task = task, .order = &s->stages, .groups = s->groups};
    for (uint32_t i = 0; i < POPULATIONS; i++)
      if (!s->groups[i].finished) return round > 0 ? DONE : pool_finished(&all, out);
    all.count = POPULATIONS;
    if (!pool_populations(&all, out)) return NO_MEMORY;
    spent += each * (double)particles;
    particles = next_particles(s, &all, out, most, spent);
  }
  return DONE;
}

/* Refuses what other methods do better. Resampling depletes the values of an RV that is carried for
 * long, so Markov chains suit that. */
static void check_applicable(const smc *const s, result *const out) {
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

/* Moments are summed around a value near the answer, so that they lose no precision. The prior may
 * be far from it, so a small pilot population supplies that value. */
static outcome find_shifts(smc *const s) {
  const part *const problem = s->task->problem;
  bool moments = false;
  for (uint32_t i = 0; i < problem->targets.count; i++)
    moments = moments || has_moments(&problem->targets.at[i]);
  if (!moments) return DONE;
  population *const pilot = s->groups;
  pilot->count = LANES / 8;
  pilot->stream = UINT16_MAX;
  pilot->essential = !s->order.calls_prolog;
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
  if (end == DONE && task->defensive && !plan_defend(&s->order, &task->problem->evidence))
    end = NO_MEMORY;
  s->serial = s->order.calls_prolog;
  for (uint32_t i = 0; end == DONE && i < POPULATIONS; i++)
    if (!(s->groups[i].path = calloc(s->stages.stages.count, sizeof(stage_record))))
      end = NO_MEMORY;
  if (end == DONE) check_applicable(s, out);
  if (end == DONE && out->verdict != REFUSED) end = find_shifts(s);
  if (end == DONE && out->verdict != REFUSED) end = run_rounds(s, out);
  if (end == DONE && out->verdict == ANSWERED && task->aim == AIM_POSTERIOR)
    judge_particles(task, out);
  for (uint32_t i = 0; i < POPULATIONS; i++) {
    block_free(s->workers[i].b);
    particles_release(&s->workers[i].state);
    release_strata(&s->workers[i].layers);
    tally_release(&s->groups[i].sums);
    free(s->groups[i].path);
    free(s->groups[i].census.at);
  }
  schedule_release(&s->stages);
  plan_release(&s->order);
  free(s);
  return end;
}

/* When likelihood weighting stops. The counts at which a run is reviewed depend on its tallies
 * alone, so a seed gives one answer on any machine. */
#include "cslw.h"

#include "kernel/resample.h"
#include "method/judge.h"
#include "trust.h"

enum {
  FIRST_GLANCE = 2 * LANES,
  FEWEST_AMPLE = 8 * LANES,
  FIRST_REVIEW = 64 * LANES,
  /* An event that no sample has met is looked for longer: it may be rare, and carry much weight. */
  SEARCH_FOR_UNSEEN = 1 << 22,
  MOST_TENTATIVE = 1 << 20,
  MOST_PATIENT = 1 << 25,
  MOST_SAMPLES = 1000000000
};

/* Of the patience: for the ample samples, and for more while another method waits. */
static const double AMPLE_SHARE = 0.03, TENTATIVE_SHARE = 0.01;

/* For samples that ask the host: no other method would have a gradient, or ask it less. */
static const double HOST_SHARE = 0.15, MOST_HOST_SHARE = 0.6;

static const double BLOCK_SECONDS = 5e-6; /* beside the nodes */

static uint64_t whole_blocks(const double samples) {
  return LANES * (uint64_t)ceil(fmin(samples, 0x1p61) / LANES);
}

/* Some figure has been the same in every sample, or has had no value. */
static bool is_blank(const result *const so_far) {
  if (so_far->estimate_count == 0) return so_far->effective >= (1 - 1e-9) * (double)so_far->samples;
  for (uint32_t i = 0; i < so_far->estimate_count; i++)
    if (so_far->estimates[i].error == 0 || so_far->estimates[i].error == HUGE_VAL) return true;
  return so_far->estimate_count == 1 && has_unseen_event(so_far->estimates);
}

/* By what the samples so far have asked of the host. */
static double host_samples(const run *const r, const double share) {
  const double seconds = 1e-9 * (double)(r->task->prolog->work_done() - r->host_work);
  return seconds > 0 ? share * r->task->patience * (double)r->total.samples / seconds : HUGE_VAL;
}

static double affordable_samples(const run *const r, const double share) {
  const double block_seconds = BLOCK_SECONDS + 2 * WORK_SECONDS * (double)r->order.work;
  return fmin(LANES * share * r->task->patience / block_seconds,
              host_samples(r, fmax(share, MOST_HOST_SHARE)));
}

/* Under much evidence samples are dear, and another method may do better. Each sketch sorts them.
 */
static uint64_t ample_samples(const run *const r) {
  const part *const problem = r->task->problem;
  double sketches = 0;
  for (uint32_t i = 0; i < problem->targets.count; i++)
    sketches += problem->targets.at[i].kind == TARGET_SKETCH;
  double worth = fmin((double)r->task->ample / fmax(1, sketches), host_samples(r, HOST_SHARE));
  if (problem->evidence.count > 0) worth = fmin(worth, affordable_samples(r, AMPLE_SHARE));
  const uint64_t cheap = whole_blocks(fmax(FEWEST_AMPLE, worth));
  return cheap < r->task->ample ? cheap : r->task->ample;
}

static double samples_wanted(const run *const r, const result *const so_far) {
  const double lacking = shortfall(r->task, so_far), wanted = lacking * (double)so_far->samples;
  if (!(r->task->precision > 0)) return fmax((double)ample_samples(r), lacking > 1 ? wanted : 0);
  if (r->order.needed.count == 0) return FIRST_REVIEW;
  if (least_effective(so_far) == 0) return 4.0 * SEARCH_FOR_UNSEEN;
  return fmax(wanted, is_blank(so_far) ? SEARCH_FOR_UNSEEN : FIRST_REVIEW);
}

/* A run that needs only to tell a tail does not make way for another method. */
static uint64_t most_samples(const run *const r, const result *const so_far) {
  const job *const task = r->task;
  if (task->samples > 0) return task->samples;
  if (task->precision > 0) return MOST_SAMPLES;
  const double share = r->order.calls_prolog ? HOST_SHARE : TENTATIVE_SHARE;
  const bool yielding = task->tentative && (least_effective(so_far) < task->effective ||
                                            sample_tail_shortfall(task, so_far) == 0);
  const double most = yielding ? fmin(affordable_samples(r, share), MOST_TENTATIVE)
                               : fmin(affordable_samples(r, 1), MOST_PATIENT);
  return most > (double)ample_samples(r) ? whole_blocks(most) : ample_samples(r);
}

/* A tentative run ends as soon as it looks hopeless. */
static bool is_hopeless(const run *const r, const result *const so_far, const uint64_t most) {
  const job *const task = r->task;
  const double hope = fmin((double)most, task->precision > 0 ? MOST_TENTATIVE : HUGE_VAL);
  const double met = fmax(so_far->effective - 1, 0), at_best = met + 2 * fmin(met, sqrt(met));
  return task->tentative && (task->samples == 0 || task->precision > 0) &&
         so_far->effective < task->effective && so_far->effective < (double)so_far->samples / 10 &&
         at_best * hope < task->effective * (double)so_far->samples;
}

static outcome sample_enough(run *const r, result *const out) {
  const job *const task = r->task;
  uint64_t most = most_samples(r, out);
  uint64_t next = task->tentative || r->order.calls_prolog ? FIRST_GLANCE : FIRST_REVIEW;
  if (task->samples > 0 && task->precision == 0) next = most;
  for (double wanted = (double)next;;) {
    const outcome end = run_advance(r, next < most ? next : most, fmin(wanted, (double)most));
    if (end != DONE) return end;
    if (!tally_report(&r->total, task->problem, false, out)) return NO_MEMORY;
    const double samples = (double)out->samples;
    const uint64_t ample = ample_samples(r);
    most = most_samples(r, out);
    if (out->samples >= most || out->samples % LANES || out_of_time(task) ||
        is_hopeless(r, out, most))
      return DONE;
    wanted = samples_wanted(r, out);
    if (wanted <= samples) return DONE;
    next = whole_blocks(fmax(1.25 * samples, fmin(1.05 * wanted, 16 * samples)));
    if (task->precision == 0 && wanted == (double)ample && next > ample)
      next = least_effective(out) >= task->effective ? ample : whole_blocks(wanted);
  }
}

static outcome take_draws(run *const r, result *const out) {
  resampler draws;
  resample_start(&draws, &r->total, r->task->seed, r->task->draws, out);
  for (uint64_t i = 0; i * LANES < r->total.samples; i++) {
    if (!run_again(r, i)) return r->workspaces[0]->failure;
    resample_block(&draws, r->workspaces[0]);
    if (!keep_going(r->task, "drawing", (double)(i * LANES) / (double)r->total.samples))
      return STOPPED;
  }
  resample_finish(&draws);
  return DONE;
}

static outcome conclude(run *const r, result *const out) {
  out->residual = r->order.optional;
  if (!r->total.possible) {
    /* The chance of missing a possible outcome is then below exp(-40). */
    const double rarest = exp(plan_rarest_outcome(&r->order));
    out->verdict = rarest == 1 || (double)r->total.samples * rarest > 40 ? IMPOSSIBLE : NO_FIT;
    return DONE;
  }
  outcome end = judge_run(r, out);
  if (end == DONE && r->task->draws > 0) end = take_draws(r, out);
  return end == DONE && !tally_report(&r->total, r->task->problem, true, out) ? NO_MEMORY : end;
}

static outcome solve(const job *const task, const bool residuals, result *const out) {
  if (task->aim == AIM_MAP) {
    result_refuse(out, "map", 0, 0);
    return DONE;
  }
  run r = {0};
  outcome end = run_start(&r, task, residuals);
  if (end == DONE) end = sample_enough(&r, out);
  if (end == DONE) end = conclude(&r, out);
  run_release(&r);
  return end;
}

outcome solve_cslw(const job *const task, result *const out) {
  return solve(task, true, out);
}

outcome solve_lw(const job *const task, result *const out) {
  return solve(task, false, out);
}

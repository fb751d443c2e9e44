/* Replicates of one low-discrepancy sequence, each shifted at random (Cranley and Patterson
 * 1976). Each is an unbiased importance sample, and their spread gives the errors. */
#include "quadrature.h"

#include "kernel/defensive.h"
#include "method/judge.h"
#include "modes/world.h"
#include "result/spread.h"
#include "strata.h"

#include <stdlib.h>

/* More replicates give a steadier error, and a larger one, since each has fewer points. */
enum { REPLICATES = 32, FEWEST_POINTS = 8192, FEWEST_EACH = 64, MOST_POINTS = 1000000000 };

/* The heaviest weight against the mean, for each stratum. Past it, the density has mass where the
 * modes do not say so, and there may be more that no point has met. */
static const double MOST_UNEVEN = 40;

typedef struct {
  const job *task;
  effort budget;
  strata places;
  double offsets[REPLICATES][MOST_STRATA][MOST_DIMENSIONS];
  uint64_t each; /* the points so far, of one replicate in one stratum */
  plan outputs;
  block *lanes;
  tally sums[REPLICATES], latest;
} quadrature;

static outcome tally_points(quadrature *const q, const uint32_t replicate, const uint32_t place,
                            const uint32_t count) {
  block *const b = q->lanes;
  restart_lanes(b, count, &q->budget);
  if (!stratum_fill(&q->places.at[place], q->offsets[replicate][place], q->each, b))
    return NO_MEMORY;
  if (q->budget.interrupted) return STOPPED;
  if (!mask_empty(b->wanted) && !q->task->code->need_outputs(b)) return b->failure;
  return q->task->code->tally_lanes(b, &q->latest) ? DONE : b->failure;
}

/* Values near the answer, so that moments lose no precision. */
static outcome find_shifts(quadrature *const q) {
  const outcome end = tally_points(q, 0, 0, FEWEST_EACH);
  if (end == DONE) plan_take_shifts(&q->outputs, &q->latest);
  return end;
}

static outcome advance(quadrature *const q, const uint64_t goal) {
  q->budget.stage = "integrating";
  while (q->each < goal && (q->each == 0 || !q->budget.late)) {
    const uint32_t count = goal - q->each < LANES ? (uint32_t)(goal - q->each) : LANES;
    q->budget.done = (double)q->each / (double)goal;
    for (uint32_t i = 0; i < REPLICATES * q->places.count; i++) {
      const outcome end = tally_points(q, i % REPLICATES, i / REPLICATES, count);
      if (end != DONE) return end;
      if (!tally_merge(&q->sums[i % REPLICATES], &q->latest, q->task->problem)) return NO_MEMORY;
    }
    q->each += count;
  }
  return DONE;
}

/* Errors from the spread of the replicates. The edge of an event is known only to one point,
 * even if all replicates agree, and an event that no point met gets a sampler's error. */
static bool set_errors(quadrature *const q, const tally *const total, const uint32_t place,
                       estimate *const e) {
  tally *sums[REPLICATES];
  for (uint32_t i = 0; i < REPLICATES; i++) sums[i] = &q->sums[i];
  if (e->error == 0) return true;
  const target_sums *const all = &total->targets.at[place];
  e->error = 0;
  for (uint32_t i = 0; i < e->events.count; i++) {
    event *const one = &e->events.at[i];
    const double error = spread_error(sums, REPLICATES, place, one->key, one->probability);
    if (error < 0) return false;
    one->error = error > 0 ? fmax(error, 1 / total->sum) : unseen_error(total->sum);
    e->error = fmax(e->error, one->error);
  }
  if (q->task->problem->targets.at[place].kind == TARGET_EVENTS) return true;
  e->error = e->defined > 0 && e->deviation < HUGE_VAL
                 ? spread_error(sums, REPLICATES, place, (value){0, true}, e->mean - all->shift)
                 : HUGE_VAL;
  return e->error >= 0;
}

static void set_likelihood(const quadrature *const q, const tally *const total, result *const out) {
  double squares = 0;
  for (uint32_t i = 0; i < REPLICATES; i++) {
    const tally *const own = &q->sums[i];
    const double sum = own->possible ? own->sum * exp(own->log_scale - total->log_scale) : 0;
    squares += pow(REPLICATES * sum / total->sum - 1, 2);
  }
  out->log_error = error_of_mean(squares, REPLICATES);
  out->log_likelihood += log(q->places.count);
}

/* An event or a spread that no point met. Likelihood weighting looks for those with more
 * samples. */
static bool is_blank(const estimate *const e) {
  return (has_unseen_event(e) && e->error > 0) || e->error == HUGE_VAL ||
         (e->events.count == 0 && e->deviation == 0);
}

static bool report(quadrature *const q, result *const out) {
  tally total = {0};
  bool ok = true;
  for (uint32_t i = 0; ok && i < REPLICATES; i++)
    ok = tally_merge(&total, &q->sums[i], q->task->problem);
  if (ok && !(total.sum * MOST_UNEVEN * q->places.count > (double)total.samples)) {
    result_refuse(out, "uneven", 0, 0);
  } else if (ok) {
    ok = tally_report(&total, q->task->problem, true, out);
    set_likelihood(q, &total, out);
    for (uint32_t i = 0; ok && i < out->estimate_count; i++)
      ok = set_errors(q, &total, i, &out->estimates[i]);
    if (has_heavy_values(q->task, out)) result_refuse(out, "heavy_values", 0, 0);
    if (q->task->tentative && out->estimate_count == 1 && is_blank(out->estimates))
      result_refuse(out, "unseen", 0, 0);
  }
  tally_release(&total);
  return ok;
}

static outcome integrate(quadrature *const q, result *const out) {
  stream random;
  effort_stream(&q->budget, &random);
  for (uint32_t i = 0; i < REPLICATES * q->places.count; i++)
    for (uint32_t j = 0; j < MOST_DIMENSIONS; j++)
      q->offsets[i % REPLICATES][i / REPLICATES][j] = stream_uniform(&random);
  q->lanes = open_lanes(&q->outputs, q->task->problem);
  const bool ready =
      q->lanes && (!q->task->defensive || plan_defend(&q->outputs, &q->task->problem->evidence));
  outcome end = ready ? find_shifts(q) : NO_MEMORY;
  const double sets = REPLICATES * q->places.count, most = floor(MOST_POINTS / sets);
  for (double goal = fmax(FEWEST_EACH, FEWEST_POINTS / sets); end == DONE;) {
    end = advance(q, (uint64_t)goal);
    if (end == DONE && !report(q, out)) end = NO_MEMORY;
    if (end != DONE || out->verdict == REFUSED || q->budget.late || goal == most) break;
    const double wanted = sqrt(shortfall(q->task, out)); /* the error falls almost as 1/n */
    if (wanted <= 1) break;
    goal = fmin(most, goal * fmin(8, fmax(1.5, 1.2 * wanted)));
  }
  return end;
}

static const char *objection(const job *const task) {
  if (task->aim == AIM_MAP) return "map";
  for (uint32_t i = 0; i < task->problem->targets.count; i++)
    if (task->problem->targets.at[i].kind == TARGET_SAMPLES) return "samples";
  return task->samples || task->draws ? "samples" : NULL;
}

outcome solve_quadrature(const job *const task, result *const out) {
  if (objection(task)) {
    result_refuse(out, objection(task), 0, 0);
    return DONE;
  }
  quadrature *const q = calloc(1, sizeof *q);
  if (!q) return NO_MEMORY;
  q->task = task;
  effort_open(&q->budget, task);
  outcome end = strata_find(&q->places, &q->budget, out) ? DONE : NO_MEMORY;
  if (end == DONE && out->verdict != REFUSED && !q->budget.interrupted) end = integrate(q, out);
  if (q->budget.interrupted) end = STOPPED;
  for (uint32_t i = 0; i < REPLICATES; i++) tally_release(&q->sums[i]);
  tally_release(&q->latest);
  block_free(q->lanes);
  plan_release(&q->outputs);
  strata_release(&q->places);
  free(q);
  return end;
}

/* The interface of an inference method: one function, from a job on one independent part to a
 * result, which judge.h says how far to trust. A new method takes a folder here, a row in method.c,
 * and a module in prolog/dcsharp/method that words its remarks.
 *
 *   method   the table of methods
 *   judge    when a run may stop, and whether to trust it
 *   moments  tails that the model shows to have no mean or variance
 *   unseen   cases that a mean reads and no sample met */
#ifndef DCS_METHOD_H
#define DCS_METHOD_H

#include "kernel/kernel.h"
#include "network/part.h"
#include "result/result.h"

typedef enum {
  AIM_POSTERIOR,  /* every target, given the evidence */
  AIM_LIKELIHOOD, /* the probability or density of the evidence; there are no targets */
  AIM_MAP         /* the most probable joint outcome of the targets, whose outputs are exclusive */
} aim;

typedef struct {
  const part *problem;
  aim aim;
  uint64_t seed;
  uint32_t threads, cores; /* 0 threads: as many of `cores` as the work pays for */
  const kernel *code;
  const host *prolog;

  /* When to stop. With `precision`, once every error is at most that, or at `samples` if that is
   * given too. With `samples` alone, at exactly so many. With neither, once each figure rests on
   * `effective` samples, or when `patience` is spent. */
  uint64_t samples;
  uint64_t ample; /* of the last case: samples that are worth drawing where they are cheap */
  double precision, effective;
  double patience; /* in seconds of one ordinary core, reckoned from counts and never by a clock */
  double deadline; /* by clock_now(): answer then from what there is, or refuse with "max_time" */

  bool tentative;       /* another method is waiting: refuse early if this one does not suit */
  bool defensive;       /* it may draw rare values more often, for the sake of a mean */
  uint64_t max_cells;   /* the most table cells that elimination may visit */
  uint32_t all_targets; /* in all the parts of the question */
  uint32_t draws;       /* joint draws wanted: 0, or a multiple of DRAW_CHAINS */
} job;

/* `out` has been opened, and its owner releases it whatever the outcome. */
typedef outcome (*method)(const job *task, result *out);

/* NULL if there is none of that name. */
method find_method(const char *name);

/* Calls the method, and then holds the values of its answer to the tests in judge.h. */
outcome run_method(method solve, const job *task, result *out);

/* The user has said when to stop, so `patience` does not. */
static inline bool is_patient(const job *const task) {
  return task->samples || task->precision > 0;
}

double clock_now(void);

static inline bool out_of_time(const job *const task) {
  return task->deadline < HUGE_VAL && clock_now() >= task->deadline;
}

/* To be called from the calling thread at least every 50 ms; it is cheap. Shows how far `stage`
 * has come, from 0 to 1. False if the user interrupted: return STOPPED. */
static inline bool keep_going(const job *const task, const char *const stage, const double done) {
  task->prolog->show_progress(stage, done);
  return task->prolog->may_continue();
}

#endif

/* The work that one job may do and has done, in table cells, and why it stopped. In this folder, a
 * function that takes a budget and returns false has recorded the reason there. */
#ifndef DCS_EXACT_BUDGET_H
#define DCS_EXACT_BUDGET_H

#include "method/method.h"

typedef struct {
  const job *task;
  double limit, spent;
  double done;      /* of that, what has been carried out */
  double next_poll; /* a value of `done` */
  outcome failure;  /* DONE for a refusal */
  remark refusal;
  bool timed_out;
} budget;

static inline bool budget_fail(budget *const m, const outcome why) {
  m->failure = why;
  return false;
}

static inline bool budget_stored(budget *const m, const bool stored) {
  return stored || budget_fail(m, NO_MEMORY);
}

static inline bool budget_refuse(budget *const m, const char *const name, const double figure,
                                 const uint32_t subject) {
  m->refusal = (remark){name, figure, subject, WRONG_METHOD};
  return false;
}

static inline double budget_left(const budget *const m) {
  return m->limit - m->spent;
}

static inline bool budget_exceeded(budget *const m) {
  m->refusal = (remark){"max_cells", (double)m->task->max_cells, 0, TOO_SHORT};
  return false;
}

/* Reserves work that is about to be done. */
static inline bool budget_reserve(budget *const m, const double cells) {
  if (!(cells <= budget_left(m))) return budget_exceeded(m);
  m->spent += cells;
  return true;
}

/* Notes work that has been done, and now and then heeds an interrupt or the deadline. */
static inline bool budget_advance(budget *const m, const double cells) {
  enum { CELLS_PER_POLL = 1 << 18 };
  m->done += cells;
  if (m->done < m->next_poll + CELLS_PER_POLL) return true;
  m->next_poll = m->done;
  if (!keep_going(m->task, "exact", fmin(1, m->done / (m->spent + 1))))
    return budget_fail(m, STOPPED);
  m->timed_out = out_of_time(m->task);
  return !m->timed_out || budget_refuse(m, "max_time", 0, 0);
}

static inline bool budget_spend(budget *const m, const double cells) {
  return budget_reserve(m, cells) && budget_advance(m, cells);
}

#endif

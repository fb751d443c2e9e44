/* What one call has spent, whether it must stop, and its random streams and threads. Work is
 * reckoned in nanoseconds from counts, so that no choice depends on a clock. */
#ifndef DCS_MODES_EFFORT_H
#define DCS_MODES_EFFORT_H

#include "method/method.h"

#include <stdatomic.h>

enum { MOST_WORKERS = 4 };

typedef struct {
  const job *task;
  double spent;
  double share_start, share_end; /* the values of `spent` that the current attempt runs between */
  double clock_start;            /* of that attempt, if there is a deadline */
  double unpolled;               /* the calling thread's work since it last asked the host */
  double deadline;    /* the job's, or an earlier one that leaves time for what follows */
  uint64_t host_work; /* the part of the host's count that is already in `spent`, or not ours */
  uint64_t streams;
  const char *stage;
  double done;
  atomic_bool interrupted, late;
  bool abandoned; /* an engine returned STOPPED because it could never finish */
} effort;

void effort_open(effort *e, const job *task);

/* Starts an attempt that may spend up to `end`. */
void effort_share(effort *e, double end);

/* Brings the deadline forward to that fraction of the time left. Gives the old one, for
 * effort_resume(). */
double effort_hurry(effort *e, double fraction);
void effort_resume(effort *e, double deadline);

/* Whether that fraction of the attempt's share, or of its time, has gone. */
bool effort_past(const effort *e, double fraction);

/* For the calling thread, which has just done `work`. Adds the host's to what is spent. False if it
 * must stop. */
bool effort_poll(effort *e, double work);

static inline bool effort_halted(const effort *const e) {
  return atomic_load_explicit(&e->interrupted, memory_order_relaxed) ||
         atomic_load_explicit(&e->late, memory_order_relaxed);
}

/* Starts a stream that nothing else in the call has. */
void effort_stream(effort *e, stream *random);

/* Does tasks 0 to count - 1, on threads if `work` in all pays for them. */
void effort_run(const effort *e, uint32_t count, double work,
                void (*perform)(void *shared, uint32_t task, uint32_t worker), void *shared);

#endif

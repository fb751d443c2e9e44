#include "effort.h"

#include "base/workers.h"

/* In nanoseconds: how often to ask whether to stop, and what pays for starting threads. */
static const double POLL_WORK = 2e6, THREAD_WORK = 1e6;

/* The kernel's blocks are numbered from 0, with the same seed. */
static const uint64_t FIRST_STREAM = UINT64_C(1) << 48;

void effort_open(effort *const e, const job *const task) {
  *e = (effort){
      .task = task, .deadline = task->deadline, .streams = FIRST_STREAM, .stage = "chains"};
  e->host_work = task->prolog->work_done();
  effort_share(e, 1e9 * task->patience);
}

void effort_share(effort *const e, const double end) {
  e->share_start = e->spent;
  e->share_end = end;
  if (e->deadline < HUGE_VAL) e->clock_start = clock_now();
}

double effort_hurry(effort *const e, const double fraction) {
  const double old = e->deadline;
  if (old < HUGE_VAL) e->deadline -= (1 - fraction) * fmax(0, old - clock_now());
  return old;
}

void effort_resume(effort *const e, const double deadline) {
  e->deadline = deadline;
  if (e->late) e->late = clock_now() >= deadline;
}

bool effort_past(const effort *const e, const double fraction) {
  const double deadline = e->deadline;
  return effort_halted(e) ||
         e->spent - e->share_start >= fraction * (e->share_end - e->share_start) ||
         (deadline < HUGE_VAL &&
          clock_now() - e->clock_start >= fraction * (deadline - e->clock_start));
}

bool effort_poll(effort *const e, const double work) {
  const uint64_t asked = e->task->prolog->work_done() - e->host_work;
  if (asked) { /* no other thread is running then */
    e->host_work += asked;
    e->spent += (double)asked;
  }
  e->unpolled += work + (double)asked;
  if (e->unpolled >= POLL_WORK && !effort_halted(e)) {
    e->unpolled = 0;
    if (!keep_going(e->task, e->stage, e->done)) e->interrupted = true;
    if (e->deadline < HUGE_VAL && clock_now() >= e->deadline) e->late = true;
  }
  return !effort_halted(e);
}

void effort_stream(effort *const e, stream *const random) {
  stream_start(random, e->task->seed, e->streams++);
}

typedef struct {
  atomic_uint next;
  uint32_t count;
  void (*perform)(void *shared, uint32_t task, uint32_t worker);
  void *shared;
} queue;

static void serve(void *const argument, const uint32_t worker) {
  queue *const q = argument;
  for (uint32_t task = q->next++; task < q->count; task = q->next++)
    q->perform(q->shared, task, worker);
}

void effort_run(const effort *const e, const uint32_t count, const double work,
                void (*const perform)(void *, uint32_t, uint32_t), void *const shared) {
  uint32_t threads = e->task->threads ? e->task->threads : work < THREAD_WORK ? 1 : e->task->cores;
  if (threads > MOST_WORKERS) threads = MOST_WORKERS;
  queue q = {.count = count, .perform = perform, .shared = shared};
  run_workers(threads < count ? threads : count, serve, &q);
}

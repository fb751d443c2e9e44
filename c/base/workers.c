#include "workers.h"

#include <pthread.h>
#include <signal.h>

typedef struct {
  void (*work)(void *shared, uint32_t worker);
  void *shared;
  uint32_t index;
  pthread_t thread;
} worker;

static void *start(void *const argument) {
  const worker *const w = argument;
  w->work(w->shared, w->index);
  return NULL;
}

void run_workers(const uint32_t count, void (*const work)(void *, uint32_t), void *const shared) {
  worker workers[MOST_THREADS];
  uint32_t started = 1;
  if (count > 1) {
    sigset_t all, before;
    sigfillset(&all); /* Prolog's handlers must not run on a thread that it does not know */
    pthread_sigmask(SIG_SETMASK, &all, &before);
    for (; started < count && started < MOST_THREADS; started++) {
      worker *const w = &workers[started];
      *w = (worker){.work = work, .shared = shared, .index = started};
      if (pthread_create(&w->thread, NULL, start, w) != 0) break;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
  }
  work(shared, 0);
  for (uint32_t i = 1; i < started; i++) pthread_join(workers[i].thread, NULL);
}

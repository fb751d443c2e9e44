/* Threads that live for one piece of work. */
#ifndef DCS_WORKERS_H
#define DCS_WORKERS_H

#include <stdint.h>

enum { MOST_THREADS = 256 };

/* Calls `work` on up to `count` threads, and waits for them. Worker 0 is the calling thread, which
 * alone may use the host. Some threads may not start, so workers take tasks from a shared queue. */
void run_workers(uint32_t count, void (*work)(void *shared, uint32_t worker), void *shared);

#endif

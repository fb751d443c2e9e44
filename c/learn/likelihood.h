/* The log likelihood of one group of parameters, which shares no term with another group, as an
 * objective. Its terms run on several threads, and are added up in their own order. */
#ifndef DCS_LIKELIHOOD_H
#define DCS_LIKELIHOOD_H

#include "integral.h"
#include "transform.h"

/* What all the groups share. The arrays are by parameter. */
typedef struct {
  const job *task;
  const double *starts;
  const demand *demands;
  double *values, *gradients;
  uint32_t *region_of; /* its region's place in its group */
  double done;         /* the share of the work that is finished */
  bool interrupted;    /* by the user */
  bool stop_at_deadline;
  atomic_bool stop;
  double unpolled_work; /* in nanoseconds */
} shared_state;

typedef struct {
  shared_state *shared;
  region *regions;
  term *terms;
  uint32_t region_count, term_count;
  objective f;
  uint32_t level;   /* how fine the integrals are */
  double work;      /* so far, in nanoseconds */
  double cost;      /* of the last whole evaluation */
  double axis_cost; /* of a partial evaluation for every coordinate */
  double *placed;   /* the point that the shared `values` are for */
  bool is_placed;
  bool keeps_gradients; /* of the terms at `kept_point`, for forward differences */
  double *kept_point, kept_log_likelihood;
  uint32_t *owners;                 /* by coordinate: its region */
  uint32_t *all_terms;              /* 0, 1, 2 and so on */
  uint32_t *readers, *first_reader; /* by region: the terms that read it */
  bool *touched;                    /* by region */
  integrator *integrators;          /* by thread */
  uint32_t threads;
} likelihood;

/* The first five fields are set, and the regions bounded. Check `memory` for failure. */
void open_likelihood(likelihood *l, pool *memory);

/* Sets the shared `values` to those of the point. */
void place_point(likelihood *l, const double *point);

/* The `partial` of a differencing: the sum of the terms that read one coordinate. */
double partial_log_likelihood(void *context, const double *point, uint32_t varied,
                              double *gradient);

/* Finds out, at `point`, which integrals are exact. One that was not stays so, unless `afresh`.
 * True if that changed for any. */
bool classify_integrals(likelihood *l, const double *point, bool afresh);

/* The calling thread has done so many nanoseconds of work. May set `stop`. */
void report_work(shared_state *shared, double work);

#endif

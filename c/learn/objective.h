/* The log likelihood of one group of parameters, which shares no term with another group, as a
 * landscape. Its terms run on several threads, and are added up in their own order. */
#ifndef DCS_OBJECTIVE_H
#define DCS_OBJECTIVE_H

#include "chart.h"
#include "integral.h"

/* What all the groups share. The arrays are by parameter. */
typedef struct {
  const job *task;
  const double *starts;
  const demand *demands;
  double *values, *slopes;
  uint32_t *region_of; /* its region's place in its group */
  double done;         /* the share of the work that is finished */
  bool interrupted;    /* by the user */
  bool stop_at_deadline;
  atomic_bool stop;
  double unpolled_work; /* in nanoseconds */
} workshop;

typedef struct {
  workshop *shop;
  region *regions;
  term *terms;
  uint32_t region_count, term_count;
  landscape land;
  uint32_t level;   /* of the integrals */
  double work;      /* so far, in nanoseconds */
  double cost;      /* of the last whole evaluation */
  double axis_cost; /* of one along each axis */
  double *placed;   /* the point that the shop's values are for */
  bool is_placed;
  double *kept_point, kept_height;  /* where the terms kept their gradients */
  uint32_t *owners;                 /* by coordinate: its region */
  uint32_t *all_terms;              /* 0, 1, 2 and so on */
  uint32_t *readers, *first_reader; /* by region: the terms that read it */
  bool *touched;                    /* by region */
  integrator *integrators;          /* by thread */
  uint32_t threads;
} objective;

/* The first five fields are set, and the regions bounded. Check `memory` for failure. */
void open_objective(objective *o, pool *memory);

/* Sets the shop's values. */
void place_point(objective *o, const double *point);

/* Finds out, at `point`, which integrals are exact. One that was not stays so, unless `afresh`.
 * True if that changed for any. */
bool review_integrals(objective *o, const double *point, bool afresh);

/* The calling thread has done so many nanoseconds of work. May set `stop`. */
void report_work(workshop *shop, double work);

#endif

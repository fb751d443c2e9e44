/* Jobs and results as terms. */
#ifndef DCS_JOB_H
#define DCS_JOB_H

#include "engine.h"
#include "method/method.h"

typedef struct {
  job task;
  bool with_points;    /* the result is to hold the points of each sketch, beside its quantiles */
  uint32_t draw_table; /* where the engine keeps the result's draws */
} request;

/* Reads a list of Name(Value), where the first of a name counts. Raises an error if false. */
bool get_request(term_t list, const part *problem, request *asked);

/* Unifies `t` with a dict. Reorders the result's points. */
bool unify_result(term_t t, const request *asked, result *found);

#endif

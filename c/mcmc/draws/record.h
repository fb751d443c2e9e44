/* What the draws of several chains say of each target, in memory that does not grow with their
 * number. Draw n belongs to chain n % chains, and a *row* is one draw of each chain.
 *
 * Means and probabilities come from every draw, and their errors from sums over batches of rows.
 * Quantiles, ranks and joint draws come from a thinned copy. As the record fills, the batches and
 * the thinning double in length.
 *
 *   record       takes in the draws
 *   review       estimates, errors, and how much longer to run
 *   diagnostics  R-hat and effective sizes, as pure functions */
#ifndef DCS_DRAWS_RECORD_H
#define DCS_DRAWS_RECORD_H

#include "diagnostics.h"
#include "mcmc/engine.h"
#include "result/packed.h"
#include "result/tally.h"

/* Watching more variables finds more that are stuck, and each costs a sort at every review. */
enum { MOST_WATCHED = 96 };

/* Every `stride`th row of some quantities, one after another. */
typedef struct {
  packed *at;
  uint32_t quantities, rows, stride;
} thinned;

/* The running sums of one target. */
typedef struct {
  statistics keys;       /* of events, with the number of draws that had each */
  ARRAY(uint64_t) seen;  /* by key: 1 + the last draw that had it */
  ARRAY(double) batches; /* the sums of each event, or those of the presence and the value */
  double present, shift; /* `shift` is taken off each value, so that moments lose no precision */
  double sum, square, farthest;
  double term_squares[3]; /* of weight^2 * value^i. Only defensive draws have weights */
  tail terms, deviations; /* as in a tally */
  uint32_t copy;          /* its quantity in `kept`, if it has one */
} history;

/* The variables that a chain's state gives values to. The kernel draws the others forwards. */
typedef struct {
  const uint32_t *nodes;
  uint32_t count;
  uint32_t watchable; /* only so many of the first are watched */
} world_layout;

typedef struct {
  effort *budget;
  const job *task;
  world_layout layout;
  uint32_t chains, batch_count;
  uint32_t burst; /* so many rows come at once from one population, so no batch is shorter */
  uint64_t draws, batch_length;
  double weight;

  /* The engine puts up to `room` new draws here, each a world and the log of its density. */
  argument *worlds;
  double *log_densities;
  uint32_t room; /* whole rows */

  history *histories; /* by target */
  thinned kept;

  /* Targets can look settled while the chains are not, so the log density is watched too, as
   * quantity 0, and so are some variables. */
  thinned watched;
  uint32_t watched_members[MOST_WATCHED];
  bool modes_alike; /* the chains are in equal modes, where variables may differ */

  parts cut;           /* one part: the outputs and what they read, without the evidence */
  uint32_t *cut_nodes; /* by variable of the layout: its node in `cut`, or 0 */
  plan outputs, defended;
  block *lanes, *defended_lanes; /* means come from the second, if there is one */
  pool memory;
  double *values; /* scratch for one trace */
  diagnostics_room scratch;
} record;

/* False when out of memory. Close it anyway. */
bool record_open(record *r, const context *c, world_layout layout, uint32_t chains, uint32_t burst);
void record_close(record *r);

/* Adds the first `count` new draws, or as many as the job's `samples` leave room for. */
outcome record_add(record *r, uint32_t count);

/* A value as a number that can be ranked. Terms go by their ids, and absence comes first. */
static inline double rank_value(const argument x) {
  return !x.present ? -HUGE_VAL : is_term(x.value) ? term_id(x.value) : x.value.number;
}

static inline bool has_copy(const record *const r, const target *const t) {
  return r->task->draws > 0 || t->kind != TARGET_EVENTS;
}

static inline const packed *copy_of(const record *const r, const thinned *const t,
                                    const uint32_t quantity) {
  return &t->at[(size_t)quantity * t->rows * r->chains];
}

/* The whole rows that `t` holds. */
static inline uint32_t rows_of(const record *const r, const thinned *const t) {
  return (uint32_t)((r->draws / r->chains + t->stride - 1) / t->stride);
}

#endif

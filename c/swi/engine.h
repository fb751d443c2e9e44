/* The handle that Prolog holds for one query. install.h has the map of this folder. */
#ifndef DCS_ENGINE_H
#define DCS_ENGINE_H

#include "network/copy.h"
#include "network/part.h"
#include "network/roots.h"
#include "network/share.h"
#include "result/packed.h"
#include "terms.h"

typedef struct {
  uint32_t slot;
  record_t name;
} slot_name;

/* The joint draws of one result. A row that resampling repeated is held once. */
typedef struct {
  packed *cells;
  uint32_t *row_of; /* by draw */
  uint32_t count, width;
} draw_table;

typedef struct {
  network *net; /* NULL once freed */
  parts pieces;
  root_set roots;
  node_table shared;
  ARRAY(slot_name) names;
  ARRAY(draw_table) draws;
  ARRAY(literal) literals; /* scratch, as is `places` */
  substitution places;
} engine;

/* NULL after raising an error. */
engine *get_engine(term_t t);

/* NULL after raising an error. `index` counts the engine's parts from 1. */
const part *get_part(term_t handle, term_t index);

/* nodes.c: reading the terms of network/network.h */
extern const char *const rule_names[RULE_GAUSSIAN_AVERAGE + 1];
bool get_node(const network *net, term_t t, uint32_t *id);
bool get_entry(const network *net, term_t t, entry *e);

/* names.c */
void forget_names(const engine *e);

/* host.c: Prolog as the host of a run. */
extern const host prolog_host;

/* GSL's own error handler aborts the process, and other libraries may rely on theirs. So it is off
 * only between these calls, which may nest and come from any thread. */
void enter_gsl(void);
void leave_gsl(void);

/* draws_file.c: the engine takes over `cells`, as its last table. If false, it has raised an error.
 */
bool keep_draws(engine *e, packed *cells, uint32_t count, uint32_t width);
void forget_draws(const engine *e);

#endif

/* The product of one clique's factors and incoming messages. It is never stored whole, but computed
 * a *slice* at a time.
 *
 * The first variables of the clique vary within a slice, and the others between slices. If the
 * clique has a *driver*, a sparse factor, the outermost loop is over that factor's rows. A *view*
 * maps the cells of the clique to those of a table over some of its variables. Views are numbered:
 * the clique's message, its children's, its own variables one by one, and its factors. */
#ifndef DCS_EXACT_PRODUCT_H
#define DCS_EXACT_PRODUCT_H

#include "junction_tree.h"
#include "potential.h"

enum { MESSAGE_VIEW = 0, FIRST_CHILD_VIEW = 1 };

/* Starts as zeros, and keeps its memory from clique to clique. */
typedef struct {
  /* The slice. Slices in which all is zero may be skipped. */
  uint32_t length;
  ARRAY(double) weights;
  numbers degrees; /* if `has_degrees` */
  bool logs, has_degrees;
  double log_scale; /* by which the factors have been divided */

  const selection *chosen;
  numbers variables, children;
  const potential *messages;
  ARRAY(potential) factors;
  uint32_t first_variable_view, first_factor_view, views;
  numbers strides; /* by variable, then by view */
  numbers offsets; /* by view, then by cell of a slice */
  numbers bases;   /* by view */
  numbers varies;  /* by view: whether it moves within a slice */
  numbers shifts;  /* by view: whether it moves between slices */

  uint32_t position[MOST_ARITY], outer[MOST_ARITY], outer_count; /* an odometer */

  const variable *driver;
  uint32_t driven[MOST_ARITY]; /* for each of its digits, the variable of the clique, or NONE */
  uint32_t next_row;
  row_weight row, heaviest_row;
  double row_factor;
  bool started;
} clique_product;

/* Converts the children's `messages`, which are by clique, as the clique needs them. False when
 * out of memory. */
bool product_start(clique_product *s, const selection *chosen, const junction_tree *tree,
                   uint32_t c, potential *messages);

/* Moves to the next slice. False if there is none. */
bool product_next(clique_product *s);

void product_release(clique_product *s);

/* The cell of a view's table that is at cell `i` of the slice. */
static inline uint32_t product_cell(const clique_product *const s, const uint32_t view,
                                    const uint32_t i) {
  return s->bases.at[view] + s->offsets.at[(size_t)view * s->length + i];
}

static inline const uint32_t *product_offsets(const clique_product *const s, const uint32_t view) {
  return &s->offsets.at[(size_t)view * s->length];
}

#endif

/* The stages of a block. Those that return bool set the block's `failure` when false. */
#ifndef DCS_STAGES_H
#define DCS_STAGES_H

#include "kernel.h"
#include "variant.h"

#define run_eager_nodes VARIANT_NAME(run_eager_nodes, VARIANT)
#define need VARIANT_NAME(need, VARIANT)
#define need_inputs VARIANT_NAME(need_inputs, VARIANT)
#define compute VARIANT_NAME(compute, VARIANT)
#define evaluate_outputs VARIANT_NAME(evaluate_outputs, VARIANT)
#define add_weight VARIANT_NAME(add_weight, VARIANT)
#define compare_columns VARIANT_NAME(compare_columns, VARIANT)
#define compute_arithmetic VARIANT_NAME(compute_arithmetic, VARIANT)
#define apply_operation VARIANT_NAME(apply_operation, VARIANT)
#define select_first VARIANT_NAME(select_first, VARIANT)
#define aggregate_entries VARIANT_NAME(aggregate_entries, VARIANT)
#define call_goal VARIANT_NAME(call_goal, VARIANT)
#define solve_loop VARIANT_NAME(solve_loop, VARIANT)
#define draw_variable VARIANT_NAME(draw_variable, VARIANT)
#define draw_defensively VARIANT_NAME(draw_defensively, VARIANT)
#define draw_normals VARIANT_NAME(draw_normals, VARIANT)
#define score VARIANT_NAME(score, VARIANT)
#define choose_residuals VARIANT_NAME(choose_residuals, VARIANT)
#define average_residuals VARIANT_NAME(average_residuals, VARIANT)
#define mark_lazy_proof VARIANT_NAME(mark_lazy_proof, VARIANT)
#define scale_weights VARIANT_NAME(scale_weights, VARIANT)
#define tally_block VARIANT_NAME(tally_block, VARIANT)

/* evaluate.c: see kernel.h */
bool run_eager_nodes(block *b);
bool need(block *b, uint32_t id, const mask *lanes);
bool need_inputs(block *b, uint32_t id, const mask *lanes);
bool compute(block *b, uint32_t id, const mask *lanes);
bool add_weight(block *b, uint32_t id, weights *total);
bool evaluate_outputs(block *b);

/* These compute a node in `lanes`, once all that it reads is known there. */
bool compare_columns(block *b, const node *n, const mask *lanes);  /* arithmetic.c */
bool compute_arithmetic(block *b, uint32_t id, const mask *lanes); /* arithmetic.c */
bool select_first(block *b, uint32_t id, const mask *lanes);       /* entries.c */
bool aggregate_entries(block *b, uint32_t id, const mask *lanes);  /* entries.c */
bool call_goal(block *b, uint32_t id, const mask *lanes);          /* entries.c */
bool solve_loop(block *b, const node *n, const mask *lanes);       /* loop.c */
bool draw_variable(block *b, uint32_t id, const mask *lanes);      /* draw.c */
bool draw_defensively(block *b, uint32_t id, const mask *lanes);   /* draw_tails.c */

/* weigh.c: see kernel.h */
bool score(block *b, uint32_t id, const mask *lanes, weights *total);

/* arithmetic.c: puts the node's operation on `x` and `y` into its column, which `x` may be. */
bool apply_operation(block *b, uint32_t id, const operand *x, const operand *y, uint32_t arity,
                     const mask *lanes);

/* normal.c */
void draw_normals(stream *random, column *out);

/* cslw/proof.c: sets the `assigned` lanes. The first `optional` observations start unweighted. */
void mark_lazy_proof(block *b, uint32_t optional);

/* cslw/residual.c */
bool choose_residuals(block *b, plan *job);
void average_residuals(block *b);

/* estimate.c. Turns `count` quads of weights into plain numbers in `scaled`, at most 1 and zero
 * outside `lanes`. Returns false if all are zero. */
typedef struct {
  double log, degree;
} scale;
bool scale_weights(const block *b, const weights *w, const mask *lanes, uint32_t first_quad,
                   uint32_t count, reals *scaled, scale *unit);
bool tally_block(block *b, tally *all);

#endif

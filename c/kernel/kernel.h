/* What a node means, for a block of lanes at a time. Every method works through these functions,
 * though density/translate/ also restates each node as gates. They are compiled twice, for any
 * processor and for AVX2, with the same bits (variant.h).
 *
 *   plan.c, block.c    what all blocks share, and one thread's workspace
 *   evaluate.c         lazy evaluation; stages.h declares the files that it calls
 *     arithmetic.c, entries.c, loop.c   the nodes that are not random
 *     draw.c, weigh.c                   RVs; firing.h finds which instances fired
 *       columns.c, formula.c, normal.c  their fast paths, on vector_math.h
 *       chance.c                        the logarithms of probabilities near 0 and 1
 *   defensive.c, draw_tails.c           defensive importance sampling
 *   force.c            makes a condition hold
 *   estimate.c, resample.c              from weighted lanes to sums, and to draws
 *
 * Likelihood weighting lets `need` draw the variables. A method that chooses values itself uses a
 * plan that is `by_hand`: after block_start() it calls block_give() for each node whose outcome it
 * sets, writes the node's slots and column, and asks for what follows from them. The lanes may be
 * parent configurations, particles or proposals.
 *
 * Those that return bool set the block's `failure` when false. */
#ifndef DCS_KERNEL_H
#define DCS_KERNEL_H

#include "block.h"
#include "result/tally.h"

typedef struct kernel {
  const char *name;
  /* Runs the plan's eager nodes in all lanes. Comes first in a block, unless `by_hand`. */
  bool (*run_eager)(block *b);
  /* Makes the node known in `lanes`, and first whatever it reads there and is not yet known. A
   * variable is drawn. */
  bool (*need_node)(block *b, uint32_t id, const mask *lanes);
  /* The same for all that the node reads, but not for the node. */
  bool (*need_reads)(block *b, uint32_t id, const mask *lanes);
  /* Computes or draws the node in `lanes`, anew, from inputs that are known there. */
  bool (*compute_node)(block *b, uint32_t id, const mask *lanes);
  /* Multiplies `total`, in `lanes`, by the mass or density of an observation's value, or of the
   * outcome that a variable has in the block, from inputs that are known there. An undefined
   * outcome has mass 1 where nothing fires. Degrees are counted only for a `mixed` node. */
  bool (*score_node)(block *b, uint32_t id, const mask *lanes, weights *total);
  /* Both of those for an observation, in the wanted lanes. Its inputs may then be released. */
  bool (*weigh_node)(block *b, uint32_t id, weights *total);
  /* Makes the outputs of the plan's part known in the wanted lanes. */
  bool (*need_outputs)(block *b);
  /* Sets `sums` to what the wanted lanes, with the block's `weight`, say of each target. */
  bool (*tally_lanes)(block *b, tally *sums);
} kernel;

extern const kernel kernel_portable, kernel_avx2;

/* The fastest kernel that this processor runs, or the portable one. */
const kernel *choose_kernel(bool portable);

#endif

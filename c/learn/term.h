/* One term of the log likelihood: some pieces that were each seen as often, as one density. Its
 * first coordinates are the parameters' own values, and any others are hidden continuous RVs. */
#ifndef DCS_TERM_H
#define DCS_TERM_H

#include "corpus.h"
#include "demand.h"
#include "density/density.h"
#include "method/method.h"

typedef struct {
  density *built;
  density_state *state;
  const uint32_t *pieces;
  uint32_t piece_count;
  double times;
  uint32_t *parameters, count, hidden;
  double *point, *slope; /* of the density */

  double height, *gradient; /* the last result, for one sighting; by place in `parameters` */
  double *kept;             /* the gradient at the last point where all the terms were taken */
  double cost;              /* of that result, in nanoseconds */

  /* Of the posterior of the hidden RVs, which are in reverse order here. */
  double *mode, *scale;
  bool gaussian;
  uint32_t width;   /* of its band, if it is Gaussian and has one that pays; or 0 */
  double effective; /* points that the last integral rested on */
} term;

/* What building shares. `node_of` is by parameter, and all zeros between calls. */
typedef struct {
  const corpus *all;
  const job *task;
  uint32_t *node_of;
  demand *demands; /* by parameter; NULL to gather none */
} term_source;

/* False if it cannot be built, with `refusal` as in density_new(). Release `out` in any case. */
bool term_build(const term_source *source, const uint32_t *pieces, uint32_t count, term *out,
                remark *refusal);
void term_release(term *t);

#endif

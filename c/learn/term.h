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
  double times;                        /* that each piece was seen */
  uint32_t *parameters, count, hidden; /* so many parameters and hidden continuous RVs */
  double *point, *joint_gradient;      /* of the density, by coordinate */
  bool was_valid; /* at some point that was tried, every distribution had valid parameters */

  double log_likelihood, *gradient; /* the last result, not yet multiplied by `times` */
  double *kept; /* the gradient when all the terms were last evaluated together */
  double cost;  /* of that result, in nanoseconds */

  /* Of the posterior of the hidden RVs, which are in reverse order here. */
  double *mode, *scale;
  bool gaussian;
  uint32_t width;   /* of its band, if it is Gaussian and has one that pays; or 0 */
  double effective; /* the effective sample size of the last integral */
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

/* density_at() for `point`. It also keeps `was_valid`. */
double term_density(term *t, double *gradient);

#endif

/* Between points and worlds: the functions of density.h of the same names, for one thread. */
#ifndef DCS_WORLD_H
#define DCS_WORLD_H

#include "density/translate/model.h"
#include "reader.h"

typedef struct {
  const model *m;
  reader read;
  double *leaves, *subjects; /* by node: an integrated leaf, or NaN; the sum that it is last in */
  double *odds;
} worlds;

/* `w` is to be released in any case. False when out of memory. */
bool worlds_open(worlds *w, const model *m);
void worlds_release(worlds *w);

void worlds_draw_prior(worlds *w, stream *random, double *point);
void worlds_point_of(worlds *w, const argument *world, double *point);
/* Without `whole`, the summed and the integrated members are left absent. */
bool worlds_at(worlds *w, const double *point, stream *random, bool whole, argument *world);
uint32_t worlds_bad_parameter(worlds *w, const double *point);

#endif

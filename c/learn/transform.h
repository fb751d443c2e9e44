/* The transforms from unconstrained coordinates to parameters that have bounds, and the starting
 * points in those coordinates.
 *
 * A probability is the squared sine of an angle (the arcsine transform). In that coordinate the
 * information in a count is the same everywhere, and a maximum at 0 or 1 is as ordinary as any
 * other. The probabilities of one table, its *shares*, use stick-breaking, with an angle for all
 * but the last. A half line takes a logarithm. */
#ifndef DCS_TRANSFORM_H
#define DCS_TRANSFORM_H

#include "demand.h"
#include "numeric/objective.h"

typedef enum { ON_LINE, ON_HALF_LINE, IN_INTERVAL, IN_SHARES } region_kind;

/* The parameters that are mapped together: one, or the shares of a total. */
typedef struct {
  region_kind kind;
  uint32_t first, count; /* its parameters */
  uint32_t coordinate;   /* its first */
  double origin, extent; /* an end, and the signed width; 1 or -1 for a half line */
  double least;          /* the distance that a half line keeps from its end */
} region;

static inline uint32_t coordinates_of(const region *const r) {
  return r->kind == IN_SHARES ? r->count - 1 : 1;
}

/* Sets the kind and the bounds of a region that is not IN_SHARES. */
void bound_region(region *r, const demand *asked);

axis region_axis(const region *r);

/* Here `values`, `by_parameter`, `starts` and `demands` are by parameter. */
void place_region(const region *r, const double *point, double *values);
void pull_back_gradient(const region *r, const double *point, const double *by_parameter,
                        double *gradient);

/* The distance from its end at which the data suggest that a half line starts. */
double typical_gap(const region *r, const demand *asked);

typedef enum {
  GUESS_PLAIN,     /* the given start, or else the middle of the data */
  GUESS_SCATTERED, /* the given start, or else a draw */
  GUESS_POSITIVE,  /* the same, and above 0 */
  GUESS_WILD       /* a draw of any size */
} guess_kind;

/* Sets the region's coordinates and their scales. A start is NaN if none is given. */
void guess_region(const region *r, const double *starts, const demand *demands, guess_kind kind,
                  stream *random, double *point, double *scale);

#endif

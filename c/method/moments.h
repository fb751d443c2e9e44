/* Moments that do not exist, read from the model. Near the limit no sample of a usual size can
 * tell: a Student's t with 2 degrees of freedom has no variance, and one with 2.5 has. */
#ifndef DCS_MOMENTS_H
#define DCS_MOMENTS_H

#include "network/part.h"

/* By node: a Pareto shape that its values surely reach, or 0. That of an RV with a power tail
 * passes through sums and locations, unless evidence or any other use of the RV could cut it off.
 * NULL when out of memory; the caller frees it. */
double *find_tail_shapes(const part *problem);

#endif

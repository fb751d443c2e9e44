/* From one start to a mode, by L-BFGS. Its preconditioner is the metric that the chains and the
 * quadrature will need there, refitted as it goes. So units do not matter. */
#ifndef DCS_MODES_OPTIMISE_H
#define DCS_MODES_OPTIMISE_H

#include "numeric/lbfgs.h"
#include "numeric/metric.h"

typedef struct {
  double tolerance;     /* it has converged when about this much log density is left to gain */
  uint64_t evaluations; /* it gives up after about so many */
  /* If given, it counts as converged as soon as this holds. */
  bool (*should_stop)(void *context, const position *here);
  void *context;
} optimise_limits;

/* `here` has been evaluated, and `m` is a first guess. It does not converge at a kink, or at the
 * edge of the support. False when out of memory. */
bool optimise(objective *obj, position *here, metric *m, const optimise_limits *limits,
              stream *random, bool *converged);

/* Maximises the mean log density at two opposite points that lie a typical distance apart, and
 * refits that distance as it goes: in effect, mean-field variational inference with one antithetic
 * pair of draws. It ends near the mass of the density even where the mode is a spike, as in a
 * hierarchy whose scale can shrink to nothing. False when out of memory. */
bool optimise_smoothed(objective *obj, position *here, metric *m, uint64_t evaluations,
                       stream *random);

#endif

/* What a mean may have missed: the cases of a model that no sample met. Each case that a mean reads
 * is forced in a block of samples from the prior, and set against a free block. One that takes the
 * value far beyond all those of the run cannot have been met in it. */
#ifndef DCS_UNSEEN_H
#define DCS_UNSEEN_H

#include "method.h"

typedef struct {
  double shift;     /* how far the case moves the value, at least; 0 if none was missed */
  uint32_t subject; /* the `name` of the node whose case it is */
} unseen_case;

/* Sets, for each target, the missed case that would move it most. Weights show how rare the
 * evidence makes a case that the prior often meets, so those are tried only if the finite RVs were
 * drawn `unweighted` from their posterior. */
outcome find_unseen_cases(const job *task, bool unweighted, const result *found,
                          unseen_case *cases);

#endif

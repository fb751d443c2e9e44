/* What can be told from the shape of a part, before anything is translated: which nodes matter,
 * which comparisons the evidence turns into bounds of a support, and which leaves integrate out. */
#ifndef DCS_ANALYSIS_H
#define DCS_ANALYSIS_H

#include "density/density.h"
#include "network/rule.h"

typedef struct {
  uint32_t node;
  double factor;
} addend;

typedef enum { FREE, MUST_HOLD, MUST_FAIL } requirement;

/* A comparison, solved for one *subject*: an RV, or a sum of Gaussian leaves. */
typedef struct {
  uint32_t subject, test; /* nodes; `test` is CONSTANT for the support of an observation */
  bool upper;             /* it holds where the subject is below the bound, or else above */
  requirement forced;
  double offset;         /* the bound is this plus... */
  uint32_t first, count; /* ...these addends */
  uint32_t next;         /* of the same subject */
} limit;

enum { NO_LIMIT = 0 /* limits count from 1 */ };

typedef struct {
  bool needed, for_output, integrated;
  bool has_density;                   /* its clamp says so, and `clamp` is 0 */
  uint8_t uses;                       /* RVs that read it */
  uint8_t levels_above, levels_below; /* the longest paths of continuous RVs to it, and from it */
  uint32_t clamp;                     /* one more than its place in the request, or 0 */
  uint32_t limit;                     /* of a comparison; or the first of a subject */
  /* A sum's subject is its last leaf, which lists all as addends. The others list none. */
  uint32_t first_leaf, leaves;
} note;

typedef struct {
  note *notes; /* by node */
  ARRAY(limit) limits;
  ARRAY(addend) addends;
} analysis;

#define FOR_EACH_LIMIT(found, number, subject)                                                     \
  for (uint32_t number = (found)->notes[subject].limit; number != NO_LIMIT;                        \
       number = (found)->limits.at[number].next)

/* `out` starts as zeros, and is to be released in any case. False when out of memory. */
bool analyse_part(const density_request *request, analysis *out);
void analysis_release(analysis *s);

#endif

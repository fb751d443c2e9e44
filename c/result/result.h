/* What a method finds out about one part. Kinds of answer read this, and know no method.
 *
 *   tally     sums over weighted samples, which merge
 *     report  the estimates and errors that follow from a tally
 *     pareto  its largest terms, and how heavy a tail they show
 *     points  its weighted values, for quantiles and histograms
 *   spread    errors from independent replicates
 *   packed    a draw in eight bytes */
#ifndef DCS_RESULT_H
#define DCS_RESULT_H

#include "packed.h"
#include "pareto.h"
#include "points.h"

typedef struct {
  value key;
  double probability, error;
} event;

/* Of one target. `error` is the standard error of the mean, or the largest of the events'. */
typedef struct {
  ARRAY(event) events;    /* each constant output has one, even with probability 0 */
  double defined;         /* not for events: the probability that the output is present */
  double mean, deviation; /* given that it is */
  double reach;           /* no sample was further from the mean, whatever its weight */
  point_set points;       /* of a sketch, or samples; in any order, and on any scale of weights */
  double error, effective, rhat; /* `effective` is infinite if exact; `rhat` is 0 with no chains */
  tail_fit value_tail;           /* of weight times value */
  argument best;                 /* its value in the most probable joint outcome */
} estimate;

static inline bool has_unseen_event(const estimate *const e) {
  return e->events.count == 1 &&
         (e->events.at[0].probability == 0 || e->events.at[0].probability == 1);
}

/* Half of the 3 / n that bounds the probability of what n samples never met, so that two errors
 * cover it. */
static inline double unseen_error(const double effective) {
  return 1.5 / effective;
}

/* What could mend a remark, from the mildest up. `auto` chooses its next method by this alone. */
typedef enum {
  NO_REMARK,
  RARE_GOAL,    /* no fault, but an exact answer would say more */
  HEAVY_VALUES, /* the model's own: only drawing more from the tails could help */
  TOO_SHORT,    /* the same method might do, with more time */
  WRONG_METHOD
} remark_class;

/* A reason to refuse or to distrust. The method's module in prolog/dcsharp/method words it. */
typedef struct {
  const char *name; /* NULL for none */
  double figure;
  uint32_t subject; /* the `name` of a node, or 0 */
  remark_class class;
} remark;

enum { MOST_DOUBTS = 8, MOST_CULPRITS = 5, DRAW_CHAINS = 4 };

typedef enum {
  ANSWERED,
  REFUSED,    /* the method cannot serve the part, or not at the cost allowed: see `refusal` */
  NO_FIT,     /* it found no world that fits the evidence */
  IMPOSSIBLE, /* it proved that there is none */
} verdict;

typedef struct {
  verdict verdict;
  remark refusal;
  remark doubts[MOST_DOUBTS]; /* an answer with none can be trusted */
  uint32_t doubt_count;
  uint32_t culprits[MOST_CULPRITS]; /* `name`s of the observations most to blame, worst first */
  uint32_t culprit_count;

  uint64_t samples;
  uint64_t divergences;
  uint32_t residual;                /* observations that samples may leave residual */
  double effective;                 /* samples behind the likelihood, or the least of any figure */
  double log_likelihood, log_error; /* for AIM_LIKELIHOOD */
  double degree;                    /* as in a tally, if a sampler answered */
  tail_fit weight_tail;
  estimate *estimates; /* one for each target */
  uint32_t estimate_count;
  /* The job's `draws` equally weighted joint draws, a row of `estimate_count` for each: a target's
   * first output that is present. Chains fill DRAW_CHAINS equal runs of rows, each in its order. */
  packed *draws;
} result;

/* Zeroes all, and makes room for the estimates and the draws. False when out of memory. */
bool result_open(result *r, uint32_t targets, uint32_t draws);
void result_release(result *r);

/* Keeps the first doubt of each name. */
void result_add_doubt(result *r, remark doubt);

/* These two make a remark of the class WRONG_METHOD. */
void result_refuse(result *r, const char *name, double figure, uint32_t subject);
void result_doubt(result *r, const char *name, double figure, uint32_t subject);

/* That of the refusal, or of the gravest doubt. More samples may yet find what fits. */
remark_class result_class(const result *r);

#endif

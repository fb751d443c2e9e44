/* A part in symbols: each node as a decision diagram over the finite RVs, and the factors whose
 * product is the joint density. The stages that build it, in order:
 *
 *   analysis.c     which nodes matter, and which comparisons become bounds or are integrated
 *   nodes.c        each node in turn
 *     finite.c, continuous.c, observed.c   the RVs
 *     combine.c    their combining rules
 *     law.c        their families
 *     jacobian.c   the change to a computed value
 *   eliminate.c    sums the finite RVs out, which leaves one wire */
#ifndef DCS_MODEL_H
#define DCS_MODEL_H

#include "analysis.h"
#include "density/circuit/tabulate.h"
#include "law.h"

enum { JACOBIAN_INPUT, FIRST_COORDINATE /* the numbers of a circuit's inputs */ };

#define NO_OUTCOME UINT32_MAX

typedef struct {
  diagram joint, prior; /* its log weight in each */
  uint32_t node;
  bool of_coordinate; /* if not, the prior has it only where such a factor depends on it */
} factor;

/* A finite choice: an RV's, or whether a comparison with an integrated leaf holds. */
typedef struct {
  uint32_t factor;
  uint32_t first_outcome;         /* of an RV's values in `outcomes` */
  uint32_t continuous, undefined; /* the outcomes that stand for these, or NO_OUTCOME */
  bool switches;
} chooser;

typedef enum {
  A_MEMBER,
  A_COMPARISON, /* with an integrated leaf, and free to hold or fail */
  A_LINK        /* of a wide noisy-or: what its first few instances come to */
} unknown_kind;

typedef struct {
  unknown_kind kind;
  member shown;
  uint32_t place;             /* among the members */
  uint32_t chooser;           /* its decider, or NO_DECIDER */
  wire coordinate, own_value; /* inputs of the circuit */
  diagram inverse;            /* the coordinate, from `own_value` */
  diagram low, high;          /* the bounds that the evidence sets on it */
} unknown;

/* The weight from which a finite RV is drawn, given those that were summed out later. */
typedef struct {
  uint32_t decider;
  diagram weight;
} bucket;

/* One of the distributions that an RV mixes, in equal shares, in some context. */
typedef struct {
  const instance *source;
  const wire *weights, *values; /* by row; `values` only if they were asked for */
  law of;
  wire log_true, log_false; /* of a Bernoulli */
  wire log_total;           /* of a table */
} component;

typedef struct {
  const density_request *request; /* only while building */
  const network *net;
  analysis analysis;
  diagrams all;
  remark refusal;
  wire jacobians; /* the input that is 1 if they count, and otherwise 0 */
  uint32_t dimension;

  diagram *conditions; /* by slot */
  diagram *values;     /* by node */
  diagram *bounds;     /* by limit */
  ARRAY(factor) factors;
  ARRAY(chooser) choosers; /* by decider */
  ARRAY(unknown) unknowns; /* in the order of their nodes */
  numbers outcomes;
  ARRAY(bucket) buckets;

  /* Scratch, for the RV that is being translated. */
  uint32_t linked, last_link; /* how many of its instances the decider of a link stands for */
  numbers input, odds, row_outcomes;
  ARRAY(component) components;
} model;

/* nodes.c. False if the model is refused, or memory ran out. */
bool translate_part(model *m);
void model_release(model *m);
void model_refuse(model *m, const char *name, uint32_t id);
/* A factor of the joint density alone. */
void add_evidence_factor(model *m, uint32_t id, diagram weight);
diagram condition_of(model *m, literal l);
diagram operand_of(model *m, const operand *x);

/* combine.c: the combining rules. */
typedef enum { GUARDS_ONLY, WITH_WEIGHTS, WITH_VALUES } case_detail;
/* Appends a case for each of the node's instances to `input`. */
void push_cases(model *m, const node *n, case_detail detail);
/* Comes first for each RV. Turns a noisy-or of many causes into a chain, one cause to a link. */
void link_causes(model *m, uint32_t id);
void push_input(model *m, uint32_t word);
/* Tabulates `input` for one result, and empties it. */
diagram tabulate_input(model *m, uint32_t shared, leaf_function *leaf, void *context);
/* Sets `components` from the cases that fired, in a leaf. */
void combine_cases(model *m, const node *n, const uint32_t *cases, uint32_t length);
/* The log mass of a row of a Bernoulli or a table. */
wire row_weight(model *m, const component *of, uint32_t row);
/* The log of the mean over `count` components, given the log of their sum. */
wire mean_weight(model *m, wire sum, uint32_t count);
wire weight_sum(model *m, wire a, wire b);

/* observed.c: the weight of the node at a given value. */
diagram observed_weight(model *m, const node *n, diagram observed);

/* finite.c */
void translate_variable(model *m, uint32_t id);

/* continuous.c. Gives the RV a coordinate, which it uses where `uses` holds; returns the value. */
diagram add_coordinate(model *m, unknown *own, diagram uses);
/* Adds the factor of the comparisons with an integrated subject, once all nodes are translated. */
void integrate_subject(model *m, uint32_t id);

/* jacobian.c. Adds the factor for an ARITHMETIC node that is `transformed`. */
void change_variable(model *m, uint32_t id);

/* eliminate.c. Each gives the log density as one wire. The joint one fills `buckets`, and marks
 * the members that switch. */
wire eliminate_joint(model *m);
wire eliminate_prior(model *m);

#endif

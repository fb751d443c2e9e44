/* The ground network: the one format that Prolog emits and C runs.
 *
 * A network is a list of nodes, each after those it reads. Every node owns a run of *slots*, masks
 * that hold its outcome in each lane, and is named by the first of them. Slot 1 is always true.
 *
 *   Literal    S or -S: slot S is set, or is not
 *   Operand    a number; t(Id), any other constant; or n(S), the column of node S
 *   Entry      Literal-Operand: a value that is present where the literal holds
 *
 *   Node                                 Meaning                          Slots
 *   and(Literals), or(Literals)          stops at the first that decides  holds
 *   compare(Op, A, B)                    <, =<, =:=, == or ~=             holds
 *   arithmetic(Op, Lenient, Operands)    as is/2; if Lenient, NaN in      -, integer
 *                                        place of an error
 *   select(Entries)                      the first that is present        defined, integer
 *   aggregate(Op, Entries)               sum, max, min or mode of those   defined, integer
 *                                        present
 *   call(Goal, Entries, Most, Outputs)   runs a Prolog goal; followed by  one per solution
 *                                        Most * Outputs output nodes      -, integer
 *   loop(Groups)                         the least solution of its rules  one per member
 *   variable(Rule, 0, Instances)         an RV, held as a column          defined, integer
 *   variable(Rule, K, Instances)         an RV with the values 1..K       defined, one per value
 *   observed(Rule, Operand, Instances)   evidence: yields a weight        possible, -
 *
 *   Instance   i(Literals, Tag, Dist): Dist fires where all the literals hold; Tag names the clause
 *   Dist       bernoulli(P, True, False); table([Value-P, ...]); gaussian(M, V) and the other
 *              families; mass(P), of the observed value; or fault, an error if it fires
 *   Rule       standard, mean or gaussian_average
 *   Groups     lists of rule(Literal, Head, Others): the member Head holds where Literal and the
 *              members Others do. Members count from 1. Those in group 0 need nothing else, and
 *              those in group M need the member M too.
 *
 * The builder also lists, as *steps*, what each node reads and in which lanes. The steps alone
 * drive lazy evaluation, the search for residual evidence and the release of columns.
 *
 * The other files of this folder:
 *   part      a question put to a network, and its split into independent parts
 *   roots     which observations share an unobserved ancestor with the query
 *   share     making equal nodes once (hash-consing)
 *   copy      copying the nodes of a template for another row of data
 *   rewrite   replacing a node that others already read
 *   chance    where the logarithms of a computed probability come from
 *   rule      which combining rule applies to the instances that fire
 *   bounds    supports, signs and weights that follow from the constants */
#ifndef DCS_NETWORK_H
#define DCS_NETWORK_H

#include "base/array.h"
#include "base/value.h"
#include "family/family.h"

typedef int32_t literal;
enum { INTEGER_SLOT = 1 /* after the first slot of a node with a column */ };
enum { TRUE_LITERAL = 1, CONSTANT = 0 /* the node of a constant operand, and of slot 1 */ };

typedef struct {
  value constant;
  uint32_t node;
} operand;

typedef struct {
  literal when;
  operand value;
} entry;

/* Read `node` in the lanes still alive where `guard` holds, then keep those where `keep` does. */
typedef struct {
  uint32_t node;
  literal guard, keep;
} step;

typedef enum {
  AND,
  OR,
  COMPARE,
  ARITHMETIC,
  SELECT,
  AGGREGATE,
  CALL,
  OUTPUT,
  LOOP,
  VARIABLE,
  OBSERVED
} node_kind;

typedef enum {
  OP_LESS,
  OP_AT_MOST,
  OP_EQUAL,
  OP_IDENTICAL,
  OP_MATCH,
  OP_ADD,
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_DIVIDE,
  OP_MIN,
  OP_MAX,
  OP_QUOTIENT,
  OP_FLOOR_QUOTIENT,
  OP_MOD,
  OP_REM,
  OP_POWER,
  OP_CARET,
  OP_NEGATE,
  OP_ABS,
  OP_SIGN,
  OP_FLOAT,
  OP_ROUND,
  OP_FLOOR,
  OP_CEILING,
  OP_TRUNCATE,
  OP_SQRT,
  OP_EXP,
  OP_LOG,
  OP_SIN,
  OP_COS,
  OP_ATAN,
  OP_TANH,
  OP_TAN,
  OP_ASIN,
  OP_ACOS,
  OP_SINH,
  OP_COSH,
  OP_LOG10,
  OP_ERF,
  OP_ERFC,
  OP_SIGMOID,
  OP_MODE,
  OPERATIONS
} operation;

/* As Prolog spells them. */
extern const char *const operation_names[OPERATIONS];

typedef enum { RULE_STANDARD, RULE_MEAN, RULE_GAUSSIAN_AVERAGE } combining_rule;
typedef enum { BERNOULLI, TABLE, PARAMETRIC, MASS, FAULT } distribution_kind;

/* A row of a table. A family's parameters are rows too, with only `weight` set, and so is the
 * logarithm of a mass. */
typedef struct {
  operand weight, value;
  uint64_t threshold; /* of a constant table: the probability up to here, times 2^64 */
} choice;

typedef struct {
  literal when;
  distribution_kind kind;
  const family *family;
  bool constant;  /* every weight is, and Prolog has checked them */
  bool like_next; /* the next instance has the same distribution */
  uint32_t tag, first_choice, choices;
} instance;

typedef struct {
  node_kind kind;
  operation op;
  combining_rule rule;
  bool lenient;
  bool eager; /* it and its ancestors are masks that cannot fail: cheapest to run in all lanes */
  bool mixed; /* an RV with both point masses and densities */
  bool redefined, in_chance; /* see rewrite.h and chance.h */
  uint32_t slot, slots, first_step, steps;
  uint32_t name;         /* its slot in the whole network, by which Prolog knows it */
  uint32_t first, count; /* its entries, or its instances */
  uint32_t values;       /* K of a variable */
  uint32_t goal, solutions, outputs;
  uint32_t owner; /* see roots.h */
  operand observed;
} node;

typedef struct {
  ARRAY(node) nodes;
  ARRAY(uint32_t) slot_owners;
  ARRAY(step) steps;
  ARRAY(entry) entries;
  ARRAY(instance) instances;
  ARRAY(choice) choices;
} network;

network *network_new(void);
void network_free(network *net);
void network_clear(const network *net); /* frees only its arrays */

/* What some nodes take in each of a network's arrays. */
typedef struct {
  size_t nodes, slots, steps, entries, instances, choices;
} footprint;

void footprint_add(footprint *total, const network *net, uint32_t id);

/* Makes room for `times` such footprints, so that large arrays are not moved as they grow. False
 * when out of memory. */
bool network_reserve(network *net, const footprint *room, uint32_t times);

/* The builders return false when out of memory, and set `slot` to the new node's name. */
bool network_add_junction(network *net, node_kind kind, const literal *literals, uint32_t count,
                          uint32_t *slot);

/* The node takes the entries or instances from `draft.first` on, which the caller has appended. */
bool network_add(network *net, node draft, uint32_t *slot);

/* Appends `draft`, whose steps are those from its `first_step` on. */
bool network_finish(network *net, node draft, uint32_t slots, uint32_t *slot);

static inline bool has_instances(const node *const n) {
  return n->kind == VARIABLE || n->kind == OBSERVED;
}

static inline bool is_junction(const node *const n) {
  return n->kind == AND || n->kind == OR;
}

/* Whether its value is a column of numbers, and not only masks. */
static inline bool holds_column(const node *const n) {
  return n->kind == ARITHMETIC || n->kind == SELECT || n->kind == AGGREGATE || n->kind == OUTPUT ||
         (n->kind == VARIABLE && n->values == 0);
}

/* How many OUTPUT nodes follow it. */
static inline uint32_t output_count(const node *const n) {
  return n->kind == CALL ? n->solutions * n->outputs : 0;
}

/* The node that its step `i` reads. */
static inline uint32_t input_node(const network *const net, const node *const n, const uint32_t i) {
  return net->steps.at[n->first_step + i].node;
}

/* A loop is held in its entries. The first give the place among them where each group starts. A
 * rule is then an entry for each of Others, which holds `slots` plus that member, and one for Head
 * and Literal. Here members count from 0. */
static inline uint32_t loop_number(const entry *const e) {
  return (uint32_t)e->value.constant.number;
}

static inline uint32_t literal_node(const network *const net, const literal l) {
  return net->slot_owners.at[l < 0 ? -l : l];
}

#endif

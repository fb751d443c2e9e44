/* The joint log density of a part's continuous RVs and its evidence, with its gradient.
 *
 * The *members* are the variables at or above an observation, but for those that merely name a
 * computed value. A member is one of:
 *   continuous   it has a *coordinate*, a real without bounds that is mapped onto its support
 *   summed       it is finite, and is summed out exactly
 *   integrated   it is a leaf that is only compared with a bound, and is integrated out exactly
 *   clamped      the caller has fixed its outcome, which counts as evidence
 * Every other variable is left for the kernel to draw forwards.
 *
 * With Jacobians and temperature 1, exp(density) integrates over the coordinates to the probability
 * or density of the evidence and the clamped outcomes. Where an RV is undefined its coordinate is a
 * standard Gaussian that nothing reads. A density is read-only, and shared by threads.
 *
 *   translate/   from a part to one wire that is its log density; the map is in model.h
 *   circuit/     arithmetic circuits, and decision diagrams over them; the map is in circuit.h
 *   run/         values and gradients at a point, and worlds; the map is in program.h */
#ifndef DCS_DENSITY_H
#define DCS_DENSITY_H

#include "kernel/kernel.h"
#include "network/part.h"
#include "result/result.h"

typedef struct density density;
typedef struct density_state density_state; /* one thread's workspace */

/* The outcome of a variable: a value that has a mass, or none. That of a variable with the values
 * 1..K is one of those. */
typedef struct {
  uint32_t node;
  argument outcome;
  bool has_density; /* in place of that, any value from its densities. It keeps its coordinate. */
} clamp;

/* Of a location-scale RV whose parameters are computed: whether its coordinate is its own value
 * (the centred parameterisation) or its standardised one (the non-centred). */
typedef enum { FORM_DEFAULT, FORM_CENTRED, FORM_NONCENTRED } form;

typedef struct {
  const part *problem;
  const kernel *code;
  const clamp *clamps;
  uint32_t clamp_count;
  form all_forms;    /* for the nodes that `forms` leaves at FORM_DEFAULT */
  const form *forms; /* by node, or NULL */
  bool with_outputs; /* the variables at or above an output are members too; none is integrated */
  bool for_outputs;  /* density_world() may leave out the members that no output needs */
  const bool *flat;  /* by node, or NULL: it keeps its support, but no density, Jacobian or bound */
  /* By node, or NULL: the ARITHMETIC nodes on a path of invertible_operand() from a value to an RV.
   * The density is that of the value, up to a constant factor. */
  const bool *transformed;
  uint64_t max_cells; /* the most table cells that summing may visit; 0 for a default */
} density_request;

/* The one node that this one is an invertible function of, or CONSTANT. An even power counts, and
 * is refused later if its base may be negative. */
uint32_t invertible_operand(const network *net, uint32_t id);

/* NULL if it cannot be built. Then `refusal` has no name when out of memory, and otherwise one of
 *   "helper"     a Prolog goal or a mode reads a continuous value
 *   "unbounded"  a count with no small bound is neither observed, clamped nor integrated
 *   "too_wide"   summing would visit `figure` cells or more
 *   "unsupported"
 * with the `name` of the node to blame as its subject. */
density *density_new(const density_request *request, remark *refusal);
void density_free(density *d);

typedef enum { ROLE_CONTINUOUS, ROLE_SUMMED, ROLE_INTEGRATED, ROLE_CLAMPED } member_role;

typedef struct {
  uint32_t node;
  member_role role;
  bool has_forms;  /* its form makes a difference */
  bool noncentred; /* the form that it got */
  bool switches;   /* a summed one that decides whether or how a continuous one is distributed */
} member;

typedef struct {
  uint32_t dimension;    /* coordinate i belongs to members[i] */
  const member *members; /* the continuous ones first, parents before children */
  uint32_t member_count;
  uint32_t most_outcomes; /* of any member */
  bool possible;          /* false if it is plainly 0 everywhere */
  bool smooth;     /* false if a threshold or a bound on a continuous value may make it jump */
  uint32_t degree; /* observations that could have had a mass, but count with a density */
  double cost;     /* of one gradient, in nanoseconds of an ordinary core */
} density_shape;

const density_shape *density_shape_of(const density *d);

/* Lists the clamps that a member may still get, that for a density first, and gives their number.
 * It is 0 if the member is clamped to a value or integrated, or has a mass at a computed one. */
uint32_t density_outcomes(const density *d, uint32_t place, clamp *outcomes);

/* NULL when out of memory. It starts with temperature 1 and with Jacobians. */
density_state *density_state_new(const density *d);
void density_state_free(density_state *s);

/* The density becomes prior^(1 - t) * joint^t, for t >= 0. The prior is just the normalised
 * density of density_draw_prior()'s points, so annealing from it estimates the evidence. */
void density_set_temperature(density_state *s, double temperature);

/* Without them it is the density of the RVs' own values, whose maximum is their joint mode. */
void density_set_jacobians(density_state *s, bool included);

/* The log density at `point`: finite or -infinity. `gradient` may be NULL, which is cheaper. It is
 * all zeros at -infinity. */
double density_at(density_state *s, const double *point, double *gradient);

/* After density_at() gave -infinity: the `name` of an RV whose parameters were invalid there, or
 * 0. Overflow far out in the tails can be the cause too. */
uint32_t density_bad_parameter(density_state *s);

/* Only whether there is such an RV, which needs no network. */
bool density_was_invalid(const density_state *s);

/* Sets `point` from a forward draw of the prior. It keeps the bounds that the evidence sets. */
void density_draw_prior(density_state *s, stream *random, double *point);

/* Sets `world`, by member, to the continuous values at `point` and a draw of the other members
 * given those and the evidence. With `random` NULL the summed ones take their likeliest outcomes,
 * one after another, and the integrated ones their medians. False if the density is 0 there. */
bool density_world(density_state *s, const double *point, stream *random, argument *world);

/* The point at which the continuous members have the values in `world`. It carries a point over to
 * a density with other forms. A member that is not present gets the coordinate 0. */
void density_point_of(density_state *s, const argument *world, double *point);

/* Makes `world` one lane of a block whose plan is `by_hand`, after block_start(). Fill every active
 * lane, and then ask the kernel for the outputs. False when out of memory. */
bool density_put_world(const density *d, const argument *world, block *b, uint32_t lane);

#endif

/* Defensive draws: see defensive.h. In the tails of a family they work on the uniform number behind
 * a draw, so they need only its distribution function and its quantiles. */
#include "defensive.h"
#include "family/special.h"
#include "firing.h"

/* A tail is the outer EDGE of the mass. A draw there has the tail probability EDGE * U^DEPTH, which
 * is below 1e-9 in a fiftieth of them. A greater DEPTH reaches further, with fewer draws nearby. */
static const double EDGE = 0.01, DEPTH = 4;

/* A quantile that takes a search costs what a hundred draws do, so fewer are asked for. */
static const double SEARCHED_SHARE = 24;

/* The density of those draws against that of plain ones, at a tail probability. */
static double tail_density(const double log_tail) {
  const double depth = log_tail - log(EDGE);
  return depth < 0 ? exp((1 / DEPTH - 1) * depth) / (2 * DEPTH * EDGE) : 0;
}

/* A number that fixes the tail probability of `x` in every lane, or NaN if there is none. */
static double standardised(const instance *const fired, const choice *const rows, const double x,
                           const double *const parameter) {
  const location_scale *const affine = &fired->family->affine;
  for (int i = 0; i < (int)fired->choices; i++)
    if (rows[i].weight.node != CONSTANT && i != affine->location && i != affine->scale) return NAN;
  if (fired->constant) return x;
  double z = affine->of_log ? log(x) : x;
  if (affine->location != NO_PARAMETER) z -= parameter[affine->location];
  if (affine->scale != NO_PARAMETER && rows[affine->scale].weight.node != CONSTANT)
    z /= pow(parameter[affine->scale], affine->power);
  return z;
}

/* Standardised values that are known to lie in neither tail. */
typedef struct {
  double low, high;
} body;

/* The log of the smaller tail probability of the uniform number behind a plain draw. */
static double tail_of_draw(block *const b, const instance *const fired, const double x,
                           const double *const parameter, body *const known) {
  const double z = standardised(fired, choices_of(b, fired), x, parameter);
  if (z >= known->low && z <= known->high) return 0;
  const family *const kind = fired->family;
  const double mass = kind->continuous ? -HUGE_VAL : family_log_density(kind, x, parameter);
  const double u = kind->continuous ? 0.5 : stream_uniform(&b->random); /* its place in a count */
  if (exp(mass) * fmin(u, 1 - u) >= EDGE) return 0;
  tails at = family_log_tails(kind, x, parameter);
  if (!kind->continuous) at.lower = family_log_tails(kind, x - 1, parameter).lower;
  if (fmin(at.lower, at.upper) >= log(EDGE)) {
    *known = (body){fmin(known->low, z), fmax(known->high, z)};
    return 0;
  }
  return fmin(log_add(at.lower, mass + log1p(-u)), log_add(at.upper, mass + log(u)));
}

/* Replaces a share of the plain draws in `lanes`. The weights are by the balance heuristic. */
static void draw_tails(block *const b, const uint32_t id, const instance *const fired,
                       const mask lanes) {
  const double share = b->job->defence / (fired->family->quantile ? 2 : SEARCHED_SHARE);
  body known = {HUGE_VAL, -HUGE_VAL};
  column_add(&b->weight.log, -log1p(-share), &lanes);
  FOR_EACH_LANE (lane, lanes) {
    double parameter[MAX_PARAMETERS], log_tail = 0;
    double *const x = &b->states[id].values->at[lane];
    const double u = stream_uniform(&b->random);
    read_parameters(b, fired, lane, parameter);
    if (u < share) {
      log_tail = log(EDGE) + DEPTH * log1p(-stream_uniform(&b->random));
      *x = family_quantile(fired->family, u < share / 2 ? LOWER_TAIL : UPPER_TAIL, log_tail,
                           parameter);
    } else {
      log_tail = tail_of_draw(b, fired, *x, parameter, &known);
    }
    if (log_tail < 0) b->weight.log.at[lane] -= log1p(tail_density(log_tail) * share / (1 - share));
  }
}

bool draw_defensively(block *const b, const uint32_t id, const mask *const lanes) {
  const node *const n = &b->net->nodes.at[id];
  const double own = b->least_chance, own_after = b->least_after;
  if (b->job->defended[id] & DEFEND_ROWS) {
    b->least_chance = fmax(own, b->job->defence);
    b->least_after = fmax(own_after, coinciding_chance(b->job->defence));
  }
  const bool drawn = draw_variable(b, id, lanes);
  b->least_chance = own;
  b->least_after = own_after;
  if (!drawn || !(b->job->defended[id] & DEFEND_TAILS)) return drawn;
  const firing f = find_firing(b, n, *lanes);
  const mask single = mask_without(f.defined, combined_lanes(&f));
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &instances_of(b, n)[i];
    if (fired->kind == PARAMETRIC)
      draw_tails(b, id, fired, mask_and(single, holds(b, fired->when)));
  }
  return true;
}

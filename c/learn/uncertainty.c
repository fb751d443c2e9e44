#include "uncertainty.h"

/* One standard error from a maximum, the log likelihood should be lower by a half. A narrower range
 * than this would call more skewed likelihoods undetermined. */
static const double LEAST_DROP = 0.02, GREATEST_DROP = 20;

static const double NEARBY = 0.3; /* standard errors */

/* In nanoseconds: what probing every coordinate may cost, beyond the work so far. */
static const double PROBING_ALLOWANCE = 1e9;

/* A share within this of an end is taken to be there. */
static const double SNAP = 1e-9;

typedef struct {
  likelihood *l;
  const position *best;
  const hessian *h;
  double *direction, *trial;
  bool probing, is_highest;
} assessment;

static bool at_least_scale(const region *const r, const double *const point) {
  return r->kind == ON_HALF_LINE && exp(point[r->coordinate]) < 100 * r->least;
}

bool has_collapsed(const likelihood *const l, const double *const point) {
  for (uint32_t i = 0; i < l->region_count; i++)
    if (at_least_scale(&l->regions[i], point)) return true;
  return false;
}

/* The delta method: the standard error of the function whose gradient is in `direction`, which is
 * left whitened. With no matrix, only the coordinates of `r` are used. */
static double delta_error(const assessment *const a, const region *const r) {
  double *const x = a->direction;
  if (a->h->factored) hessian_whiten_gradient(a->h, x, x);
  const uint32_t end = a->h->factored ? a->l->f.dimension : r->coordinate + coordinates_of(r);
  for (uint32_t i = r->coordinate; !a->h->factored && i < end; i++) x[i] *= a->h->scale[i];
  return sqrt(dot(&x[r->coordinate], &x[r->coordinate], end - r->coordinate));
}

static void clear_direction(const assessment *const a, const region *const r) {
  if (a->h->factored) clear_vector(a->direction, a->l->f.dimension);
  clear_vector(&a->direction[r->coordinate], coordinates_of(r));
}

static double error_of_parameter(const assessment *const a, const region *const r,
                                 const uint32_t parameter) {
  double *const unit = a->l->shared->gradients;
  clear_direction(a, r);
  unit[parameter] = 1;
  pull_back_gradient(r, a->best->at, unit, a->direction);
  unit[parameter] = 0;
  return delta_error(a, r);
}

static double error_of_coordinate(const assessment *const a, const region *const r,
                                  const uint32_t i) {
  clear_direction(a, r);
  a->direction[r->coordinate + i] = 1;
  return delta_error(a, r);
}

/* The smaller of the falls in log likelihood, at `length` times `direction` on either side. */
static double least_drop(const assessment *const a, const double length) {
  const objective *const f = &a->l->f;
  double highest = -HUGE_VAL;
  for (int sign = 1; sign >= -1; sign -= 2) {
    copy_vector(a->trial, a->best->at, f->dimension);
    add_scaled(a->trial, sign * length, a->direction, f->dimension);
    highest = fmax(highest, f->log_density(f->model, a->trial, NULL));
  }
  return a->best->log_density - highest;
}

/* Whether the log likelihood falls as it should a standard error away, with the other coordinates
 * following as in a profile likelihood. It does not fall along a straight ridge or towards an
 * asymptote, and it plunges off a curved ridge. */
static bool is_identified(assessment *const a, const region *const r) {
  const objective *const f = &a->l->f;
  const double error = error_of_coordinate(a, r, 0);
  if (r->kind == ON_HALF_LINE && error > 10) return false;
  if (!a->h->factored) return true;
  hessian_colour(a->h, a->direction, a->direction);
  if (!a->probing) {
    /* It is not if the shift of the Hessian is what keeps the variance finite. */
    double squares = 0;
    for (uint32_t i = 0; i < f->dimension; i++) squares += pow(a->direction[i] / a->h->scale[i], 2);
    return a->h->shift * squares < error * error / 2;
  }
  const double drop = least_drop(a, 1 / error);
  const bool plausible = drop > LEAST_DROP && drop < GREATEST_DROP;
  a->is_highest &= drop > -LEAST_DROP - f->noise;
  /* An integral's gradient misses a jump that moves with the parameter. Its values do not. */
  if (f->noise > LEAST_DROP && plausible)
    a->is_highest &= least_drop(a, NEARBY / error) > -LEAST_DROP;
  return must_stop(f) || plausible;
}

static estimate_status status_of_number(assessment *const a, const region *const r) {
  const demand *const asked = &a->l->shared->demands[r->first];
  if (at_least_scale(r, a->best->at)) return COLLAPSED;
  if (is_identified(a, r)) return DETERMINED;
  const double gap = exp(a->best->at[r->coordinate]) / typical_gap(r, asked);
  if (r->kind == ON_LINE || gap > (asked->power > 0 ? 1e-2 : 1e-4)) return UNDETERMINED;
  return asked->power > 0 ? COLLAPSED : AT_BOUND;
}

/* One whole observation gives an angle a standard error of a half. */
static void assess_shares(const assessment *const a, const region *const r, fitted *const fits) {
  double rest = 1, doubt = 0;
  for (uint32_t i = 0; i < r->count; i++) {
    fitted *const own = &fits[r->first + i];
    if (i < coordinates_of(r)) {
      doubt = rest * error_of_coordinate(a, r, i);
      rest *= pow(cos(a->best->at[r->coordinate + i]), 2);
    }
    const double share = (own->value - r->origin) / r->extent;
    own->status = doubt > 2 || own->error > r->extent ? UNDETERMINED : DETERMINED;
    if (own->status == UNDETERMINED || (share > SNAP && share < 1 - SNAP)) continue;
    own->status = AT_BOUND;
    own->value = r->origin + r->extent * round(share);
  }
}

bool assess_estimates(likelihood *const l, const newton *const best, fitted *const fits) {
  const double probes = 2 * l->cost * l->f.dimension;
  assessment a = {.l = l,
                  .best = &best->here,
                  .h = &best->curvature,
                  .direction = best->search.direction,
                  .trial = best->search.trial.at,
                  .probing = probes < PROBING_ALLOWANCE + l->work,
                  .is_highest = true};
  const double solve_work = a.h->factored ? pow(l->f.dimension, 2) : 0;
  place_point(l, best->here.at);
  for (uint32_t i = 0; i < l->region_count; i++) {
    const region *const r = &l->regions[i];
    for (uint32_t j = r->first; j < r->first + r->count; j++)
      fits[j] = (fitted){.value = l->shared->values[j], .error = error_of_parameter(&a, r, j)};
    report_work(l->shared, solve_work);
    if (l->shared->interrupted) return true;
  }
  for (uint32_t i = 0; i < l->region_count && !l->shared->interrupted; i++) {
    const region *const r = &l->regions[i];
    if (region_axis(r) == AXIS_ANGLE)
      assess_shares(&a, r, fits);
    else
      fits[r->first].status = status_of_number(&a, r);
    for (uint32_t j = r->first; j < r->first + r->count && !a.h->factored; j++)
      if (fits[j].status == DETERMINED) fits[j].status = UNCHECKED;
    report_work(l->shared, solve_work);
  }
  return a.is_highest;
}

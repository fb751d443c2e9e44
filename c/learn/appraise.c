#include "appraise.h"

/* One standard error from a peak, the height should be lower by a half. */
static const double LEAST_DROP = 0.02, GREATEST_DROP = 20;

static const double NEARBY = 0.3; /* standard errors */

/* In nanoseconds: what probing every axis may cost, beyond a share of the work so far. */
static const double PROBING_ALLOWANCE = 1e9;

/* A share within this of an end is taken to be there. */
static const double SNAP = 1e-9;

typedef struct {
  objective *o;
  ascent *top;
  bool probing, topmost;
} appraisal;

static bool at_least_scale(const region *const r, const double *const point) {
  return r->kind == ON_HALF_LINE && exp(point[r->coordinate]) < 100 * r->least;
}

bool has_collapsed(const objective *const o, const double *const point) {
  for (uint32_t i = 0; i < o->region_count; i++)
    if (at_least_scale(&o->regions[i], point)) return true;
  return false;
}

/* The standard error of the function whose gradient is in `offset`, which is left white. With no
 * matrix, only the coordinates of `r` are used. */
static double error_of_offset(const ascent *const top, const region *const r) {
  if (top->bend.dense) whiten_slope(&top->bend, top->offset);
  const uint32_t end = top->bend.dense ? top->land->dimension : r->coordinate + coordinates_of(r);
  for (uint32_t i = r->coordinate; !top->bend.dense && i < end; i++)
    top->offset[i] *= top->bend.scale[i];
  return sqrt(dot(&top->offset[r->coordinate], &top->offset[r->coordinate], end - r->coordinate));
}

static void clear_offset(const ascent *const top, const region *const r) {
  if (top->bend.dense) clear_vector(top->offset, top->land->dimension);
  clear_vector(&top->offset[r->coordinate], coordinates_of(r));
}

static double error_of_parameter(const appraisal *const a, const region *const r,
                                 const uint32_t parameter) {
  double *const slopes = a->o->shop->slopes;
  clear_offset(a->top, r);
  slopes[parameter] = 1;
  pull_slopes_back(r, a->top->point, slopes, a->top->offset);
  slopes[parameter] = 0;
  return error_of_offset(a->top, r);
}

static double error_of_axis(const appraisal *const a, const region *const r, const uint32_t i) {
  clear_offset(a->top, r);
  a->top->offset[r->coordinate + i] = 1;
  return error_of_offset(a->top, r);
}

static double drop_at(const ascent *const top, const double reach) {
  copy_vector(top->trial, top->point, top->land->dimension);
  add_scaled(top->trial, reach, top->offset, top->land->dimension);
  return top->height - top->land->height(top->land->model, top->trial, NULL);
}

/* Whether the height falls as it should a standard error away, with the other axes following. It
 * does not fall along a straight ridge or towards an asymptote, and it plunges off a curved ridge.
 */
static bool is_peaked(appraisal *const a, const region *const r) {
  ascent *const top = a->top;
  const landscape *const land = top->land;
  const double error = error_of_axis(a, r, 0);
  if (r->kind == ON_HALF_LINE && error > 10) return false;
  if (!top->bend.dense) return true;
  colour_step(&top->bend, top->offset);
  if (!a->probing) {
    /* Does the shift alone keep the variance finite? */
    double squares = 0;
    for (uint32_t i = 0; i < land->dimension; i++)
      squares += pow(top->offset[i] / top->bend.scale[i], 2);
    return top->bend.shift * squares < error * error / 2;
  }
  const double least = fmin(drop_at(top, 1 / error), drop_at(top, -1 / error));
  a->topmost &= least > -LEAST_DROP - land->noise;
  /* An integral's gradient misses a jump that moves with the parameter. The heights do not. */
  if (land->noise > LEAST_DROP && least > LEAST_DROP && least < GREATEST_DROP)
    a->topmost &= fmin(drop_at(top, NEARBY / error), drop_at(top, -NEARBY / error)) > -LEAST_DROP;
  return must_stop(land) || (least > LEAST_DROP && least < GREATEST_DROP);
}

static standing standing_of_number(appraisal *const a, const region *const r) {
  const demand *const asked = &a->o->shop->demands[r->first];
  if (at_least_scale(r, a->top->point)) return COLLAPSED;
  if (is_peaked(a, r)) return DETERMINED;
  const double gap = exp(a->top->point[r->coordinate]) / typical_gap(r, asked);
  if (r->kind == ON_LINE || gap > (asked->power > 0 ? 1e-2 : 1e-4)) return UNDETERMINED;
  return asked->power > 0 ? COLLAPSED : AT_BOUND;
}

/* One whole observation gives an angle a standard error of a half. */
static void appraise_shares(const appraisal *const a, const region *const r, fitted *const fits) {
  double rest = 1, doubt = 0;
  for (uint32_t i = 0; i < r->count; i++) {
    fitted *const own = &fits[r->first + i];
    if (i < coordinates_of(r)) {
      doubt = rest * error_of_axis(a, r, i);
      rest *= pow(cos(a->top->point[r->coordinate + i]), 2);
    }
    const double share = (own->value - r->origin) / r->extent;
    own->standing = doubt > 2 || own->error > r->extent ? UNDETERMINED : DETERMINED;
    if (own->standing == UNDETERMINED || (share > SNAP && share < 1 - SNAP)) continue;
    own->standing = AT_BOUND;
    own->value = r->origin + r->extent * round(share);
  }
}

bool appraise(objective *const o, ascent *const top, fitted *const fits) {
  const double probes = 2 * o->cost * o->land.dimension;
  appraisal a = {o, top, probes < PROBING_ALLOWANCE + o->work, true};
  place_point(o, top->point);
  for (uint32_t i = 0; i < o->region_count; i++) {
    const region *const r = &o->regions[i];
    for (uint32_t j = r->first; j < r->first + r->count; j++)
      fits[j] = (fitted){.value = o->shop->values[j], .error = error_of_parameter(&a, r, j)};
    report_work(o->shop, top->bend.dense ? pow(o->land.dimension, 2) : 0);
    if (o->shop->interrupted) return true;
  }
  for (uint32_t i = 0; i < o->region_count && !o->shop->interrupted; i++) {
    const region *const r = &o->regions[i];
    if (region_axis(r) == AXIS_ANGLE)
      appraise_shares(&a, r, fits);
    else
      fits[r->first].standing = standing_of_number(&a, r);
    for (uint32_t j = r->first; j < r->first + r->count && !top->bend.dense; j++)
      if (fits[j].standing == DETERMINED) fits[j].standing = UNCHECKED;
    report_work(o->shop, top->bend.dense ? pow(o->land.dimension, 2) : 0);
  }
  return a.topmost;
}

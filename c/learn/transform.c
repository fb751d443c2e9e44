#include "transform.h"

#include <gsl/gsl_randist.h>

/* No share is ever quite 0, where its logarithm would be infinite. */
static const double LEAST_SHARE = 1e-13;

/* The gradient by an angle is 0 at either end, so a start there would never move. */
static const double START_MARGIN = 1e-3;

/* A deviation may shrink to this part of that of the data. So the likelihood stays bounded. */
static const double LEAST_DEVIATION = 1e-7;

static double deviation_or_size(const moments *const m) {
  const double deviation = deviation_of(m);
  return deviation > 1e-14 * fabs(m->mean) ? deviation : m->mean != 0 ? fabs(m->mean) : 1;
}

void bound_region(region *const r, const demand *const asked) {
  const bool from = asked->low > -HUGE_VAL, to = asked->high < HUGE_VAL;
  r->kind = from && to ? IN_INTERVAL : from || to ? ON_HALF_LINE : ON_LINE;
  r->origin = from ? asked->low : to ? asked->high : 0;
  r->extent = from && to ? asked->high - asked->low : to ? -1 : 1;
  if (asked->power > 0 && asked->spread.weight > 0)
    r->least = pow(LEAST_DEVIATION * deviation_or_size(&asked->spread), 1 / asked->power);
}

axis region_axis(const region *const r) {
  return r->kind == ON_LINE ? AXIS_REAL : r->kind == ON_HALF_LINE ? AXIS_LOG : AXIS_ANGLE;
}

static double square(const double x) {
  return x * x;
}

static double kept_inside(const double share, const uint32_t count) {
  return LEAST_SHARE + (1 - count * LEAST_SHARE) * share;
}

void place_region(const region *const r, const double *const point, double *const values) {
  const double *const u = &point[r->coordinate];
  double *const x = &values[r->first];
  if (r->kind == ON_LINE) *x = *u;
  if (r->kind == ON_HALF_LINE) *x = r->origin + r->extent * (r->least + exp(*u));
  if (r->kind == IN_INTERVAL) *x = r->origin + r->extent * kept_inside(square(sin(*u)), 2);
  if (r->kind != IN_SHARES) return;
  double rest = 1;
  for (uint32_t i = 0; i + 1 < r->count; i++) {
    x[i] = r->extent * kept_inside(rest * square(sin(u[i])), r->count);
    rest *= square(cos(u[i]));
  }
  x[r->count - 1] = r->extent * kept_inside(rest, r->count);
}

void pull_back_gradient(const region *const r, const double *const point,
                        const double *const by_parameter, double *const gradient) {
  const double *const u = &point[r->coordinate], *const by = &by_parameter[r->first];
  double *const out = &gradient[r->coordinate];
  if (r->kind == ON_LINE) *out = *by;
  if (r->kind == ON_HALF_LINE) *out = *by * r->extent * exp(*u);
  if (r->kind == IN_INTERVAL) *out = *by * r->extent * sin(2 * *u);
  if (r->kind != IN_SHARES) return;
  double rest = r->extent;
  for (uint32_t i = 0; i + 1 < r->count; i++) {
    out[i] = rest * sin(2 * u[i]);
    rest *= square(cos(u[i]));
  }
  double later = by[r->count - 1];
  for (uint32_t i = r->count - 1; i-- > 0;) {
    out[i] *= by[i] - later;
    later += square(sin(u[i])) * (by[i] - later);
  }
}

/* What the data suggest for a scale, or 0. */
static double suggested_scale(const demand *const asked) {
  const double scale =
      asked->spread.weight > 0 ? pow(deviation_or_size(&asked->spread), 1 / asked->power) : 0;
  return isnormal(scale) ? scale : 0;
}

double typical_gap(const region *const r, const demand *const asked) {
  if (suggested_scale(asked) > 0) return suggested_scale(asked);
  const double gap = r->extent * (asked->level.mean - r->origin);
  return asked->level.weight == 0 ? 1 : gap > 0 ? gap : deviation_or_size(&asked->level);
}

static double angle_of(const double share) {
  return asin(sqrt(fmin(1 - START_MARGIN, fmax(START_MARGIN, share))));
}

static double jitter(const guess_kind kind, stream *const random) {
  return kind == GUESS_PLAIN ? 0 : gsl_ran_gaussian_ziggurat(&random->gsl, 1);
}

static double any_size(const guess_kind kind, stream *const random) {
  return kind == GUESS_WILD ? pow(10, 8 * stream_uniform(random) - 4) : 1;
}

/* `u` first holds the weight of each share but the last. */
static void guess_shares(const region *const r, const double *const starts, const guess_kind kind,
                         stream *const random, double *const u) {
  double left = r->extent, rest = 0;
  uint32_t open = 0;
  for (uint32_t i = 0; i < r->count; i++) {
    if (starts[i] >= 0) left -= starts[i];
    open += !(starts[i] >= 0);
  }
  for (uint32_t i = r->count; i-- > 0;) {
    const double given = kind == GUESS_WILD ? 1 : starts[i] >= 0 ? starts[i] : left / open;
    const double drawn = starts[i] >= 0 && kind != GUESS_WILD ? 1 : exp(jitter(kind, random) / 2);
    const double weight = fmax(given * drawn, START_MARGIN * START_MARGIN);
    rest += weight;
    if (i + 1 < r->count) u[i] = angle_of(weight / rest);
  }
}

static double guess_on_line(const demand *const asked, const guess_kind kind, stream *const random,
                            double *const scale) {
  const double suggested = suggested_scale(asked), deviation = deviation_of(&asked->level);
  const double middle = asked->level.weight > 0 ? asked->level.mean : suggested;
  *scale = deviation > 0 ? deviation : middle != 0 ? fabs(middle) / 2 : 1;
  const double x = (middle + *scale * jitter(kind, random)) * any_size(kind, random);
  return kind == GUESS_POSITIVE ? fabs(x) : x;
}

void guess_region(const region *const r, const double *const starts, const demand *const demands,
                  const guess_kind kind, stream *const random, double *const point,
                  double *const scale) {
  const demand *const asked = &demands[r->first];
  const double start = kind == GUESS_WILD ? (double)NAN : starts[r->first];
  const double along = (start - r->origin) / r->extent;
  double *const u = &point[r->coordinate];
  for (uint32_t i = 0; i < coordinates_of(r); i++) scale[r->coordinate + i] = 0.1;
  if (r->kind == IN_SHARES) {
    guess_shares(r, &starts[r->first], kind, random, u);
  } else if (r->kind == IN_INTERVAL) {
    const double drawn = kind == GUESS_PLAIN ? 0.5 : 0.05 + 0.9 * stream_uniform(random);
    *u = angle_of(isnan(start) ? drawn * fmin(1, any_size(kind, random)) : along);
  } else if (r->kind == ON_HALF_LINE) {
    /* The components of a mixture are narrower than the whole. */
    const double narrowing = kind != GUESS_PLAIN && asked->power > 0 ? 1 : 0;
    const double drawn = exp(jitter(kind, random) / 2 - narrowing) * any_size(kind, random);
    *u = log(along > 0 ? along : typical_gap(r, asked) * drawn);
  } else {
    const double guessed = guess_on_line(asked, kind, random, &scale[r->coordinate]);
    *u = isnan(start) ? guessed : start;
  }
}

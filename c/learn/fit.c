#include "fit.h"

#include "appraise.h"
#include "count.h"

#include <gsl/gsl_randist.h>

enum {
  MOST_DENSE = 2500,     /* axes for which the whole curvature is measured */
  MOST_DIAGONAL = 20000, /* and its diagonal */
  MOST_ROUNDS = 300,
  MOST_SKETCHED_ROUNDS = 15,
  MOST_GUESSES = 300,
  MOST_KICKS = 3,
  USUAL_RUNS = 40,
  MOST_RUNS = 1000,
  AGREEING_RUNS = 5,
  FEWEST_RUNS = 3, /* where whole RVs are hidden, however long they take */
  FEWEST_EFFECTIVE = 50
};

/* In nanoseconds: after this much work no run starts, no integral is refined for digits alone, and
 * none is refined at all. */
static const double RESTART_WORK = 2e9, POLISH_WORK = 2e9, REFINEMENT_WORK = 6e10;

/* Below this much work, a search that has met several peaks goes on past the usual runs. */
static const double CHEAP_WORK = 1e8;

/* In standard errors: an integral that moves the peak by less is fine enough. */
static const double GRID_ERROR = 0.002, SAMPLED_ERROR = 0.05;

/* Peaks whose heights differ by less are taken to be one. */
static const double SAME_HEIGHT = 0.01;

typedef struct {
  objective *o;
  ascent *now, *best;
  ascent_end end; /* of the best */
  ascent_plan plan;
  stream *random;
} search;

static bool find_start(const search *const s, const guess_kind first) {
  objective *const o = s->o;
  for (int guess = 0; guess < MOST_GUESSES && !o->shop->stop; guess++) {
    const guess_kind kind = guess == 0   ? first
                            : guess < 30 ? guess % 2 ? GUESS_POSITIVE : GUESS_SCATTERED
                                         : GUESS_WILD;
    for (uint32_t i = 0; i < o->region_count; i++)
      guess_region(&o->regions[i], o->shop->starts, o->shop->demands, kind, s->random,
                   s->now->point, s->now->bend.scale);
    if (guess == 0) review_integrals(o, s->now->point, true);
    if (ascent_begin(s->now, &o->land)) return true;
    if (o->land.dimension == 0 || o->work > REFINEMENT_WORK / 10) break;
  }
  return false;
}

/* Steps aside, by about a standard error. */
static bool kick(const search *const s, ascent *const a) {
  const uint32_t n = a->land->dimension;
  copy_vector(a->offset, a->point, n);
  for (uint32_t i = 0; i < n; i++) {
    const double scale = a->bend.scale[i];
    a->point[i] += gsl_ran_gaussian_ziggurat(&s->random->gsl, 1) *
                   (axis_of(a->land, i) == AXIS_LINE ? scale : fmin(scale, 0.2));
  }
  if (ascent_begin(a, a->land)) return true;
  copy_vector(a->point, a->offset, n);
  ascent_begin(a, a->land);
  return false;
}

/* Symmetric starts end at a saddle. One that kicks cannot leave is the floor of a ridge. */
static ascent_end climb_past_saddles(const search *const s, ascent *const a) {
  ascent_end end = ascend(a, &s->plan, s->random);
  for (int kicks = 0; kicks < MOST_KICKS && end == AT_PEAK && !a->bend.concave; kicks++) {
    const double before = a->height;
    if (!kick(s, a)) break;
    end = ascend(a, &s->plan, s->random);
    if (a->height < before + SAME_HEIGHT) break;
  }
  return end;
}

/* A collapsed variance gives any height, so it never beats a true peak. */
static double margin_of_now(const search *const s) {
  const bool collapsed = has_collapsed(s->o, s->now->point);
  if (collapsed != has_collapsed(s->o, s->best->point)) return collapsed ? -HUGE_VAL : HUGE_VAL;
  return s->now->height - s->best->height;
}

typedef enum { ONE_PEAK, SEVERAL_PEAKS, MOSTLY_HIDDEN } terrain;

static void run_from_starts(search *const s, const terrain kind) {
  workshop *const shop = s->o->shop;
  uint32_t agreeing = 0;
  for (uint32_t run = 0; run < MOST_RUNS; run++) {
    const ascent_end end = climb_past_saddles(s, s->now);
    const double margin = run == 0 ? HUGE_VAL : margin_of_now(s);
    const double same = SAME_HEIGHT + s->o->land.noise;
    agreeing = margin > same ? 1 : agreeing + (margin > -same);
    if (run == 0 || (!shop->stop && (margin > same || (margin > -same && s->end == UNDER_WAY)))) {
      ascent *const beaten = s->best;
      s->best = s->now;
      s->now = beaten;
      s->end = end;
    }
    const bool tired =
        s->o->work > RESTART_WORK && (kind != MOSTLY_HIDDEN || run + 1 >= FEWEST_RUNS);
    const bool sure = agreeing >= AGREEING_RUNS && (agreeing == run + 1 || run >= USUAL_RUNS / 2);
    /* Runs that end on a plateau agree, however high a peak they missed. */
    const bool worth_more = s->o->work < CHEAP_WORK && (agreeing <= run || !s->best->bend.concave);
    const bool enough = (sure || run + 1 >= USUAL_RUNS) && !worth_more;
    if (kind == ONE_PEAK || tired || enough || !find_start(s, GUESS_SCATTERED)) return;
  }
}

static double fewest_effective(const objective *const o) {
  double fewest = HUGE_VAL;
  for (uint32_t i = 0; i < o->term_count; i++)
    if (o->terms[i].hidden > MOST_GRID_AXES && !o->terms[i].gaussian)
      fewest = fmin(fewest, o->terms[i].effective);
  return fewest;
}

static bool is_inexact(const objective *const o) {
  for (uint32_t i = 0; i < o->term_count; i++)
    if (o->terms[i].hidden && !o->terms[i].gaussian) return true;
  return false;
}

/* Takes finer integrals until they no longer move the peak. False if they still do. */
static bool refine_integrals(search *const s) {
  objective *const o = s->o;
  ascent *const a = s->best;
  const double start = o->work;
  while (!o->shop->stop) {
    if (review_integrals(o, a->point, false) && ascent_begin(a, &o->land)) {
      s->end = ascend(a, &s->plan, s->random);
      continue;
    }
    if (!is_inexact(o)) return true;
    const double coarse = a->height;
    o->level++;
    if (!ascent_begin(a, &o->land)) return false;
    copy_vector(a->white, a->slope, o->land.dimension);
    whiten_slope(&a->bend, a->white);
    /* In standard errors. */
    const double move = sqrt(dot(a->white, a->white, o->land.dimension));
    const double change = fabs(a->height - coarse);
    const bool fair = move < 0.2 && change < 0.3 && fewest_effective(o) > FEWEST_EFFECTIVE;
    const double next = o->work - start + o->cost * (10 + 4.0 * o->land.dimension);
    const double wanted = fewest_effective(o) < HUGE_VAL ? SAMPLED_ERROR : GRID_ERROR;
    if ((fair && fmax(move, change) < wanted) || o->level == FINEST_LEVEL ||
        next > (fair ? POLISH_WORK : REFINEMENT_WORK)) {
      colour_step(&a->bend, a->white);
      if (fair) add_scaled(a->point, 1, a->white, o->land.dimension);
      return fair && ascent_begin(a, &o->land);
    }
    s->end = ascend(a, &s->plan, s->random);
  }
  return false;
}

static terrain survey_terrain(const objective *const o, const corpus *const all) {
  const workshop *const shop = o->shop;
  bool open = false, bent = false, hidden = false;
  uint32_t anchored = 0;
  for (uint32_t i = 0; i < o->region_count; i++) {
    const region *const r = &o->regions[i];
    for (uint32_t j = r->first; j < r->first + r->count; j++) {
      open |= isnan(shop->starts[j]);
      bent |= shop->demands[j].bent;
    }
    bool seen = false;
    for (uint32_t j = o->first_reader[i]; j < o->first_reader[i + 1]; j++) {
      const term *const t = &o->terms[o->readers[j]];
      const bool hides = all->pieces.at[t->pieces[0]].hidden;
      hidden |= hides;
      seen |= !hides;
    }
    anchored += seen;
  }
  if (!open || !(hidden || bent)) return ONE_PEAK;
  return 2 * anchored < o->region_count ? MOSTLY_HIDDEN : SEVERAL_PEAKS;
}

static ascent_plan plan_for(objective *const o) {
  const double n = o->land.dimension;
  double cost = 0;
  for (uint32_t i = 0; i < o->term_count; i++) cost += density_shape_of(o->terms[i].built)->cost;
  bool angles = true;
  for (uint32_t i = 0; i < o->land.dimension; i++) angles &= axis_of(&o->land, i) == AXIS_ANGLE;
  /* Numbers with units are often correlated, which only the whole curvature undoes. */
  const double whole = 2 * o->axis_cost + n * n * n / 6, worth = angles ? 40 : 400;
  const bool sketch = n > MOST_DENSE || whole > worth * cost + 1e6;
  if (sketch && angles && !o->integrators) {
    o->land.one_sided = true;
    o->land.stride = 1e-6;
  }
  return (ascent_plan){.tolerance = 1e-13,
                       .settled = 1e-3,
                       .rounds = sketch ? MOST_SKETCHED_ROUNDS : MOST_ROUNDS,
                       .sketch = sketch,
                       .rough = n > MOST_DENSE};
}

/* Among kinks the curvature is that over a standard error, which has to be found by trying. */
static void measure_across_kinks(const search *const s) {
  objective *const o = s->o;
  ascent *const a = s->best;
  bool kinked = s->end == AT_KINK;
  for (uint32_t i = 0; i < o->region_count; i++) {
    const demand *const asked = &o->shop->demands[o->regions[i].first];
    const double deviation = deviation_of(&asked->level);
    if (asked->kinked && o->regions[i].kind == ON_LINE)
      a->bend.scale[o->regions[i].coordinate] = deviation > 0 ? deviation : 1;
    kinked |= asked->kinked;
  }
  o->land.stride = 1;
  o->land.one_sided = false;
  for (int i = 0; kinked && i < 5; i++) measure_curvature(&a->bend, &o->land, a->point, a->slope);
}

static convergence conclude(search *const s, fitted *const fits) {
  objective *const o = s->o;
  const bool settled = refine_integrals(s), late = o->shop->stop;
  if (late) s->best->bend.dense = false;
  if (!late && !s->plan.rough) measure_across_kinks(s);
  if (!late && s->plan.rough && o->land.dimension <= MOST_DIAGONAL)
    measure_curvature(&s->best->bend, &o->land, s->best->point, s->best->slope);
  if (s->best->bend.dense) factor_curvature(&s->best->bend, 0);
  const bool topmost = appraise(o, s->best, fits);
  if (late) return OUT_OF_TIME;
  if (!settled) return UNSETTLED_INTEGRAL;
  if (s->end == AT_WALL) return AGAINST_WALL;
  return s->end == UNDER_WAY || !topmost ? UNCONVERGED : CONVERGED;
}

static void fit_open_group(search *const s, const corpus *const all, fitted *const fits,
                           group_fit *const out) {
  objective *const o = s->o;
  workshop *const shop = o->shop;
  const terrain kind = survey_terrain(o, all);
  if (!find_start(s, kind == MOSTLY_HIDDEN ? GUESS_SCATTERED : GUESS_PLAIN)) {
    for (uint32_t i = o->term_count; i-- > 0;)
      if (!out->impossible || !(o->terms[i].height > -HUGE_VAL)) out->impossible = &o->terms[i];
    return;
  }
  shop->stop_at_deadline = true;
  shop->stop = shop->interrupted || out_of_time(shop->task);
  s->plan = plan_for(o);
  run_from_starts(s, kind);
  const convergence verdict = conclude(s, fits);
  for (uint32_t i = 0; i < o->region_count; i++)
    for (uint32_t j = 0; j < o->regions[i].count; j++)
      fits[o->regions[i].first + j].convergence = verdict;
  out->log_likelihood = s->best->height;
  out->steps = s->now->steps + s->best->steps;
}

outcome fit_group(objective *const o, const corpus *const all, fitted *const fits,
                  group_fit *const out) {
  *out = (group_fit){0};
  pool memory = {0};
  open_objective(o, &memory);
  /* Even past the deadline, each group gets values that the data allow. */
  o->shop->stop = o->shop->stop_at_deadline = false;
  if (!memory.failed && !fit_by_counting(o, all, &memory, fits, out)) {
    const uint32_t n = o->land.dimension;
    ascent one = take_ascent(&memory, n, n <= MOST_DENSE);
    ascent other = take_ascent(&memory, n, n <= MOST_DENSE);
    stream random;
    stream_start(&random, o->shop->task->seed, o->terms[0].pieces[0]);
    if (!memory.failed)
      fit_open_group(&(search){o, &one, &other, .random = &random}, all, fits, out);
  }
  const bool failed = memory.failed;
  pool_release(&memory);
  return failed ? NO_MEMORY : o->shop->interrupted ? STOPPED : DONE;
}

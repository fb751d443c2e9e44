#include "fit.h"

#include "count.h"
#include "uncertainty.h"

/* The whole Hessian takes cubic time, and its diagonal a gradient for each coordinate. Past these
 * dimensions they are not measured, and the standard errors are rougher. */
enum { MOST_DENSE = 2500, MOST_DIAGONAL = 20000 };
enum { MOST_ROUNDS = 300, MOST_COSTLY_ROUNDS = 15, MOST_GUESSES = 300, MOST_PERTURBATIONS = 3 };

/* More runs find more maxima, and cost in proportion. */
enum { USUAL_RUNS = 40, MOST_RUNS = 1000, AGREEING_RUNS = 5 };
enum { FEWEST_RUNS = 3 }; /* where whole RVs are hidden, however long they take */

enum { FEWEST_EFFECTIVE = 50 }; /* draws, for a sampled integral to be believed */

/* In nanoseconds: after this much work no run starts, no integral is refined for digits alone, and
 * none is refined at all. */
static const double RESTART_WORK = 2e9, POLISH_WORK = 2e9, REFINEMENT_WORK = 6e10;

/* Below this much work, a search that has met several maxima goes on past the usual runs. */
static const double CHEAP_WORK = 1e8;

/* In standard errors: an integral that moves the maximum by less is fine enough. */
static const double GRID_ERROR = 0.002, SAMPLED_ERROR = 0.05;

/* Maxima whose log likelihoods differ by less are taken to be one. */
static const double SAME_MAXIMUM = 0.01;

typedef struct {
  likelihood *l;
  newton *now, *best;
  newton_end end; /* of the best */
  newton_plan plan;
  stream *random;
} search;

static newton_end maximise(const search *const s, newton *const n) {
  return newton_maximise(n, &s->l->f, &s->plan, s->random);
}

/* Sets `now` to a point that the data allow. The guesses get wilder as they fail. */
static bool find_start(const search *const s, const guess_kind first) {
  likelihood *const l = s->l;
  for (int guess = 0; guess < MOST_GUESSES && !l->shared->stop; guess++) {
    const guess_kind kind = guess == 0   ? first
                            : guess < 30 ? guess % 2 ? GUESS_POSITIVE : GUESS_SCATTERED
                                         : GUESS_WILD;
    for (uint32_t i = 0; i < l->region_count; i++)
      guess_region(&l->regions[i], l->shared->starts, l->shared->demands, kind, s->random,
                   s->now->here.at, s->now->curvature.scale);
    if (guess == 0) classify_integrals(l, s->now->here.at, true);
    if (evaluate(&l->f, &s->now->here)) return true;
    if (l->f.dimension == 0 || l->work > REFINEMENT_WORK / 10) break;
  }
  return false;
}

/* Moves `now` by about a standard error, unless that would leave the support. */
static bool perturb(const search *const s) {
  objective *const f = &s->l->f;
  newton *const n = s->now;
  double *const step = n->search.direction;
  draw_gaussians(s->random, step, f->dimension);
  for (uint32_t i = 0; i < f->dimension; i++)
    step[i] *= fmin(n->curvature.scale[i], axis_of(f, i) == AXIS_REAL ? HUGE_VAL : 0.2);
  if (!evaluate_along(f, n->here.at, 1, step, &n->search.trial)) return false;
  copy_position(&n->here, &n->search.trial, f->dimension);
  return true;
}

/* Symmetric starts end at a saddle point. One that no perturbation improves on is a flat ridge. */
static newton_end maximise_past_saddles(const search *const s) {
  newton *const n = s->now;
  newton_end end = maximise(s, n);
  for (int i = 0; i < MOST_PERTURBATIONS && end == AT_MAXIMUM && !n->curvature.concave; i++) {
    const double before = n->here.log_density;
    if (!perturb(s)) break;
    end = maximise(s, n);
    if (n->here.log_density < before + SAME_MAXIMUM) break;
  }
  return end;
}

/* A collapsed variance can give any likelihood, so it never beats a true maximum. */
static double margin_over_best(const search *const s) {
  const bool collapsed = has_collapsed(s->l, s->now->here.at);
  if (collapsed != has_collapsed(s->l, s->best->here.at)) return collapsed ? -HUGE_VAL : HUGE_VAL;
  return s->now->here.log_density - s->best->here.log_density;
}

typedef enum { ONE_START, SEVERAL_STARTS, MOSTLY_HIDDEN } search_kind;

/* Keeps the best of several runs. The search of modes/modes.h does not serve here: it starts from a
 * prior, and must find every mode that has mass, which takes three times as many starts. */
static void run_from_starts(search *const s, const search_kind kind) {
  const likelihood *const l = s->l;
  uint32_t agreeing = 0;
  for (uint32_t run = 0; run < MOST_RUNS; run++) {
    const newton_end end = maximise_past_saddles(s);
    const double margin = run == 0 ? HUGE_VAL : margin_over_best(s);
    const double same = SAME_MAXIMUM + l->f.noise;
    agreeing = margin > same ? 1 : agreeing + (margin > -same);
    const bool better = margin > same || (margin > -same && s->end == UNFINISHED);
    if (run == 0 || (better && !l->shared->stop)) {
      newton *const beaten = s->best;
      s->best = s->now;
      s->now = beaten;
      s->end = end;
    }
    const bool spent = l->work > RESTART_WORK && (kind != MOSTLY_HIDDEN || run + 1 >= FEWEST_RUNS);
    const bool sure = agreeing >= AGREEING_RUNS && (agreeing == run + 1 || run >= USUAL_RUNS / 2);
    /* Runs that end on a plateau agree, however high a maximum they missed. */
    const bool worth_more =
        l->work < CHEAP_WORK && (agreeing <= run || !s->best->curvature.concave);
    const bool enough = (sure || run + 1 >= USUAL_RUNS) && !worth_more;
    if (kind == ONE_START || spent || enough || !find_start(s, GUESS_SCATTERED)) return;
  }
}

/* The least effective sample size of a sampled integral, or infinity if there is none. */
static double fewest_effective(const likelihood *const l) {
  double fewest = HUGE_VAL;
  for (uint32_t i = 0; i < l->term_count; i++)
    if (l->terms[i].hidden > MOST_GRID_AXES && !l->terms[i].gaussian)
      fewest = fmin(fewest, l->terms[i].effective);
  return fewest;
}

static bool is_inexact(const likelihood *const l) {
  for (uint32_t i = 0; i < l->term_count; i++)
    if (l->terms[i].hidden && !l->terms[i].gaussian) return true;
  return false;
}

/* Takes finer integrals until they no longer move the maximum. False if they still do. */
static bool refine_integrals(search *const s) {
  likelihood *const l = s->l;
  position *const here = &s->best->here;
  double *const step = s->best->search.direction;
  const double start = l->work;
  for (; !l->shared->stop; s->end = maximise(s, s->best)) {
    if (classify_integrals(l, here->at, false) && evaluate(&l->f, here)) continue;
    if (!is_inexact(l)) return true;
    const double coarse = here->log_density;
    l->level++;
    if (!evaluate(&l->f, here)) return false;
    hessian_whiten_gradient(&s->best->curvature, here->gradient, step);
    const double move = sqrt(dot(step, step, l->f.dimension)); /* in standard errors */
    const double change = fabs(here->log_density - coarse);
    const bool fair = move < 0.2 && change < 0.3 && fewest_effective(l) > FEWEST_EFFECTIVE;
    const double next = l->work - start + l->cost * (10 + 4.0 * l->f.dimension);
    const double wanted = fewest_effective(l) < HUGE_VAL ? SAMPLED_ERROR : GRID_ERROR;
    if ((fair && fmax(move, change) < wanted) || l->level == FINEST_LEVEL ||
        next > (fair ? POLISH_WORK : REFINEMENT_WORK)) {
      hessian_colour(&s->best->curvature, step, step);
      if (fair) add_scaled(here->at, 1, step, l->f.dimension); /* a last Newton step */
      return fair && evaluate(&l->f, here);
    }
  }
  return false;
}

/* Restarts need a parameter with no given start, and a reason to expect several maxima. */
static search_kind choose_search(const likelihood *const l, const corpus *const all) {
  bool open = false, multimodal = false;
  uint32_t observed = 0; /* regions that some fully observed term reads */
  for (uint32_t i = 0; i < l->region_count; i++) {
    const region *const r = &l->regions[i];
    for (uint32_t j = r->first; j < r->first + r->count; j++) {
      open |= isnan(l->shared->starts[j]);
      multimodal |= l->shared->demands[j].multimodal;
    }
    bool seen = false;
    for (uint32_t j = l->first_reader[i]; j < l->first_reader[i + 1]; j++) {
      const bool hides = all->pieces.at[l->terms[l->readers[j]].pieces[0]].hidden;
      multimodal |= hides;
      seen |= !hides;
    }
    observed += seen;
  }
  if (!open || !multimodal) return ONE_START;
  return 2 * observed < l->region_count ? MOSTLY_HIDDEN : SEVERAL_STARTS;
}

static newton_plan plan_for(const likelihood *const l) {
  const double n = l->f.dimension;
  double cost = 0;
  for (uint32_t i = 0; i < l->term_count; i++) cost += density_shape_of(l->terms[i].built)->cost;
  bool angles = true;
  for (uint32_t i = 0; i < l->f.dimension; i++) angles &= axis_of(&l->f, i) == AXIS_ANGLE;
  /* How many gradients a Hessian is worth. Numbers with units are often correlated, which only the
   * whole Hessian undoes. */
  const double worth = angles ? 40 : 400, hessian_cost = 2 * l->axis_cost + n * n * n / 6;
  const bool costly = n > MOST_DENSE || hessian_cost > worth * cost + 1e6;
  /* Forward differences cost half as much, but need a short step, and so an exact gradient. */
  const bool forward = costly && angles && !l->integrators;
  const double step = forward ? 1e-6 : l->integrators ? 0.05 : 1e-3;
  return (newton_plan){.tolerance = 1e-13,
                       .settled = 1e-3,
                       .rounds = costly ? MOST_COSTLY_ROUNDS : MOST_ROUNDS,
                       .use = n > MOST_DENSE ? HESSIAN_NEVER
                              : costly       ? HESSIAN_AT_END
                                             : HESSIAN_ALWAYS,
                       .differences = {step, forward, partial_log_likelihood},
                       .damping = 1e-3};
}

/* Among kinks, the Hessian that gives a standard error is the mean over a standard error. So this
 * differences over that distance, and repeats until it has about settled. */
static void measure_across_kinks(const search *const s) {
  likelihood *const l = s->l;
  hessian *const h = &s->best->curvature;
  bool kinked = s->end == AT_KINK;
  for (uint32_t i = 0; i < l->region_count; i++) {
    const demand *const asked = &l->shared->demands[l->regions[i].first];
    const double deviation = deviation_of(&asked->level);
    if (asked->kinked && l->regions[i].kind == ON_LINE)
      h->scale[l->regions[i].coordinate] = deviation > 0 ? deviation : 1;
    kinked |= asked->kinked;
  }
  const differencing wide = {.step = 1, .partial = partial_log_likelihood};
  for (int i = 0; kinked && i < 5; i++) hessian_measure(h, &l->f, &wide, &s->best->here, 0);
}

static convergence conclude(search *const s, fitted *const fits) {
  likelihood *const l = s->l;
  hessian *const h = &s->best->curvature;
  const bool settled = refine_integrals(s), late = l->shared->stop;
  if (late)
    h->factored = false;
  else if (s->plan.use != HESSIAN_NEVER)
    measure_across_kinks(s);
  else if (l->f.dimension <= MOST_DIAGONAL)
    hessian_measure(h, &l->f, &s->plan.differences, &s->best->here, 0);
  if (h->factored) hessian_factor(h, 0); /* without the damping */
  const bool is_highest = assess_estimates(l, s->best, fits);
  if (late) return OUT_OF_TIME;
  if (!settled) return UNSETTLED_INTEGRAL;
  if (s->end == AT_EDGE) return AGAINST_WALL;
  return s->end == UNFINISHED || !is_highest ? UNCONVERGED : CONVERGED;
}

static void fit_by_search(search *const s, const corpus *const all, fitted *const fits,
                          group_fit *const out) {
  likelihood *const l = s->l;
  shared_state *const shared = l->shared;
  const search_kind kind = choose_search(l, all);
  if (!find_start(s, kind == MOSTLY_HIDDEN ? GUESS_SCATTERED : GUESS_PLAIN)) {
    for (uint32_t i = l->term_count; i-- > 0;)
      if (!out->impossible || !(l->terms[i].log_likelihood > -HUGE_VAL))
        out->impossible = &l->terms[i];
    return;
  }
  shared->stop_at_deadline = true;
  shared->stop = shared->interrupted || out_of_time(shared->task);
  s->plan = plan_for(l);
  l->keeps_gradients = s->plan.differences.forward;
  run_from_starts(s, kind);
  const convergence verdict = conclude(s, fits);
  for (uint32_t i = 0; i < l->region_count; i++)
    for (uint32_t j = 0; j < l->regions[i].count; j++)
      fits[l->regions[i].first + j].convergence = verdict;
  out->log_likelihood = s->best->here.log_density;
  out->steps = s->now->search.iterations + s->best->search.iterations;
}

outcome fit_group(likelihood *const l, const corpus *const all, fitted *const fits,
                  group_fit *const out) {
  *out = (group_fit){0};
  pool memory = {0};
  open_likelihood(l, &memory);
  /* Even past the deadline, each group gets values that the data allow. */
  l->shared->stop = l->shared->stop_at_deadline = false;
  if (!memory.failed && !fit_by_counting(l, all, &memory, fits, out)) {
    const uint32_t n = l->f.dimension;
    newton one = take_newton(&memory, n, n <= MOST_DENSE);
    newton other = take_newton(&memory, n, n <= MOST_DENSE);
    stream random;
    stream_start(&random, l->shared->task->seed, l->terms[0].pieces[0]);
    if (!memory.failed)
      fit_by_search(&(search){l, &one, &other, .random = &random}, all, fits, out);
  }
  const bool failed = memory.failed;
  pool_release(&memory);
  return failed ? NO_MEMORY : l->shared->interrupted ? STOPPED : DONE;
}

/* The mode of some continuous RVs with the others integrated out, by stochastic approximation. With
 * the targets held, the mean gradient over draws of the others is that of the marginal density
 * (Fisher's identity). The joint metric turns it into a Newton step, and cancels most noise. */
#include "map.h"

/* Draws for the targets' spread, steps in the first average, and the draws of one step and of the
 * tuning before it. More of any gives a steadier mode, at a proportional cost. */
enum { SPREAD_DRAWS = 400, ROUNDS = 24, ROUND_DRAWS = 100, SETTLING_DRAWS = 24 };
static const double GAIN = 0.5; /* of a Newton step: more arrives sooner, and is noisier */
static const double ACCEPTANCE = 0.9;
static const double RIVAL_MASS = 6; /* in logs: a lighter mode is no rival */
/* In posterior deviations: averages this close end the search, and this far apart are doubted. */
static const double SETTLED = 0.03, UNSETTLED = 0.15;

typedef struct {
  chain_set *set;
  metric joint;
  double *held;     /* by coordinate; NaN for those that are integrated out */
  uint32_t *bounds; /* the finite ends of a target's support */
  double *spread, *step, *mean, *last_mean;
} ascent;

/* Counts the finite ends of an RV's support. False if they depend on other RVs or on the
 * context. */
static bool count_bounds(const network *const net, const node *const n, uint32_t *const bounds) {
  support first = {0};
  uint32_t seen = 0;
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &net->instances.at[n->first + i];
    if (fired->kind != PARAMETRIC || !fired->family->continuous) continue;
    double parameter[MAX_PARAMETERS] = {0};
    for (uint32_t j = 0; j < fired->choices; j++) {
      const operand *const x = &net->choices.at[fired->first_choice + j].weight;
      parameter[j] = x->node == CONSTANT ? x->constant.number : (double)NAN;
    }
    const support ends = family_support(fired->family, parameter);
    if (seen++ == 0) first = ends;
    if (ends.low.at != first.low.at || ends.high.at != first.high.at) return false;
  }
  *bounds = (first.low.at > -HUGE_VAL ? 1U : 0U) + (first.high.at < HUGE_VAL ? 1U : 0U);
  return true;
}

static bool choose_targets(const ascent *const s, const network *const net,
                           const bool *const targeted, result *const out) {
  const density_shape *const shape = s->set->post->shape;
  uint32_t other = 0;
  bool served = shape->smooth;
  for (uint32_t i = 0; i < shape->dimension; i++) {
    const node *const n = &net->nodes.at[shape->members[i].node];
    const bool is_target = targeted[shape->members[i].node];
    s->held[i] = is_target ? 0 : (double)NAN;
    if (!is_target) other = n->name;
    if (is_target) served = served && count_bounds(net, n, &s->bounds[i]);
  }
  if (!served) result_refuse(out, "marginal_mode", 0, other);
  return served;
}

static chain *advance(const chain_set *const set, const uint32_t draw) {
  chain *const ch = &set->chains[draw % set->chain_count];
  move_chain(set, set->post->workspaces, ch);
  return ch;
}

/* Holds the targets at their means. Their own coordinates become standard Gaussians. */
static void hold_targets(ascent *const s) {
  chain_set *const set = s->set;
  const uint32_t d = set->post->dimension;
  start_chains(set);
  for (uint32_t n = 1; n <= SPREAD_DRAWS; n++) {
    const double *const x = advance(set, n)->here.at;
    for (uint32_t i = 0; i < d; i++) {
      const double gap = x[i] - s->mean[i];
      s->mean[i] += gap / n;
      s->spread[i] += gap * (x[i] - s->mean[i]) / SPREAD_DRAWS;
    }
  }
  copy_metric(&s->joint, &set->modes.at[0].metric);
  for (uint32_t i = 0; i < d; i++) {
    s->spread[i] = sqrt(s->spread[i]);
    if (!isnan(s->held[i])) s->held[i] = s->mean[i];
  }
  for (uint32_t i = 0; i < MOST_WORKERS; i++) set->post->workspaces[i].held = s->held;
}

/* The targets have moved, and may be scales of the others, so the step size must follow. */
static void settle_chains(chain_set *const set) {
  for (uint32_t n = 0; n < SETTLING_DRAWS; n++) {
    chain *const ch = &set->chains[n % set->chain_count];
    double *const step = &set->modes.at[ch->mode].step;
    const double accepted =
        move_within_mode(set, set->post->workspaces, ch, *step, MOST_DEPTH).acceptance;
    if (!isnan(accepted)) *step *= exp((accepted - ACCEPTANCE) / 2);
  }
}

static void take_step(const ascent *const s, const double most_gain) {
  const chain_set *const set = s->set;
  workspace *const at = set->post->workspaces;
  const uint32_t d = set->post->dimension;
  clear_vector(s->step, d);
  settle_chains(s->set);
  for (uint32_t n = 0; n < ROUND_DRAWS; n++) {
    const position *const here = &advance(set, n)->here;
    for (uint32_t i = 0; i < d; i++) at->trial.at[i] = isnan(s->held[i]) ? here->at[i] : s->held[i];
    density_at(at->state, at->trial.at, at->trial.gradient);
    add_scaled(s->step, 1.0 / ROUND_DRAWS, at->trial.gradient, d);
  }
  /* The mode is that of the RV's own value, so the Jacobian of its log or logit comes off. */
  for (uint32_t i = 0; i < d; i++)
    s->step[i] -= s->bounds[i] == 2 ? -tanh(s->held[i] / 2) : s->bounds[i];
  metric_whiten_gradient(&s->joint, s->step, at->white);
  metric_colour(&s->joint, at->white, s->step);
  double gain = most_gain;
  for (uint32_t i = 0; i < d; i++)
    if (!isnan(s->held[i])) gain = fmin(gain, most_gain * s->spread[i] / fabs(s->step[i]));
  add_scaled(s->held, gain, s->step, d);
  for (chain *ch = set->chains; ch < set->chains + set->chain_count; ch++) {
    for (uint32_t i = 0; i < d; i++) ch->here.at[i] += isnan(s->held[i]) ? gain * s->step[i] : 0;
    evaluate(&at->obj, &ch->here);
  }
  posterior_charge(set->post);
}

/* Near a bound, a long way in the coordinate is a short one in the value. This is the ratio of the
 * two, relative to that at the centre of the posterior, and at most 1. */
static double shortening(const ascent *const s, const uint32_t i) {
  const double here = s->mean[i], centre = s->joint.centre[i];
  if (s->bounds[i] == 0) return 1;
  return fmin(1,
              s->bounds[i] == 1 ? exp(here - centre) : pow(cosh(centre / 2) / cosh(here / 2), 2));
}

/* Polyak averaging, over runs of steps that double in number and shrink in length, until two
 * averages agree. Gives their distance. */
static double ascend(const ascent *const s) {
  const uint32_t d = s->set->post->dimension;
  double distance = HUGE_VAL;
  start_chains(s->set);
  for (uint32_t rounds = ROUNDS / 2; distance > SETTLED && rounds <= 16 * ROUNDS; rounds *= 2) {
    if (rounds > ROUNDS && effort_past(s->set->post->budget, 0.5)) break;
    copy_vector(s->last_mean, s->mean, d);
    clear_vector(s->mean, d);
    for (uint32_t round = 0; round < rounds; round++) {
      take_step(s, GAIN * sqrt(ROUNDS / 2.0 / rounds));
      add_scaled(s->mean, 1.0 / rounds, s->held, d);
    }
    distance = rounds < ROUNDS ? HUGE_VAL : 0;
    for (uint32_t i = 0; i < d; i++)
      if (!isnan(s->held[i]))
        distance =
            fmax(distance, shortening(s, i) * fabs(s->mean[i] - s->last_mean[i]) / s->spread[i]);
  }
  return distance;
}

/* Sets `unsure` if there may be other modes. With no mode, it leaves the chains unplaced. */
static bool find_and_warm_up(chain_set *const set, bool *const unsure) {
  const bool modes = posterior_has_modes(set->post);
  field_release(&set->locals);

  if (!find_modes(set->post, modes ? SEEK_HEAVIEST : SEEK_MASS, &set->memory, &set->modes))
    return false;
  if (set->modes.count == 0) return true;
  *unsure = *unsure || (modes && set->modes.count > 1 &&
                        set->modes.at[1].log_mass > set->modes.at[0].log_mass - RIVAL_MASS);
  return place_chains(set) &&
         warm_up(set, &(warmup_plan){.acceptance = ACCEPTANCE, .length = 24, .keeps_forms = true});
}

bool find_marginal_mode(effort *const budget, const density_request *const request,
                        const bool *const targeted, chain_set *const set, result *const out) {
  const network *const net = request->problem->net;
  if (!posterior_for_search(&set->post, budget, request, targeted, out)) return false;
  if (!set->post) return true;
  const uint32_t d = set->post->dimension;
  pool *const memory = &set->memory;
  ascent s = {set,
              take_metric(memory, d, set->post->most_axes),
              TAKE(memory, d, double),
              TAKE(memory, d, uint32_t),
              TAKE(memory, d, double),
              TAKE(memory, d, double),
              TAKE(memory, d, double),
              TAKE(memory, d, double)};
  bool unsure = false;
  if (memory->failed) return false;
  if (!choose_targets(&s, net, targeted, out)) return true;
  if (!find_and_warm_up(set, &unsure)) return false;
  if (set->modes.count) hold_targets(&s);
  if (set->modes.count && !find_and_warm_up(set, &unsure)) return false;
  if (set->modes.count == 0) out->verdict = NO_FIT;
  if (set->modes.count && !(ascend(&s) < UNSETTLED)) result_doubt(out, "unsettled_mode", 0, 0);
  if (unsure) result_doubt(out, "local_mode", 0, 0);
  for (uint32_t i = 0; set->modes.count && i < d; i++)
    if (isnan(s.held[i])) s.mean[i] = set->chains[0].here.at[i];
  if (effort_halted(budget))
    result_refuse(out, "max_time", 0, 0);
  else if (set->modes.count &&
           !density_world(set->post->workspaces->state, s.mean, NULL, set->post->workspaces->world))
    out->verdict = NO_FIT;
  return true;
}

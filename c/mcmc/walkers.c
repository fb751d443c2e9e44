#include "walkers.h"

#include "family/special.h"

enum { ALIKE_CHAINS = 16 };
static const double FREEDOM = 8;      /* of the Student densities */
static const double JUMP_POWER = 0.5; /* light peaks are tried more often than they are due */

static bool rebuild(party *const p, effort *const budget, result *const out) {
  remark refusal = {0};
  terrain_free(p->t);
  p->t = terrain_new(budget, &p->request, &refusal);
  if (refusal.name) result_refuse(out, refusal.name, refusal.figure, refusal.subject);
  return p->t || refusal.name;
}

/* Centred, an RV whose scale is computed has no mode: the density grows as the scale shrinks. */
static form first_form(const network *const net, const node *const n) {
  for (uint32_t i = 0; n->kind == VARIABLE && i < n->count; i++) {
    const instance *const fired = &net->instances.at[n->first + i];
    if (fired->kind != PARAMETRIC || fired->family->affine.scale == NO_PARAMETER) continue;
    const uint32_t scale = fired->first_choice + (uint32_t)fired->family->affine.scale;
    if (net->choices.at[scale].weight.node != CONSTANT) return FORM_STANDARDISED;
  }
  return FORM_CENTRED;
}

bool centre_terrain(party *const p, effort *const budget, result *const out) {
  for (uint32_t id = 0; id < p->request.problem->net->nodes.count; id++)
    p->forms[id] = FORM_CENTRED;
  return rebuild(p, budget, out);
}

bool lay_terrain(party *const p, effort *const budget, const bool *const centred,
                 result *const out) {
  if (!centre_terrain(p, budget, out)) return false;
  if (!p->t || !terrain_has_summits(p->t)) return true;
  bool changed = false;
  for (uint32_t i = 0; i < p->t->dimension; i++) {
    const member *const m = &p->t->shape->members[i];
    const network *const net = p->request.problem->net;
    if (!m->has_forms || (centred && centred[m->node])) continue;
    p->forms[m->node] = first_form(net, &net->nodes.at[m->node]);
    changed = changed || p->forms[m->node] == FORM_STANDARDISED;
  }
  return !changed || rebuild(p, budget, out);
}

void party_release(party *const p) {
  field_release(&p->locals);
  terrain_free(p->t);
  pool_release(&p->memory);
}

/* Somewhere typical of the peak if it is Gaussian, and otherwise nearer the top. */
static void set_down(site *const s, peak *const top, walker *const w) {
  const uint32_t d = s->land.dimension;
  draw_gaussians(&w->random, s->white, d);
  for (int tries = 0; tries < 8; tries++) {
    metric_colour(&top->shape, s->white, w->here.at);
    add_scaled(w->here.at, 1, top->top.at, d);
    if (survey(&s->land, &w->here) && w->here.height > top->top.height - d - 5) return;
    if (tries == 3) metric_limit(&top->shape, top->top.slope);
    for (uint32_t i = 0; i < d; i++) s->white[i] *= -0.5;
  }
  copy_position(&w->here, &top->top, d);
}

bool place_walkers(party *const p) {
  peak_set *const peaks = &p->peaks;
  p->jumping = peaks->verdict == SEARCH_COMPLETE && peaks->count > 1;
  p->chain_count = peaks->verdict == SEARCH_ALIKE ? ALIKE_CHAINS : DRAW_CHAINS;
  if (!p->jumping && peaks->count > p->chain_count) peaks->count = p->chain_count;
  p->walker_count = peaks->count > p->chain_count ? peaks->count : p->chain_count;
  p->walkers = TAKE(&p->memory, p->walker_count, walker);
  p->chains = TAKE(&p->memory, p->chain_count, walker);
  for (uint32_t i = 0; p->chains && i < p->chain_count; i++)
    p->chains[i].here = take_position(&p->memory, p->t->dimension);
  for (uint32_t i = 0; p->walkers && i < p->walker_count; i++) {
    walker *const w = &p->walkers[i];
    w->here = take_position(&p->memory, p->t->dimension);
    if (p->memory.failed) return false;
    effort_stream(p->t->budget, &w->random);
    w->peak = i % peaks->count;
    set_down(&p->t->sites[0], &peaks->at[w->peak], w);
    peaks->at[w->peak].step = 1.2 / pow(p->t->dimension + 1, 0.25);
    /* Climbs that ended apart are mostly on one long slope, so they share a metric. */
    if (peaks->verdict == SEARCH_UNSURE) w->peak = 0;
  }
  if (peaks->verdict == SEARCH_UNSURE) peaks->count = 1;
  p->move_evaluations = 7;
  return !p->memory.failed;
}

void start_chains(party *const p) {
  for (uint32_t i = 0; i < p->chain_count; i++) {
    walker *const chain = &p->chains[i];
    effort_stream(p->t->budget, &chain->random);
    copy_position(&chain->here, &p->walkers[i].here, p->t->dimension);
    chain->peak = p->walkers[i].peak;
    chain->divergences = 0;
  }
}

double peak_log_density(const peak *const top, const double *const point, const bool heavy_tails,
                        double *const white) {
  const uint32_t d = top->shape.dimension;
  metric_whiten(&top->shape, point, white);
  const double distance = dot(white, white, d);
  return top->log_mass - metric_log_volume(&top->shape) -
         0.5 * (heavy_tails ? (d + FREEDOM) * log1p(distance / FREEDOM) : distance);
}

uint32_t choose_peak(const peak_set *const peaks, const double power, stream *const random) {
  uint32_t chosen = 0;
  double total = -HUGE_VAL;
  for (uint32_t i = 0; i < peaks->count; i++) {
    total = log_add(total, power * peaks->at[i].log_mass);
    if (stream_uniform(random) < exp(power * peaks->at[i].log_mass - total)) chosen = i;
  }
  return chosen;
}

static double log_share(const peak_set *const peaks, const uint32_t own, const double *const point,
                        double *const white) {
  double total = -HUGE_VAL, part = 0;
  for (uint32_t i = 0; i < peaks->count; i++) {
    const double one = peak_log_density(&peaks->at[i], point, true, white);
    total = log_add(total, one);
    if (i == own) part = one;
  }
  return part - total;
}

static void try_jump(const party *const p, site *const s, walker *const w) {
  const uint32_t goal = choose_peak(&p->peaks, JUMP_POWER, &w->random);
  if (goal == w->peak) return;
  const peak *const from = &p->peaks.at[w->peak], *const to = &p->peaks.at[goal];
  const double share = log_share(&p->peaks, w->peak, w->here.at, s->white);
  metric_whiten(&from->shape, w->here.at, s->white);
  metric_place(&to->shape, s->white, s->trial.at);
  if (!survey(&s->land, &s->trial)) return;
  const double gain = s->trial.height + log_share(&p->peaks, goal, s->trial.at, s->white) -
                      w->here.height - share + metric_log_volume(&to->shape) -
                      metric_log_volume(&from->shape) +
                      JUMP_POWER * (from->log_mass - to->log_mass);
  if (!(log(stream_uniform(&w->random)) < gain)) return;
  copy_position(&w->here, &s->trial, s->land.dimension);
  w->peak = goal;
}

transition move_within_peak(const party *const p, site *const s, walker *const w, const double step,
                            const uint32_t depth) {
  const uint32_t d = s->land.dimension;
  transition moved = {NAN, false};
  if (p->jumping) copy_position(&s->trial, &w->here, d);
  if (!p->locals.alone)
    moved = nuts_move(&s->trajectories, &s->land, &p->peaks.at[w->peak].shape, step, depth,
                      &w->random, &w->here);
  field_turn(&p->locals, (uint32_t)(s - p->t->sites), &s->land, &w->random, &w->here);
  if (!p->jumping) return moved;
  /* NUTS is reversible for the density alone, so the peak's share is left to answer for. */
  const double before = log_share(&p->peaks, w->peak, s->trial.at, s->white);
  const double after = log_share(&p->peaks, w->peak, w->here.at, s->white);
  if (!(log(stream_uniform(&w->random)) < after - before)) copy_position(&w->here, &s->trial, d);
  return moved;
}

void move_walker(const party *const p, site *const s, walker *const w) {
  if (s->land.dimension == 0) return;
  const double step = p->peaks.at[w->peak].step * (0.85 + 0.3 * stream_uniform(&w->random));
  w->divergences += move_within_peak(p, s, w, step, MOST_DEPTH).diverged;
  if (p->jumping) try_jump(p, s, w);
}

#include "chains.h"

#include "family/special.h"

enum { ALIKE_CHAINS = 16 };
static const double FREEDOM = 8;      /* of the Student densities */
static const double JUMP_POWER = 0.5; /* light modes are tried more often than they are due */

void release_chains(chain_set *const p) {
  field_release(&p->locals);
  posterior_free(p->post);
  pool_release(&p->memory);
}

/* Somewhere typical of the mode if it is Gaussian, and otherwise nearer the top. */
static void set_down(workspace *const ws, mode *const current, chain *const w) {
  const uint32_t d = ws->obj.dimension;
  draw_gaussians(&w->random, ws->white, d);
  for (int tries = 0; tries < 8; tries++) {
    metric_colour(&current->metric, ws->white, w->here.at);
    add_scaled(w->here.at, 1, current->optimum.at, d);
    if (evaluate(&ws->obj, &w->here) && w->here.log_density > current->optimum.log_density - d - 5)
      return;
    if (tries == 3) metric_limit(&current->metric, current->optimum.gradient);
    for (uint32_t i = 0; i < d; i++) ws->white[i] *= -0.5;
  }
  copy_position(&w->here, &current->optimum, d);
}

bool place_chains(chain_set *const p) {
  mode_set *const modes = &p->modes;
  p->jumping = modes->verdict == SEARCH_COMPLETE && modes->count > 1;
  p->chain_count = modes->verdict == SEARCH_ALIKE ? ALIKE_CHAINS : DRAW_CHAINS;
  if (!p->jumping && modes->count > p->chain_count) modes->count = p->chain_count;
  p->warming_count = modes->count > p->chain_count ? modes->count : p->chain_count;
  p->warming = TAKE(&p->memory, p->warming_count, chain);
  p->chains = TAKE(&p->memory, p->chain_count, chain);
  for (uint32_t i = 0; p->chains && i < p->chain_count; i++)
    p->chains[i].here = take_position(&p->memory, p->post->dimension);
  for (uint32_t i = 0; p->warming && i < p->warming_count; i++) {
    chain *const w = &p->warming[i];
    w->here = take_position(&p->memory, p->post->dimension);
    if (p->memory.failed) return false;
    effort_stream(p->post->budget, &w->random);
    w->mode = i % modes->count;
    set_down(&p->post->workspaces[0], &modes->at[w->mode], w);
    modes->at[w->mode].step = 1.2 / pow(p->post->dimension + 1, 0.25);
    /* Climbs that ended apart are mostly on one long gradient, so they share a metric. */
    if (modes->verdict == SEARCH_UNSURE) w->mode = 0;
  }
  if (modes->verdict == SEARCH_UNSURE) modes->count = 1;
  for (uint32_t i = 0; i < MOST_WORKERS && p->post->workspaces[i].state; i++)
    p->trajectories[i] = take_nuts(&p->memory, p->post->dimension);
  p->move_evaluations = 7;
  return !p->memory.failed;
}

void start_chains(chain_set *const p) {
  for (uint32_t i = 0; i < p->chain_count; i++) {
    chain *const w = &p->chains[i];
    effort_stream(p->post->budget, &w->random);
    copy_position(&w->here, &p->warming[i].here, p->post->dimension);
    w->mode = p->warming[i].mode;
    w->divergences = 0;
  }
}

double mode_log_density(const mode *const current, const double *const point,
                        const bool heavy_tails, double *const white) {
  const uint32_t d = current->metric.dimension;
  metric_whiten(&current->metric, point, white);
  const double distance = dot(white, white, d);
  return current->log_mass - metric_log_volume(&current->metric) -
         0.5 * (heavy_tails ? (d + FREEDOM) * log1p(distance / FREEDOM) : distance);
}

uint32_t choose_mode(const mode_set *const modes, const double power, stream *const random) {
  uint32_t chosen = 0;
  double total = -HUGE_VAL;
  for (uint32_t i = 0; i < modes->count; i++) {
    total = log_add(total, power * modes->at[i].log_mass);
    if (stream_uniform(random) < exp(power * modes->at[i].log_mass - total)) chosen = i;
  }
  return chosen;
}

static double log_share(const mode_set *const modes, const uint32_t own, const double *const point,
                        double *const white) {
  double total = -HUGE_VAL, part = 0;
  for (uint32_t i = 0; i < modes->count; i++) {
    const double one = mode_log_density(&modes->at[i], point, true, white);
    total = log_add(total, one);
    if (i == own) part = one;
  }
  return part - total;
}

static void try_jump(const chain_set *const p, workspace *const ws, chain *const w) {
  const uint32_t goal = choose_mode(&p->modes, JUMP_POWER, &w->random);
  if (goal == w->mode) return;
  const mode *const from = &p->modes.at[w->mode], *const to = &p->modes.at[goal];
  const double share = log_share(&p->modes, w->mode, w->here.at, ws->white);
  metric_whiten(&from->metric, w->here.at, ws->white);
  metric_place(&to->metric, ws->white, ws->trial.at);
  if (!evaluate(&ws->obj, &ws->trial)) return;
  const double gain = ws->trial.log_density + log_share(&p->modes, goal, ws->trial.at, ws->white) -
                      w->here.log_density - share + metric_log_volume(&to->metric) -
                      metric_log_volume(&from->metric) +
                      JUMP_POWER * (from->log_mass - to->log_mass);
  if (!(log(stream_uniform(&w->random)) < gain)) return;
  copy_position(&w->here, &ws->trial, ws->obj.dimension);
  w->mode = goal;
}

transition move_within_mode(const chain_set *const p, workspace *const ws, chain *const w,
                            const double step, const uint32_t depth) {
  const uint32_t d = ws->obj.dimension;
  transition moved = {NAN, false};
  if (p->jumping) copy_position(&ws->trial, &w->here, d);
  if (!p->locals.alone)
    moved = nuts_move(&p->trajectories[ws - p->post->workspaces], &ws->obj,
                      &p->modes.at[w->mode].metric, step, depth, &w->random, &w->here);
  field_turn(&p->locals, (uint32_t)(ws - p->post->workspaces), &ws->obj, &w->random, &w->here);
  if (!p->jumping) return moved;
  /* NUTS is reversible for the density alone, so the mode's share is left to answer for. */
  const double before = log_share(&p->modes, w->mode, ws->trial.at, ws->white);
  const double after = log_share(&p->modes, w->mode, w->here.at, ws->white);
  if (!(log(stream_uniform(&w->random)) < after - before)) copy_position(&w->here, &ws->trial, d);
  return moved;
}

void move_chain(const chain_set *const p, workspace *const ws, chain *const w) {
  if (ws->obj.dimension == 0) return;
  const double step = p->modes.at[w->mode].step * (0.85 + 0.3 * stream_uniform(&w->random));
  w->divergences += move_within_mode(p, ws, w, step, MOST_DEPTH).diverged;
  if (p->jumping) try_jump(p, ws, w);
}

#include "chains.h"

#include "family/special.h"

/* Where there are too many modes to find, the chains start in different ones and must agree on the
 * answer. More make that test stricter, and lengthen the warm-up. */
enum { ALIKE_CHAINS = 16 };
/* Degrees of freedom. Fewer let a chain keep to its mode further out, and blur the modes more. */
static const double FREEDOM = 8;
/* Jumps are proposed by mass to this power. Less finds light modes sooner, and fails more. */
static const double JUMP_POWER = 0.5;

void release_chains(chain_set *const set) {
  field_release(&set->locals);
  posterior_free(set->post);
  pool_release(&set->memory);
}

/* Draws a start from the mode's Gaussian, and halves its offset while the density there is far
 * lower than that predicts. */
static void disperse(workspace *const ws, mode *const current, chain *const ch) {
  const uint32_t d = ws->obj.dimension;
  draw_gaussians(&ch->random, ws->white, d);
  for (int tries = 0; tries < 8; tries++) {
    metric_colour(&current->metric, ws->white, ch->here.at);
    add_scaled(ch->here.at, 1, current->optimum.at, d);
    if (evaluate(&ws->obj, &ch->here) &&
        ch->here.log_density > current->optimum.log_density - d - 5)
      return;
    if (tries == 3) metric_limit(&current->metric, current->optimum.gradient);
    for (uint32_t i = 0; i < d; i++) ws->white[i] *= -0.5;
  }
  copy_position(&ch->here, &current->optimum, d);
}

bool place_chains(chain_set *const set) {
  mode_set *const modes = &set->modes;
  set->jumping = modes->verdict == SEARCH_COMPLETE && modes->count > 1;
  set->chain_count = modes->verdict == SEARCH_ALIKE ? ALIKE_CHAINS : DRAW_CHAINS;
  if (!set->jumping && modes->count > set->chain_count) modes->count = set->chain_count;
  set->warming_count = modes->count > set->chain_count ? modes->count : set->chain_count;
  set->warming = TAKE(&set->memory, set->warming_count, chain);
  set->chains = TAKE(&set->memory, set->chain_count, chain);
  for (uint32_t i = 0; set->chains && i < set->chain_count; i++)
    set->chains[i].here = take_position(&set->memory, set->post->dimension);
  for (uint32_t i = 0; set->warming && i < set->warming_count; i++) {
    chain *const ch = &set->warming[i];
    ch->here = take_position(&set->memory, set->post->dimension);
    if (set->memory.failed) return false;
    effort_stream(set->post->budget, &ch->random);
    ch->mode = i * modes->count / set->warming_count;
    disperse(&set->post->workspaces[0], &modes->at[ch->mode], ch);
    modes->at[ch->mode].step = 1.2 / pow(set->post->dimension + 1, 0.25);
    /* Optimisations that ended apart are mostly on one long ridge, so they share a metric. */
    if (modes->verdict == SEARCH_UNSURE) ch->mode = 0;
  }
  if (modes->verdict == SEARCH_UNSURE) modes->count = 1;
  for (uint32_t i = 0; i < MOST_WORKERS && set->post->workspaces[i].state; i++)
    set->trajectories[i] = take_nuts(&set->memory, set->post->dimension);
  set->move_evaluations = 7;
  return !set->memory.failed;
}

void start_chains(chain_set *const set) {
  for (uint32_t i = 0; i < set->chain_count; i++) {
    chain *const ch = &set->chains[i];
    effort_stream(set->post->budget, &ch->random);
    copy_position(&ch->here, &set->warming[i].here, set->post->dimension);
    ch->mode = set->warming[i].mode;
    ch->divergences = 0;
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

/* The log probability of mode `own`, given the point. */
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

static void try_jump(const chain_set *const set, workspace *const ws, chain *const ch) {
  const uint32_t goal = choose_mode(&set->modes, JUMP_POWER, &ch->random);
  if (goal == ch->mode) return;
  const mode *const from = &set->modes.at[ch->mode], *const to = &set->modes.at[goal];
  const double share = log_share(&set->modes, ch->mode, ch->here.at, ws->white);
  metric_whiten(&from->metric, ch->here.at, ws->white);
  metric_place(&to->metric, ws->white, ws->trial.at);
  if (!evaluate(&ws->obj, &ws->trial)) return;
  const double log_ratio =
      ws->trial.log_density + log_share(&set->modes, goal, ws->trial.at, ws->white) -
      ch->here.log_density - share + metric_log_volume(&to->metric) -
      metric_log_volume(&from->metric) + JUMP_POWER * (from->log_mass - to->log_mass);
  if (!(log(stream_uniform(&ch->random)) < log_ratio)) return;
  copy_position(&ch->here, &ws->trial, ws->obj.dimension);
  ch->mode = goal;
}

transition move_within_mode(const chain_set *const set, workspace *const ws, chain *const ch,
                            const double step, const uint32_t depth) {
  const uint32_t d = ws->obj.dimension;
  transition moved = {NAN, false};
  if (set->jumping) copy_position(&ws->trial, &ch->here, d);
  if (!set->locals.suffices)
    moved = nuts_move(&set->trajectories[ws - set->post->workspaces], &ws->obj,
                      &set->modes.at[ch->mode].metric, step, depth, &ch->random, &ch->here);
  field_move(&set->locals, (uint32_t)(ws - set->post->workspaces), &ws->obj, &ch->random,
             &ch->here);
  if (!set->jumping) return moved;
  /* NUTS is reversible for the density alone, so a Metropolis test adds the mode's share. */
  const double before = log_share(&set->modes, ch->mode, ws->trial.at, ws->white);
  const double after = log_share(&set->modes, ch->mode, ch->here.at, ws->white);
  if (!(log(stream_uniform(&ch->random)) < after - before)) copy_position(&ch->here, &ws->trial, d);
  return moved;
}

void move_chain(const chain_set *const set, workspace *const ws, chain *const ch) {
  if (ws->obj.dimension == 0) return;
  /* Jitter keeps the step size from resonating with the target. */
  const double step = set->modes.at[ch->mode].step * (0.85 + 0.3 * stream_uniform(&ch->random));
  ch->divergences += move_within_mode(set, ws, ch, step, MOST_DEPTH).diverged;
  if (set->jumping) try_jump(set, ws, ch);
}

#include "review.h"

#include "method/judge.h"
#include "modes/switches.h"
#include "numeric/vector.h"

/* Added to the variance of an event for its effective size. More keeps a few draws of a rare
 * event from prolonging the run, and leaves that event a larger relative error. */
static const double RARE_VARIANCE = 0.002;
/* The error of a log likelihood that is accepted once a fifth of the budget is spent. */
static const double COARSE_LOG_ERROR = 0.1;

uint64_t first_goal(const record *const r) {
  const job *const task = r->task;
  if (task->samples && !(task->precision > 0)) return task->samples;
  double wanted = task->precision > 0 ? 2 * TRUSTED_DRAWS : task->effective;
  if (task->problem->targets.count == 0) wanted = TRUSTED_DRAWS;
  const uint64_t rows =
      (uint64_t)fmax(fmax(32, 8.0 * r->burst), ceil(fmax(wanted, task->draws) / r->chains));
  return task->samples && task->samples < rows * r->chains ? task->samples : rows * r->chains;
}

bool wants_draws(const record *const r, const uint64_t goal) {
  const bool usable = r->draws >= (uint64_t)16 * r->chains;
  return r->draws < goal && !effort_halted(r->budget) &&
         (is_patient(r->task) || !usable || !effort_past(r->budget, 1));
}

bool likelihood_suffices(const job *const task, const effort *const budget,
                         const result *const so_far) {
  return likelihood_shortfall(task, so_far) <= 1 ||
         (!(task->precision > 0) && so_far->log_error < COARSE_LOG_ERROR &&
          effort_past(budget, 0.2));
}

static rank_mixing rank_copy(const record *const r, const thinned *const t,
                             const uint32_t quantity) {
  const uint32_t rows = rows_of(r, t), count = rows * r->chains;
  for (uint32_t i = 0; i < count; i++)
    r->values[i] = rank_value(unpack(copy_of(r, t, quantity)[i]));
  rank_mixing found = measure_rank_mixing((trace){r->values, r->chains, rows}, &r->scratch);
  /* If the thinned draws look independent, the dropped ones may be so too. */
  if (found.bulk > count / 2.0) found.bulk *= t->stride;
  if (found.tail > count / 2.0) found.tail *= t->stride;
  r->budget->spent += 200.0 * count;
  effort_poll(r->budget, 200.0 * count);
  return found;
}

/* Whether a continuous variable had the same value in every draw. */
static bool is_frozen(const record *const r, const uint32_t quantity, const uint32_t id) {
  const network *const net = r->task->problem->net;
  const packed *const x = copy_of(r, &r->watched, quantity);
  const uint32_t count = rows_of(r, &r->watched) * r->chains;
  for (uint32_t i = 0; i < count; i++)
    if (x[i].bits != x[0].bits) return false;
  return count > 1 && unpack(x[0]).present && is_continuous(net, id) && !net->nodes.at[id].mixed;
}

static void review_watched(const record *const r, chain_facts *const f) {
  const rank_mixing log_density = rank_copy(r, &r->watched, 0);
  f->watched_rhat = fmax(1, log_density.rhat);
  f->watched_effective = fmin((double)r->draws, log_density.bulk);
  for (uint32_t i = 1; i < r->watched.quantities; i++) {
    const uint32_t id = r->layout.nodes[r->watched_members[i - 1]];
    const uint32_t name = r->task->problem->net->nodes.at[id].name;
    if (!f->frozen && is_frozen(r, i, id)) f->frozen = name;
    if (r->modes_alike) continue;
    const rank_mixing found = rank_copy(r, &r->watched, i);
    if (found.rhat > f->watched_rhat || (!f->subject && found.rhat > WATCHED_RHAT))
      f->subject = name;
    f->watched_rhat = fmax(f->watched_rhat, found.rhat);
    f->watched_effective = fmin(f->watched_effective, found.bulk);
  }
  if (f->frozen) f->watched_effective = 1;
}

/* The error and R-hat of the mean of a quantity with that variance, by batch means. */
static mixing review_sums(const record *const r, const double *const sums, const double variance) {
  const uint32_t batches = (uint32_t)(r->draws / r->chains / r->batch_length);
  const double length = (double)r->batch_length, draws = (double)r->draws;
  const trace all = {sums, r->chains, batches};
  mixing found = measure_mixing(all, &r->scratch);
  /* Short chains understate their autocorrelation, and a run tends to stop when they do. The
   * scatter of the chains' means is a second estimate, which weighs more the more chains there
   * are. */
  const double scatter = scatter_error(all, &r->scratch);
  found.error =
      fmax(found.error, r->chains > DRAW_CHAINS ? scatter : (2 * found.error + scatter) / 3);
  const double counted = length * r->chains * (batches - batches % 2);
  const double error = fmax(batches < 4 ? 0 : found.error / length * sqrt(counted / draws),
                            sqrt(variance / draws / (batches < 4 ? 1 : 2)));
  const double between = found.between / (length * length), within = variance - between;
  const double chance = 2.0 * r->chains / draws; /* the share of `between` in independent draws */
  const double rhat = between == 0 ? 1 : sqrt(fmax(1, 1 - chance + between / fmax(within, 1e-300)));
  return (mixing){.rhat = fmin(rhat, 1e3), .error = error};
}

static bool review_events(const record *const r, const history *const h,
                          const double watched_effective, estimate *const e) {
  const double draws = (double)r->draws;
  e->events.count = 0;
  if (!RESERVE(e->events, h->keys.items.count)) return false;
  bool varied = false;
  for (size_t k = 0; k < h->keys.items.count; k++) {
    const double p = h->keys.items.at[k].sum / draws, variance = p * (1 - p);
    const mixing found = review_sums(r, &h->batches.at[k * r->batch_count * r->chains], variance);
    e->events.at[e->events.count++] = (event){h->keys.items.at[k].key, p, found.error};
    if (variance == 0) continue;
    const double effective =
        (variance + RARE_VARIANCE) / (found.error * found.error + RARE_VARIANCE / draws);
    e->effective = varied ? fmin(e->effective, effective) : effective;
    e->rhat = fmax(e->rhat, found.rhat);
    varied = true;
  }
  if (!varied) e->effective = watched_effective;
  for (uint32_t k = 0; k < e->events.count; k++) {
    event *const one = &e->events.at[k];
    one->error = hypot(one->error, unseen_error(fmin(e->effective, watched_effective)));
    e->error = fmax(e->error, one->error);
  }
  return true;
}

static void review_moments(const record *const r, history *const h, const double watched_effective,
                           estimate *const e) {
  const size_t cells = (size_t)r->batch_count * r->chains;
  e->defined = fmin(1, h->present / r->weight);
  e->effective = watched_effective;
  if (h->present == 0) return;
  const double mean = h->sum / h->present, variance = fmax(0, h->square / h->present - mean * mean);
  e->mean = h->shift + mean;
  e->deviation = sqrt(variance);
  e->reach = h->farthest + fabs(mean);
  e->effective *= e->defined;
  e->value_tail =
      fit_heavier_tail(&h->terms, h->term_squares[2], &h->deviations, h->square, r->draws);
  if (!(variance > 0)) return;
  copy_vector(r->values, &h->batches.at[cells], cells);
  add_scaled(r->values, -mean, h->batches.at, cells);
  const double *const squares = h->term_squares, share = h->present / (double)r->draws;
  const double of_terms = fmax(0, squares[2] - 2 * mean * squares[1] + mean * mean * squares[0]);
  const mixing found = review_sums(r, r->values, of_terms / (double)r->draws);
  e->error = found.error / share;
  e->effective = fmin(of_terms / h->present / (e->error * e->error), 2 * h->present);
  e->rhat = found.rhat;
}

static bool review_targets(const record *const r, result *const out, chain_facts *const f) {
  for (uint32_t i = 0; i < out->estimate_count; i++) {
    estimate *const e = &out->estimates[i];
    e->error = 0;
    e->rhat = 1;
    if (r->task->problem->targets.at[i].kind != TARGET_EVENTS)
      review_moments(r, &r->histories[i], f->watched_effective, e);
    else if (!review_events(r, &r->histories[i], f->watched_effective, e))
      return false;
  }
  return true;
}

static void review_ranks(const record *const r, result *const out, chain_facts *const f) {
  for (uint32_t i = 0; i < out->estimate_count && !r->budget->interrupted; i++) {
    if (r->task->problem->targets.at[i].kind == TARGET_EVENTS) continue;
    estimate *const e = &out->estimates[i];
    const rank_mixing found = rank_copy(r, &r->kept, r->histories[i].copy);
    e->rhat = fmax(1, fmin(found.rhat, 1e3));
    e->effective = fmin(e->effective, found.bulk);
    f->tail = fmin(f->tail, found.tail);
  }
}

static void find_worst(const result *const out, chain_facts *const f) {
  f->rhat = 1;
  f->effective = out->estimate_count ? HUGE_VAL : f->watched_effective;
  for (uint32_t i = 0; i < out->estimate_count; i++) {
    f->rhat = fmax(f->rhat, out->estimates[i].rhat);
    f->effective = fmin(f->effective, out->estimates[i].effective);
  }
}

/* The run ends when no figure falls short, when the budget is spent and no precision is still
 * owed, or when the chains are stuck. Otherwise it grows by 15% to threefold. */
static review plan_ahead(const record *const r, const chain_facts *const f,
                         const result *const so_far) {
  const job *const task = r->task;
  const double unmixed = mixing_shortfall(task, f);
  const double imprecise = task->precision > 0 && so_far->estimate_count > 0
                               ? pow(largest_error(so_far) / task->precision, 2)
                               : 0;
  const double tail = effort_past(r->budget, 0.1) ? 0 : chain_tail_shortfall(task, so_far);
  review seen = {0, fmax(fmax(unmixed, imprecise), tail), unmixed > 1};
  const bool stuck = fmax(f->rhat, f->watched_rhat) > HOPELESS_RHAT;
  const bool spent =
      (effort_past(r->budget, 1) &&
       (imprecise <= 1 || f->watched_rhat > WATCHED_RHAT || f->rhat > WATCHED_RHAT)) ||
      (stuck && r->draws / r->chains >= 2000 && effort_past(r->budget, 0.1));
  if (seen.shortfall <= 1 || spent || f->frozen || effort_halted(r->budget) ||
      (task->samples && r->draws >= task->samples))
    return seen;
  const double growth = fmin(fmax(1.05 * seen.shortfall, 1.15), 3);
  seen.goal = r->chains * (uint64_t)ceil(growth * (double)r->draws / r->chains);
  if (task->samples && seen.goal > task->samples) seen.goal = task->samples;
  return seen;
}

static uint32_t kept_count(const record *const r) {
  return r->kept.stride == 1 ? (uint32_t)r->draws : rows_of(r, &r->kept) * r->chains;
}

static bool give_points(const record *const r, const uint32_t index, estimate *const e) {
  const target_kind kind = r->task->problem->targets.at[index].kind;
  if (kind != TARGET_SKETCH && kind != TARGET_SAMPLES) return true;
  const packed *const copy = copy_of(r, &r->kept, r->histories[index].copy);
  const uint32_t count = kept_count(r);
  e->points.count = 0;
  if (!RESERVE(e->points, count)) return false;
  for (uint32_t i = 0; i < count; i++) {
    const argument x = unpack(copy[i]);
    if (x.present) e->points.at[e->points.count++] = (point){x.value, 1};
  }
  return kind == TARGET_SAMPLES || points_thin(&e->points, r->task->problem->targets.count);
}

/* The place in the kept copy of draw `n`. They are spread evenly over one chain after another. */
static uint64_t kept_place(const record *const r, const uint64_t n) {
  const uint64_t rows = rows_of(r, &r->kept), place = n * rows * r->chains / r->task->draws;
  return rows ? place % rows * r->chains + place / rows : n % r->draws;
}

/* Frees the kept copy a sixteenth at a time, so that it and the draws are never both held whole. */
static void give_draws(const record *const r, result *const out) {
  const uint64_t length = (uint64_t)r->kept.rows * r->chains, slice = length / 16 + 1;
  for (uint64_t start = 0; r->task->draws && start < length; start += slice) {
    const uint64_t end = start + slice < length ? start + slice : length;
    for (uint64_t n = 0; n < r->task->draws; n++) {
      const uint64_t at = kept_place(r, n);
      for (uint32_t i = 0; at >= start && at < end && i < out->estimate_count; i++)
        out->draws[n * out->estimate_count + i] = copy_of(r, &r->kept, r->histories[i].copy)[at];
    }
    for (uint32_t i = 0; i < r->kept.quantities; i++)
      discard_pages(&r->kept.at[i * length], end * sizeof *r->kept.at);
  }
}

bool review_record(const record *const r, result *const out, review *const seen) {
  *seen = (review){0};
  if (r->draws == 0) {
    result_refuse(out, "max_time", 0, 0);
    return true;
  }
  /* The cheap figures come first: they mostly show that the run must go on. */
  const double draws = (double)r->draws;
  out->samples = r->draws;
  chain_facts f = {
      .chains = r->chains, .tail = HUGE_VAL, .watched_rhat = 1, .watched_effective = draws};
  if (!review_targets(r, out, &f)) return false;
  find_worst(out, &f);
  *seen = plan_ahead(r, &f, out);
  if (seen->goal) return true;

  review_watched(r, &f);
  if (!review_targets(r, out, &f)) return false;
  review_ranks(r, out, &f);
  find_worst(out, &f);
  *seen = plan_ahead(r, &f, out);
  if (seen->goal) return true;

  out->effective = f.effective;
  judge_chains(r->task, &f, out);
  for (uint32_t i = 0; i < out->estimate_count; i++)
    if (!give_points(r, i, &out->estimates[i])) return false;
  give_draws(r, out);
  return true;
}

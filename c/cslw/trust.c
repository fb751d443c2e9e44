/* The judge sees only the weights that were met. Two signs point to weight that was missed:
 *
 *   unexplained   an observation has a far better explanation than any that a sample gave it
 *   unfitted      the samples where a finite RV has some value all fit badly, and have so heavy a
 *                 tail that the value could matter
 *
 * They come from a few blocks, and a suspicion is then checked on more. */
#include "trust.h"

#include "method/judge.h"
#include "network/bounds.h"
#include "rare.h"

#include <stdlib.h>

enum { MOST_FIRST_BLOCKS = 4, MOST_PROBED_BLOCKS = 256, CONTEXT = 12 };

/* A computed parameter may never reach the best fit, so only a wider gap is held against it. */
static const double ORDINARY_MISFIT = 4, COUNT_MISFIT = 10;
/* The reach of a tail is a generous guess, so the weight that it suggests is divided by this. */
static const double EXTRAPOLATION_SLACK = 10;

typedef struct {
  double log;
  uint32_t lane;
} ranked_lane;

/* The samples where a finite variable has one of its values. */
typedef struct {
  double largest[CONTEXT];
  uint32_t count, lanes;
} context;

typedef struct {
  run *owner;
  uint64_t blocks;
  double *best_seen; /* by observation */
  context *contexts;
  uint32_t context_count;
  double
      *forced; /* by instance: NaN until it fires or is tried, then the log weight it could add */
  trials tried;
} probe;

/* Keeps the largest in descending order. False if this one was too small to keep. */
static bool keep_largest(context *const c, const double log_weight) {
  if (c->count == CONTEXT && log_weight <= c->largest[CONTEXT - 1]) return false;
  uint32_t i = c->count < CONTEXT ? c->count++ : CONTEXT - 1;
  for (; i > 0 && c->largest[i - 1] < log_weight; i--) c->largest[i] = c->largest[i - 1];
  c->largest[i] = log_weight;
  return true;
}

/* Hill's estimate of the Pareto shape. Unlike k-hat, it works on logs, as these weights need. */
static double hill_shape(const context *const c) {
  double excess = 0;
  for (uint32_t i = 0; i + 1 < CONTEXT; i++) excess += c->largest[i] - c->largest[CONTEXT - 1];
  return excess / (CONTEXT - 1);
}

static int by_weight(const void *const left, const void *const right) {
  const ranked_lane *const a = left, *const b = right;
  return a->log != b->log ? (a->log < b->log ? 1 : -1) : (int)a->lane - (int)b->lane;
}

static void note_contexts(const probe *const p, block *const b) {
  ranked_lane ranked[LANES];
  uint32_t count = 0;
  context *c = p->contexts;
  FOR_EACH_LANE (lane, b->wanted)
    if (!b->job->mixed || b->weight.degree.at[lane] == p->owner->total.degree)
      ranked[count++] = (ranked_lane){b->weight.log.at[lane], (uint32_t)lane};
  qsort(ranked, count, sizeof *ranked, by_weight);
  for (uint32_t i = 0; i < b->job->needed.count; i++) {
    const uint32_t id = b->job->needed.at[i];
    const node *const n = &b->net->nodes.at[id];
    for (uint32_t k = 1; k <= n->values; k++, c++) {
      const mask known = n->eager ? b->wanted : mask_and(b->wanted, state_of(b, id)->known);
      const mask lanes = mask_and(known, b->slots[n->slot + k]);
      uint32_t left = mask_count(&lanes);
      c->lanes += left;
      if (left > CONTEXT) left = CONTEXT;
      for (uint32_t j = 0; j < count && left > 0; j++) {
        if (!mask_has(&lanes, ranked[j].lane)) continue;
        left = keep_largest(c, ranked[j].log) ? left - 1 : 0;
      }
    }
  }
}

/* Lanes that are ruled out are dropped, so that they raise no error. */
static bool probe_block(probe *const p, const bool contexts) {
  const job *const task = p->owner->task;
  block *const b = p->owner->workspaces[0];
  weights own;
  block_start(b, p->blocks++, LANES, task->prolog);
  column_fill(&b->weight.log, 0);
  column_fill(&b->weight.degree, 0);
  if (!task->code->run_eager(b)) return false;
  for (uint32_t e = 0; e < b->job->evidence.count && !mask_empty(b->wanted); e++) {
    const uint32_t id = b->job->evidence.at[e];
    column_fill(&own.log, 0);
    if (b->job->mixed) own.degree = b->weight.degree;
    if (!task->code->weigh_node(b, id, &own)) return false;
    if (b->job->mixed) b->weight.degree = own.degree;
    const node *const n = &b->net->nodes.at[id];
    for (uint32_t i = n->first; i < n->first + n->count; i++)
      if (!mask_empty(mask_and(b->wanted, holds(b, b->net->instances.at[i].when))))
        p->forced[i] = -HUGE_VAL;
    b->wanted = mask_and(b->wanted, b->slots[b->net->nodes.at[id].slot]);
    double best = p->best_seen[e];
    FOR_EACH_LANE (lane, b->wanted) {
      best = own.log.at[lane] > best ? own.log.at[lane] : best;
      b->weight.log.at[lane] += own.log.at[lane];
    }
    p->best_seen[e] = best;
  }
  if (contexts) note_contexts(p, b);
  return true;
}

/* The most that one instance could weigh, as far as its constants tell. With `surely`, only as much
 * as an ordinary sample should come near. */
static double best_weight(const network *const net, const node *const n,
                          const instance *const fired, const bool surely) {
  const double attainable = attainable_log_weight(net, n, fired, true);
  if (fired->constant || fired->kind == MASS || fired->kind == FAULT ||
      n->observed.node != CONSTANT)
    return attainable;
  if (fired->kind != PARAMETRIC) return -COUNT_MISFIT;
  if (fired->family->continuous) return attainable - (surely ? ORDINARY_MISFIT : 0);
  return -COUNT_MISFIT - log1p(fabs(n->observed.constant.number)); /* its spread may be as large */
}

/* Where several instances fire, the weight need not reach that of any one of them. */
static double best_possible(const network *const net, const node *const n, const bool surely) {
  double best = -HUGE_VAL;
  for (uint32_t i = n->first; i < n->first + n->count; i++)
    best = fmax(best, best_weight(net, n, &net->instances.at[i], surely));
  return n->mixed ? -HUGE_VAL : best;
}

/* The log of the most that a sample could weigh. */
static double ceiling_of(const probe *const p) {
  const plan *const order = &p->owner->order;
  double ceiling = 0;
  for (uint32_t e = 0; e < order->evidence.count; e++)
    ceiling += fmax(p->best_seen[e],
                    best_possible(order->net, &order->net->nodes.at[order->evidence.at[e]], false));
  return ceiling;
}

/* The least log weight at which what no sample met could do harm. Its probability is below 3/n. */
static double harmful_level(const run *const r) {
  return log_harmless_weight(r) - log(2 * unseen_error((double)r->total.samples));
}

static remark find_unexplained(const probe *const p) {
  const plan *const order = &p->owner->order;
  remark worst = {0};
  for (uint32_t e = 0; e < order->evidence.count; e++) {
    const node *const n = &order->net->nodes.at[order->evidence.at[e]];
    const double gap = best_possible(order->net, n, true) - p->best_seen[e];
    /* A mixture of instances falls short of its best one by at most their number. */
    const double excess = gap - log(n->count);
    if (!(excess > 0) || p->best_seen[e] == -HUGE_VAL) continue;
    if (gap > worst.figure) worst = (remark){"unexplained", gap, n->name, WRONG_METHOD};
  }
  return worst.name && ceiling_of(p) > harmful_level(p->owner) ? worst : (remark){0};
}

/* Observations that each fit well alone may fit together only in a context that no sample met. */
static outcome find_unmet(probe *const p, remark *const found) {
  const plan *const order = &p->owner->order;
  const double level = harmful_level(p->owner);
  for (uint32_t e = 0; e < order->evidence.count && !found->name; e++) {
    const node *const n = &order->net->nodes.at[order->evidence.at[e]];
    for (uint32_t i = n->first; i < n->first + n->count; i++) {
      const instance *const fired = &order->net->instances.at[i];
      if (fired->kind != PARAMETRIC) continue;
      const outcome end =
          isnan(p->forced[i]) ? try_by_force(&p->tried, fired->when, &p->forced[i]) : DONE;
      if (end != DONE) return end;
      if (p->forced[i] > level) *found = (remark){"unexplained", 0, n->name, WRONG_METHOD};
    }
  }
  return DONE;
}

static remark find_unfitted(const probe *const p) {
  const plan *const order = &p->owner->order;
  const double level = log_harmless_weight(p->owner) + log(EXTRAPOLATION_SLACK),
               ceiling = ceiling_of(p);
  const context *c = p->contexts;
  for (uint32_t i = 0; i < order->needed.count; i++) {
    const node *const n = &order->net->nodes.at[order->needed.at[i]];
    for (uint32_t k = 1; k <= n->values; k++, c++) {
      if (c->count < CONTEXT || c->lanes < 8 * CONTEXT) continue;
      const double shape = hill_shape(c);
      /* As far as the tail is likely to reach in the part of the context that is yet unseen. */
      const double reach = fmin(ceiling, c->largest[0] + CONTEXT * shape);
      if (shape > 2 && reach - log((double)(p->blocks * LANES)) > level)
        return (remark){"unfitted", shape, n->name, WRONG_METHOD};
    }
  }
  return (remark){0};
}

static outcome probe_run(probe *const p, result *const out) {
  const job *const task = p->owner->task;
  const uint64_t blocks = (out->samples + LANES - 1) / LANES;
  const uint64_t most = blocks < MOST_PROBED_BLOCKS ? blocks : MOST_PROBED_BLOCKS;
  uint64_t next = 1 + blocks / 64 < MOST_FIRST_BLOCKS ? 1 + blocks / 64 : MOST_FIRST_BLOCKS;
  for (;; next = 4 * next < most ? 4 * next : most) {
    while (p->blocks < next) {
      if (!probe_block(p, p->context_count > 0)) return p->owner->workspaces[0]->failure;
      if (!task->prolog->may_continue()) return STOPPED;
    }
    remark found = find_unexplained(p);
    if (!found.name && p->context_count > 0) found = find_unfitted(p);
    const outcome end = find_unmet(p, &found);
    if (end != DONE) return end;
    if (!found.name) return judge_rare_values(&p->tried, out);
    if (next < most && !out_of_time(task)) continue;
    result_add_doubt(out, found);
    return DONE;
  }
}

outcome judge_run(run *const r, result *const out) {
  const plan *const order = &r->order;
  uint32_t variables = 0;
  probe p = {.owner = r, .tried = {.owner = r}};
  for (uint32_t i = 0; i < order->needed.count; i++) {
    const node *const n = &order->net->nodes.at[order->needed.at[i]];
    variables += n->kind == VARIABLE;
    p.context_count += n->values;
  }
  if (variables == 0) return DONE;
  judge_samples(r->task, out);
  if (result_class(out) >= TOO_SHORT || order->evidence.count == 0) return DONE;
  p.best_seen = malloc(order->evidence.count * sizeof *p.best_seen);
  p.contexts = calloc((size_t)p.context_count + 1, sizeof *p.contexts);
  p.forced = malloc((order->net->instances.count + 1) * sizeof *p.forced);
  outcome end = NO_MEMORY;
  if (p.best_seen && p.contexts && p.forced) {
    for (uint32_t i = 0; i < order->net->instances.count; i++) p.forced[i] = NAN;
    for (uint32_t e = 0; e < order->evidence.count; e++) p.best_seen[e] = -HUGE_VAL;
    end = probe_run(&p, out);
  }
  free(p.best_seen);
  free(p.contexts);
  free(p.forced);
  trials_release(&p.tried);
  return end;
}

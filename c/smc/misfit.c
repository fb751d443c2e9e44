#include "misfit.h"

#include "network/bounds.h"

/* Weight that could be missed without harm, as a share of the whole. */
static const double HARMLESS = 0.02;

/* Heavy-tailed noise explains single outliers, so it takes a run of so many to suggest a jump. */
static const double SHORTEST_RUN = 2.5;

/* What each observation takes off the sum of misfits, so that scattered ones do not add up. */
static const double ALLOWANCE = 1;

/* How far the best particle's log weight falls short of what the observation could get. If the
 * distribution is constant, the gap is certain, so ALLOWANCE is added back. Otherwise it counts for
 * at most `outlier`. A mixture of n instances may weigh 1 / n of its best one, which is no misfit.
 */
static double misfit_at(const pool *const p, const uint32_t now, const double outlier) {
  const network *const net = p->task->problem->net;
  const node *const n = &net->nodes.at[p->order->stages.at[now].observation];
  if (n->mixed || n->observed.node != CONSTANT) return 0;
  double best = -HUGE_VAL, misfit = 0;
  for (uint32_t i = 0; i < p->count; i++) best = fmax(best, p->groups[i].path[now].best_fit);
  for (uint32_t i = n->first; i < n->first + n->count; i++) {
    const instance *const fired = &net->instances.at[i];
    if (fired->kind == MASS) continue;
    const double gap = attainable_log_weight(net, n, fired, false) - log(n->count) - best;
    if (gap > 0) misfit = fmax(misfit, fired->constant ? gap + ALLOWANCE : fmin(gap, outlier));
  }
  return misfit;
}

/* Page's CUSUM test. Its limit is the log weight at which a path that no particle met could matter.
 */
void judge_misfit(pool *const p, const uint32_t start, result *const out) {
  const double limit = fmax(SHORTEST_RUN, log(HARMLESS / (2 * unseen_error((double)out->samples))));
  double sum = 0;
  for (uint32_t now = start, first = start; now + 1 < p->order->stages.count; now++) {
    if (sum == 0) first = now;
    sum = fmax(0, sum + misfit_at(p, now, limit / SHORTEST_RUN + ALLOWANCE) - ALLOWANCE);
    if (sum <= limit) continue;
    pool_doubt(p, out, (remark){"unexplained", sum, observation_name(p, first), WRONG_METHOD},
               fmax(DEFAULT_SHORTFALL, exp(sum - limit)));
    return;
  }
}

#include "marginals.h"

#include "exact/eliminate/propagate.h"

/* The overhead of planning and propagating, in cells, for each variable of the graph and for each
 * one that is selected. */
enum { PER_VARIABLE = 16, PER_MEMBER = 512 };

typedef struct {
  const factor_graph *graph;
  const numbers *evidence, *wanted;
  budget *m;
  double least;   /* what any group costs */
  double to_plan; /* the effort that may still go into planning */
  numbers ends;   /* of the groups, among the wanted */
} grouping;

static query query_of(const grouping *const g, const uint32_t first, const uint32_t end) {
  return (query){g->evidence, end > first ? &g->wanted->at[first] : NULL, end - first, false,
                 ANY_TIME};
}

static double overhead(const inference *const run) {
  return (double)PER_VARIABLE * run->chosen.graph->variables.count +
         (double)PER_MEMBER * run->chosen.members.count;
}

static bool find_cost(grouping *const g, const uint32_t first, const uint32_t end,
                      double *const cost) {
  inference run = {0};
  const query from = query_of(g, first, end);
  const bool planned = inference_plan(&run, g->graph, &from, g->m);
  *cost = inference_cost(&run) + overhead(&run);
  g->to_plan -= overhead(&run);
  inference_release(&run);
  return planned;
}

/* Appends the ends of the cheapest groups that halving finds. `cost` comes in as that of the range
 * in one piece, and goes out as theirs. */
/* NOLINTNEXTLINE(misc-no-recursion): it halves */
static bool divide(grouping *const g, const uint32_t first, const uint32_t end,
                   double *const cost) {
  const uint32_t middle = first + (end - first) / 2, kept = g->ends.count;
  if (middle > first && *cost > 4 * g->least && g->to_plan > 0) {
    double left = 0, right = HUGE_VAL;
    if (!find_cost(g, first, middle, &left) || !divide(g, first, middle, &left)) return false;
    if (left < fmin(*cost, budget_left(g->m)) &&
        !(find_cost(g, middle, end, &right) && divide(g, middle, end, &right)))
      return false;
    if (left + right < *cost) {
      *cost = left + right;
      return true;
    }
    g->ends.count = kept;
  }
  return budget_stored(g->m, APPEND(g->ends, end));
}

static bool run_planned(inference *const run, const query *const from, double *const posterior,
                        double *const log_likelihood, budget *const m) {
  if (!collect_evidence(run, from->wanted_count > 0, m)) return false;
  *log_likelihood = run->log_likelihood;
  return *log_likelihood == -HUGE_VAL || from->wanted_count == 0 ||
         find_marginals(run, from, posterior, m);
}

static bool run_groups(const grouping *const g, double *const posterior,
                       double *const log_likelihood) {
  bool going = true;
  *log_likelihood = 0;
  for (uint32_t i = 0; going && *log_likelihood != -HUGE_VAL && i < g->ends.count; i++) {
    inference run = {0};
    const query from = query_of(g, i ? g->ends.at[i - 1] : 0, g->ends.at[i]);
    going = inference_plan(&run, g->graph, &from, g->m) &&
            run_planned(&run, &from, posterior, log_likelihood, g->m);
    inference_release(&run);
  }
  return going;
}

/* Leaves `ends` empty if one elimination is best. */
static bool choose_groups(grouping *const g, const inference *const whole) {
  enum { CHEAP = 8 /* times the overhead */ };
  double cost = inference_cost(whole);
  if (g->wanted->count < 2 || cost <= fmin(CHEAP * overhead(whole), budget_left(g->m))) return true;
  g->to_plan = fmin(cost, budget_left(g->m)) / 2;
  if (!find_cost(g, 0, 0, &g->least)) return false;
  if (g->least > budget_left(g->m)) return true;
  cost += overhead(whole);
  if (!divide(g, 0, g->wanted->count, &cost)) return false;
  if (g->ends.count == 1 || cost > budget_left(g->m)) g->ends.count = 0;
  return true;
}

bool compute_marginals(const factor_graph *const graph, const numbers *const evidence,
                       const numbers *const wanted, double *const posterior,
                       double *const log_likelihood, budget *const m) {
  grouping g = {.graph = graph, .evidence = evidence, .wanted = wanted, .m = m};
  inference whole = {0};
  const query from = query_of(&g, 0, wanted->count);
  const bool done = inference_plan(&whole, graph, &from, m) && choose_groups(&g, &whole) &&
                    (g.ends.count > 0 ? run_groups(&g, posterior, log_likelihood)
                                      : run_planned(&whole, &from, posterior, log_likelihood, m));
  inference_release(&whole);
  free(g.ends.at);
  return done;
}

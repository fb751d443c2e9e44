#include "method.h"

#include "cslw/cslw.h"
#include "exact/exact.h"
#include "judge.h"
#include "mcmc/mcmc.h"
#include "modes/reach.h"
#include "quadrature/quadrature.h"
#include "smc/smc.h"

#include <time.h>

static const struct {
  const char *name;
  method solve;
} methods[] = {
    {"cslw", solve_cslw},
    {"lw", solve_lw},
    {"exact", solve_exact},
    {"smc", solve_smc},
    {"mcmc", solve_mcmc},
    {"quadrature", solve_quadrature},
    {"blame_for_no_fit", blame_for_no_fit},
    {"blame_for_few_samples", blame_for_few_samples},
};

method find_method(const char *const name) {
  for (size_t i = 0; i < sizeof methods / sizeof methods[0]; i++)
    if (strcmp(methods[i].name, name) == 0) return methods[i].solve;
  return NULL;
}

outcome run_method(const method solve, const job *const task, result *const out) {
  outcome end = solve(task, out);
  const bool from_prior = solve == solve_cslw || solve == solve_lw || solve == solve_smc;
  if (end == DONE && out->verdict == ANSWERED) judge_masses(task, out);
  if (end == DONE && from_prior && out->verdict == ANSWERED && result_class(out) < TOO_SHORT)
    end = check_modes_reached(task, out);
  const bool valued = end == DONE && out->verdict == ANSWERED && task->aim == AIM_POSTERIOR;
  return valued ? judge_values(task, solve == solve_mcmc || solve == solve_quadrature, out) : end;
}

double clock_now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

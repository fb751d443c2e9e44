#include "newton.h"

enum { DIAGONAL_ITERATIONS = 40, MOST_COORDINATE_SEARCHES = 200 };

/* A gain this small is within a hundredth of a standard error of the maximum. */
static const double NEGLIGIBLE = 5e-5;

newton take_newton(pool *const memory, const uint32_t dimension, const bool dense) {
  return (newton){take_position(memory, dimension), take_hessian(memory, dimension, dense),
                  take_lbfgs(memory, dimension, LONGEST_HISTORY)};
}

static void whiten_gradient(const void *const h, const double *const gradient,
                            double *const white) {
  hessian_whiten_gradient(h, gradient, white);
}

static void colour(const void *const h, const double *const white, double *const step) {
  hessian_colour(h, white, step);
}

/* A kink along one coordinate stalls every step that has a share of it, so this searches along each
 * by itself. Gives the gain. */
static double search_coordinates(newton *const n, objective *const f) {
  const uint32_t d = f->dimension;
  const double before = n->here.log_density, *const scale = n->curvature.scale;
  double *const direction = n->search.direction;
  n->search.left_support = d > MOST_COORDINATE_SEARCHES;
  for (uint32_t i = 0; i < d && d <= MOST_COORDINATE_SEARCHES; i++) {
    clear_vector(direction, d);
    direction[i] = n->here.gradient[i] * scale[i] * scale[i];
    const double derivative = direction[i] * n->here.gradient[i];
    if (derivative > NEGLIGIBLE / 1e4) line_search(&n->search, f, derivative, &n->here);
  }
  return n->here.log_density - before;
}

static bool has_converged(const lbfgs_progress *const made, const newton_plan *const plan) {
  const bool hidden_by_rounding = made->stalled && made->gained == 0;
  return made->remaining < NEGLIGIBLE && made->gained < plan->settled &&
         (made->remaining < plan->settled || hidden_by_rounding);
}

newton_end newton_maximise(newton *const n, objective *const f, const newton_plan *const plan,
                           stream *const random) {
  hessian *const h = &n->curvature;
  const bool costly = plan->use != HESSIAN_ALWAYS;
  bool diagonal = costly;
  for (uint32_t round = 0; round < plan->rounds && !must_stop(f); round++) {
    const double before = n->here.log_density;
    if (diagonal)
      hessian_estimate_diagonal(h, f, &plan->differences, &n->here, random);
    else
      hessian_measure(h, f, &plan->differences, &n->here, plan->damping);
    const preconditioner p = {h, whiten_gradient, colour, h->factored};
    const lbfgs_limits limits = {.tolerance = diagonal ? NEGLIGIBLE / 1e3 : plan->tolerance,
                                 .iterations =
                                     costly ? DIAGONAL_ITERATIONS * (1 + round) : 4 + f->dimension};
    const lbfgs_progress made = lbfgs_maximise(&n->search, f, &p, &limits, &n->here);
    if (must_stop(f)) break;
    if (diagonal && plan->use == HESSIAN_AT_END) {
      diagonal = made.gained > 0.01 && (round == 0 || made.remaining > limits.tolerance);
      continue;
    }
    if (has_converged(&made, plan)) return AT_MAXIMUM;
    const bool stuck = n->here.log_density - before < NEGLIGIBLE && made.remaining >= NEGLIGIBLE &&
                       (made.stalled || f->noise == 0);
    if (stuck && search_coordinates(n, f) < NEGLIGIBLE / 50)
      return n->search.left_support ? AT_EDGE : AT_KINK;
  }
  return UNFINISHED;
}

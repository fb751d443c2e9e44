/* Whether an answer can be trusted, and how much longer a run must be. Methods report plain facts
 * in their result, and this is the one place that holds them against thresholds. A test that cannot
 * be computed has failed.
 *
 * A method adds a doubt of its own only for what no other could show, such as a divergence. */
#ifndef DCS_JUDGE_H
#define DCS_JUDGE_H

#include "method.h"

/* Below so many effective samples, an error is itself too rough to go by. */
enum { FEW_SAMPLES = 100 };

/* The fewest effective samples behind any figure. */
double least_effective(const result *found);

/* The largest error of any figure that has one. */
double largest_error(const result *found);

/* How many times as many samples the job's `precision`, or else its `effective`, calls for. */
double shortfall(const job *task, const result *so_far);

/* The part of that which is asked for to tell whether a tail is heavy, or 0. */
double sample_tail_shortfall(const job *task, const result *so_far);

/* Of weighted samples: too few, a heavy tail of the weights, or a rare goal. */
void judge_samples(const job *task, result *out);

/* The same for resampled particles, whose last weights say little. */
void judge_particles(const job *task, result *out);

/* Of any answer: an observation that counts with a density, though it could have a mass. */
void judge_masses(const job *task, result *out);

/* Of any answer: values that have no variance, and cases that no sample met, which widen errors.
 * See unseen.h for `unweighted`. */
outcome judge_values(const job *task, bool unweighted, result *out);

bool has_heavy_values(const job *task, const result *found);

/* Split R-hat and the bulk and tail sizes, after Vehtari, Gelman, Simpson, Carpenter and Buerkner
 * (2021). Targets can look settled while the chains are not, so other quantities are watched too.
 */
typedef struct {
  uint32_t chains;
  double rhat, effective, tail; /* the worst of the targets' */
  double watched_rhat, watched_effective;
  uint32_t subject; /* the watched variable with the worst R-hat */
  uint32_t frozen;  /* one that has a density, and yet had the same value in every draw */
} chain_facts;

#define TRUSTED_DRAWS 400.0 /* that paper's least effective size */
#define WATCHED_RHAT 1.05
#define HOPELESS_RHAT 1.2

/* How many times as many draws it takes for the chains to have mixed, and to tell a heavy tail. */
double mixing_shortfall(const job *task, const chain_facts *f);
double chain_tail_shortfall(const job *task, const result *so_far);

/* The same for the error of a log likelihood that chains or annealing estimate. */
double likelihood_shortfall(const job *task, const result *so_far);

void judge_chains(const job *task, const chain_facts *f, result *out);

#endif

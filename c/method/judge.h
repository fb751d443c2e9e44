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

/* Of weighted samples: too few, a heavy tail of the weights, or a rare goal. */
void judge_samples(const job *task, result *out);

/* Of any answer: values that have no variance, or that never varied though they could. */
void judge_values(const job *task, result *out);

/* Some mean has no variance; and more samples could still change that finding. */
bool has_heavy_values(const result *found);
bool has_uncertain_tail(const result *so_far);

#endif

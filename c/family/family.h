/* The parametric distributions of one number.
 *
 *   continuous/, counts/   a file for each family
 *   define.h               the list of them, and what their files are written with
 *   formula.h              the operations of a family's optional formulas
 *   special.c              special functions, as logarithms
 *   family.c, tails.c      the functions below, for any family
 *
 * To add a family, write its file, name it in EACH_FAMILY in define.h, and give it a row in
 * prolog/dcsharp/language/family.pl. It then also exists truncated, as a family named
 * "truncated_NAME" with two more parameters: the inclusive bounds, which may be infinite.
 *
 * Every function after family_valid() takes parameters that it has accepted. */
#ifndef DCS_FAMILY_H
#define DCS_FAMILY_H

#include <gsl/gsl_rng.h>
#include <stdbool.h>
#include <stdint.h>

enum { MAX_PARAMETERS = 5, NO_PARAMETER = -1 };

/* Probabilities whose sum is within 0.002 of 1, and a little for rounding, are rescaled. */
#define SUM_TOLERANCE 0.002000001

typedef enum {
  RANGE_REAL,
  RANGE_POSITIVE,
  RANGE_NONNEGATIVE,
  RANGE_PROBABILITY,          /* [0, 1] */
  RANGE_POSITIVE_PROBABILITY, /* (0, 1] */
  RANGE_COUNT,                /* 0, 1, 2 and so on; its partial derivatives are given as 0 */
  RANGE_BOUND                 /* of a truncation: a real or an infinity */
} parameter_range;

/* An end of a support, and the parameter that it follows with slope 1, or NO_PARAMETER. */
typedef struct {
  double at;
  int parameter;
} support_end;

typedef struct {
  support_end low, high;
} support;

/* X is parameter[location] + pow(parameter[scale], power) * Z, and Z depends on neither of them.
 * Either may be NO_PARAMETER. With `of_log`, all that is said of log X. */
typedef struct {
  int location, scale;
  double power;
  bool of_log;
} location_scale;

/* The logs of P(X <= x) and P(X > x). */
typedef struct {
  double lower, upper;
} tails;

typedef enum { LOWER_TAIL, UPPER_TAIL } tail_side;

/* Partial derivatives of a logarithm. That by x is 0 for a count. */
typedef struct {
  double x, parameter[MAX_PARAMETERS];
} partials;

/* The powers of P and of 1 - P in a mass. */
typedef struct {
  double successes, failures;
} trial_counts;

/* The kernel's samplers of a whole column, from the same parameters as the families so named. */
typedef enum { DRAW_SINGLY, DRAW_GAUSSIANS, DRAW_UNIFORMS, DRAW_EXPONENTIALS } column_sampler;

typedef struct algebra algebra; /* see formula.h */
typedef uint32_t expr;          /* a value in an algebra */

typedef struct family {
  const char *name;
  uint32_t arity;
  bool continuous;           /* otherwise its values are integers */
  bool kinked;               /* its log density has no derivative at its location */
  const struct family *base; /* what a truncated family truncates, otherwise NULL */
  location_scale affine;
  /* For a family whose last parameter is the chance P of a success, and otherwise NULL. */
  trial_counts (*trials)(double x, const double *parameter);
  parameter_range range[MAX_PARAMETERS];

  /* Optional fast forms. Without them every method still works, through the functions below. */
  column_sampler column_draw;
  expr (*formula)(algebra *a, expr x, const expr *parameter); /* of the log density */
  expr (*tail_formula)(algebra *a, tail_side side, expr x,
                       const expr *parameter); /* of a log tail */

  /* The rest is for this folder: others call the functions below. Here x is in the support. */
  support ends;
  double (*draw)(const gsl_rng *random, const double *parameter);
  double (*log_density)(double x, const double *parameter);
  void (*score)(double x, const double *parameter, partials *by); /* the gradient of that */
  tails (*log_tails)(double x, const double *parameter);
  /* Optional: the CDF's derivatives by the parameters, over the density. Those by a location or a
   * scale follow from `affine`, and any others that it skips are taken by finite differences. */
  void (*cdf_partials)(double x, const double *parameter, double *by);
  /* Optional: the x that has these tails. Without it, that is searched for. */
  double (*quantile)(tails at, const double *parameter);
} family;

extern const family *const gaussian_family;

/* By the name that Prolog gives it, or NULL. */
const family *find_family(const char *name, uint32_t arity);

bool in_range(parameter_range range, double x);

/* Any parameters that are each in their range are valid together. */
bool ranges_suffice(const family *kind);

/* Takes any doubles, NaNs included. */
bool family_valid(const family *kind, const double *parameter);

/* A NaN may stand for a parameter that is not known yet: an end that may follow it is then NaN. */
support family_support(const family *kind, const double *parameter);

/* Finite, and for a continuous family strictly inside the support if any double is. A count may
 * exceed 2^53, and even 2^64. */
double family_draw(const family *kind, const gsl_rng *random, const double *parameter);

/* The value nearest to x that a draw may take. */
double family_nearest(const family *kind, double x, const double *parameter);

/* The log of the density or mass at any x, a NaN included. */
double family_log_density(const family *kind, double x, const double *parameter);

/* The same for a family with `trials`, given the logs of P and of 1 - P in place of P. */
double family_log_mass_of_trials(const family *kind, double x, const double *parameter,
                                 double log_success, double log_failure);

/* The log density with its partials, which are all 0 where it is not finite. */
double family_log_density_partials(const family *kind, double x, const double *parameter,
                                   partials *by);

/* At any x but a NaN. Both stay accurate far out, where the probabilities would underflow. */
tails family_log_tails(const family *kind, double x, const double *parameter);

/* One of those, with its partials. */
double family_log_tail_partials(const family *kind, tail_side side, double x,
                                const double *parameter, partials *by);

/* log P(low < X <= high). Either bound may be infinite. */
double family_log_interval(const family *kind, double low, double high, const double *parameter);

/* The same, with its partials: `by->x` is that by `low`. */
double family_log_interval_partials(const family *kind, double low, double high,
                                    const double *parameter, partials *by, double *by_high);

/* The least x whose lower tail is at least exp(log_p), or whose upper tail is at most that. It lies
 * where a draw could. */
double family_quantile(const family *kind, tail_side side, double log_p, const double *parameter);

#endif

/* The distributions with numeric parameters. Adding one takes a row in family.c, and its term and
 * ranges in prolog/dcsharp/family.pl. */
#ifndef DCS_FAMILY_H
#define DCS_FAMILY_H

#include <gsl/gsl_rng.h>
#include <stdbool.h>
#include <stdint.h>

enum { MAX_PARAMETERS = 3 };

typedef struct {
  const char *name;
  uint32_t arity;
  bool continuous; /* otherwise its values are integers */
  /* Takes finite parameters. GSL checks none, so the other two run only after this. */
  bool (*valid)(const double *parameter);
  double (*draw)(const gsl_rng *random, const double *parameter);
  /* Takes a finite x, and a whole one unless the family is continuous. */
  double (*log_density)(double x, const double *parameter);
} family;

extern const family *const gaussian_family;

const family *find_family(const char *name, uint32_t arity);

/* The log of the density or mass at any x, a NaN included. */
double family_log_density(const family *kind, double x, const double *parameter);

#endif

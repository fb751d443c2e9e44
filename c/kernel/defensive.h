/* Defensive importance sampling (Hesterberg, 1995), for means that a rare value or a far tail
 * decides. The RVs that a mean reads take their rare values far more often than they should, and
 * the block's `weight` makes up for it. No weight grows by more than a factor of about 2, so little
 * is lost where the rare values turn out not to matter. */
#ifndef DCS_DEFENSIVE_H
#define DCS_DEFENSIVE_H

#include "plan.h"

/* A finite value is rare below this chance. It is high, since a few such values together may be
 * what matters. */
#define RARE_VALUE 0.05

/* The chance to give each of so many rare values. */
static inline double defensive_chance(const double rare_values) {
  return 0.5 / rare_values;
}

/* A lane that has one rare value weighs little, and can afford a greater chance of more. */
static inline double coinciding_chance(const double chance) {
  return fmin(1, 4 * chance);
}

/* Of the instances of an RV. A computed table counts as if all its rows but one were rare. */
uint32_t count_rare_rows(const network *net, const node *n);

/* Chooses the RVs of a prepared plan to draw in this way. It leaves out the nodes that are `given`,
 * which may be NULL, and their ancestors. False when out of memory. */
bool plan_defend(plan *job, const numbers *given);

#endif

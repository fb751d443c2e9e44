/* Which roots (the query and the observations) share an unobserved ancestor. Roots count from 1.
 * Each claims the nodes above it that have no `owner` yet, and joins the group of any that it
 * meets. */
#ifndef DCS_ROOTS_H
#define DCS_ROOTS_H

#include "network.h"

/* `first` and `last` bound a group's chain of unreported variables, counting from 1, or are 0. */
typedef struct {
  uint32_t leader, first, last;
} root;

typedef struct {
  uint32_t slot, next;
} claimed_variable;

typedef struct {
  ARRAY(root) roots;
  ARRAY(claimed_variable) variables; /* in the order they were claimed */
  numbers pending;
} root_set;

/* Adds a root above the nodes in `pending`. `alone` says that it met no other. False when out of
 * memory. */
bool roots_add(root_set *set, network *net, bool *alone);

/* The least root in the group of this one. */
uint32_t roots_leader(root_set *set, uint32_t number);

void roots_release(root_set *set);

#endif

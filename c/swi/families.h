/* The families, for prolog/dcsharp/base/numerics.pl, and nodes, for ground/emit/inspect.pl. */
#ifndef DCS_SWI_FAMILIES_H
#define DCS_SWI_FAMILIES_H

#include <SWI-Prolog.h>
#include <stdbool.h>

void install_families(void);
void install_inspect(void);

/* Unifies with the integer of a whole, finite double, of any size. */
bool unify_whole(term_t t, double x);

#endif

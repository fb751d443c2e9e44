/* What the compiler in prolog/dcsharp/ground does in C. base/primitives.pl has the predicates. */
#ifndef DCS_GROUNDING_H
#define DCS_GROUNDING_H

#include <SWI-Prolog.h>

#define PRIMITIVES "dcsharp_primitives"

extern functor_t functor_sampled;

void install_draw(void);
void install_names(void);
void install_roots(void);
void install_rows(void);
void install_sampled(void);

#endif

/* What the compiler in prolog/dcsharp/ground does in C. base/primitives.pl has the predicates. */
#ifndef DCS_GROUNDING_H
#define DCS_GROUNDING_H

void install_draw(void);

#endif

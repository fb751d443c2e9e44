/* Making a condition hold in every lane, whatever it reads, to see what would follow from it. */
#ifndef DCS_FORCE_H
#define DCS_FORCE_H

#include "block.h"

/* A junction, a comparison, or a value of a finite RV. */
bool can_force(const network *net, literal l);

/* For a block that has just started, of a plan that is `by_hand`. The block is then guarded, since
 * no world need have the literal beside what is drawn. */
void block_force(block *b, literal forced);

#endif

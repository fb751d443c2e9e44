/* The predicates of prolog/dcsharp/learn/dataset.pl. */
#ifndef DCS_SWI_LEARN_H
#define DCS_SWI_LEARN_H

void install_learn(void);

#endif

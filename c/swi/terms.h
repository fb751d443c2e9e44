/* Reading and writing the terms that all the foreign predicates share. A reader raises an error
 * when it returns false. */
#ifndef DCS_TERMS_H
#define DCS_TERMS_H

#include "base/host.h"
#include "install.h"
#include "network/network.h"

#include <SWI-Prolog.h>

extern functor_t functor_term, functor_column, functor_pair, functor_sampled;

/* Raises the error, and returns false. */
bool out_of_memory(void);

/* A missing argument stays unbound, which its reader then reports. */
term_t argument_of(term_t t, size_t index);

bool get_count(term_t t, uint32_t most, uint32_t *count);
bool get_flag(term_t t, bool *flag);
bool get_value(term_t t, value *x);

/* The place of the term's name among `names`. */
bool get_choice(term_t t, const char *const *names, uint32_t count, uint32_t *index);
#define GET_CHOICE(t, names, index) get_choice(t, names, sizeof(names) / sizeof((names)[0]), index)

typedef bool (*item_reader)(void *context, term_t item);
bool read_list(void *context, term_t list, item_reader read);

bool unify_value(term_t t, value x);

typedef bool (*item_writer)(term_t t, const void *item);
bool unify_list(term_t list, const void *items, uint32_t count, size_t stride, item_writer write);
#define UNIFY_ARRAY(list, array, write)                                                            \
  unify_list(list, (array).at, (array).count, sizeof *(array).at, write)

bool write_number(term_t t, const void *item);   /* a uint32_t */
bool write_float(term_t t, const void *item);    /* a double */
bool write_argument(term_t t, const void *item); /* [] if it is absent */

#endif

/* Numbers as text, several times faster than printf() and the same in every locale. */
#ifndef DCS_DECIMAL_H
#define DCS_DECIMAL_H

#include <stdint.h>

enum { LONGEST_DECIMAL = 24 };

/* Each writes at most LONGEST_DECIMAL characters, with no terminator, and returns their end. */
char *put_integer(char *to, int64_t n);
char *put_real(char *to, double x); /* as "%.15g" does; x is finite */

#endif

/* The commonest distributions, a column at a time. Each function does those of `lanes` that it can,
 * perhaps none, and returns the others, which the general code then does one by one. They use
 * the first three scratch columns. */
#ifndef DCS_COLUMNS_H
#define DCS_COLUMNS_H

#include "stages.h"

#define doubtful_lanes VARIANT_NAME(doubtful_lanes, VARIANT)
#define weigh_columns VARIANT_NAME(weigh_columns, VARIANT)
#define add_formula VARIANT_NAME(add_formula, VARIANT)
#define draw_columns VARIANT_NAME(draw_columns, VARIANT)

/* Returns the lanes whose parameters may be invalid. */
mask doubtful_lanes(block *b, const instance *fired, const mask *lanes);

/* Adds log weights, all finite, to `total`. */
mask weigh_columns(block *b, const operand *x, const instance *fired, const mask *lanes,
                   column *total);

mask draw_columns(block *b, const instance *fired, const mask *lanes, column *out);

/* formula.c: weigh_columns() for a family, but it returns the lanes that it has done. */
mask add_formula(const block *b, double x, const instance *fired, const mask *lanes, column *total);

#endif

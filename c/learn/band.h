/* A quadratic landscape in which each axis meets only its near neighbours, as the states of a
 * linear Gaussian series do. Axes that are far enough apart share a *colour*, and move together. So
 * everything here takes a few gradients, and time that is linear in the number of axes. */
#ifndef DCS_BAND_H
#define DCS_BAND_H

#include "landscape.h"

enum { WIDEST_BAND = 16 };

/* Entry (i, j) of a matrix, for j from i - width to i, is at i * (width + 1) + i - j. */
typedef struct {
  uint32_t size, width;
  double *curvature, *factor, *covariance;
  double *slope, *moved, *other;
  double height; /* at the peak */
} band;

band take_band(pool *memory, uint32_t most);

static inline uint32_t band_colours(const band *const b) {
  return 2 * b->width + 1;
}

/* Moves `point` to the peak, and updates the guesses in `scale`. False if it finds none. */
bool find_band_peak(band *b, const landscape *land, uint32_t width, double *point, double *scale);

/* After that: whether the landscape is indeed quadratic, and no wider. */
bool band_fits(const band *b, const landscape *land, const double *point, const double *scale,
               stream *random);

/* Half the log determinant of the covariance. */
double band_log_volume(const band *b);

/* Sets the band of the covariance, which band_offset() reads. */
void invert_band(const band *b);

/* Take any quadratic f with the same band. Its mean under the Gaussian is f at the peak, plus the
 * sum over the colours and both signs of sign * (f(peak + offset) + f(peak - offset)) / 8. */
void band_offset(const band *b, const double *scale, uint32_t colour, int sign, double *offset);

#endif

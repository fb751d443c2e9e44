#include "result.h"

#include <stdlib.h>

bool result_open(result *const r, const uint32_t targets, const uint32_t draws) {
  *r = (result){.estimates = calloc((size_t)targets + 1, sizeof *r->estimates)};
  if (!r->estimates) return false;
  r->estimate_count = targets;
  if (draws > 0) r->draws = calloc((size_t)draws * targets + 1, sizeof *r->draws);
  return draws == 0 || r->draws;
}

void result_release(result *const r) {
  for (uint32_t i = 0; i < r->estimate_count; i++) {
    free(r->estimates[i].events.at);
    free(r->estimates[i].points.at);
  }
  free(r->estimates);
  free(r->draws);
  *r = (result){0};
}

void result_refuse(result *const r, const char *const name, const double figure,
                   const uint32_t subject) {
  r->verdict = REFUSED;
  r->refusal = (remark){name, figure, subject};
}

void result_doubt(result *const r, const char *const name, const double figure,
                  const uint32_t subject) {
  for (uint32_t i = 0; i < r->doubt_count; i++)
    if (strcmp(r->doubts[i].name, name) == 0) return;
  if (r->doubt_count < MOST_DOUBTS) r->doubts[r->doubt_count++] = (remark){name, figure, subject};
}

#include "result.h"

#include <stdlib.h>

bool result_open(result *const r, const uint32_t targets, const uint32_t draws) {
  *r = (result){.estimates = calloc((size_t)targets + 1, sizeof *r->estimates)};
  if (!r->estimates) return false;
  r->estimate_count = targets;
  if (draws > 0) r->draws = allocate_pages((size_t)draws * targets, sizeof *r->draws);
  return draws == 0 || r->draws;
}

void result_release(result *const r) {
  for (uint32_t i = 0; i < r->estimate_count; i++) {
    free(r->estimates[i].events.at);
    free(r->estimates[i].points.at);
  }
  free(r->estimates);
  release_pages(r->draws);
  *r = (result){0};
}

void result_refuse(result *const r, const char *const name, const double figure,
                   const uint32_t subject) {
  r->verdict = REFUSED;
  r->refusal = (remark){name, figure, subject, WRONG_METHOD};
}

void result_add_doubt(result *const r, const remark doubt) {
  for (uint32_t i = 0; i < r->doubt_count; i++)
    if (strcmp(r->doubts[i].name, doubt.name) == 0) return;
  if (r->doubt_count < MOST_DOUBTS) r->doubts[r->doubt_count++] = doubt;
}

void result_doubt(result *const r, const char *const name, const double figure,
                  const uint32_t subject) {
  result_add_doubt(r, (remark){name, figure, subject, WRONG_METHOD});
}

remark_class result_class(const result *const r) {
  if (r->verdict == REFUSED) return r->refusal.class;
  remark_class gravest = r->verdict == NO_FIT ? TOO_SHORT : NO_REMARK;
  for (uint32_t i = 0; i < r->doubt_count; i++)
    if (r->doubts[i].class > gravest) gravest = r->doubts[i].class;
  return gravest;
}

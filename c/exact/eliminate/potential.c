#include "potential.h"

bool potential_open(potential *const t, const uint32_t cells, const bool logs, const bool degrees) {
  *t = (potential){.at = calloc(cells, sizeof *t->at), .cells = cells, .logs = logs};
  if (degrees) t->degree = calloc(cells, sizeof *t->degree);
  if (!t->at || (degrees && !t->degree)) return false;
  for (uint32_t i = 0; logs && i < cells; i++) t->at[i] = -HUGE_VAL;
  return true;
}

void potential_release(potential *const t) {
  free(t->at);
  free(t->degree);
  *t = (potential){0};
}

static void reduce_degrees(potential *const t) {
  uint32_t fewest = NONE;
  bool differ = false;
  for (uint32_t i = 0; i < t->cells; i++)
    if (t->at[i] > -HUGE_VAL && t->degree[i] < fewest) fewest = t->degree[i];
  for (uint32_t i = 0; i < t->cells; i++) {
    t->degree[i] = t->at[i] > -HUGE_VAL ? t->degree[i] - fewest : 0;
    differ = differ || t->degree[i] > 0;
  }
  t->fewest = fewest;
  if (differ) return;
  free(t->degree);
  t->degree = NULL;
}

void potential_scale(potential *const t) {
  const double zero = t->logs ? -HUGE_VAL : 0;
  double most = zero, least = HUGE_VAL;
  if (t->degree) reduce_degrees(t);
  for (uint32_t i = 0; i < t->cells; i++) {
    const double x = t->at[i], positive = x > zero ? x : HUGE_VAL;
    most = x > most && !(t->degree && t->degree[i] > 0) ? x : most;
    least = positive < least ? positive : least;
  }
  t->log_divisor = t->logs ? most : log(most);
  if (most == zero) return;
  if (t->logs)
    for (uint32_t i = 0; i < t->cells; i++) t->at[i] -= most;
  else
    for (uint32_t i = 0; i < t->cells; i++) t->at[i] /= most;
  t->span = t->degree ? HUGE_VAL : t->logs ? most - least : log(most / least);
}

void potential_convert(potential *const t, const bool logs) {
  if (t->logs == logs) return;
  for (uint32_t i = 0; i < t->cells; i++) {
    const double x = t->at[i];
    t->at[i] = logs ? (x > 0 ? log(x) : -HUGE_VAL) : (x > -HUGE_VAL ? exp(x) : 0);
  }
  t->logs = logs;
}

#include "count.h"

#include <stdlib.h>

/* NULL unless the piece is one observation, of a table that surely fires, with one row for it. */
static const choice *observed_row(const part *const own) {
  const network *const net = own->net;
  if (own->evidence.count != 1) return NULL;
  const node *const n = &net->nodes.at[own->evidence.at[0]];
  if (n->count != 1 || n->observed.node != CONSTANT) return NULL;
  const instance *const fired = &net->instances.at[n->first];
  if (fired->when != TRUE_LITERAL || fired->kind != TABLE) return NULL;
  const choice *found = NULL;
  for (uint32_t i = 0; i < fired->choices; i++) {
    const choice *const row = &net->choices.at[fired->first_choice + i];
    if (row->value.node != CONSTANT) return NULL;
    if (!values_match(row->value.constant, n->observed.constant)) continue;
    if (found) return NULL;
    found = row;
  }
  return found;
}

typedef struct {
  const term_source *source;
  const region *shares;
  double *counts; /* by place in `shares` */
  double total;
  double fixed; /* the log likelihood of the rows that are not learnt */
  bool countable;
} census;

static bool count_piece(census *const c, const uint32_t number) {
  const piece *const own = &c->source->all->pieces.at[number];
  c->countable = !own->hidden && !own->calls_prolog;
  if (!c->countable) return true;
  numbers parameters = {0};
  part decoded = {0};
  const bool read = pieces_network(c->source, &number, 1, &parameters, &decoded);
  const choice *const row = read ? observed_row(&decoded) : NULL;
  if (row && row->weight.node == CONSTANT && row->weight.constant.number > 0) {
    c->fixed += own->count * log(row->weight.constant.number);
  } else if (row && row->weight.node != CONSTANT && row->weight.node <= parameters.count) {
    c->counts[parameters.at[row->weight.node - 1] - c->shares->first] += own->count;
    c->total += own->count;
  } else {
    c->countable = false;
  }
  part_release(&decoded);
  free(parameters.at);
  return read;
}

/* Returns the log likelihood. */
static double share_out(const census *const c, fitted *const fits) {
  const double extent = c->shares->extent;
  double log_likelihood = c->fixed;
  for (uint32_t i = 0; i < c->shares->count; i++) {
    const double share = c->counts[i] / c->total;
    fits[c->shares->first + i] =
        (fitted){.value = extent * share,
                 .error = extent * sqrt(share * (1 - share) / c->total),
                 .standing = share > 0 && share < 1 ? DETERMINED : AT_BOUND,
                 .convergence = CONVERGED};
    if (share > 0) log_likelihood += c->counts[i] * log(extent * share);
  }
  return log_likelihood;
}

bool fit_by_counting(const term_source *const source, const uint32_t *const pieces,
                     const uint32_t count, const region *const shares, learnt *const out,
                     bool *const counted) {
  census c = {source, shares, calloc(shares->count, sizeof *c.counts), .countable = true};
  bool ok = c.counts != NULL;
  for (uint32_t i = 0; ok && c.countable && i < count; i++) ok = count_piece(&c, pieces[i]);
  *counted = ok && c.countable && c.total > 0 && shares->extent > 0;
  if (*counted) out->log_likelihood += share_out(&c, out->fits);
  free(c.counts);
  return ok;
}

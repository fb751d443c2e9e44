#include "product.h"

#include <string.h>

/* Cells. Longer slices spread the cost of moving between them, but their offsets leave the cache.
 */
enum { LONGEST_SLICE = 256 };

static uint32_t index_of(const numbers variables, const uint32_t place) {
  for (uint32_t i = 0; i < variables.count; i++)
    if (variables.at[i] == place) return i;
  return NONE;
}

static uint32_t size_at(const clique_product *const s, const uint32_t i) {
  return s->chosen->sizes.at[s->variables.at[i]];
}

static uint32_t *strides_of(const clique_product *const s, const uint32_t i) {
  return &s->strides.at[(size_t)i * s->views];
}

/* Sets the strides of a table over `places`, of which the first varies fastest. */
static void set_view(const clique_product *const s, const uint32_t view,
                     const uint32_t *const places, const uint32_t count) {
  uint32_t stride = 1;
  for (uint32_t i = 0; i < count; i++) {
    strides_of(s, index_of(s->variables, places[i]))[view] = stride;
    stride *= s->chosen->sizes.at[places[i]];
  }
}

/* Appends the factor of `v` as a table of logarithms. */
static bool add_factor(clique_product *const s, const variable *const v) {
  const selection *const chosen = s->chosen;
  const row_weight *const rows = &chosen->graph->weights.at[v->first_row];
  uint32_t strides[MOST_ARITY], ranks[MOST_ARITY], cells = 1;
  for (uint32_t i = 0; i < v->arity; i++) {
    const uint32_t place = chosen->place[scope_of(chosen->graph, v)[i]];
    strides[i] = cells;
    if (place == NONE) continue;
    strides_of(s, index_of(s->variables, place))[s->first_factor_view + s->factors.count] = cells;
    cells *= chosen->sizes.at[place];
  }
  bool degrees = false;
  for (uint32_t row = 0; row < v->rows; row++) degrees = degrees || rows[row].degree > 0;
  potential *const t = &s->factors.at[s->factors.count++];
  if (!potential_open(t, cells, true, degrees)) return false;
  for (uint32_t row = 0; row < v->rows; row++) {
    if (!rank_row(chosen, v, row, ranks)) continue;
    uint32_t cell = 0;
    for (uint32_t i = 0; i < v->arity; i++) cell += ranks[i] * strides[i];
    t->at[cell] = rows[row].log;
    if (degrees) t->degree[cell] = rows[row].degree;
  }
  potential_scale(t);
  s->log_scale += t->log_divisor;
  return true;
}

/* Returns the span of the driver's rows. */
static double set_driver(clique_product *const s, const variable *const v) {
  const selection *const chosen = s->chosen;
  const row_weight *const rows = &chosen->graph->weights.at[v->first_row];
  row_weight most = {-HUGE_VAL, NONE};
  double least = HUGE_VAL;
  uint32_t ranks[MOST_ARITY];
  for (uint32_t i = 0; i < v->arity; i++)
    s->driven[i] = index_of(s->variables, chosen->place[scope_of(chosen->graph, v)[i]]);
  for (uint32_t row = 0; row < v->rows; row++) {
    if (!rank_row(chosen, v, row, ranks)) continue;
    const row_weight w = rows[row];
    s->has_degrees = s->has_degrees || (most.degree != NONE && w.degree != most.degree);
    if (w.degree < most.degree || (w.degree == most.degree && w.log > most.log)) most = w;
    least = fmin(least, w.log);
  }
  s->driver = v;
  s->heaviest_row = most;
  s->log_scale += most.log;
  return s->has_degrees ? HUGE_VAL : most.log - least;
}

static bool is_driven(const clique_product *const s, const uint32_t i) {
  for (uint32_t digit = 0; s->driver && digit < s->driver->arity; digit++)
    if (s->driven[digit] == i) return true;
  return false;
}

static bool lay_out_slices(clique_product *const s) {
  uint32_t inner[MOST_ARITY], inner_count = 0;
  s->length = 1;
  s->outer_count = 0;
  for (uint32_t i = 0; i < s->variables.count; i++) {
    s->position[i] = 0;
    if (is_driven(s, i)) continue;
    if (s->length > 1 && (uint64_t)s->length * size_at(s, i) > LONGEST_SLICE) {
      s->outer[s->outer_count++] = i;
    } else {
      inner[inner_count++] = i;
      s->length *= size_at(s, i);
    }
  }
  if (!RESERVE(s->offsets, (size_t)s->views * s->length) || !RESERVE(s->weights, s->length) ||
      !RESERVE(s->degrees, s->length))
    return false;
  for (uint32_t view = 0; view < s->views; view++) {
    uint32_t *const offsets = &s->offsets.at[(size_t)view * s->length], filled = 1;
    offsets[0] = s->bases.at[view] = 0;
    for (uint32_t i = 0; i < inner_count; i++) {
      const uint32_t stride = strides_of(s, inner[i])[view], longer = filled * size_at(s, inner[i]);
      for (uint32_t cell = filled; cell < longer; cell++)
        offsets[cell] = offsets[cell - filled] + stride;
      filled = longer;
    }
    s->varies.at[view] = offsets[filled - 1] != 0;
    s->shifts.at[view] = false;
    for (uint32_t i = 0, next = 0; i < s->variables.count; i++) {
      const bool is_inner = next < inner_count && inner[next] == i;
      next += is_inner;
      s->shifts.at[view] |= !is_inner && strides_of(s, i)[view] != 0;
    }
  }
  return true;
}

static void drop_factors(clique_product *const s) {
  while (s->factors.count > 0) potential_release(&s->factors.at[--s->factors.count]);
}

/* Converts all the tables to plain numbers if their product cannot underflow, and else to
 * logarithms. */
static void choose_form(clique_product *const s, potential *const messages, double span) {
  for (uint32_t i = 0; i < s->children.count + s->factors.count; i++) {
    const potential *const t = i < s->children.count ? &messages[s->children.at[i]]
                                                     : &s->factors.at[i - s->children.count];
    span += t->span;
    s->has_degrees = s->has_degrees || t->degree;
  }
  s->logs = span > WIDEST_SPAN;
  for (uint32_t i = 0; i < s->children.count; i++)
    potential_convert(&messages[s->children.at[i]], s->logs);
  for (uint32_t i = 0; i < s->factors.count; i++) potential_convert(&s->factors.at[i], s->logs);
}

bool product_start(clique_product *const s, const selection *const chosen,
                   const junction_tree *const tree, const uint32_t c, potential *const messages) {
  const clique *const here = &tree->cliques.at[c];
  const numbers factors = list_at(&tree->factors, c);
  drop_factors(s);
  s->chosen = chosen;
  s->messages = messages;
  s->variables = list_at(&tree->variables, c);
  s->children = list_at(&tree->children, c);
  s->first_variable_view = FIRST_CHILD_VIEW + s->children.count;
  s->first_factor_view = s->first_variable_view + here->own;
  s->views = s->first_factor_view + factors.count - (here->driver != NONE);
  s->driver = NULL;
  s->has_degrees = s->started = false;
  s->log_scale = s->next_row = 0;
  const size_t strides = (size_t)s->views * s->variables.count + 1;
  if (!RESERVE(s->strides, strides) || !RESERVE(s->bases, s->views) ||
      !RESERVE(s->varies, s->views) || !RESERVE(s->shifts, s->views) ||
      !RESERVE(s->factors, factors.count))
    return false;
  memset(s->strides.at, 0, strides * sizeof *s->strides.at);

  if (here->parent != NONE)
    set_view(s, MESSAGE_VIEW, s->variables.at + here->own, s->variables.count - here->own);
  for (uint32_t i = 0; i < s->children.count; i++) {
    const numbers below = list_at(&tree->variables, s->children.at[i]);
    const uint32_t own = tree->cliques.at[s->children.at[i]].own;
    set_view(s, FIRST_CHILD_VIEW + i, below.at + own, below.count - own);
  }
  for (uint32_t i = 0; i < here->own; i++) strides_of(s, i)[s->first_variable_view + i] = 1;
  double span = 0;
  for (uint32_t i = 0; i < factors.count; i++) {
    const variable *const v = &chosen->graph->variables.at[factors.at[i]];
    if (factors.at[i] == here->driver)
      span = set_driver(s, v);
    else if (!add_factor(s, v))
      return false;
  }
  choose_form(s, messages, span);
  s->row = (row_weight){0, 0};
  s->row_factor = 1;
  return lay_out_slices(s);
}

static bool next_row(clique_product *const s) {
  const variable *const v = s->driver;
  uint32_t ranks[MOST_ARITY];
  for (;; s->next_row++) {
    if (s->next_row == v->rows) return false;
    if (rank_row(s->chosen, v, s->next_row, ranks)) break;
  }
  const row_weight w = s->chosen->graph->weights.at[v->first_row + s->next_row++];
  s->row = (row_weight){w.log - s->heaviest_row.log, w.degree - s->heaviest_row.degree};
  s->row_factor = s->logs || s->row.log == 0 ? 1 : exp(s->row.log);
  for (uint32_t digit = 0; digit < v->arity; digit++) {
    const uint32_t i = s->driven[digit];
    if (i == NONE || s->position[i] == ranks[digit]) continue;
    const uint32_t *const strides = strides_of(s, i), move = ranks[digit] - s->position[i];
    for (uint32_t view = 0; view < s->views; view++) s->bases.at[view] += move * strides[view];
    s->position[i] = ranks[digit];
  }
  return true;
}

static bool advance(clique_product *const s) {
  if (!s->started) {
    s->started = true;
    return !s->driver || next_row(s);
  }
  for (uint32_t k = 0; k < s->outer_count; k++) {
    const uint32_t i = s->outer[k], *const strides = strides_of(s, i);
    const bool wraps = s->position[i] + 1 == size_at(s, i);
    const uint32_t move = wraps ? 0 - s->position[i] : 1;
    for (uint32_t view = 0; view < s->views; view++) s->bases.at[view] += move * strides[view];
    s->position[i] += move;
    if (!wraps) return true;
  }
  return s->driver && next_row(s);
}

static uint32_t input_view(const clique_product *const s, const uint32_t input) {
  return input < s->children.count ? FIRST_CHILD_VIEW + input
                                   : s->first_factor_view + input - s->children.count;
}

static const potential *input_table(const clique_product *const s, const uint32_t input) {
  return input < s->children.count ? &s->messages[s->children.at[input]]
                                   : &s->factors.at[input - s->children.count];
}

/* False if the whole slice is zero. */
static bool multiply(const clique_product *const s) {
  const uint32_t inputs = s->children.count + s->factors.count, length = s->length;
  double *restrict const product = s->weights.at;
  double common = s->row_factor;
  for (uint32_t k = 0; k < inputs; k++)
    if (!s->varies.at[input_view(s, k)])
      common *= input_table(s, k)->at[s->bases.at[input_view(s, k)]];
  if (common == 0) return false;
  for (uint32_t i = 0; i < length; i++) product[i] = common;
  for (uint32_t k = 0; k < inputs; k++) {
    const uint32_t view = input_view(s, k), *const offsets = product_offsets(s, view);
    const double *const at = input_table(s, k)->at + s->bases.at[view];
    if (s->varies.at[view])
      for (uint32_t i = 0; i < length; i++) product[i] *= at[offsets[i]];
  }
  return true;
}

static void add_logs(const clique_product *const s) {
  const uint32_t inputs = s->children.count + s->factors.count, length = s->length;
  double *restrict const sum = s->weights.at;
  for (uint32_t i = 0; i < length; i++) sum[i] = s->row.log;
  for (uint32_t i = 0; s->has_degrees && i < length; i++) s->degrees.at[i] = s->row.degree;
  for (uint32_t k = 0; k < inputs; k++) {
    const potential *const t = input_table(s, k);
    const uint32_t view = input_view(s, k), *const offsets = product_offsets(s, view);
    const uint32_t base = s->bases.at[view];
    for (uint32_t i = 0; i < length; i++) sum[i] += t->at[base + offsets[i]];
    for (uint32_t i = 0; t->degree && i < length; i++)
      s->degrees.at[i] += t->degree[base + offsets[i]];
  }
}

bool product_next(clique_product *const s) {
  while (advance(s)) {
    if (s->logs) add_logs(s);
    if (s->logs || multiply(s)) return true;
  }
  return false;
}

void product_release(clique_product *const s) {
  drop_factors(s);
  free(s->factors.at);
  free(s->weights.at);
  free(s->degrees.at);
  free(s->strides.at);
  free(s->offsets.at);
  free(s->bases.at);
  free(s->varies.at);
  free(s->shifts.at);
}

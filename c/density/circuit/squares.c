/* A sum of squares |A x + b|^2 equals |R (x, 1)|^2, where R is the triangle of the QR decomposition
 * of (A b). Givens rotations find it a row at a time, and lose no digits to raw, correlated columns
 * as the normal equations would. GSL's QR would need all the rows at once, as a dense matrix. */
#include "fuse.h"

#include <stdlib.h>

/* Fewer squares do not repay the search. A row takes time in the square of the columns, and so many
 * steps to expand. */
enum { FEWEST_SQUARES = 6, MOST_COLUMNS = 400, LONGEST_EXPANSION = 1000 };

/* The square of a linear form, times minus the value of the gate `weight`. */
typedef struct {
  uint32_t weight, pattern; /* `pattern` is a hash of the gates in its terms */
  uint32_t first, count;
  uint32_t origin; /* its place in the sum */
  double offset;
} row;

#define REPLACEMENT UINT32_MAX /* the origin of a row that is not in the sum yet */

typedef ARRAY(row) rows;

typedef struct {
  linear_sum *sum;
  fused *f;
  linear_sum *form; /* scratch */
  terms cells;
  ARRAY(double) triangle;
} collapser;

static bool is_square(const fused *const f, const term t) {
  return f->gates.at[t.from].op == GATE_SQUARED && t.factor < 0;
}

/* Opens linear gates while `steps` last. */
// NOLINTNEXTLINE(misc-no-recursion): no deeper than LONGEST_EXPANSION
static bool expand(const collapser *const c, const uint32_t from, const double factor,
                   int *const steps) {
  const fused_gate *const g = &c->f->gates.at[from];
  if (g->op != GATE_LINEAR || (*steps += (int)g->arity) > LONGEST_EXPANSION)
    return sum_add(c->form, from, factor);
  c->form->offset += factor * g->constant;
  for (uint32_t i = g->first; i < g->first + g->arity; i++)
    if (!expand(c, c->f->terms.at[i].from, factor * c->f->terms.at[i].factor, steps)) return false;
  return true;
}

static bool read_row(collapser *const c, const uint32_t place, rows *const all) {
  const term square = c->sum->terms.at[place];
  const term *const inputs = &c->f->terms.at[c->f->gates.at[square.from].first];
  int steps = 0;
  c->form->terms.count = 0;
  c->form->offset = 0;
  if (!expand(c, inputs[0].from, sqrt(-square.factor), &steps) ||
      !RESERVE(c->cells, c->form->terms.count))
    return false;
  row made = {inputs[1].from, 0, c->cells.count, c->form->terms.count, place, c->form->offset};
  double size = fabs(made.offset);
  for (uint32_t i = 0; i < made.count; i++) {
    const term cell = c->cells.at[c->cells.count++] = c->form->terms.at[i];
    made.pattern += (uint32_t)hash_more(1, cell.from);
    size += fabs(cell.factor);
  }
  return !(size < 1e140) || APPEND(*all, made);
}

static int by_pattern(const void *const left, const void *const right) {
  const row *const a = left, *const b = right;
  if (a->weight != b->weight) return a->weight < b->weight ? -1 : 1;
  if (a->pattern != b->pattern) return a->pattern < b->pattern ? -1 : 1;
  return (a->origin > b->origin) - (a->origin < b->origin);
}

static void rotate_in(double *const triangle, double *const next, const uint32_t width) {
  for (uint32_t i = 0; i < width; i++) {
    double *const old = &triangle[(size_t)i * width];
    if (next[i] == 0) continue;
    const double length = hypot(old[i], next[i]);
    const double cosine = old[i] / length, sine = next[i] / length;
    for (uint32_t j = i; j < width; j++) {
      const double kept = cosine * old[j] + sine * next[j];
      next[j] = cosine * next[j] - sine * old[j];
      old[j] = kept;
    }
  }
}

/* The terms of `form` name the columns. The constant comes after them. */
static bool replace_run(collapser *const c, const row *const run, const uint32_t count,
                        rows *const out) {
  const uint32_t columns = c->form->terms.count, width = columns + 1;
  if (!RESERVE(c->triangle, (size_t)width * (width + 1))) return false;
  double *const triangle = c->triangle.at, *const next = triangle + (size_t)width * width;
  memset(triangle, 0, (size_t)width * width * sizeof *triangle);
  for (uint32_t r = 0; r < count; r++) {
    memset(next, 0, columns * sizeof *next);
    for (uint32_t i = run[r].first; i < run[r].first + run[r].count; i++)
      next[c->form->places.at[c->cells.at[i].from]] = c->cells.at[i].factor;
    next[columns] = run[r].offset;
    rotate_in(triangle, next, width);
    if (run[r].origin != REPLACEMENT) c->sum->terms.at[run[r].origin].factor = 0;
  }
  for (uint32_t i = 0; i < width; i++) {
    const double *const line = &triangle[(size_t)i * width];
    const row made = {run->weight, 0, c->cells.count, columns - i, REPLACEMENT, line[columns]};
    for (uint32_t j = i; j < columns; j++)
      if (!APPEND(c->cells, ((term){c->form->terms.at[j].from, line[j]}))) return false;
    if (!APPEND(*out, made)) return false;
  }
  return true;
}

/* Appends the run to `out`, or its triangle if that is smaller. */
static bool reduce_run(collapser *const c, const row *const run, const uint32_t count,
                       rows *const out) {
  terms *const columns = &c->form->terms;
  size_t cells = count;
  columns->count = 0;
  for (uint32_t r = 0; c->cells.at && r < count && columns->count <= MOST_COLUMNS; r++) {
    cells += run[r].count;
    for (uint32_t i = run[r].first; i < run[r].first + run[r].count; i++)
      if (!sum_add(c->form, c->cells.at[i].from, 0)) return false;
  }
  const size_t width = columns->count + 1;
  if (columns->count <= MOST_COLUMNS && count > width && width * (width + 1) / 2 < cells)
    return replace_run(c, run, count, out);
  for (uint32_t r = 0; r < count; r++)
    if (!APPEND(*out, run[r])) return false;
  return true;
}

static bool reduce_runs(collapser *const c, const rows *const in, const bool by_patterns,
                        rows *const out) {
  out->count = 0;
  for (uint32_t start = 0, end = 0; start < in->count; start = end) {
    const row *const run = &in->at[start];
    while (end < in->count && in->at[end].weight == run->weight &&
           (!by_patterns || in->at[end].pattern == run->pattern))
      end++;
    if (!reduce_run(c, run, end - start, out)) return false;
  }
  return true;
}

static bool write_row(const collapser *const c, const row *const r) {
  fused *const f = c->f;
  c->form->terms.count = 0;
  c->form->offset = r->offset;
  for (uint32_t i = r->first; i < r->first + r->count; i++)
    if (!sum_add(c->form, c->cells.at[i].from, c->cells.at[i].factor)) return false;
  uint32_t residual = 0;
  if (!sum_emit(c->form, f, &residual)) return false;
  const fused_gate square = {GATE_SQUARED, 0, f->terms.count, 2, 0};
  return APPEND(f->terms, ((term){residual, 0})) && APPEND(f->terms, ((term){r->weight, 0})) &&
         APPEND(f->gates, square) && sum_add(c->sum, f->gates.count - 1, -1);
}

/* First the rows that have the same unknowns, which serves groups; then all of one weight. */
bool collapse_squares(linear_sum *const sum, linear_sum *const scratch, fused *const f) {
  uint32_t squares = 0;
  for (uint32_t i = 0; i < sum->terms.count; i++) squares += is_square(f, sum->terms.at[i]);
  if (squares < FEWEST_SQUARES) return true;
  collapser c = {.sum = sum, .f = f, .form = scratch};
  rows all = {0}, fewer = {0};
  bool ok = true;
  for (uint32_t i = 0; ok && i < sum->terms.count; i++)
    ok = !is_square(f, sum->terms.at[i]) || read_row(&c, i, &all);
  if (ok && all.count > 0) qsort(all.at, all.count, sizeof *all.at, by_pattern);
  ok = ok && reduce_runs(&c, &all, true, &fewer) && reduce_runs(&c, &fewer, false, &all);
  for (uint32_t i = 0; ok && i < all.count; i++)
    ok = all.at[i].origin != REPLACEMENT || write_row(&c, &all.at[i]);
  free(all.at);
  free(fewer.at);
  free(c.cells.at);
  free(c.triangle.at);
  return ok;
}

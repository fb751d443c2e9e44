/* The loops over every character of a file: see prolog/dcsharp/import/scan.pl. */
#include "base/array.h"
#include "terms.h"

#include <stdlib.h>
#include <wchar.h>

typedef struct {
  const wchar_t *at, *end;
} span;

static size_t span_length(const span s) {
  return (size_t)(s.end - s.at);
}

static bool spans_equal(const span a, const span b) {
  return span_length(a) == span_length(b) && wmemcmp(a.at, b.at, span_length(a)) == 0;
}

static bool get_span(const term_t t, span *const s) {
  size_t length = 0;
  wchar_t *text = NULL;
  if (!PL_get_wchars(t, &length, &text, CVT_ATOM | CVT_STRING | CVT_EXCEPTION)) return false;
  *s = (span){text, text + length};
  return true;
}

/* Prolog would keep a buffer for each string until the predicate returns. */
static bool unify_span(const term_t t, const span s) {
  bool ok = false;
  PL_STRINGS_MARK();
  ok = PL_unify_wchars(t, PL_STRING, span_length(s), s.at);
  PL_STRINGS_RELEASE();
  return ok;
}

/* Text of one byte a character is not widened, which would take four times its size. */
static foreign_t first_code(const term_t text, const term_t low_term, const term_t high_term,
                            const term_t before) {
  uint32_t low = 0, high = 0;
  size_t length = 0;
  char *bytes = NULL;
  span wide = {NULL, NULL};
  if (!get_count(low_term, INT32_MAX, &low) || !get_count(high_term, INT32_MAX, &high))
    return FALSE;
  const bool narrow = PL_get_nchars(text, &length, &bytes, CVT_ATOM | CVT_STRING);
  if (!narrow && !get_span(text, &wide)) return FALSE;
  if (!narrow) length = span_length(wide);
  for (size_t i = 0; i < length; i++) {
    const uint32_t code = narrow ? (unsigned char)bytes[i] : (uint32_t)wide.at[i];
    if (code >= low && code <= high) return PL_unify_uint64(before, i) != 0;
  }
  return FALSE;
}

/* ---- Cutting lines */

typedef struct {
  wchar_t separator;
  span blanks;
  ARRAY(wchar_t) text; /* the cells so far, each after a carriage return */
  numbers starts;      /* the place of each of those returns */
} cutter;

/* No term may be built while a span of Prolog's is in use, as the stacks could move. */
static bool get_cutter(const term_t separator, const term_t blanks, cutter *const c) {
  int code = 0;
  if (!PL_get_char_ex(separator, &code, FALSE)) return false;
  c->separator = (wchar_t)code;
  return get_span(blanks, &c->blanks);
}

static bool is_blank(const cutter *const c, const wchar_t code) {
  for (const wchar_t *blank = c->blanks.at; blank < c->blanks.end; blank++)
    if (*blank == code) return true;
  return false;
}

static bool at_cell_end(const cutter *const c, const span *const line) {
  return line->at == line->end || *line->at == c->separator;
}

static void skip_padding(const cutter *const c, span *const line) {
  while (!at_cell_end(c, line) && is_blank(c, *line->at)) line->at++;
}

/* From the opening quote. False unless it is closed. */
static bool copy_quoted(cutter *const c, span *const line) {
  for (line->at++; line->at < line->end && is_blank(c, *line->at);) line->at++;
  while (line->at < line->end) {
    const wchar_t code = *line->at++;
    if (code == '"') {
      if (line->at == line->end || *line->at != '"') return true;
      line->at++;
    }
    c->text.at[c->text.count++] = code;
  }
  return false;
}

/* False if a quote is left open, or is not all that its cell holds. */
static bool copy_cell(cutter *const c, span *const line) {
  c->starts.at[c->starts.count++] = c->text.count;
  c->text.at[c->text.count++] = '\r';
  const uint32_t first = c->text.count;
  skip_padding(c, line);
  if (line->at < line->end && *line->at == '"') {
    if (!copy_quoted(c, line)) return false;
    skip_padding(c, line);
  } else {
    while (!at_cell_end(c, line) && *line->at != '"') c->text.at[c->text.count++] = *line->at++;
  }
  while (c->text.count > first && is_blank(c, c->text.at[c->text.count - 1])) c->text.count--;
  return at_cell_end(c, line);
}

static bool copy_cells(cutter *const c, span line) {
  const size_t most = span_length(line) + 1;
  if (!RESERVE(c->text, most) || !RESERVE(c->starts, most)) return out_of_memory();
  for (; copy_cell(c, &line); line.at++)
    if (line.at == line.end) return true;
  return false;
}

static bool cut_line(cutter *const c, const term_t t) {
  span line;
  bool plain = false;
  PL_STRINGS_MARK();
  plain = get_span(t, &line) && copy_cells(c, line);
  PL_STRINGS_RELEASE();
  return plain;
}

/* The cells from `first` to before `last`, with their carriage returns. */
static span cells_of(const cutter *const c, const uint32_t first, const uint32_t last) {
  const uint32_t end = last < c->starts.count ? c->starts.at[last] : c->text.count;
  return (span){c->text.at + c->starts.at[first], c->text.at + end};
}

/* Adds a string to the open list `rest`. */
static bool add_string(const term_t rest, const term_t item, const span s) {
  return PL_unify_list(rest, item, rest) && unify_span(item, s);
}

static foreign_t release(const cutter *const c, const bool outcome) {
  free(c->text.at);
  free(c->starts.at);
  return outcome;
}

static foreign_t plain_cells(const term_t line, const term_t separator, const term_t blanks,
                             const term_t cells) {
  const term_t rest = PL_copy_term_ref(cells), item = PL_new_term_ref();
  cutter c = {0};
  bool ok = rest && item && get_cutter(separator, blanks, &c) && cut_line(&c, line);
  for (uint32_t i = 0; ok && i < c.starts.count; i++) {
    const span cell = cells_of(&c, i, i + 1);
    ok = add_string(rest, item, (span){cell.at + 1, cell.end});
  }
  return release(&c, ok && PL_unify_nil(rest));
}

/* Has `width` cells, which are not all empty and are not `header`. */
static bool cut_row(cutter *const c, const term_t line, const uint32_t width, const span header) {
  const uint32_t first = c->starts.count;
  if (!cut_line(c, line) || c->starts.count - first != width) return false;
  const span row = cells_of(c, first, first + width);
  return span_length(row) > width && !spans_equal(row, header);
}

static bool unify_columns(const cutter *const c, const uint32_t width, const term_t columns) {
  const term_t rest = PL_copy_term_ref(columns), item = PL_new_term_ref();
  wchar_t *const column = malloc(((size_t)c->text.count + 1) * sizeof *column);
  bool ok = column ? rest && item : out_of_memory();
  for (uint32_t position = 0; column && ok && position < width; position++) {
    wchar_t *end = column;
    for (uint32_t i = position; i < c->starts.count; i += width)
      for (span cell = cells_of(c, i, i + 1); cell.at < cell.end;) *end++ = *cell.at++;
    ok = add_string(rest, item, (span){column, end});
  }
  free(column);
  return ok && PL_unify_nil(rest);
}

static foreign_t plain_columns(const term_t lines, const term_t separator, const term_t blanks,
                               const term_t width_term, const term_t header_term,
                               const term_t columns) {
  const term_t rest = PL_copy_term_ref(lines), line = PL_new_term_ref();
  cutter c = {0};
  uint32_t width = 0;
  span header;
  bool ok = rest && line && get_cutter(separator, blanks, &c) &&
            get_count(width_term, UINT32_MAX, &width) && get_span(header_term, &header);
  while (ok && PL_get_list(rest, line, rest)) ok = cut_row(&c, line, width, header);
  return release(&c, ok && unify_columns(&c, width, columns));
}

/* ---- Reading a column */

static functor_t functor_cell;

typedef struct {
  span cell;
  term_t value;
} known_cell;

typedef struct {
  bool has_range, whole;
  double low, high;
  known_cell *known; /* with room for all the cells */
  uint32_t count;
  uint32_t *buckets; /* a place in `known`, from 1 */
  size_t mask;
  term_t values, others, line, item, text; /* two open lists, and scratch */
} column_reader;

static const wchar_t *after_digits(const wchar_t *at, const wchar_t *const end) {
  while (at < end && *at >= '0' && *at <= '9') at++;
  return at;
}

/* An integer must be exact as a double, and a leading zero may make it a name. */
static bool is_plain_number(const span cell, const bool whole) {
  enum { EXACT_DIGITS = 15 };
  const wchar_t *const start = cell.at + (cell.at < cell.end && *cell.at == '-');
  const wchar_t *const point = after_digits(start, cell.end);
  if (point == start) return false;
  if (point == cell.end) return point - start <= EXACT_DIGITS && *start != '0';
  return !whole && *point == '.' && point + 1 < cell.end &&
         after_digits(point + 1, cell.end) == cell.end;
}

static bool put_number(const column_reader *const r, const span cell, const term_t t) {
  char text[64];
  const size_t length = span_length(cell);
  if (!r->has_range || length >= sizeof text || !is_plain_number(cell, r->whole)) return false;
  for (size_t i = 0; i < length; i++) text[i] = (char)cell.at[i];
  text[length] = '\0';
  double number = 0;
  return PL_chars_to_term(text, t) && PL_get_float(t, &number) && number >= r->low &&
         number <= r->high;
}

static uint32_t *bucket_of(const column_reader *const r, const span cell) {
  uint64_t hash = 0;
  for (const wchar_t *code = cell.at; code < cell.end; code++)
    hash = (hash + (uint64_t)*code) * 0x9e3779b97f4a7c15U;
  for (size_t i = (size_t)(hash >> 32);; i++) {
    uint32_t *const bucket = &r->buckets[i & r->mask];
    if (*bucket == 0 || spans_equal(r->known[*bucket - 1].cell, cell)) return bucket;
  }
}

/* The variable that stands for all cells like this one, or 0 after an error. */
static term_t variable_for(column_reader *const r, const span cell) {
  uint32_t *const bucket = bucket_of(r, cell);
  if (*bucket != 0) return r->known[*bucket - 1].value;
  const known_cell next = {cell, PL_new_term_ref()};
  if (!next.value || !PL_put_variable(r->text) || !unify_span(r->text, cell) ||
      !PL_unify_list(r->others, r->item, r->others) ||
      !PL_unify_term(r->item, PL_FUNCTOR, functor_cell, PL_TERM, r->text, PL_TERM, r->line, PL_TERM,
                     next.value))
    return 0;
  r->known[r->count++] = next;
  *bucket = r->count;
  return next.value;
}

static bool read_cells(column_reader *const r, span column, const term_t lines) {
  while (column.at < column.end && PL_get_list(lines, r->line, lines)) {
    span cell = {column.at + 1, column.at + 1};
    while (cell.end < column.end && *cell.end != '\r') cell.end++;
    const term_t found = put_number(r, cell, r->text) ? r->text : variable_for(r, cell);
    if (!found || PL_exception(0) || !PL_unify_list(r->values, r->item, r->values) ||
        !PL_unify(r->item, found))
      return false;
    column.at = cell.end;
  }
  return PL_unify_nil(r->values) && PL_unify_nil(r->others);
}

static bool get_range(const term_t t, column_reader *const r) {
  static const char *const types[] = {"float", "integer"};
  uint32_t type = 0;
  r->has_range = PL_is_compound(t);
  if (!r->has_range) return true;
  if (!GET_CHOICE(argument_of(t, 1), types, &type)) return false;
  r->whole = type == 1;
  return PL_get_float_ex(argument_of(t, 2), &r->low) &&
         PL_get_float_ex(argument_of(t, 3), &r->high);
}

static foreign_t plain_values(const term_t column, const term_t lines, const term_t range,
                              const term_t values, const term_t others) {
  column_reader r = {.mask = 1,
                     .values = PL_copy_term_ref(values),
                     .others = PL_copy_term_ref(others),
                     .line = PL_new_term_ref(),
                     .item = PL_new_term_ref(),
                     .text = PL_new_term_ref()};
  const term_t rest = PL_copy_term_ref(lines);
  size_t count = 0, length = 0;
  wchar_t *text = NULL;
  if (!r.values || !r.others || !r.line || !r.item || !r.text || !rest || !get_range(range, &r) ||
      PL_skip_list(lines, 0, &count) != PL_LIST ||
      !PL_get_wchars(column, &length, &text, CVT_STRING | CVT_EXCEPTION | BUF_MALLOC))
    return FALSE;
  while (r.mask < 2 * count) r.mask = 2 * r.mask + 1;
  r.buckets = calloc(r.mask + 1, sizeof *r.buckets);
  r.known = malloc((count + 1) * sizeof *r.known);
  const bool ok =
      r.buckets && r.known ? read_cells(&r, (span){text, text + length}, rest) : out_of_memory();
  free(r.buckets);
  free(r.known);
  PL_free(text);
  return ok;
}

void install_scan(void) {
  static const char module[] = "dcsharp_scan";
  functor_cell = PL_new_functor(PL_new_atom("cell"), 3);
  PL_register_foreign_in_module(module, "first_code", 4, first_code, 0);
  PL_register_foreign_in_module(module, "plain_cells", 4, plain_cells, 0);
  PL_register_foreign_in_module(module, "plain_columns", 6, plain_columns, 0);
  PL_register_foreign_in_module(module, "plain_values", 5, plain_values, 0);
}

/* The tables of draws that an engine keeps, and their lines in a file. */
#include <SWI-Stream.h> /* before SWI-Prolog.h, which then declares what needs it */

#include "base/decimal.h"
#include "engine.h"

#include <stdlib.h>

/* Stores each run of equal rows once. The draws of an attempt that `auto` passes over are kept too,
 * and most of those tend to be repeats. */
bool keep_draws(engine *const e, packed *const cells, const uint32_t count, const uint32_t width) {
  uint32_t *const row_of = RESERVE(e->draws, 1) ? calloc(count, sizeof *row_of) : NULL;
  if (!row_of) return out_of_memory();
  const size_t size = width * sizeof *cells;
  size_t last = 0;
  for (size_t i = 1; i < count; i++) {
    if (memcmp(&cells[i * width], &cells[last * width], size) != 0 && ++last < i)
      memcpy(&cells[last * width], &cells[i * width], size);
    row_of[i] = (uint32_t)last;
  }
  discard_pages(&cells[(last + 1) * width], (count - last - 1) * size);
  e->draws.at[e->draws.count++] = (draw_table){cells, row_of, count, width};
  return true;
}

void forget_draws(const engine *const e) {
  for (uint32_t i = 0; i < e->draws.count; i++) {
    release_pages(e->draws.at[i].cells);
    free(e->draws.at[i].row_of);
  }
  free(e->draws.at);
}

typedef struct {
  draw_table table;
  uint32_t place;
} column;

static argument cell_at(const column *const c, const uint32_t draw) {
  return unpack(c->table.cells[(size_t)c->table.row_of[draw] * c->table.width + c->place]);
}

typedef struct {
  const engine *source;
  uint32_t lines, chain_length;
  term_t name_term; /* call(name_term, Constant, Text) gives the cell of what is no plain number */
  ARRAY(column) columns;
  ARRAY(char *) names; /* by the id of a term; NULL until it is met */
  ARRAY(char) line;
} writer;

static bool read_column(void *const context, const term_t t) {
  writer *const w = context;
  uint32_t number = 0, place = 0;
  if (!get_count(argument_of(t, 1), UINT32_MAX, &number) ||
      !get_count(argument_of(t, 2), UINT32_MAX, &place))
    return false;
  const draw_table *const table =
      number < w->source->draws.count ? &w->source->draws.at[number] : NULL;
  if (!table || place >= table->width || w->lines > table->count)
    return PL_domain_error("column", t);
  return APPEND(w->columns, ((column){*table, place})) || out_of_memory();
}

/* NULL after raising an error. The caller frees the text, with PL_free(). */
static char *ask_name(const writer *const w, const value x) {
  const fid_t frame = PL_open_foreign_frame();
  const term_t arguments = frame ? PL_new_term_refs(3) : 0;
  char *text = NULL;
  const bool named =
      arguments && PL_put_term(arguments, w->name_term) && unify_value(arguments + 1, x) &&
      PL_call_predicate(NULL, PL_Q_PASS_EXCEPTION, PL_predicate("call", 3, "system"), arguments) &&
      PL_get_chars(arguments + 2, &text, CVT_STRING | CVT_EXCEPTION | REP_UTF8 | BUF_MALLOC);
  if (frame) PL_close_foreign_frame(frame);
  return named ? text : NULL;
}

static bool add_text(writer *const w, const char *const text) {
  const size_t length = strlen(text);
  if (!RESERVE(w->line, length)) return out_of_memory();
  memcpy(&w->line.at[w->line.count], text, length);
  w->line.count += (uint32_t)length;
  return true;
}

static bool add_term(writer *const w, const value x) {
  const uint32_t id = term_id(x);
  while (w->names.count <= id)
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    if (!APPEND(w->names, NULL)) return out_of_memory();
  if (!w->names.at[id]) w->names.at[id] = ask_name(w, x);
  return w->names.at[id] && add_text(w, w->names.at[id]);
}

static bool add_value(writer *const w, const value x) {
  if (is_term(x)) return add_term(w, x);
  if (isinf(x.number)) return add_text(w, x.number > 0 ? "Inf" : "-Inf");
  if (!RESERVE(w->line, LONGEST_DECIMAL)) return out_of_memory();
  char *const start = &w->line.at[w->line.count];
  const char *const end =
      x.integer ? put_integer(start, (int64_t)x.number) : put_real(start, x.number);
  w->line.count += (uint32_t)(end - start);
  return true;
}

static bool add_cell(writer *const w, const argument x) {
  return (APPEND(w->line, ',') || out_of_memory()) && (!x.present || add_value(w, x.value));
}

static bool write_line(writer *const w, const uint32_t row, IOSTREAM *const out) {
  const uint32_t chain = row / w->chain_length + 1, place = row % w->chain_length + 1;
  w->line.count = 0;
  bool ok = add_value(w, (value){chain, true}) && add_cell(w, (argument){{place, true}, true});
  for (uint32_t i = 0; ok && i < w->columns.count; i++)
    ok = add_cell(w, cell_at(&w->columns.at[i], row));
  return ok && Sfwrite(w->line.at, 1, w->line.count, out) == w->line.count &&
         Sputcode('\n', out) >= 0 && PL_handle_signals() >= 0;
}

static foreign_t engine_write_draws(const term_t handle, const term_t columns, const term_t lines,
                                    const term_t chain_length, const term_t name_term,
                                    const term_t stream_term) {
  writer w = {.source = get_engine(handle), .name_term = name_term};
  IOSTREAM *out = NULL;
  bool ok = w.source && get_count(lines, UINT32_MAX, &w.lines) &&
            get_count(chain_length, UINT32_MAX, &w.chain_length) &&
            (w.chain_length > 0 || PL_domain_error("positive_integer", chain_length)) &&
            read_list(&w, columns, read_column) && PL_get_stream(stream_term, &out, SIO_OUTPUT);
  if (ok) {
    for (uint32_t row = 0; ok && row < w.lines; row++) ok = write_line(&w, row, out);
    ok = PL_release_stream(out) && ok;
  }
  for (uint32_t i = 0; i < w.names.count; i++) PL_free(w.names.at[i]);
  free((void *)w.names.at);
  free(w.columns.at);
  free(w.line.at);
  return ok;
}

void install_draws_file(void) {
  PL_register_foreign("engine_write_draws", 6, engine_write_draws, 0);
}

#include "tabulate.h"

#include <stdlib.h>

/* Once a tabulation has taken a few steps it remembers its short inputs, since a guard's diagram
 * may have far more paths than branches. */
enum { STEPS_UNREMEMBERED = 64, LONGEST_REMEMBERED = 256 };

enum { SIZE = offsetof(case_header, size) / sizeof(uint32_t), GUARD = CASE_HEADER - 1 };

/* The outcome of a test on the way to a context. */
typedef struct assumption {
  wire test;
  bool outcome;
  const struct assumption *earlier;
} assumption;

typedef struct {
  diagrams *d;
  const tabulation *how;
  numbers *inputs;
  uint64_t steps, skips;
  item_table known;
  numbers memory; /* a length, that many words of input, and the results */
} tabulator;

/* A test of one wire against a constant, as the side of the bound on which it gives 1. */
typedef struct {
  wire subject;
  double bound;
  bool above;
} threshold;

static threshold threshold_of(const circuit *const c, const wire test) {
  if (c->gates.at[test].op != OP_LESS) return (threshold){test, NAN, false};
  const wire *const in = wire_inputs(c, test);
  const bool above = wire_is_constant(c, in[0]);
  return (threshold){in[above], wire_constant(c, in[!above]), above};
}

/* Whether the tests assumed so far rule this outcome out. Else k ranges would make 2^k contexts. */
static bool ruled_out(const circuit *const c, const assumption *const last) {
  const threshold next = threshold_of(c, last->test);
  const bool above = next.above == last->outcome;
  for (const assumption *made = last->earlier; made; made = made->earlier) {
    const threshold old = threshold_of(c, made->test);
    if (old.subject != next.subject || (old.above == made->outcome) == above) continue;
    if (above ? next.bound > old.bound : next.bound < old.bound) return true;
    const bool may_tie = c->gates.at[old.subject].has_mass && !last->outcome && !made->outcome;
    if (next.bound == old.bound && !may_tie) return true;
  }
  return false;
}

static uint32_t first_decider(const tabulator *const t, const uint32_t *const input,
                              const uint32_t length) {
  uint32_t top = NO_DECIDER;
  for (uint32_t i = 0; i < t->how->shared; i++) top = first_of(top, top_decider(t->d, input[i]));
  for (uint32_t at = t->how->shared; at < length; at += CASE_HEADER + input[at + SIZE])
    for (uint32_t i = GUARD; i < CASE_HEADER + input[at + SIZE]; i++)
      top = first_of(top, top_decider(t->d, input[at + i]));
  return top;
}

/* Appends what is left of the last input, which starts at `first`, given an outcome. */
static void push_given(const tabulator *const t, const uint32_t first, const uint32_t decider,
                       const uint32_t outcome) {
  uint32_t *const words = t->inputs->at, at = first, count = t->inputs->count;
  const uint32_t end = count;
  while (at < first + t->how->shared)
    words[count++] = diagram_given(t->d, words[at++], decider, outcome);
  for (; at < end; at += CASE_HEADER + words[at + SIZE]) {
    if (diagram_given(t->d, words[at + GUARD], decider, outcome) == WIRE_ZERO) continue;
    for (uint32_t i = 0; i < CASE_HEADER + words[at + SIZE]; i++)
      words[count++] =
          i < GUARD ? words[at + i] : diagram_given(t->d, words[at + i], decider, outcome);
  }
  t->inputs->count = count;
}

/* Where the last input is remembered, or could be. NULL if it is not worth it. */
static table_place *place_for(tabulator *const t, const uint32_t first, uint32_t *const hash) {
  const uint32_t *const input = &t->inputs->at[first], length = t->inputs->count - first;
  if (t->steps < STEPS_UNREMEMBERED || length > LONGEST_REMEMBERED ||
      !diagrams_got(t->d, table_reserve(&t->known)))
    return NULL;
  uint64_t mixed = 0;
  for (uint32_t i = 0; i < length; i++) mixed = hash_more(mixed, input[i]);
  *hash = (uint32_t)mixed;
  table_place *place = NULL;
  while ((place = table_probe(&t->known, *hash, place))->item) {
    const uint32_t *const old = &t->memory.at[place->item - 1];
    if (old[0] == length && memcmp(old + 1, input, length * sizeof *input) == 0) break;
  }
  return place;
}

static void remember(tabulator *const t, const uint32_t first, const diagram *const results) {
  uint32_t hash = 0;
  table_place *const place = place_for(t, first, &hash);
  const uint32_t length = t->inputs->count - first;
  if (!place || place->item || !diagrams_got(t->d, RESERVE(t->memory, 1 + length + MOST_RESULTS)))
    return;
  table_fill(&t->known, place, hash, t->memory.count);
  t->memory.at[t->memory.count++] = length;
  for (uint32_t i = 0; i < length; i++) t->memory.at[t->memory.count++] = t->inputs->at[first + i];
  for (uint32_t r = 0; r < t->how->results; r++) t->memory.at[t->memory.count++] = results[r];
}

/* Of the last input, which starts at `first`. */
// NOLINTNEXTLINE(misc-no-recursion): diagram_descend() limits it
static void tabulate(tabulator *const t, const uint32_t first, const assumption *const assumed,
                     diagram *const results) {
  diagrams *const d = t->d;
  const uint32_t end = t->inputs->count, length = end - first, base = d->stack.count;
  const uint32_t top = first_decider(t, &t->inputs->at[first], length), width = t->how->results;
  if (top == NO_DECIDER) {
    d->work += 1 + length / 2;
    t->how->leaf(t->how->context, &t->inputs->at[first], length, results);
    return;
  }
  uint32_t hash = 0;
  const table_place *const place = place_for(t, first, &hash);
  if (place && place->item) {
    memcpy(results, &t->memory.at[place->item + length], width * sizeof *results);
    return;
  }
  const uint32_t count = outcomes_of(d, top);
  const bool is_test = top & TEST_BIT;
  if (!diagrams_got(d, RESERVE(*t->inputs, length)) || !diagram_descend(d, count * width)) return;
  const uint64_t skips = t->skips;
  bool skipped = false;
  t->steps++;
  for (uint32_t k = 0; k < count && !diagrams_failed(d); k++) {
    const assumption next = {top ^ TEST_BIT, k, assumed};
    if (is_test && !skipped && ruled_out(&d->wires, &next)) {
      skipped = true;
      t->skips++;
      continue;
    }
    d->work += length / (CASE_HEADER * SCANS_PER_STEP);
    push_given(t, first, top, k);
    tabulate(t, end, is_test ? &next : NULL, results);
    t->inputs->count = end;
    for (uint32_t r = 0; r < width; r++) d->stack.at[base + r * count + k] = results[r];
  }
  for (uint32_t r = 0; r < width && !skipped && !diagrams_failed(d); r++) {
    const diagram *const children = &d->stack.at[base + r * count];
    results[r] = is_test ? diagram_choose(d, top ^ TEST_BIT, children[1], children[0])
                         : diagram_switch(d, top, children);
  }
  diagram_ascend(d, base);
  if (t->skips == skips) remember(t, first, results); /* else it rests on the assumptions */
}

void diagram_tabulate(diagrams *const d, const tabulation *const how, numbers *const input,
                      diagram *const results) {
  tabulator t = {.d = d, .how = how, .inputs = input};
  for (uint32_t r = 0; r < how->results; r++) results[r] = WIRE_FAULT;
  if (!diagrams_failed(d)) tabulate(&t, 0, NULL, results);
  input->count = 0;
  table_release(&t.known);
  free(t.memory.at);
}

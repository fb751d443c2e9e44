#include "corpus.h"

#include <stdlib.h>

bool corpus_close_piece(corpus *const all, piece draft) {
  const uint32_t *const words = &all->words.at[draft.first];
  draft.length = all->words.count - draft.first;
  uint64_t hash = draft.length;
  for (uint32_t i = 0; i < draft.length; i++) hash = hash_more(hash, words[i]);
  if (!table_reserve(&all->known)) return false;
  table_place *place = NULL;
  while ((place = table_probe(&all->known, (uint32_t)hash, place))->item) {
    piece *const twin = &all->pieces.at[place->item - 1];
    if (twin->length == draft.length &&
        memcmp(&all->words.at[twin->first], words, draft.length * sizeof *words) == 0) {
      twin->count += draft.count;
      all->words.count = draft.first;
      return true;
    }
  }
  if (!APPEND(all->pieces, draft)) return false;
  table_fill(&all->known, place, (uint32_t)hash, all->pieces.count - 1);
  return true;
}

void corpus_release(corpus *const all) {
  free(all->words.at);
  free(all->pieces.at);
  free((void *)all->families.at);
  table_release(&all->known);
  *all = (corpus){0};
}

typedef struct {
  const corpus *all;
  const uint32_t *next, *node_of;
  network *net;
  uint32_t node_shift, slot_shift;
  ARRAY(literal) literals;
} decoder;

static literal read_literal(decoder *const d) {
  const uint32_t payload = payload_of(*d->next++), slot = payload >> 1;
  const literal l = (literal)(slot == TRUE_LITERAL ? slot : slot + d->slot_shift);
  return payload & 1 ? -l : l;
}

static operand read_operand(decoder *const d) {
  const uint32_t word = *d->next++, payload = payload_of(word);
  if (tag_of(word) == WORD_NODE) return (operand){.node = payload + d->node_shift};
  if (tag_of(word) == WORD_PARAMETER) return (operand){.node = d->node_of[payload]};
  const uint32_t kind = payload % CONSTANT_KINDS, small = payload / CONSTANT_KINDS;
  operand x = {.constant = {small, kind == SMALL_INTEGER || kind == ANY_INTEGER}};
  if (kind == SMALL_INTEGER || kind == FLOAT_ZERO) return x;
  uint64_t pattern = 0;
  for (int i = 0; i < DOUBLE_WORDS; i++) pattern |= (uint64_t)*d->next++ << i * BITS_PER_WORD;
  memcpy(&x.constant.number, &pattern, sizeof pattern);
  return x;
}

static bool read_instance(decoder *const d) {
  instance fired = {.when = read_literal(d), .first_choice = d->net->choices.count};
  fired.kind = (distribution_kind)d->next[0];
  if (fired.kind == PARAMETRIC) fired.family = d->all->families.at[d->next[1]];
  fired.choices = d->next[2];
  d->next += 3;
  if (!RESERVE(d->net->choices, fired.choices)) return false;
  for (uint32_t i = 0; i < fired.choices; i++) {
    choice row = {.weight = read_operand(d)};
    row.value = read_operand(d);
    /* The builder takes the logarithm again. */
    if (fired.kind == MASS) row.weight.constant.number = exp(row.weight.constant.number);
    d->net->choices.at[d->net->choices.count++] = row;
  }
  return APPEND(d->net->instances, fired);
}

static bool read_node(decoder *const d) {
  const uint32_t header = d->next[0], count = d->next[3];
  node draft = {.kind = (node_kind)(header & 15),
                .rule = (combining_rule)(header >> HEADER_RULE & 7),
                .lenient = header >> HEADER_LENIENT & 1,
                .op = (operation)(header >> HEADER_OP),
                .values = d->next[1],
                .slots = d->next[2]};
  d->next += 4;
  uint32_t slot = 0;
  if (draft.kind == AND || draft.kind == OR) {
    if (!RESERVE(d->literals, count)) return false;
    for (uint32_t i = 0; i < count; i++) d->literals.at[i] = read_literal(d);
    return network_add_junction(d->net, draft.kind, d->literals.at, count, &slot);
  }
  draft.first = has_instances(&draft) ? d->net->instances.count : d->net->entries.count;
  if (has_instances(&draft)) draft.observed = read_operand(d);
  for (uint32_t i = 0; i < count; i++) {
    if (has_instances(&draft)) {
      if (!read_instance(d)) return false;
      continue;
    }
    entry next = {.when = read_literal(d)};
    next.value = read_operand(d);
    if (!APPEND(d->net->entries, next)) return false;
  }
  return network_add(d->net, draft, &slot);
}

static bool add_parameter(network *const net) {
  const node draft = {.kind = VARIABLE, .first = net->instances.count};
  const instance only = {.when = TRUE_LITERAL,
                         .kind = PARAMETRIC,
                         .family = gaussian_family,
                         .first_choice = net->choices.count,
                         .choices = 2};
  const choice mean = {0}, variance = {.weight.constant.number = 1};
  uint32_t slot = 0;
  return APPEND(net->choices, mean) && APPEND(net->choices, variance) &&
         APPEND(net->instances, only) && network_add(net, draft, &slot);
}

bool corpus_network(const corpus *const all, const uint32_t *const pieces, const uint32_t count,
                    const uint32_t parameter_count, const uint32_t *const node_of,
                    part *const out) {
  network *const net = network_new();
  *out = (part){.net = net};
  decoder d = {.all = all, .node_of = node_of, .net = net};
  bool ok = net != NULL;
  for (uint32_t i = 0; ok && i < parameter_count; i++) ok = add_parameter(net);
  for (uint32_t i = 0; ok && i < count; i++) {
    const piece *const own = &all->pieces.at[pieces[i]];
    d.next = &all->words.at[own->first];
    d.node_shift = net->nodes.count;
    d.slot_shift = net->slot_owners.count - FIRST_PIECE_SLOT;
    for (const uint32_t *const end = d.next + own->length; ok && d.next < end;)
      ok = read_node(&d) && (net->nodes.at[net->nodes.count - 1].kind != OBSERVED ||
                             APPEND(out->evidence, net->nodes.count - 1));
  }
  free(d.literals.at);
  return ok;
}

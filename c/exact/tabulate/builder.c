#include "builder.h"

static uint32_t finished(builder *const b, const bool stored) {
  b->failed = !stored;
  return stored ? b->net->nodes.count - 1 : CONSTANT;
}

uint32_t build_junction(builder *const b, const node_kind kind, const literal *const literals,
                        const uint32_t count) {
  uint32_t slot = 0;
  return finished(b, !b->failed && network_add_junction(b->net, kind, literals, count, &slot));
}

literal build_both(builder *const b, const literal first, const literal second) {
  if (first == TRUE_LITERAL) return second;
  if (second == TRUE_LITERAL) return first;
  return slot_of(b, build_junction(b, AND, (literal[]){first, second}, 2), 0);
}

void put_entry(builder *const b, const literal when, const operand x) {
  b->failed = b->failed || !APPEND(b->net->entries, ((entry){when, x}));
}

uint32_t build_node(builder *const b, const node draft) {
  uint32_t slot = 0;
  const uint32_t id = finished(b, !b->failed && network_add(b->net, draft, &slot));
  if (!b->failed && draft.name != 0) b->net->nodes.at[id].name = draft.name;
  return id;
}

uint32_t build_binary(builder *const b, const node_kind kind, const operation op, const operand x,
                      const operand y) {
  const node draft = {.kind = kind, .op = op, .first = b->net->entries.count};
  put_entry(b, TRUE_LITERAL, x);
  put_entry(b, TRUE_LITERAL, y);
  return build_node(b, draft);
}

void put_instance(builder *const b, instance fired, const choice *const rows) {
  fired.first_choice = b->net->choices.count;
  b->failed = b->failed || !APPEND(b->net->instances, fired);
  for (uint32_t i = 0; i < fired.choices; i++)
    b->failed = b->failed || !APPEND(b->net->choices, rows[i]);
}

static const operand ONE = {.constant = {1, false}};

void put_bernoulli(builder *const b, const literal when, const operand p, const value if_true,
                   const value if_false) {
  put_instance(
      b, (instance){.when = when, .kind = BERNOULLI, .choices = 2},
      (choice[]){{.weight = p, .value = {.constant = if_true}}, {.value = {.constant = if_false}}});
}

void put_certain(builder *const b, const literal when, const operand x) {
  put_instance(b, (instance){.when = when, .kind = TABLE, .choices = 1},
               &(choice){.weight = ONE, .value = x});
}

void put_weightless(builder *const b, const literal when) {
  put_instance(b, (instance){.when = when, .kind = MASS, .choices = 1}, &(choice){.weight = ONE});
}

void put_copy(builder *const b, const literal when, instance original, const bool own_values) {
  network *const net = b->net;
  b->failed = b->failed || !RESERVE(net->choices, original.choices + 1);
  if (b->failed) return;
  original.when = when;
  original.like_next = false;
  put_instance(b, original, &net->choices.at[original.first_choice]);
  if (b->failed) return;
  choice *const rows = &net->choices.at[net->choices.count - original.choices];
  /* The network holds the log of a mass, and will take it again. */
  if (original.kind == MASS) rows->weight.constant.number = exp(rows->weight.constant.number);
  for (uint32_t i = 0; !own_values && i < original.choices; i++)
    rows[i].value = integer_operand(i + 1);
}

void build_in_place(builder *const b, const uint32_t id) {
  if (b->failed) return;
  node made = b->net->nodes.at[--b->net->nodes.count];
  b->net->slot_owners.count = made.slot;
  made.slot = b->net->nodes.at[id].slot;
  made.name = b->net->nodes.at[id].name;
  b->net->nodes.at[id] = made;
}

/* Appends nodes to a network. After a failed allocation it does nothing, so that a caller can write
 * a whole construction and test `failed` once. */
#ifndef DCS_EXACT_BUILDER_H
#define DCS_EXACT_BUILDER_H

#include "network/network.h"

typedef struct {
  network *net;
  bool failed;
} builder;

/* Each of these that makes a node returns its id. */
uint32_t build_junction(builder *b, node_kind kind, const literal *literals, uint32_t count);

/* A node takes the entries or instances from `draft.first` on. */
void put_entry(builder *b, literal when, operand x);
uint32_t build_node(builder *b, node draft);
uint32_t build_binary(builder *b, node_kind kind, operation op, operand x, operand y);

void put_instance(builder *b, instance fired, const choice *rows);
void put_bernoulli(builder *b, literal when, operand p, value if_true, value if_false);
void put_certain(builder *b, literal when, operand x);
void put_weightless(builder *b, literal when);

/* With `own_values` false, the copy is a Bernoulli with the values 1 and 2. */
void put_copy(builder *b, literal when, instance original, bool own_values);

/* Makes the last node the new definition of `id`, and takes it off the end. */
void build_in_place(builder *b, uint32_t id);

literal build_both(builder *b, literal first, literal second);

/* A draft of an RV or observation that can stand in for `whole`. */
static inline node twin_draft(const builder *const b, const node *const whole,
                              const combining_rule rule) {
  return (node){.kind = whole->kind,
                .rule = rule,
                .values = whole->values,
                .observed = whole->observed,
                .name = whole->name,
                .first = b->net->instances.count};
}

/* Slot `offset` of a node. */
static inline literal slot_of(const builder *const b, const uint32_t id, const uint32_t offset) {
  return b->failed ? TRUE_LITERAL : (literal)(b->net->nodes.at[id].slot + offset);
}

static inline operand integer_operand(const double x) {
  return (operand){.constant = {x, true}};
}

#endif

#include "cut.h"

#include <stdlib.h>

/* What depends on parameters alone is copied into each piece that reads it. Past this depth it
 * joins them instead, or a long recursion would be copied once for each of its steps. */
enum { DEEPEST_COPY = 64 };

enum { FEW = 24 }; /* up to which an insertion sort beats qsort(), and a sort beats a scan */

/* What is known of one node. */
typedef struct {
  uint32_t parameter; /* its number plus 1, or 0 */
  uint32_t world;     /* the fields below are valid in this world alone */
  bool given;         /* a cell observes it */
  bool live;          /* the evidence still reads it after folding */
  bool joins;         /* its readers belong to one piece */
  bool folded;        /* its readers read `holds` and `meaning` instead */
  literal holds;
  operand meaning;
  uint32_t first_word, end_word, depth;
  uint32_t leader, first_root, next_root; /* union-find, and the list of observations in a set */
  uint32_t piece, own_node, own_slot;     /* the last piece that took it, and its numbers there */
} trace;

struct cutter {
  const network *net;
  corpus *into;
  trace *traces;
  uint32_t world, piece;
  numbers roots, reached, members;
  numbers words; /* of the live nodes, which still have their numbers in `net` */
  bool failed;
};

cutter *cutter_new(const network *const net, corpus *const into) {
  cutter *const c = calloc(1, sizeof *c);
  if (!c) return NULL;
  *c = (cutter){.net = net, .into = into, .traces = calloc(net->nodes.count, sizeof *c->traces)};
  if (c->traces && net->slot_owners.count < 1U << (TAG_SHIFT - 1)) return c;
  cutter_free(c);
  return NULL;
}

void cutter_free(cutter *const c) {
  if (!c) return;
  free(c->traces);
  free(c->roots.at);
  free(c->reached.at);
  free(c->members.at);
  free(c->words.at);
  free(c);
}

void cutter_name_parameter(cutter *const c, const uint32_t id, const uint32_t parameter) {
  c->traces[id].parameter = parameter + 1;
}

bool takes_cell(const network *const net, const uint32_t id) {
  const node *const n = &net->nodes.at[id];
  bool takes = n->kind == VARIABLE;
  for (uint32_t i = 0; takes && !n->values && i < n->count; i++)
    takes = net->instances.at[n->first + i].kind == PARAMETRIC;
  return takes;
}

static void push(cutter *const c, numbers *const list, const uint32_t item) {
  c->failed |= !APPEND(*list, item);
}

static int by_number(const void *const a, const void *const b) {
  const uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
  return (x > y) - (x < y);
}

static void sort_numbers(numbers *const list) {
  if (list->count > FEW) qsort(list->at, list->count, sizeof *list->at, by_number);
  for (uint32_t i = 1; i < list->count; i++) {
    const uint32_t item = list->at[i];
    uint32_t j = i;
    for (; j > 0 && list->at[j - 1] > item; j--) list->at[j] = list->at[j - 1];
    list->at[j] = item;
  }
}

/* ---- Finding the nodes of a world, and folding its values in */

static void reach(cutter *const c, const uint32_t id) {
  trace *const own = &c->traces[id];
  if (id == CONSTANT || own->world == c->world || own->parameter) return;
  *own = (trace){.world = c->world, .leader = id};
  push(c, &c->reached, id);
}

static void reach_ancestors(cutter *const c) {
  const network *const net = c->net;
  for (uint32_t i = 0; i < c->reached.count; i++) {
    const node *const n = &net->nodes.at[c->reached.at[i]];
    for (uint32_t j = 0; j < n->steps; j++) reach(c, net->steps.at[n->first_step + j].node);
  }
  if (c->failed || c->reached.count < net->nodes.count / FEW) {
    sort_numbers(&c->reached);
    return;
  }
  c->reached.count = 0;
  for (uint32_t id = CONSTANT + 1; id < net->nodes.count; id++)
    if (c->traces[id].world == c->world) c->reached.at[c->reached.count++] = id;
}

static literal truth(const bool holds) {
  return holds ? TRUE_LITERAL : -TRUE_LITERAL;
}

static literal folded_literal(const cutter *const c, const literal l) {
  const uint32_t id = literal_node(c->net, l);
  const trace *const own = &c->traces[id];
  if (!own->folded && !own->parameter) return l;
  const node *const n = &c->net->nodes.at[id];
  const uint32_t place = (uint32_t)abs(l) - n->slot;
  const operand *const x = &own->meaning;
  literal meant = own->holds;
  if (own->parameter)
    meant = truth(place == 0);
  else if (place > 0 && n->values)
    meant = truth(x->constant.number == place);
  else if (place > 0 && x->node != CONSTANT && !c->traces[x->node].parameter)
    meant = (literal)(c->net->nodes.at[x->node].slot + place);
  else if (place > 0)
    meant = truth(x->constant.integer);
  return l < 0 ? -meant : meant;
}

static operand folded_operand(const cutter *const c, const operand *const x) {
  return c->traces[x->node].folded ? c->traces[x->node].meaning : *x;
}

static void fold_to(trace *const own, const literal holds, const operand meaning) {
  own->folded = true;
  own->holds = holds;
  own->meaning = meaning;
}

/* A junction's steps keep the lanes that are still undecided. */
static void fold_junction(const cutter *const c, const node *const n, trace *const own) {
  literal undecided = TRUE_LITERAL;
  uint32_t open = 0;
  for (uint32_t i = 0; i < n->steps && undecided != -TRUE_LITERAL; i++) {
    const literal l = folded_literal(c, c->net->steps.at[n->first_step + i].keep);
    if (l == TRUE_LITERAL) continue;
    undecided = l;
    open++;
  }
  if (open < 2 || undecided == -TRUE_LITERAL)
    fold_to(own, n->kind == AND ? undecided : -undecided, (operand){0});
}

static void fold_select(const cutter *const c, const node *const n, trace *const own) {
  for (uint32_t i = 0; i < n->count; i++) {
    const entry *const e = &c->net->entries.at[n->first + i];
    const literal when = folded_literal(c, e->when);
    if (when == TRUE_LITERAL) fold_to(own, when, folded_operand(c, &e->value));
    if (when != -TRUE_LITERAL) return;
  }
  fold_to(own, -TRUE_LITERAL, (operand){0});
}

/* A variable that merely names a computed value. */
static void fold_name(const cutter *const c, const node *const n, trace *const own) {
  const instance *only = NULL;
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &c->net->instances.at[n->first + i];
    const literal when = folded_literal(c, fired->when);
    if (when == -TRUE_LITERAL) continue;
    if (only || when != TRUE_LITERAL) return;
    only = fired;
  }
  if (only && only->kind == TABLE && only->choices == 1 && only->constant)
    fold_to(own, TRUE_LITERAL, folded_operand(c, &c->net->choices.at[only->first_choice].value));
}

static void fold_node(const cutter *const c, const uint32_t id) {
  const node *const n = &c->net->nodes.at[id];
  trace *const own = &c->traces[id];
  if (n->kind == AND || n->kind == OR) fold_junction(c, n, own);
  if (n->kind == SELECT) fold_select(c, n, own);
  if (n->kind == VARIABLE && !n->values && !own->given) fold_name(c, n, own);
}

/* ---- Writing the live nodes, which makes live all that they read */

static void write_word(cutter *const c, const uint32_t word) {
  push(c, &c->words, word);
}

static void write_literal(cutter *const c, const literal l) {
  c->traces[literal_node(c->net, l)].live = true;
  write_word(c, tagged(WORD_LITERAL, (uint32_t)abs(l) << 1 | (l < 0)));
}

static void write_constant(cutter *const c, const value x) {
  const uint64_t pattern = double_bits(x.number);
  if (x.integer && x.number >= 0 && x.number < 1 << BITS_PER_WORD) {
    write_word(c, (uint32_t)x.number * CONSTANT_KINDS + SMALL_INTEGER);
  } else if (pattern == 0) {
    write_word(c, FLOAT_ZERO);
  } else {
    write_word(c, x.integer ? ANY_INTEGER : ANY_FLOAT);
    for (int i = 0; i < DOUBLE_WORDS; i++)
      write_word(c, (uint32_t)(pattern >> i * BITS_PER_WORD) & ((1U << BITS_PER_WORD) - 1));
  }
}

static void write_operand(cutter *const c, const operand *const written) {
  const operand x = folded_operand(c, written);
  trace *const read = &c->traces[x.node];
  if (x.node == CONSTANT) {
    write_constant(c, x.constant);
  } else if (read->parameter) {
    write_word(c, tagged(WORD_PARAMETER, read->parameter - 1));
  } else {
    read->live = true;
    write_word(c, tagged(WORD_NODE, x.node));
  }
}

static uint32_t family_number(cutter *const c, const family *const kind) {
  uint32_t i = 0;
  while (i < c->into->families.count && c->into->families.at[i] != kind) i++;
  // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
  if (i == c->into->families.count) c->failed |= !APPEND(c->into->families, kind);
  return i;
}

/* Each of these three gives the count for the node's header. */
static uint32_t write_instances(cutter *const c, const node *const n) {
  uint32_t count = 0;
  for (uint32_t i = 0; i < n->count; i++) {
    const instance *const fired = &c->net->instances.at[n->first + i];
    const literal when = folded_literal(c, fired->when);
    if (when == -TRUE_LITERAL) continue;
    count++;
    write_literal(c, when);
    write_word(c, fired->kind);
    write_word(c, fired->kind == PARAMETRIC ? family_number(c, fired->family) : 0);
    write_word(c, fired->choices);
    for (uint32_t j = 0; j < fired->choices; j++) {
      write_operand(c, &c->net->choices.at[fired->first_choice + j].weight);
      write_operand(c, &c->net->choices.at[fired->first_choice + j].value);
    }
  }
  return count;
}

static uint32_t write_junction(cutter *const c, const node *const n) {
  uint32_t count = 0;
  for (uint32_t i = 0; i < n->steps; i++) {
    const literal undecided = folded_literal(c, c->net->steps.at[n->first_step + i].keep);
    if (undecided == TRUE_LITERAL) continue;
    count++;
    write_literal(c, n->kind == AND ? undecided : -undecided);
  }
  return count;
}

static uint32_t write_entries(cutter *const c, const node *const n) {
  for (uint32_t i = 0; i < n->count; i++) {
    const entry *const e = &c->net->entries.at[n->first + i];
    const literal when = folded_literal(c, e->when);
    write_literal(c, when);
    write_operand(c,
                  when == -TRUE_LITERAL && e->value.node != CONSTANT ? &(operand){0} : &e->value);
  }
  return n->count;
}

static uint32_t slots_of(const cutter *const c, const uint32_t id) {
  return c->traces[id].given ? 2 : c->net->nodes.at[id].slots;
}

static void write_node(cutter *const c, const uint32_t id) {
  const node *const n = &c->net->nodes.at[id];
  trace *const own = &c->traces[id];
  own->first_word = c->words.count;
  write_word(c, (uint32_t)(own->given ? OBSERVED : n->kind) | (uint32_t)n->rule << HEADER_RULE |
                    (uint32_t)n->lenient << HEADER_LENIENT | (uint32_t)n->op << HEADER_OP);
  write_word(c, own->given ? 0 : n->values);
  write_word(c, slots_of(c, id));
  const uint32_t count_word = c->words.count;
  write_word(c, 0);
  if (has_instances(n)) write_operand(c, own->given ? &own->meaning : &n->observed);
  if (n->kind == OUTPUT) write_operand(c, &(operand){.node = c->net->steps.at[n->first_step].node});
  const uint32_t count = has_instances(n)                  ? write_instances(c, n)
                         : n->kind == AND || n->kind == OR ? write_junction(c, n)
                                                           : write_entries(c, n);
  if (!c->failed) c->words.at[count_word] = count;
  own->end_word = c->words.count;
}

/* ---- Joining them into pieces */

/* CONSTANT if the word reads no node. */
static uint32_t node_read_by(const cutter *const c, const uint32_t word) {
  if (tag_of(word) == WORD_LITERAL) return c->net->slot_owners.at[payload_of(word) >> 1];
  return tag_of(word) == WORD_NODE ? payload_of(word) : CONSTANT;
}

static uint32_t leader_of(const cutter *const c, uint32_t id) {
  trace *const traces = c->traces;
  while (traces[id].leader != id) id = traces[id].leader = traces[traces[id].leader].leader;
  return id;
}

static void join_reads(const cutter *const c, const uint32_t id) {
  trace *const own = &c->traces[id];
  for (uint32_t i = own->first_word; i < own->end_word; i++) {
    const uint32_t read = node_read_by(c, c->words.at[i]);
    if (read == CONSTANT) continue;
    if (c->traces[read].depth >= own->depth) own->depth = c->traces[read].depth + 1;
    if (!c->traces[read].joins) continue;
    own->joins = true;
    c->traces[leader_of(c, id)].leader = leader_of(c, read);
  }
  own->joins |= c->net->nodes.at[id].kind == VARIABLE || own->depth > DEEPEST_COPY;
}

static void add_member(cutter *const c, const uint32_t id) {
  if (id == CONSTANT || c->traces[id].piece == c->piece) return;
  c->traces[id].piece = c->piece;
  push(c, &c->members, id);
}

static void find_members(cutter *const c, const uint32_t first_root) {
  c->piece++;
  c->members.count = 0;
  for (uint32_t id = first_root; id != CONSTANT; id = c->traces[id].next_root) add_member(c, id);
  for (uint32_t i = 0; i < c->members.count; i++) {
    const trace *const own = &c->traces[c->members.at[i]];
    for (uint32_t j = own->first_word; j < own->end_word; j++)
      add_member(c, node_read_by(c, c->words.at[j]));
  }
  sort_numbers(&c->members);
}

static uint32_t renumbered(const cutter *const c, const uint32_t word) {
  const uint32_t id = node_read_by(c, word);
  if (id == CONSTANT) return word;
  if (tag_of(word) == WORD_NODE) return tagged(WORD_NODE, c->traces[id].own_node);
  return word - 2 * c->net->nodes.at[id].slot + 2 * c->traces[id].own_slot;
}

static void describe(const cutter *const c, const uint32_t id, piece *const draft) {
  const node *const n = &c->net->nodes.at[id];
  draft->calls_prolog |= n->kind == CALL;
  if (n->kind != VARIABLE || c->traces[id].given) return;
  draft->hidden = true;
  for (uint32_t i = 0; !n->values && i < n->count; i++) {
    const instance *const fired = &c->net->instances.at[n->first + i];
    draft->continuous |= fired->kind == PARAMETRIC && fired->family->continuous;
  }
}

static bool write_piece(cutter *const c, const uint32_t first_root, const example *const seen) {
  find_members(c, first_root);
  numbers *const out = &c->into->words;
  piece draft = {.first = out->count,
                 .count = seen->count,
                 .from = {seen->number, c->net->nodes.at[first_root].name}};
  uint32_t slot = FIRST_PIECE_SLOT;
  for (uint32_t i = 0; i < c->members.count; i++) {
    trace *const own = &c->traces[c->members.at[i]];
    own->own_node = i;
    own->own_slot = slot;
    slot += slots_of(c, c->members.at[i]);
    describe(c, c->members.at[i], &draft);
    if (!RESERVE(*out, own->end_word - own->first_word)) return false;
    for (uint32_t j = own->first_word; j < own->end_word; j++)
      out->at[out->count++] = renumbered(c, c->words.at[j]);
  }
  return !c->failed && corpus_close_piece(c->into, draft);
}

static trace *add_root(cutter *const c, const uint32_t id) {
  reach(c, id);
  if (!c->traces[id].live) push(c, &c->roots, id);
  c->traces[id].live = true;
  return &c->traces[id];
}

bool cut_example(cutter *const c, const example *const seen) {
  c->world++;
  c->roots.count = c->reached.count = c->words.count = 0;
  for (uint32_t i = 0; i < seen->evidence.count; i++) add_root(c, seen->evidence.at[i]);
  for (uint32_t i = 0; i < seen->cells.count; i++) {
    trace *const own = add_root(c, seen->cells.at[i].node);
    own->given = true;
    fold_to(own, TRUE_LITERAL, (operand){.constant = seen->cells.at[i].seen});
  }
  reach_ancestors(c);
  if (c->failed) return false;
  const uint32_t *const reached = c->reached.at;
  for (uint32_t i = 0; i < c->reached.count; i++) fold_node(c, reached[i]);
  for (uint32_t i = c->reached.count; i-- > 0;)
    if (c->traces[reached[i]].live) write_node(c, reached[i]);
  if (c->failed) return false;
  for (uint32_t i = 0; i < c->reached.count; i++)
    if (c->traces[reached[i]].live) join_reads(c, reached[i]);
  for (uint32_t i = c->roots.count; i-- > 0;) {
    trace *const leader = &c->traces[leader_of(c, c->roots.at[i])];
    c->traces[c->roots.at[i]].next_root = leader->first_root;
    leader->first_root = c->roots.at[i];
  }
  for (uint32_t i = 0; i < c->roots.count; i++) {
    const uint32_t root = c->roots.at[i];
    if (c->traces[leader_of(c, root)].first_root == root && !write_piece(c, root, seen))
      return false;
  }
  return true;
}

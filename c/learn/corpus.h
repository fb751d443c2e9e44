/* All the data that learning reads, as *pieces*: evidence that shares unobserved RVs, with all that
 * it reads. Given the parameters, pieces are independent. Equal ones are kept once, with a count.
 *
 * A piece is a string of words, each a tag and a payload. Its nodes count from 0 and its slots from
 * FIRST_PIECE_SLOT, and parameters have their numbers in the whole corpus.
 *
 *   Node       a header; values; slots; count; then its
 *              literals (and, or), Literal Operand pairs, or Operand and Instances
 *   Instance   Literal, kind, family, rows, and two Operands for each row
 *   Operand    a node; a parameter; or a constant: a header, and maybe the bits of a double */
#ifndef DCS_CORPUS_H
#define DCS_CORPUS_H

#include "base/hash_table.h"
#include "network/part.h"

typedef enum { WORD_PLAIN, WORD_NODE, WORD_PARAMETER, WORD_LITERAL } word_tag;
enum { TAG_SHIFT = 30, FIRST_PIECE_SLOT = TRUE_LITERAL + 1 };
enum { SMALL_INTEGER, ANY_FLOAT, ANY_INTEGER, FLOAT_ZERO, CONSTANT_KINDS };
enum { DOUBLE_WORDS = 3, BITS_PER_WORD = 22 };
enum { HEADER_KIND = 0, HEADER_RULE = 4, HEADER_LENIENT = 7, HEADER_OP = 8 /* lowest bits */ };

static inline uint32_t tagged(const word_tag tag, const uint32_t payload) {
  return (uint32_t)tag << TAG_SHIFT | payload;
}

static inline word_tag tag_of(const uint32_t word) {
  return (word_tag)(word >> TAG_SHIFT);
}

static inline uint32_t payload_of(const uint32_t word) {
  return word & ((1U << TAG_SHIFT) - 1);
}

/* Where a piece was first met: the caller's number for a world, and the slot of an observation. */
typedef struct {
  uint32_t world, slot;
} origin;

typedef struct {
  uint32_t first, length; /* its words */
  double count;
  origin from;
  bool hidden, continuous; /* it has an unobserved RV; one that may have a density */
  bool calls_prolog;
} piece;

typedef struct {
  numbers words;
  ARRAY(piece) pieces;
  ARRAY(const family *) families;
  item_table known;
} corpus;

/* Takes the words from `draft.first` on as a piece. False when out of memory. */
bool corpus_close_piece(corpus *all, piece draft);
void corpus_release(corpus *all);

/* Builds one part from the listed pieces. Its first `parameter_count` nodes are Gaussians that
 * stand for parameters, and `node_of` gives them by parameter. Release `out` in any case. False
 * when out of memory. */
bool corpus_network(const corpus *all, const uint32_t *pieces, uint32_t count,
                    uint32_t parameter_count, const uint32_t *node_of, part *out);

#endif

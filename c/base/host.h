/* What the engine asks of the program that runs it. Only the calling thread may ask. Each hook
 * returns false to stop the run, having recorded why on its own side. */
#ifndef DCS_HOST_H
#define DCS_HOST_H

#include "value.h"

typedef struct {
  value value;
  bool present;
} argument;

typedef enum {
  ASK_OPERATION,         /* subject: an operation that doubles cannot do exactly */
  ASK_LENIENT_OPERATION, /* the same, with NaN in place of an error */
  ASK_GOAL,              /* subject: a goal's number */
  ASK_BAD_PARAMETER,     /* subject: a node's name; arguments: the tag, then the weights */
  ASK_INFINITE_DENSITY   /* subject: a node's name */
} question_kind;

/* As a question's `block`: equal terms get equal ids, which last as long as the query. */
#define LASTING_ERA UINT64_MAX

typedef struct {
  question_kind kind;
  uint32_t subject;
  uint64_t block; /* terms made for an earlier block may be forgotten */
  const argument *arguments;
  uint32_t argument_count;
  value *answers; /* room for `most` solutions of `width` values */
  uint32_t most, width, solutions;
  bool guarded, faulted; /* if `guarded`, an error of the model only sets `faulted` */
} question;

typedef struct {
  bool (*ask)(question *q);
  bool (*may_continue)(void);
  void (*show_progress)(const char *stage, double done);
  uint64_t (*work_done)(void); /* on this thread's questions so far, in counted nanoseconds */
} host;

typedef enum { DONE, STOPPED, NEEDS_HOST, NO_MEMORY, FAULTED } outcome;

#endif

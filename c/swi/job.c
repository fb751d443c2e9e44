#include "job.h"

/* One of the pointers is set. With `choices`, `count` gets the place of the value among them. */
typedef struct {
  const char *name;
  bool *flag;
  uint32_t *count;
  uint64_t *large;
  double *real;
  const char *const *choices;
  uint32_t choice_count;
  bool seen;
} setting;

static bool read_value(const setting *const s, const term_t t) {
  if (s->flag) return get_flag(t, s->flag);
  if (s->large) return PL_get_uint64_ex(t, s->large);
  if (s->real) return PL_get_float_ex(t, s->real);
  return s->choices ? get_choice(t, s->choices, s->choice_count, s->count)
                    : get_count(t, UINT32_MAX, s->count);
}

static bool read_setting(void *const table, const term_t t) {
  atom_t name = 0;
  size_t arity = 0;
  const char *const text = PL_get_name_arity(t, &name, &arity) ? PL_atom_chars(name) : NULL;
  for (setting *s = table; text && s->name; s++)
    if (strcmp(s->name, text) == 0) return s->seen || (s->seen = read_value(s, argument_of(t, 1)));
  return PL_domain_error("dcs_engine_term", t);
}

bool get_request(const term_t list, const part *const problem, request *const asked) {
  static const char *const aims[] = {
      [AIM_POSTERIOR] = "posterior", [AIM_LIKELIHOOD] = "likelihood", [AIM_MAP] = "map"};
  static const char *const kernels[] = {"fastest", "portable"};
  *asked = (request){.task = {.problem = problem, .cores = 1, .prolog = &prolog_host}};
  job *const task = &asked->task;
  uint32_t wanted = 0, portable = 0;
  double seconds = HUGE_VAL;
  setting table[] = {
      {"aim", .count = &wanted, .choices = aims, .choice_count = sizeof aims / sizeof *aims},
      {"kernel", .count = &portable, .choices = kernels, .choice_count = 2},
      {"seed", .large = &task->seed},
      {"threads", .count = &task->threads},
      {"cores", .count = &task->cores},
      {"samples", .large = &task->samples},
      {"ample", .large = &task->ample},
      {"precision", .real = &task->precision},
      {"effective", .real = &task->effective},
      {"patience", .real = &task->patience},
      {"seconds", .real = &seconds},
      {"tentative", .flag = &task->tentative},
      {"defensive", .flag = &task->defensive},
      {"max_cells", .large = &task->max_cells},
      {"all_targets", .count = &task->all_targets},
      {"draws", .count = &task->draws},
      {"points", .flag = &asked->with_points},
      {0}};
  if (!read_list(table, list, read_setting)) return false;
  task->aim = (aim)wanted;
  task->code = choose_kernel(portable);
  task->deadline = clock_now() + seconds;
  return true;
}

/* What a run asks of Prolog: see prolog/dcsharp/method/host.pl. */
#include "engine.h"
#include "method/method.h"

#include <gsl/gsl_errno.h>
#include <pthread.h>

static predicate_t answer_predicate, guarded_predicate, progress_predicate;

/* Nominal nanoseconds for a call of a goal, and for a step of grounding within one. Effort is
 * counted and not timed, so that a seed fixes the answer. */
enum { GOAL_WORK = 6000, STEP_WORK = 1500 };
static _Thread_local uint64_t work;

static bool unify_subject(const term_t t, const question *const q) {
  static const char *const names[] = {[ASK_OPERATION] = "operation",
                                      [ASK_LENIENT_OPERATION] = "lenient_operation",
                                      [ASK_GOAL] = "goal",
                                      [ASK_BAD_PARAMETER] = "bad_parameter",
                                      [ASK_INFINITE_DENSITY] = "infinite_density"};
  if (q->kind == ASK_GOAL) return PL_unify_int64(t, q->subject);
  if (q->kind == ASK_OPERATION || q->kind == ASK_LENIENT_OPERATION)
    return PL_unify_term(t, PL_FUNCTOR_CHARS, names[q->kind], 1, PL_CHARS,
                         operation_names[q->subject]);
  return PL_unify_term(t, PL_FUNCTOR_CHARS, names[q->kind], 1, PL_INT64, (int64_t)q->subject);
}

static bool read_answers(const term_t count, const term_t list, question *const q) {
  const term_t item = PL_new_term_ref();
  q->faulted = PL_is_atom(count) != 0;
  if (q->faulted) return true;
  if (!get_count(count, q->most, &q->solutions)) return false;
  for (uint32_t i = 0; i < q->solutions * q->width; i++)
    if (!PL_get_list_ex(list, item, list) || !get_value(item, &q->answers[i])) return false;
  return true;
}

static bool ask_prolog(question *const q) {
  const fid_t scope = PL_open_foreign_frame();
  if (!scope) return false;
  if (q->kind == ASK_GOAL) work += GOAL_WORK;
  const term_t a = PL_new_term_refs(5);
  const bool answered =
      a && unify_subject(a, q) && PL_put_int64(a + 1, (int64_t)q->block) &&
      unify_list(a + 2, q->arguments, q->argument_count, sizeof(argument), write_argument) &&
      PL_call_predicate(NULL, PL_Q_PASS_EXCEPTION,
                        q->guarded ? guarded_predicate : answer_predicate, a) &&
      read_answers(a + 3, a + 4, q);
  if (answered)
    PL_discard_foreign_frame(scope);
  else
    PL_close_foreign_frame(scope); /* keeps the exception */
  return answered;
}

static bool no_signal_raised(void) {
  return !PL_exception(0) && PL_handle_signals() >= 0;
}

static void show_progress(const char *const stage, const double done) {
  static const double INTERVAL = 0.25; /* seconds */
  static _Thread_local double last_shown;
  const double now = clock_now();
  if (now - last_shown < INTERVAL) return;
  last_shown = now;
  const fid_t scope = PL_open_foreign_frame();
  if (!scope) return;
  const term_t a = PL_new_term_refs(2);
  /* An interrupt that arrives meanwhile stays raised, and may_continue() then sees it. */
  if (a && PL_put_atom_chars(a, stage) && PL_put_float(a + 1, done > 0 ? fmin(done, 1) : 0))
    (void)PL_call_predicate(NULL, PL_Q_PASS_EXCEPTION, progress_predicate, a);
  PL_close_foreign_frame(scope);
}

static uint64_t work_done(void) {
  return work;
}

const host prolog_host = {ask_prolog, no_signal_raised, show_progress, work_done};

static foreign_t engine_charge(const term_t count) {
  uint64_t steps = 0;
  if (!PL_get_uint64_ex(count, &steps)) return FALSE;
  work += STEP_WORK * steps;
  return TRUE;
}

void install_host(void) {
  PL_register_foreign_in_module(PRIMITIVES, "engine_charge", 1, engine_charge, 0);
  answer_predicate = PL_predicate("answer", 5, "dcsharp_callback");
  guarded_predicate = PL_predicate("guarded_answer", 5, "dcsharp_host");
  progress_predicate = PL_predicate("show_progress", 2, "dcsharp_host");
}

static pthread_mutex_t gsl_lock = PTHREAD_MUTEX_INITIALIZER;
static uint32_t gsl_users;
static gsl_error_handler_t *others_handler;

void enter_gsl(void) {
  pthread_mutex_lock(&gsl_lock);
  if (gsl_users++ == 0) others_handler = gsl_set_error_handler_off();
  pthread_mutex_unlock(&gsl_lock);
}

void leave_gsl(void) {
  pthread_mutex_lock(&gsl_lock);
  if (--gsl_users == 0) gsl_set_error_handler(others_handler);
  pthread_mutex_unlock(&gsl_lock);
}

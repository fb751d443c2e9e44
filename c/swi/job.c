#include "job.h"

typedef enum {
  AIM,
  SEED,
  THREADS,
  CORES,
  KERNEL,
  SAMPLES,
  AMPLE,
  PRECISION,
  EFFECTIVE,
  PATIENCE,
  SECONDS,
  TENTATIVE,
  DEFENSIVE,
  MAX_CELLS,
  ALL_TARGETS,
  DRAWS,
  POINTS
} field;

typedef struct {
  request *asked;
  uint32_t seen; /* a bit for each field */
} reading;

static bool get_flag(const term_t t, bool *const flag) {
  int truth = FALSE;
  if (!PL_get_bool_ex(t, &truth)) return false;
  *flag = truth != 0;
  return true;
}

static bool read_field(request *const asked, const field name, const term_t t) {
  static const char *const aims[] = {
      [AIM_POSTERIOR] = "posterior", [AIM_LIKELIHOOD] = "likelihood", [AIM_MAP] = "map"};
  static const char *const kernels[] = {"fastest", "portable"};
  job *const task = &asked->task;
  uint32_t place = 0;
  switch (name) {
  case AIM: return GET_CHOICE(t, aims, &place) && (task->aim = (aim)place, true);
  case KERNEL: return GET_CHOICE(t, kernels, &place) && (task->code = choose_kernel(place), true);
  case SEED: return PL_get_uint64_ex(t, &task->seed);
  case THREADS: return get_count(t, UINT32_MAX, &task->threads);
  case CORES: return get_count(t, UINT32_MAX, &task->cores);
  case SAMPLES: return PL_get_uint64_ex(t, &task->samples);
  case AMPLE: return PL_get_uint64_ex(t, &task->ample);
  case PRECISION: return PL_get_float_ex(t, &task->precision);
  case EFFECTIVE: return PL_get_float_ex(t, &task->effective);
  case PATIENCE: return PL_get_float_ex(t, &task->patience);
  case SECONDS: return PL_get_float_ex(t, &task->deadline) && (task->deadline += clock_now(), true);
  case TENTATIVE: return get_flag(t, &task->tentative);
  case DEFENSIVE: return get_flag(t, &task->defensive);
  case MAX_CELLS: return PL_get_uint64_ex(t, &task->max_cells);
  case ALL_TARGETS: return get_count(t, UINT32_MAX, &task->all_targets);
  case DRAWS: return get_count(t, UINT32_MAX, &task->draws);
  case POINTS: return get_flag(t, &asked->with_points);
  }
  return false;
}

static bool read_setting(void *const context, const term_t t) {
  static const char *const names[] = {[AIM] = "aim",
                                      [SEED] = "seed",
                                      [THREADS] = "threads",
                                      [CORES] = "cores",
                                      [KERNEL] = "kernel",
                                      [SAMPLES] = "samples",
                                      [AMPLE] = "ample",
                                      [PRECISION] = "precision",
                                      [EFFECTIVE] = "effective",
                                      [PATIENCE] = "patience",
                                      [SECONDS] = "seconds",
                                      [TENTATIVE] = "tentative",
                                      [DEFENSIVE] = "defensive",
                                      [MAX_CELLS] = "max_cells",
                                      [ALL_TARGETS] = "all_targets",
                                      [DRAWS] = "draws",
                                      [POINTS] = "points"};
  reading *const r = context;
  uint32_t name = 0;
  if (!GET_CHOICE(t, names, &name)) return false;
  if (r->seen >> name & 1) return true;
  r->seen |= 1U << name;
  return read_field(r->asked, (field)name, argument_of(t, 1));
}

bool get_request(const term_t list, const part *const problem, request *const asked) {
  *asked = (request){.task = {.problem = problem,
                              .cores = 1,
                              .code = choose_kernel(false),
                              .prolog = &prolog_host,
                              .deadline = HUGE_VAL}};
  reading r = {asked, 0};
  return read_list(&r, list, read_setting);
}

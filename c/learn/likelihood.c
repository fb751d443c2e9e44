#include "likelihood.h"

#include "base/workers.h"

/* In nanoseconds of work: how often to ask whether to stop, what pays for starting a thread, and
 * what a term costs beyond its density. */
static const double POLL_INTERVAL = 2e6, WORK_FOR_A_THREAD = 4e5, TERM_OVERHEAD = 50;

/* The integrators of all threads together keep no more matrix entries than this. */
static const double MOST_ENTRIES = 4e7;

void report_work(shared_state *const shared, const double work) {
  shared->unpolled_work += work;
  if (shared->unpolled_work < POLL_INTERVAL || shared->interrupted) return;
  shared->unpolled_work = 0;
  shared->interrupted = !keep_going(shared->task, "learning", shared->done);
  shared->stop = shared->interrupted || (shared->stop_at_deadline && out_of_time(shared->task));
}

static void poll_shared(void *const shared, const double work) {
  report_work(shared, work);
}

static uint64_t seed_of(const likelihood *const l, const term *const t) {
  return hash_more(l->shared->task->seed, t->pieces[0]);
}

static void load_values(const likelihood *const l, const term *const t) {
  for (uint32_t i = 0; i < t->count; i++) t->point[i] = l->shared->values[t->parameters[i]];
}

typedef struct {
  const likelihood *l;
  const uint32_t *terms;
  uint32_t count;
  bool with_gradient;
  atomic_uint next;
} batch;

static void run_terms(void *const context, const uint32_t worker) {
  batch *const b = context;
  const likelihood *const l = b->l;
  for (uint32_t i = 0; !l->shared->stop && (i = atomic_fetch_add(&b->next, 1)) < b->count;) {
    term *const t = &l->terms[b->terms[i]];
    load_values(l, t);
    if (t->hidden) {
      integrate_hidden(&l->integrators[worker], t, l->level, seed_of(l, t));
      continue;
    }
    t->log_likelihood = term_density(t, b->with_gradient ? t->gradient : NULL);
    if (worker == 0) report_work(l->shared, t->cost + TERM_OVERHEAD);
  }
}

static double cost_of(const likelihood *const l, const uint32_t *const terms,
                      const uint32_t count) {
  double cost = 0;
  for (uint32_t i = 0; i < count; i++) cost += l->terms[terms[i]].cost + TERM_OVERHEAD;
  return cost;
}

void place_point(likelihood *const l, const double *const point) {
  for (uint32_t i = 0; i < l->region_count; i++) {
    const region *const r = &l->regions[i];
    bool same = l->is_placed;
    for (uint32_t j = r->coordinate; same && j < r->coordinate + coordinates_of(r); j++)
      same = point[j] == l->placed[j];
    if (!same) place_region(r, point, l->shared->values);
  }
  copy_vector(l->placed, point, l->f.dimension);
  l->is_placed = true;
}

static void add_gradients(const likelihood *const l, const batch *const b, double *const gradient) {
  const shared_state *const shared = l->shared;
  for (uint32_t i = 0; i < b->count; i++) {
    const term *const t = &l->terms[b->terms[i]];
    for (uint32_t j = 0; j < t->count; j++) {
      shared->gradients[t->parameters[j]] += t->times * t->gradient[j];
      l->touched[shared->region_of[t->parameters[j]]] = true;
    }
  }
  for (uint32_t i = 0; i < l->region_count; i++) {
    if (!l->touched[i]) continue;
    l->touched[i] = false;
    pull_back_gradient(&l->regions[i], l->placed, shared->gradients, gradient);
    clear_vector(&shared->gradients[l->regions[i].first], l->regions[i].count);
  }
}

static double sum_terms(likelihood *const l, const uint32_t *const terms, const uint32_t count,
                        const double *const point, double *const gradient) {
  batch b = {l, terms, count, gradient != NULL, 0};
  const double useful = fmin(count, cost_of(l, terms, count) / WORK_FOR_A_THREAD);
  place_point(l, point);
  if (useful >= 2 && l->threads > 1)
    run_workers((uint32_t)fmin(useful, l->threads), run_terms, &b);
  else
    run_terms(&b, 0);
  l->work += cost_of(l, terms, count);
  if (gradient) clear_vector(gradient, l->f.dimension);
  double sum = 0;
  for (uint32_t i = 0; i < count; i++)
    sum += l->terms[terms[i]].times * l->terms[terms[i]].log_likelihood;
  if (!isfinite(sum) || l->shared->stop) return -HUGE_VAL;
  if (!gradient) return sum;
  add_gradients(l, &b, gradient);
  return dot(gradient, gradient, l->f.dimension) < HUGE_VAL ? sum : -HUGE_VAL;
}

static double log_likelihood(void *const context, const double *const point,
                             double *const gradient) {
  likelihood *const l = context;
  const double before = l->work;
  const double sum = sum_terms(l, l->all_terms, l->term_count, point, gradient);
  l->cost = l->work - before;
  if (!l->keeps_gradients || !gradient) return sum;
  l->kept_log_likelihood = sum;
  copy_vector(l->kept_point, point, l->f.dimension);
  for (uint32_t i = 0; i < l->term_count; i++)
    copy_vector(l->terms[i].kept, l->terms[i].gradient, l->terms[i].count);
  return sum;
}

double partial_log_likelihood(void *const context, const double *const point, const uint32_t varied,
                              double *const gradient) {
  likelihood *const l = context;
  const uint32_t *const range = &l->first_reader[l->owners[varied]];
  const uint32_t *const terms = &l->readers[range[0]], count = range[1] - range[0];
  if (!l->keeps_gradients || memcmp(point, l->kept_point, l->f.dimension * sizeof *point) != 0)
    return sum_terms(l, terms, count, point, gradient);
  for (uint32_t i = 0; i < count; i++)
    copy_vector(l->terms[terms[i]].gradient, l->terms[terms[i]].kept, l->terms[terms[i]].count);
  place_point(l, point);
  clear_vector(gradient, l->f.dimension);
  add_gradients(l, &(batch){.terms = terms, .count = count}, gradient);
  return l->kept_log_likelihood;
}

/* The first pass counts each region's readers, and the second files them from the back. */
static void file_readers(likelihood *const l, const bool filing) {
  for (uint32_t i = l->term_count; i-- > 0;) {
    const term *const t = &l->terms[i];
    for (uint32_t j = 0; j < t->count; j++) {
      const uint32_t own = l->shared->region_of[t->parameters[j]];
      if (l->touched[own]) continue;
      l->touched[own] = true;
      if (filing) l->readers[--l->first_reader[own]] = i;
      if (!filing) l->first_reader[own]++;
      if (!filing) l->axis_cost += coordinates_of(&l->regions[own]) * (t->cost + TERM_OVERHEAD);
    }
    for (uint32_t j = 0; j < t->count; j++)
      l->touched[l->shared->region_of[t->parameters[j]]] = false;
  }
}

static void lay_out_regions(likelihood *const l, pool *const memory) {
  uint32_t dimension = 0;
  for (uint32_t i = 0; i < l->region_count; i++) {
    region *const r = &l->regions[i];
    r->coordinate = dimension;
    dimension += coordinates_of(r);
    for (uint32_t j = 0; j < r->count; j++) l->shared->region_of[r->first + j] = i;
  }
  axis *const axes = TAKE(memory, dimension, axis);
  l->owners = TAKE(memory, dimension, uint32_t);
  l->kept_point = TAKE(memory, dimension, double);
  l->placed = TAKE(memory, dimension, double);
  for (uint32_t i = 0; i < l->region_count && !memory->failed; i++) {
    for (uint32_t j = 0; j < coordinates_of(&l->regions[i]); j++) {
      axes[l->regions[i].coordinate + j] = region_axis(&l->regions[i]);
      l->owners[l->regions[i].coordinate + j] = i;
    }
  }
  l->f = (objective){.dimension = dimension,
                     .log_density = log_likelihood,
                     .model = l,
                     .axes = axes,
                     .stop = &l->shared->stop};
}

static void take_integrators(likelihood *const l, pool *const memory) {
  const job *const task = l->shared->task;
  uint32_t most = 0, dense = 0;
  for (uint32_t i = 0; i < l->term_count; i++) {
    const uint32_t hidden = l->terms[i].hidden;
    if (hidden > most) most = hidden;
    if (hidden > dense && hidden <= MOST_HIDDEN) dense = hidden;
  }
  const double entries = 1.0 + dense * dense + 3.0 * WIDEST_BAND * most;
  const double wanted = fmin(task->threads ? task->threads : task->cores, l->term_count);
  l->threads = (uint32_t)fmax(1, fmin(fmin(wanted, MOST_THREADS), MOST_ENTRIES / entries));
  if (most == 0) return;

  l->integrators = TAKE(memory, l->threads, integrator);
  for (uint32_t i = 0; i < l->threads && !memory->failed; i++) {
    l->integrators[i] = take_integrator(memory, most, dense);
    l->integrators[i].joint.stop = &l->shared->stop;
    l->integrators[i].poll = i == 0 ? poll_shared : NULL;
    l->integrators[i].context = l->shared;
  }
}

void open_likelihood(likelihood *const l, pool *const memory) {
  lay_out_regions(l, memory);
  take_integrators(l, memory);
  l->all_terms = TAKE(memory, l->term_count, uint32_t);
  l->first_reader = TAKE(memory, l->region_count + 1, uint32_t);
  l->touched = TAKE(memory, l->region_count, bool);
  if (memory->failed) return;
  for (uint32_t i = 0; i < l->term_count; i++) l->all_terms[i] = i;
  file_readers(l, false);
  for (uint32_t i = 0; i < l->region_count; i++) l->first_reader[i + 1] += l->first_reader[i];
  l->readers = TAKE(memory, l->first_reader[l->region_count], uint32_t);
  if (!memory->failed) file_readers(l, true);
}

bool classify_integrals(likelihood *const l, const double *const point, const bool afresh) {
  bool changed = false;
  place_point(l, point);
  l->f.noise = 0;
  for (uint32_t i = 0; i < l->term_count; i++) {
    term *const t = &l->terms[i];
    if (t->hidden == 0) continue;
    load_values(l, t);
    if (t->gaussian || afresh) {
      const term before = *t;
      /* A weight that starts at 0 would hide what it multiplies. */
      for (uint32_t j = 0; j < t->count; j++)
        if (t->point[j] == 0) t->point[j] = 0.1;
      classify_posterior(l->integrators, t, seed_of(l, t));
      changed |= t->gaussian != before.gaussian || t->width != before.width;
    }
    /* The values and the gradients of an inexact integral disagree a little. */
    l->f.noise = fmax(l->f.noise, t->gaussian ? 1e-7 : 0.05);
  }
  return changed;
}

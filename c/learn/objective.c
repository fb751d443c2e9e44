#include "objective.h"

#include "base/workers.h"

/* In nanoseconds. */
static const double POLL_INTERVAL = 2e6, WORK_FOR_A_THREAD = 4e5, TERM_OVERHEAD = 50;

/* The integrators of all threads together keep no more matrix entries than this. */
static const double MOST_ENTRIES = 4e7;

void report_work(workshop *const shop, const double work) {
  shop->unpolled_work += work;
  if (shop->unpolled_work < POLL_INTERVAL || shop->interrupted) return;
  shop->unpolled_work = 0;
  shop->interrupted = !keep_going(shop->task, "learning", shop->done);
  shop->stop = shop->interrupted || (shop->stop_at_deadline && out_of_time(shop->task));
}

static void poll_shop(void *const shop, const double work) {
  report_work(shop, work);
}

static uint64_t seed_of(const objective *const o, const term *const t) {
  return hash_more(o->shop->task->seed, t->pieces[0]);
}

static void load_values(const objective *const o, const term *const t) {
  for (uint32_t i = 0; i < t->count; i++) t->point[i] = o->shop->values[t->parameters[i]];
}

typedef struct {
  const objective *o;
  const uint32_t *terms;
  uint32_t count;
  bool sloped;
  atomic_uint next;
} errand;

static void run_terms(void *const shared, const uint32_t worker) {
  errand *const e = shared;
  const objective *const o = e->o;
  for (uint32_t i = 0; !o->shop->stop && (i = atomic_fetch_add(&e->next, 1)) < e->count;) {
    term *const t = &o->terms[e->terms[i]];
    load_values(o, t);
    if (t->hidden) {
      integrate_hidden(&o->integrators[worker], t, o->level, seed_of(o, t));
      continue;
    }
    t->height = density_at(t->state, t->point, e->sloped ? t->gradient : NULL);
    if (worker == 0) report_work(o->shop, t->cost + TERM_OVERHEAD);
  }
}

static double cost_of(const objective *const o, const uint32_t *const terms, const uint32_t count) {
  double cost = 0;
  for (uint32_t i = 0; i < count; i++) cost += o->terms[terms[i]].cost + TERM_OVERHEAD;
  return cost;
}

void place_point(objective *const o, const double *const point) {
  for (uint32_t i = 0; i < o->region_count; i++) {
    const region *const r = &o->regions[i];
    bool same = o->is_placed;
    for (uint32_t j = r->coordinate; same && j < r->coordinate + coordinates_of(r); j++)
      same = point[j] == o->placed[j];
    if (!same) place_region(r, point, o->shop->values);
  }
  copy_vector(o->placed, point, o->land.dimension);
  o->is_placed = true;
}

static void add_gradients(const objective *const o, const errand *const e, double *const gradient) {
  const workshop *const shop = o->shop;
  for (uint32_t i = 0; i < e->count; i++) {
    const term *const t = &o->terms[e->terms[i]];
    for (uint32_t j = 0; j < t->count; j++) {
      shop->slopes[t->parameters[j]] += t->times * t->gradient[j];
      o->touched[shop->region_of[t->parameters[j]]] = true;
    }
  }
  for (uint32_t i = 0; i < o->region_count; i++) {
    if (!o->touched[i]) continue;
    o->touched[i] = false;
    pull_slopes_back(&o->regions[i], o->placed, shop->slopes, gradient);
    clear_vector(&shop->slopes[o->regions[i].first], o->regions[i].count);
  }
}

static double sum_terms(objective *const o, const uint32_t *const terms, const uint32_t count,
                        const double *const point, double *const gradient) {
  errand e = {o, terms, count, gradient != NULL, 0};
  const double useful = fmin(count, cost_of(o, terms, count) / WORK_FOR_A_THREAD);
  place_point(o, point);
  if (useful >= 2 && o->threads > 1)
    run_workers((uint32_t)fmin(useful, o->threads), run_terms, &e);
  else
    run_terms(&e, 0);
  o->work += cost_of(o, terms, count);
  if (gradient) clear_vector(gradient, o->land.dimension);
  double sum = 0;
  for (uint32_t i = 0; i < count; i++) sum += o->terms[terms[i]].times * o->terms[terms[i]].height;
  if (!isfinite(sum) || o->shop->stop) return -HUGE_VAL;
  if (!gradient) return sum;
  add_gradients(o, &e, gradient);
  return dot(gradient, gradient, o->land.dimension) < HUGE_VAL ? sum : -HUGE_VAL;
}

static double whole_height(void *const context, const double *const point, double *const gradient) {
  objective *const o = context;
  const double before = o->work,
               height = sum_terms(o, o->all_terms, o->term_count, point, gradient);
  o->cost = o->work - before;
  if (!o->land.one_sided || !gradient) return height;
  o->kept_height = height;
  copy_vector(o->kept_point, point, o->land.dimension);
  for (uint32_t i = 0; i < o->term_count; i++)
    copy_vector(o->terms[i].kept, o->terms[i].gradient, o->terms[i].count);
  return height;
}

static double height_along(void *const context, const double *const point, const uint32_t varied,
                           double *const gradient) {
  objective *const o = context;
  const uint32_t *const range = &o->first_reader[o->owners[varied]];
  const uint32_t *const terms = &o->readers[range[0]], count = range[1] - range[0];
  if (!o->land.one_sided || memcmp(point, o->kept_point, o->land.dimension * sizeof *point) != 0)
    return sum_terms(o, terms, count, point, gradient);
  for (uint32_t i = 0; i < count; i++)
    copy_vector(o->terms[terms[i]].gradient, o->terms[terms[i]].kept, o->terms[terms[i]].count);
  place_point(o, point);
  clear_vector(gradient, o->land.dimension);
  add_gradients(o, &(errand){.terms = terms, .count = count}, gradient);
  return o->kept_height;
}

/* The first pass counts each region's readers, and the second files them from the back. */
static void file_readers(objective *const o, const bool filing) {
  for (uint32_t i = o->term_count; i-- > 0;) {
    const term *const t = &o->terms[i];
    for (uint32_t j = 0; j < t->count; j++) {
      const uint32_t own = o->shop->region_of[t->parameters[j]];
      if (o->touched[own]) continue;
      o->touched[own] = true;
      if (filing) o->readers[--o->first_reader[own]] = i;
      if (!filing) o->first_reader[own]++;
      if (!filing) o->axis_cost += coordinates_of(&o->regions[own]) * (t->cost + TERM_OVERHEAD);
    }
    for (uint32_t j = 0; j < t->count; j++)
      o->touched[o->shop->region_of[t->parameters[j]]] = false;
  }
}

static void lay_out_regions(objective *const o, pool *const memory) {
  uint32_t dimension = 0;
  for (uint32_t i = 0; i < o->region_count; i++) {
    region *const r = &o->regions[i];
    r->coordinate = dimension;
    dimension += coordinates_of(r);
    for (uint32_t j = 0; j < r->count; j++) o->shop->region_of[r->first + j] = i;
  }
  axis *const axes = TAKE(memory, dimension, axis);
  o->owners = TAKE(memory, dimension, uint32_t);
  o->kept_point = TAKE(memory, dimension, double);
  o->placed = TAKE(memory, dimension, double);
  for (uint32_t i = 0; i < o->region_count && !memory->failed; i++) {
    for (uint32_t j = 0; j < coordinates_of(&o->regions[i]); j++) {
      axes[o->regions[i].coordinate + j] = region_axis(&o->regions[i]);
      o->owners[o->regions[i].coordinate + j] = i;
    }
  }
  o->land = (landscape){.dimension = dimension,
                        .axes = axes,
                        .height = whole_height,
                        .along = height_along,
                        .model = o,
                        .stride = 1e-3,
                        .damping = 1e-3,
                        .stop = &o->shop->stop};
}

static void hire_integrators(objective *const o, pool *const memory) {
  const job *const task = o->shop->task;
  uint32_t most = 0, dense = 0;
  for (uint32_t i = 0; i < o->term_count; i++) {
    const uint32_t hidden = o->terms[i].hidden;
    if (hidden > most) most = hidden;
    if (hidden > dense && hidden <= MOST_HIDDEN) dense = hidden;
  }
  const double entries = 1.0 + dense * dense + 3.0 * WIDEST_BAND * most;
  const double wanted = fmin(task->threads ? task->threads : task->cores, o->term_count);
  o->threads = (uint32_t)fmax(1, fmin(fmin(wanted, MOST_THREADS), MOST_ENTRIES / entries));
  if (most == 0) return;
  o->land.stride = 0.05;
  o->integrators = TAKE(memory, o->threads, integrator);
  for (uint32_t i = 0; i < o->threads && !memory->failed; i++) {
    o->integrators[i] = take_integrator(memory, most, dense);
    o->integrators[i].stop = &o->shop->stop;
    o->integrators[i].poll = i == 0 ? poll_shop : NULL;
    o->integrators[i].context = o->shop;
  }
}

void open_objective(objective *const o, pool *const memory) {
  lay_out_regions(o, memory);
  hire_integrators(o, memory);
  o->all_terms = TAKE(memory, o->term_count, uint32_t);
  o->first_reader = TAKE(memory, o->region_count + 1, uint32_t);
  o->touched = TAKE(memory, o->region_count, bool);
  if (memory->failed) return;
  for (uint32_t i = 0; i < o->term_count; i++) o->all_terms[i] = i;
  file_readers(o, false);
  for (uint32_t i = 0; i < o->region_count; i++) o->first_reader[i + 1] += o->first_reader[i];
  o->readers = TAKE(memory, o->first_reader[o->region_count], uint32_t);
  if (!memory->failed) file_readers(o, true);
}

bool review_integrals(objective *const o, const double *const point, const bool afresh) {
  bool changed = false;
  place_point(o, point);
  o->land.noise = 0;
  for (uint32_t i = 0; i < o->term_count; i++) {
    term *const t = &o->terms[i];
    if (t->hidden == 0) continue;
    load_values(o, t);
    if (t->gaussian || afresh) {
      const term before = *t;
      /* A weight that starts at 0 would hide what it multiplies. */
      for (uint32_t j = 0; j < t->count; j++)
        if (t->point[j] == 0) t->point[j] = 0.1;
      classify_posterior(o->integrators, t, seed_of(o, t));
      changed |= t->gaussian != before.gaussian || t->width != before.width;
    }
    /* The heights and the gradients of an inexact integral disagree a little. */
    o->land.noise = fmax(o->land.noise, t->gaussian ? 1e-7 : 0.05);
  }
  return changed;
}

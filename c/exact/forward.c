#include "forward.h"

#include "kernel/resample.h"
#include "passes.h"
#include "tabulate.h"

enum {
  BATCH_STATES = 1 << 22, /* that are held at once; a batch costs one sweep of the cliques */
  MOST_SAMPLES = 1000000000,
  FEW_SAMPLES = 100
};

/* Blocks take the streams from 0 up. */
static const uint64_t WORLD_STREAM = UINT64_C(1) << 62;

typedef struct {
  stream random;
  const compiled *model;
  meter *m;
  inference run;
  plan order;
  block *b;
  uint32_t *worlds;
  uint32_t room, drawn, used; /* worlds of the batch */
  uint64_t blocks;
} sampling;

static bool start_sampling(sampling *const s, const compiled *const model, const roots *const from,
                           meter *const m) {
  const job *const task = m->task;
  *s = (sampling){.model = model,
                  .m = m,
                  .order = {.problem = task->problem, .seed = task->seed, .by_hand = true}};
  stream_start(&s->random, task->seed, WORLD_STREAM);
  m->limit += m->spent; /* the same work was afforded before */
  return inference_plan(&s->run, &model->graph, from, m) && pass_up(&s->run, true, m) &&
         meter_stored(m, plan_prepare(&s->order) && (s->b = block_new(&s->order)));
}

static void end_sampling(sampling *const s) {
  inference_release(&s->run);
  block_free(s->b);
  plan_release(&s->order);
  free(s->worlds);
}

static bool draw_batch(sampling *const s, const uint64_t wanted) {
  const size_t variables = (size_t)s->model->graph.variables.count + 1;
  const uint64_t most = LANES * (BATCH_STATES / variables / LANES + 1);
  s->drawn = (uint32_t)(wanted < most ? wanted : most);
  s->used = 0;
  if (s->drawn > s->room) {
    free(s->worlds);
    s->worlds = malloc(variables * s->drawn * sizeof *s->worlds);
    s->room = s->drawn;
  }
  return meter_stored(s->m, s->worlds) &&
         draw_worlds(&s->run, &s->random, s->drawn, s->worlds, s->m);
}

/* Starts a block with the next of the `wanted` worlds that are still to come. */
static bool next_block(sampling *const s, const uint64_t wanted) {
  if (s->used == s->drawn && !draw_batch(s, wanted)) return false;
  const uint32_t lanes = s->drawn - s->used < LANES ? s->drawn - s->used : LANES;
  const factor_graph *const g = &s->model->graph;
  const network *const net = s->order.net;
  block_start(s->b, s->blocks++, lanes, s->m->task->prolog);
  for (uint32_t i = 0; i < s->run.chosen.members.count; i++) {
    const uint32_t id = s->run.chosen.members.at[i];
    const variable *const v = &g->variables.at[id];
    if (v->node < net->nodes.count && net->nodes.at[v->node].kind == VARIABLE &&
        !give_states(s->b, g, v, net->nodes.at[v->node].values == 0,
                     &s->worlds[(size_t)id * s->drawn + s->used], 1))
      return meter_fail(s->m, NO_MEMORY);
  }
  s->used += lanes;
  column_fill(&s->b->weight.log, 0);
  column_fill(&s->b->weight.degree, 0);
  return true;
}

static bool run_block(sampling *const s, const uint64_t wanted) {
  return next_block(s, wanted) &&
         (s->m->task->code->need_outputs(s->b) || meter_fail(s->m, s->b->failure)) &&
         meter_advance(s->m, (double)s->order.work * 4);
}

/* Takes each target's shift from the first block, so that its moments lose no precision. */
static void choose_shifts(const sampling *const s) {
  const part *const problem = s->order.problem;
  for (uint32_t k = 0; k < problem->targets.count; k++) {
    const target *const t = &problem->targets.at[k];
    if (t->kind != TARGET_MEAN && t->kind != TARGET_SKETCH) continue;
    const entry *const output = &problem->outputs.at[t->first];
    const mask present = mask_and(s->b->active, holds(s->b, output->when));
    FOR_EACH_LANE (lane, present) {
      const double x = number_at(s->b, &output->value, lane);
      if (isfinite(x)) s->order.shifts[k] = x;
    }
  }
}

/* How many samples in all the sampled targets call for, by the estimates so far. */
static double samples_wanted(const sampling *const s, const result *const so_far) {
  const job *const task = s->m->task;
  const double samples = (double)so_far->samples;
  double wanted = samples;
  for (uint32_t k = 0; k < so_far->estimate_count; k++) {
    const estimate *const e = &so_far->estimates[k];
    if (!s->model->sampled[k]) continue;
    const double shortfall = task->precision > 0 ? pow(e->error / task->precision, 2)
                                                 : task->effective / fmax(1, e->effective);
    if (shortfall > 1) wanted = fmax(wanted, samples * fmin(16, fmax(1.25, 1.05 * shortfall)));
  }
  return wanted;
}

static double most_samples(const sampling *const s) {
  const job *const task = s->m->task;
  if (task->samples > 0) return (double)task->samples;
  if (task->precision > 0) return MOST_SAMPLES;
  const double per_block =
      WORK_SECONDS * ((double)s->order.work + 2.0 * LANES * s->run.chosen.members.count);
  return fmax((double)task->ample, fmin(MOST_SAMPLES, LANES * task->patience / 10 / per_block));
}

static bool tally_until(sampling *const s, const uint64_t wanted, tally *const total,
                        tally *const added) {
  while (total->samples < wanted) {
    if (!run_block(s, wanted - total->samples))
      return s->m->failure == DONE && total->samples > 0; /* out of time */
    if (total->samples == 0) choose_shifts(s);
    if (!s->m->task->code->tally_lanes(s->b, added) || !tally_merge(total, added, s->order.problem))
      return meter_fail(s->m, NO_MEMORY);
  }
  return true;
}

static bool sample_enough(sampling *const s, tally *const total, tally *const added,
                          result *const out) {
  const job *const task = s->m->task;
  const double most = most_samples(s);
  double wanted = task->samples > 0 && task->precision == 0 ? most : (double)task->ample;
  do {
    if (!tally_until(s, (uint64_t)fmin(fmax(wanted, LANES), most), total, added) ||
        !meter_stored(s->m, tally_report(total, task->problem, false, out)))
      return false;
    wanted = fmin(samples_wanted(s, out), most);
  } while (wanted >= (double)total->samples + 1 && !out_of_time(task));
  return meter_stored(s->m, tally_report(total, task->problem, true, out));
}

bool sample_targets(const compiled *const model, meter *const m, result *const out) {
  sampling s;
  tally total = {0}, added = {0};
  const bool sampled = start_sampling(&s, model, &(roots){.evidence = &model->evidence}, m) &&
                       sample_enough(&s, &total, &added, out);
  for (uint32_t k = 0; sampled && k < out->estimate_count; k++) {
    const double effective = out->estimates[k].effective;
    if (model->sampled[k] && effective < fmin(FEW_SAMPLES, (double)out->samples))
      result_doubt(out, "rarely_defined", effective, 0);
  }
  tally_release(&total);
  tally_release(&added);
  end_sampling(&s);
  return sampled;
}

bool sample_draws(const compiled *const model, meter *const m, result *const out) {
  sampling s;
  bool going = start_sampling(&s, model, &(roots){.evidence = &model->evidence}, m);
  for (uint32_t row = 0; going && row < m->task->draws;) {
    going = run_block(&s, m->task->draws - row);
    FOR_EACH_LANE (lane, s.b->active)
      if (going) read_targets(s.b, lane, &out->draws[(size_t)row++ * out->estimate_count]);
  }
  end_sampling(&s);
  return going;
}

bool raise_fault(const compiled *const model, const uint32_t faulty, meter *const m) {
  sampling s;
  const part *const problem = m->task->problem;
  const kernel *const code = m->task->code;
  if (start_sampling(&s, model, &(roots){&model->evidence, &faulty, 1, .faulty = true}, m)) {
    bool sound = s.run.log_likelihood == -HUGE_VAL;
    if (!sound && next_block(&s, 1)) {
      sound = true;
      for (uint32_t i = 0; sound && i < problem->evidence.count; i++)
        sound = code->weigh_node(s.b, problem->evidence.at[i], &s.b->weight);
      sound = sound && code->need_outputs(s.b);
      m->failure = sound ? DONE : s.b->failure;
    }
    if (sound) meter_refuse(m, "unrepeatable_error", 0, 0);
  }
  end_sampling(&s);
  return false;
}

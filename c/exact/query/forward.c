#include "forward.h"

#include "exact/tabulate/factor.h"
#include "kernel/defensive.h"
#include "kernel/resample.h"
#include "method/judge.h"
#include "worlds.h"

enum {
  BATCH_STATES = 1 << 22, /* that are held at once; a batch costs one pass over the cliques */
  MOST_SAMPLES = 1000000000
};

/* Blocks take the streams from 0 up. */
static const uint64_t WORLD_STREAM = UINT64_C(1) << 62;

typedef struct {
  stream random;
  const compiled *model;
  budget *m;
  part asked;    /* the job's, less its evidence and the outputs that are not to be run */
  numbers given; /* the variables of the RVs that are drawn backwards */
  inference run;
  worlds batch;
  uint32_t used; /* worlds of the batch */
  plan order;
  block *b;
  uint64_t blocks;
} sampling;

static bool open_sampling(sampling *const s, const compiled *const model, const bool every_target,
                          budget *const m) {
  const job *const task = m->task;
  const part *const problem = task->problem;
  *s = (sampling){.model = model,
                  .m = m,
                  .asked = {.net = problem->net, .targets = problem->targets},
                  .order = {.problem = &s->asked, .seed = task->seed, .by_hand = true}};
  stream_start(&s->random, task->seed, WORLD_STREAM);
  m->limit += 2 * m->spent; /* about the same work was afforded before */
  if (!RESERVE(s->asked.outputs, problem->outputs.count)) return budget_fail(m, NO_MEMORY);
  s->asked.outputs.count = problem->outputs.count;
  for (uint32_t k = 0; k < problem->targets.count; k++) {
    const target *const t = &problem->targets.at[k];
    for (uint32_t i = t->first; i < t->first + t->count; i++)
      s->asked.outputs.at[i] = every_target || model->sampled[k] ? problem->outputs.at[i]
                                                                 : (entry){.when = -TRUE_LITERAL};
  }
  return budget_stored(m, plan_prepare(&s->order) && (s->b = block_new(&s->order)));
}

static void end_sampling(sampling *const s) {
  release_worlds(&s->batch);
  inference_release(&s->run);
  block_free(s->b);
  plan_release(&s->order);
  free(s->asked.outputs.at);
  free(s->given.at);
}

static bool is_rv(const sampling *const s, const variable *const v) {
  return v->node < s->asked.net->nodes.count && s->asked.net->nodes.at[v->node].kind == VARIABLE;
}

/* Lists the RVs above the evidence that the outputs reach first. The parents of one that can be in
 * error are listed too, since the kernel must be able to meet the error. */
static bool list_given(sampling *const s) {
  const selection *const above = &s->run.chosen;
  const network *const net = s->asked.net;
  uint32_t *const member = calloc(net->nodes.count, sizeof *member); /* its variable, plus 1 */
  bool *const read = calloc(net->nodes.count, sizeof *read), stored = member && read;
  for (uint32_t i = 0; stored && i < above->members.count; i++) {
    const variable *const v = &above->graph->variables.at[above->members.at[i]];
    if (is_rv(s, v)) member[v->node] = above->members.at[i] + 1;
  }
  for (uint32_t i = 0; stored && i < s->asked.outputs.count; i++) {
    const entry *const output = &s->asked.outputs.at[i];
    read[literal_node(net, output->when)] = read[output->value.node] = true;
  }
  for (uint32_t id = net->nodes.count - 1; stored && id > CONSTANT; id--) {
    const node *const n = &net->nodes.at[id];
    if (!read[id]) continue;
    stored = !member[id] || APPEND(s->given, member[id] - 1);
    if (member[id] && above->graph->variables.at[member[id] - 1].fault == NONE) continue;
    for (uint32_t i = 0; i < n->steps; i++) read[input_node(net, n, i)] = true;
  }
  free(member);
  free(read);
  return budget_stored(s->m, stored);
}

/* If few variables are drawn, they had best be eliminated last: a forecast then draws the end of
 * its series, and not the whole. */
static bool start_sampling(sampling *const s, const compiled *const model, const bool every_target,
                           budget *const m) {
  query from = {.evidence = &model->evidence};
  if (!open_sampling(s, model, every_target, m) ||
      !inference_plan(&s->run, &model->graph, &from, m) || !list_given(s))
    return false;
  from = (query){&model->evidence, s->given.at, s->given.count, .turn = SUMMED_LAST};
  inference other = {0};
  const bool few = 4 * s->given.count < s->run.chosen.free.count;
  const bool planned = !few || inference_plan(&other, &model->graph, &from, m);
  if (few && planned &&
      inference_cost(&other) <= fmin(budget_left(m), 8 * inference_cost(&s->run))) {
    inference_release(&s->run);
    s->run = other;
  } else {
    inference_release(&other);
  }
  return planned && collect_evidence(&s->run, true, m) &&
         prepare_worlds(&s->batch, &s->run, &from, m);
}

/* Starts a block with the next of the `wanted` worlds that are still to come. */
static bool next_block(sampling *const s, const uint64_t wanted) {
  if (s->used == s->batch.count) {
    const uint64_t rows = s->batch.variables.count + UINT64_C(16);
    const uint64_t most = LANES * (BATCH_STATES / rows / LANES + 1);
    if (!draw_worlds(&s->batch, &s->random, (uint32_t)(wanted < most ? wanted : most), s->m))
      return false;
    s->used = 0;
  }
  const uint32_t lanes = s->batch.count - s->used < LANES ? s->batch.count - s->used : LANES;
  const factor_graph *const g = &s->model->graph;
  block_start(s->b, s->blocks++, lanes, s->m->task->prolog);
  for (uint32_t i = 0; i < s->given.count; i++) {
    const variable *const v = &g->variables.at[s->given.at[i]];
    if (is_rv(s, v) && !give_states(s->b, g, v, s->asked.net->nodes.at[v->node].values == 0,
                                    states_of(&s->batch, s->given.at[i]) + s->used, 1))
      return budget_fail(s->m, NO_MEMORY);
  }
  column_fill(&s->b->weight.log, 0);
  for (uint32_t lane = 0; s->batch.defensive && lane < lanes; lane++)
    s->b->weight.log.at[lane] = log(s->batch.weights.at[s->used + lane]);
  s->used += lanes;
  column_fill(&s->b->weight.degree, 0);
  return true;
}

static bool run_block(sampling *const s, const uint64_t wanted) {
  return next_block(s, wanted) &&
         (s->m->task->code->need_outputs(s->b) || budget_fail(s->m, s->b->failure)) &&
         budget_advance(s->m, (double)s->order.work * 4);
}

/* Takes each target's shift from the first block, so that its moments lose no precision. */
static void choose_shifts(const sampling *const s) {
  const part *const problem = s->order.problem;
  for (uint32_t k = 0; k < problem->targets.count; k++) {
    const target *const t = &problem->targets.at[k];
    if (has_moments(t)) s->order.shifts[k] = typical_value(s->b, &problem->outputs.at[t->first]);
  }
}

static double most_samples(const sampling *const s) {
  const job *const task = s->m->task;
  if (task->samples > 0) return (double)task->samples;
  if (task->precision > 0) return MOST_SAMPLES;
  const double per_block =
      WORK_SECONDS * ((double)s->order.work + 2.0 * LANES * s->batch.variables.count);
  return fmax((double)task->ample, fmin(MOST_SAMPLES, LANES * task->patience / 10 / per_block));
}

static bool tally_until(sampling *const s, const uint64_t wanted, tally *const total,
                        tally *const added) {
  while (total->samples < wanted) {
    if (!run_block(s, wanted - total->samples))
      return s->m->failure == DONE && total->samples > 0; /* out of time */
    if (total->samples == 0) choose_shifts(s);
    if (!s->m->task->code->tally_lanes(s->b, added) || !tally_merge(total, added, s->order.problem))
      return budget_fail(s->m, NO_MEMORY);
  }
  return true;
}

static bool sample_enough(sampling *const s, tally *const total, tally *const added,
                          result *const out) {
  const job *const task = s->m->task;
  const double most = most_samples(s);
  s->order.so_far = total;
  double wanted = task->samples > 0 && task->precision == 0 ? most : (double)task->ample;
  do {
    if (!tally_until(s, (uint64_t)fmin(fmax(wanted, LANES), most), total, added) ||
        !budget_stored(s->m, tally_report(total, task->problem, false, out)))
      return false;
    const double lacking = shortfall(task, out);
    wanted =
        lacking > 1 ? fmin((double)total->samples * fmin(16, fmax(1.25, 1.05 * lacking)), most) : 0;
  } while (wanted >= (double)total->samples + 1 && !out_of_time(task));
  return budget_stored(s->m, tally_report(total, task->problem, true, out));
}

static bool defend(sampling *const s) {
  numbers given = {0};
  bool stored = true;
  for (uint32_t i = 0; stored && i < s->given.count; i++)
    stored = APPEND(given, s->model->graph.variables.at[s->given.at[i]].node);
  s->batch.defensive = true;
  stored = stored && plan_defend(&s->order, &given);
  free(given.at);
  return budget_stored(s->m, stored);
}

bool sample_targets(const compiled *const model, budget *const m, result *const out) {
  sampling s;
  tally total = {0}, added = {0};
  const bool sampled = start_sampling(&s, model, false, m) && (!m->task->defensive || defend(&s)) &&
                       sample_enough(&s, &total, &added, out);
  if (sampled) judge_samples(m->task, out);
  tally_release(&total);
  tally_release(&added);
  end_sampling(&s);
  return sampled;
}

bool sample_draws(const compiled *const model, budget *const m, result *const out) {
  sampling s;
  bool going = start_sampling(&s, model, true, m);
  for (uint32_t row = 0; going && row < m->task->draws;) {
    going = run_block(&s, m->task->draws - row);
    FOR_EACH_LANE (lane, s.b->active)
      if (going) read_targets(s.b, lane, &out->draws[(size_t)row++ * out->estimate_count]);
  }
  end_sampling(&s);
  return going;
}

/* True if the world raises no error after all. */
static bool run_faulty_world(sampling *const s) {
  const numbers *const members = &s->run.chosen.members;
  const numbers *const evidence = &s->m->task->problem->evidence;
  const kernel *const code = s->m->task->code;
  for (uint32_t i = 0; i < members->count; i++)
    if (!APPEND(s->given, members->at[i])) return budget_fail(s->m, NO_MEMORY);
  const query all = {.wanted = members->at, .wanted_count = members->count};
  if (!prepare_worlds(&s->batch, &s->run, &all, s->m) || !next_block(s, 1)) return false;
  for (uint32_t i = 0; i < evidence->count; i++)
    if (!code->weigh_node(s->b, evidence->at[i], &s->b->weight))
      return budget_fail(s->m, s->b->failure);
  return code->need_outputs(s->b) || budget_fail(s->m, s->b->failure);
}

bool raise_fault(const compiled *const model, const uint32_t faulty, budget *const m) {
  sampling s;
  const query from = {&model->evidence, &faulty, 1, .faulty = true};
  if (open_sampling(&s, model, true, m) && inference_plan(&s.run, &model->graph, &from, m) &&
      collect_evidence(&s.run, true, m) &&
      (s.run.log_likelihood == -HUGE_VAL || run_faulty_world(&s)))
    budget_refuse(m, "unrepeatable_error", 0, 0);
  end_sampling(&s);
  return false;
}

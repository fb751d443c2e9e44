#include "blame.h"

#include "exact/eliminate/propagate.h"

/* Whether the `conflict` and the first `count` observations are shown to be impossible together. A
 * trial that is too wide shows nothing. */
static bool try_evidence(const compiled *const model, numbers *const conflict, const uint32_t count,
                         budget *const m, bool *const impossible) {
  const uint32_t kept = conflict->count;
  for (uint32_t i = 0; i < count; i++) conflict->at[conflict->count++] = model->evidence.at[i];
  inference run = {0};
  const query from = {.evidence = conflict};
  *impossible = !out_of_time(m->task) && inference_plan(&run, &model->graph, &from, m) &&
                collect_evidence(&run, false, m) && run.log_likelihood == -HUGE_VAL;
  inference_release(&run);
  conflict->count = kept;
  return m->failure == DONE;
}

static void add_culprit(result *const out, const uint32_t name) {
  for (uint32_t i = 0; i < out->culprit_count; i++)
    if (out->culprits[i] == name) return;
  out->culprits[out->culprit_count++] = name;
}

/* Bisects for the shortest prefix of the evidence that is impossible together with the culprits
 * found so far. Its last observation is one more culprit. */
bool blame_observations(const compiled *const model, budget *const m, result *const out) {
  numbers conflict = {0};
  bool going = budget_stored(m, RESERVE(conflict, model->evidence.count + 1)), enough = false;
  m->limit += m->spent;
  for (uint32_t end = model->evidence.count;
       going && !enough && end > 0 && conflict.count < MOST_CULPRITS;) {
    uint32_t possible = 0;
    while (going && possible + 1 < end) {
      const uint32_t middle = possible + (end - possible) / 2;
      bool impossible = false;
      going = try_evidence(model, &conflict, middle, m, &impossible);
      *(impossible ? &end : &possible) = middle;
    }
    conflict.at[conflict.count++] = model->evidence.at[--end];
    add_culprit(out, model->names.at[end]);
    going = going && try_evidence(model, &conflict, 0, m, &enough);
  }
  free(conflict.at);
  return going;
}

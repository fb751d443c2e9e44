#include "levels.h"

#include <stdlib.h>

/* A step of a recurrence is a lone gate this deep, with few inputs. Shallower gates are mostly the
 * priors of a model, where the extra sums would cost more than they save. */
enum { SHALLOWEST_STEP = 12, WIDEST_STEP = 15 };

typedef struct {
  const fused *old;
  const timing *times;
  uint32_t *made; /* by old gate */
  fused out;
  linear_sum sum;
} shortener;

static bool is_step(const shortener *const s, const uint32_t i) {
  return s->times[i].lone && s->times[i].level >= SHALLOWEST_STEP &&
         s->old->gates.at[i].arity <= WIDEST_STEP;
}

static bool is_plain_pair(const fused *const f, const uint32_t i) {
  const fused_gate *const g = &f->gates.at[i];
  return g->op == GATE_LINEAR && g->arity == 2 && g->constant == 0 &&
         inputs_of_gate(f, i)[0].factor == 1 && inputs_of_gate(f, i)[1].factor == 1;
}

static bool emit(shortener *const s, const uint32_t i, fused_gate draft, const term *const inputs) {
  if (!RESERVE(s->out.terms, draft.arity)) return false;
  if (draft.arity > 0) draft.first = s->out.terms.count;
  for (uint32_t k = 0; k < draft.arity; k++) s->out.terms.at[s->out.terms.count++] = inputs[k];
  s->made[i] = s->out.gates.count;
  return APPEND(s->out.gates, draft);
}

static bool copy_gate(shortener *const s, const uint32_t i) {
  const fused_gate g = s->old->gates.at[i];
  if (!emit(s, i, g, &s->old->terms.at[g.arity ? g.first : 0])) return false;
  for (uint32_t k = s->out.terms.count - g.arity; k < s->out.terms.count; k++)
    s->out.terms.at[k].from = s->made[s->out.terms.at[k].from];
  return true;
}

static bool shorten_sum(shortener *const s, const uint32_t i) {
  const fused_gate *const g = &s->old->gates.at[i];
  const term *const inputs = inputs_of_gate(s->old, i);
  term kept[WIDEST_STEP + 1];
  uint32_t late = 0, last = 0;
  s->sum.offset = g->constant;
  for (uint32_t k = 0; k < g->arity; k++) {
    const term own = {s->made[inputs[k].from], inputs[k].factor};
    if (s->times[inputs[k].from].level <= s->times[i].level / 2) {
      if (!sum_add(&s->sum, own.from, own.factor)) return false;
    } else {
      kept[late++] = own;
      last = inputs[k].from;
    }
  }
  if (late == g->arity && g->constant == 0) return copy_gate(s, i);
  kept[late].factor = 1;
  if (!sum_emit(&s->sum, &s->out, &kept[late].from)) return false;
  if (late > 1 || kept[0].factor != 1 || s->old->gates.at[last].op != OP_MULTIPLY ||
      s->times[last].readers > 1)
    return emit(s, i, (fused_gate){.op = GATE_LINEAR, .arity = late + 1}, kept);
  const term *const product = inputs_of_gate(&s->out, kept[0].from);
  const term three[] = {product[0], product[1], kept[1]};
  return emit(s, i, (fused_gate){.op = GATE_MULTIPLY_ADD, .arity = 3}, three);
}

static bool shorten_log_sum(shortener *const s, const uint32_t i) {
  const uint32_t arity = s->old->gates.at[i].arity;
  term pairs[WIDEST_STEP][2];
  for (uint32_t k = 0; k < arity; k++) {
    const uint32_t input = inputs_of_gate(s->old, i)[k].from;
    if (s->times[input].readers > 1 || !is_plain_pair(&s->out, s->made[input]))
      return copy_gate(s, i);
    memcpy(pairs[k], inputs_of_gate(&s->out, s->made[input]), sizeof pairs[k]);
  }
  return emit(s, i, (fused_gate){.op = GATE_LOG_DOT, .arity = 2 * arity}, (const term *)pairs);
}

static bool rewrite(shortener *const s) {
  for (uint32_t i = 0; i <= s->old->root; i++) {
    if (!s->times[i].readers) continue;
    const gate_kind op = is_step(s, i) ? s->old->gates.at[i].op : GATE_KINDS;
    if (!(op == GATE_LINEAR ? shorten_sum : op == GATE_LOG_SUM ? shorten_log_sum : copy_gate)(s, i))
      return false;
  }
  s->out.root = s->made[s->old->root];
  return true;
}

bool shorten_recurrences(fused *const f) {
  timing *const times = find_timings(f);
  if (!times || times[f->root].level < 2 * SHALLOWEST_STEP) {
    const bool ok = times != NULL;
    free(times);
    return ok;
  }
  shortener s = {.old = f, .times = times, .made = calloc((size_t)f->root + 1, sizeof *s.made)};
  const bool ok = s.made && RESERVE(s.out.gates, 1) && s.out.gates.at && rewrite(&s);
  fused_release(f);
  *f = s.out;
  free(times);
  free(s.made);
  sum_release(&s.sum);
  return ok;
}

#include "resample.h"

static const uint64_t RESAMPLING_STREAM = UINT64_C(3) << 61;

void read_targets(const block *const b, const uint64_t lane, packed *const row) {
  const part *const problem = b->job->problem;
  for (uint32_t i = 0; i < problem->targets.count; i++) {
    const target *const t = &problem->targets.at[i];
    argument first = {0};
    for (uint32_t j = t->first; j < t->first + t->count && !first.present; j++) {
      const entry *const output = &problem->outputs.at[j];
      if (holds_at(b, output->when, lane))
        first = (argument){value_at(b, &output->value, lane), true};
    }
    row[i] = pack(first);
  }
}

void resample_start(resampler *const r, const tally *const total, const uint64_t seed,
                    const uint32_t wanted, result *const out) {
  *r = (resampler){
      .total = total, .rows = out->draws, .wanted = wanted, .width = out->estimate_count};
  stream_start(&r->random, seed, RESAMPLING_STREAM);
  r->passed = stream_uniform(&r->random);
}

static packed *row_at(const resampler *const r, const uint32_t i) {
  return &r->rows[(size_t)i * r->width];
}

void resample_block(resampler *const r, const block *const b) {
  FOR_EACH_LANE (lane, b->wanted) {
    if (b->job->mixed && b->weight.degree.at[lane] != r->total->degree) continue;
    r->passed += exp(b->weight.log.at[lane] - r->total->log_scale) / r->total->sum * r->wanted;
    while (r->taken < r->wanted && r->taken + 1 <= r->passed)
      read_targets(b, lane, row_at(r, r->taken++));
  }
}

static uint32_t random_below(resampler *const r, const uint32_t count) {
  return (uint32_t)(stream_uniform(&r->random) * count);
}

void resample_finish(const resampler *const r) {
  for (uint32_t i = r->taken; i < r->wanted && r->taken > 0; i++)
    memcpy(row_at(r, i), row_at(r, i - 1), r->width * sizeof *r->rows);
}

void resample_shuffle(resampler *const r) {
  for (uint32_t i = r->wanted; i > 1; i--) {
    packed *const last = row_at(r, i - 1), *const other = row_at(r, random_below(r, i));
    for (uint32_t j = 0; j < r->width; j++) {
      const packed held = last[j];
      last[j] = other[j];
      other[j] = held;
    }
  }
}

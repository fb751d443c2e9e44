#include "levels.h"

#include <stdlib.h>

static uint32_t class_hash(const fused *const f, const timing *const times, const uint32_t i) {
  const gate_class own = class_of(&f->gates.at[i], times[i].level);
  return (uint32_t)hash_more(hash_more(hash_more(0, own.level), own.arity), own.kind);
}

/* Classes are counted by their hash alone, which is near enough. */
static bool find_lone_gates(const fused *const f, timing *const times) {
  const uint32_t count = f->root + 1, size = 2 * count + 1;
  uint8_t *const class_sizes = calloc(size, sizeof *class_sizes);
  if (!class_sizes) return false;
  for (uint32_t i = 0; i < count; i++) {
    uint8_t *const class_size = &class_sizes[class_hash(f, times, i) % size];
    if (times[i].level > 0 && *class_size < MANY) ++*class_size;
  }
  for (uint32_t i = 0; i < count; i++)
    times[i].lone = times[i].level > 0 && class_sizes[class_hash(f, times, i) % size] < MANY;
  free(class_sizes);
  return true;
}

timing *find_timings(const fused *const f) {
  timing *const times = calloc((size_t)f->root + 1, sizeof *times);
  if (!times) return NULL;
  times[f->root].readers = 1;
  for (uint32_t i = f->root + 1; i-- > 0;)
    for (uint32_t k = 0; times[i].readers && k < f->gates.at[i].arity; k++) {
      timing *const input = &times[inputs_of_gate(f, i)[k].from];
      if (input->readers < MANY) input->readers++;
    }
  for (uint32_t i = 0; i <= f->root; i++)
    for (uint32_t k = 0; times[i].readers && k < f->gates.at[i].arity; k++) {
      const uint32_t level = times[inputs_of_gate(f, i)[k].from].level;
      if (level >= times[i].level) times[i].level = level + 1;
    }
  if (find_lone_gates(f, times)) return times;
  free(times);
  return NULL;
}

bool delay_lone_gates(const fused *const f, timing *const times) {
  uint32_t *const due = calloc((size_t)f->root + 1, sizeof *due);
  if (!due) return false;
  for (uint32_t i = f->root + 1; i-- > 0;) {
    if (times[i].lone && due[i]) times[i].level = due[i] - 1;
    for (uint32_t k = 0; times[i].level && k < f->gates.at[i].arity; k++) {
      uint32_t *const input_due = &due[inputs_of_gate(f, i)[k].from];
      if (*input_due == 0 || times[i].level < *input_due) *input_due = times[i].level;
    }
  }
  free(due);
  return true;
}

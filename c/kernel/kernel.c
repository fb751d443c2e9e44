#include "kernel.h"

const kernel *choose_kernel(const bool portable) {
#ifdef HAVE_AVX2_KERNEL
  if (!portable && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"))
    return &kernel_avx2;
#endif
  (void)portable;
  return &kernel_portable;
}

// Run-time choice of the kernels.
#include "vector/kernels.hpp"

namespace rfrk::detail {

const Kernels* supported_kernels(int rank) {
#ifdef RFRK_X86_KERNELS
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (avx2 && __builtin_cpu_supports("avx512f") && rank-- == 0) return &avx512_kernels;
  if (avx2 && rank-- == 0) return &avx2_kernels;
#endif
  return rank == 0 ? &baseline_kernels : nullptr;
}

}  // namespace rfrk::detail

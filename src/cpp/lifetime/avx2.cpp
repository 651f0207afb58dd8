// 32-byte vectors. Whatever other files share is included first, and keeps the baseline target.
#include "lifetime/year.hpp"

#ifdef PYSIZING_X86_DISPATCH

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#include "lifetime/loop.hpp"

namespace pysizing::lifetime {
namespace {

void run_wide(const Model& model, const Year& year, Block& block) {
  run_block<double __attribute__((vector_size(32)))>(model, year, block);
}

}  // namespace
}  // namespace pysizing::lifetime

#ifdef __clang__
#pragma clang attribute pop
#endif

void pysizing::lifetime::run_avx2(const Model& model, const Year& year, Block& block) {
  run_wide(model, year, block);
}

#endif

// 32-byte vectors. Whatever other files share is included first, and keeps the baseline target.
#include "lanes/dispatch.hpp"

#ifdef PYSIZING_X86_DISPATCH

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

namespace pysizing {

using Floats = float __attribute__((vector_size(32)));
using Doubles = double __attribute__((vector_size(32)));

inline Floats mul_add(Floats a, Floats b, Floats c) { return _mm256_fmadd_ps(a, b, c); }
inline bool any_at_most(Floats a, Floats b) { return _mm256_movemask_ps((Floats)(a <= b)); }
inline bool any_at_most(Doubles a, Doubles b) { return _mm256_movemask_pd((Doubles)(a <= b)); }

}  // namespace pysizing

#include "lanes/loops.hpp"

const pysizing::InstructionSet pysizing::kAvx2 = loops_for<Floats, Doubles>("avx2");

#ifdef __clang__
#pragma clang attribute pop
#endif

#endif

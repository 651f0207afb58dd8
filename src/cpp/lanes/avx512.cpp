// 64-byte vectors. Whatever other files share is included first, and keeps the baseline target.
#include "lanes/dispatch.hpp"

#ifdef PYSIZING_X86_DISPATCH

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f"))), apply_to = function)
#else
#pragma GCC target("avx512f")
#endif

namespace pysizing {

using Floats = float __attribute__((vector_size(64)));
using Doubles = double __attribute__((vector_size(64)));

inline Floats mul_add(Floats a, Floats b, Floats c) { return _mm512_fmadd_ps(a, b, c); }
inline bool any_at_most(Floats a, Floats b) { return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ); }
inline bool any_at_most(Doubles a, Doubles b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }

}  // namespace pysizing

#include "lanes/loops.hpp"

const pysizing::InstructionSet pysizing::kAvx512 = loops_for<Floats, Doubles>("avx512");

#ifdef __clang__
#pragma clang attribute pop
#endif

#endif

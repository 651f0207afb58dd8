// 16-byte vectors, which the compiler maps to SSE2, NEON or plain code. One lane under MSVC.
#include "lanes/loops.hpp"

namespace pysizing {

#ifdef __GNUC__
const InstructionSet kPortable =
    loops_for<float __attribute__((vector_size(16))), double __attribute__((vector_size(16)))>(
        "portable");
#else
const InstructionSet kPortable = loops_for<float, double>("portable");
#endif

}  // namespace pysizing

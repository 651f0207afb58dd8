#include "lanes/dispatch.hpp"

#include <atomic>

namespace pysizing {
namespace {

std::atomic<const InstructionSet*> chosen{nullptr};

}  // namespace

std::vector<const InstructionSet*> instruction_sets() {
  std::vector<const InstructionSet*> sets;
#ifdef PYSIZING_X86_DISPATCH
  if (__builtin_cpu_supports("avx512f")) sets.push_back(&kAvx512);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) sets.push_back(&kAvx2);
#endif
  sets.push_back(&kPortable);
  return sets;
}

const InstructionSet& instruction_set() {
  if (!chosen) chosen = instruction_sets().front();
  return *chosen;
}

bool choose_instruction_set(const std::string& name) {
  for (const InstructionSet* set : instruction_sets()) {
    if (name == set->name) {
      chosen = set;
      return true;
    }
  }
  return false;
}

}  // namespace pysizing

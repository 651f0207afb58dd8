// The vector loops, compiled once for each instruction set and chosen at run time.
#pragma once

#include <array>
#include <cstring>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "battery.hpp"
#include "window.hpp"

#if defined(__x86_64__) && defined(__GNUC__)
#define PYSIZING_X86_DISPATCH 1
#include <immintrin.h>
#endif

// Each loop needs all the registers, and gets them only as a function of its own.
#ifdef __GNUC__
#define PYSIZING_NOINLINE __attribute__((noinline))
#else
#define PYSIZING_NOINLINE
#endif

namespace pysizing {

constexpr int kMostLanes = 16;

// One vector of candidate systems and the window that they run through. Lanes that are not in use
// are computed and ignored.
template <class T>
struct Group {
  const T* load_kw = nullptr;
  const T* solar = nullptr;
  T pv_kw[kMostLanes] = {};
  T battery_kwh[kMostLanes] = {};
  // Single precision only: how wrong a shortfall could be at first, and what each step adds to
  // that.
  T margin_kw[kMostLanes] = {};
  T margin_a_step_kw[kMostLanes] = {};

  double lost[kMostLanes] = {};  // the sum of the unmet kW (EUE), or the steps with a loss (LOLP)
  double near[kMostLanes] = {};  // single-precision LOLP only: the steps within the margin
};

// A step waits for the one before it, so several groups share a loop to keep the CPU busy. They
// may belong to different scenarios: each search then makes many small, well-informed moves.
constexpr int kGroups = 3;
template <class T>
using Groups = std::array<Group<T>, kGroups>;

// How to run the groups through their windows.
struct Pass {
  Metric metric;
  std::size_t steps;
  // If so, a step that leaves every lane more than the safe reserve skips the floor and the counts.
  bool losses_are_rare;
  double safe_reserve_kw = 0;
  Limits limits = Limits::none;
};

template <class T>
struct Simulator {
  int lanes;
  void (*run)(const Model&, const Pass&, Groups<T>&);
};

// What network calculus fits its two exponential tails to, summed over the steps.
struct TailSums {
  double deficit_steps, deficit_kw;    // of the positive Z
  double backlog_steps, backlog_kwh;   // of the positive Y
  double overload_steps, overload_kw;  // of the deficit beyond the discharge limit
};

struct InstructionSet {
  const char* name;
  Simulator<float> screen;
  Simulator<double> exact;
  // Fills in the sums of the group's first `count` candidates.
  void (*sum_tails)(const Model&, Limits, std::size_t steps, const Group<double>&, int count,
                    TailSums*);
};

// The sets that this CPU can run, the widest first.
std::vector<const InstructionSet*> instruction_sets();

// The set in use: the widest, unless another was chosen.
const InstructionSet& instruction_set();

// Returns false if this CPU cannot run a set of that name.
bool choose_instruction_set(const std::string& name);

extern const InstructionSet kPortable;
#ifdef PYSIZING_X86_DISPATCH
extern const InstructionSet kAvx2;
extern const InstructionSet kAvx512;
#endif

// An empty battery's reserve shrinks towards zero for ever, and some CPUs are a hundred times
// slower on the subnormal numbers that it passes. While this lives they count as zero, which is
// too small a change to reach any loss.
class FlushSubnormals {
#ifdef PYSIZING_X86_DISPATCH
 public:
  FlushSubnormals() { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  const unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace pysizing

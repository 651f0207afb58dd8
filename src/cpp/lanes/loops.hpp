// The loops over a window, written once for any vector type V.
//
// Each instruction set's file includes this after it has switched the compiler's target. All of
// it has internal linkage, so the linker cannot hand one set's code to another.
#pragma once

#include "backlog.hpp"
#include "lanes/dispatch.hpp"
#include "step.hpp"

namespace pysizing {
namespace {

// One group on its way through a window.
template <class V, Metric kMetric, Limits kLimits>
struct Run {
  using T = Lane<V>;
  static constexpr bool kScreen = std::is_same_v<T, float>;

  Run(const Model& model, const Group<T>& group)
      : load_kw(group.load_kw),
        solar(group.solar),
        pv_kw(load<V>(group.pv_kw)),
        margin_kw(load<V>(group.margin_kw)),
        store(model, load<V>(group.battery_kwh)) {}

  void step(const Rates<V>& rates, std::size_t t, V zero) {
    const V shortfall = store.step(rates, deficit_of(load_kw[t], solar[t], pv_kw));
    if constexpr (kMetric == Metric::eue) {
      unmet_kw += greater(shortfall, zero);
    } else {
      losses.add_if_above(shortfall, splat<V>(kLossThresholdKw));
      if constexpr (kScreen) near.add_if_above(margin_kw, magnitude(shortfall));
    }
  }

  void report(Group<T>& group) const {
    for (int i = 0; i < kWidth<V>; ++i) {
      group.lost[i] = kMetric == Metric::eue ? lane(unmet_kw, i) : losses[i];
      group.near[i] = near[i];
    }
  }

  const T *load_kw, *solar;
  V pv_kw, margin_kw;
  Store<V, kLimits> store;
  V unmet_kw{};
  Tally<V> losses, near;
};

template <class V, Metric kMetric, Limits kLimits>
void simulate(const Model& model, std::size_t steps, Groups<Lane<V>>& groups) {
  static_assert(kGroups == 3);
  const Rates<V> rates(model);
  const V zero = opaque_zero<V>(model);
  Run<V, kMetric, kLimits> a(model, groups[0]), b(model, groups[1]), c(model, groups[2]);
  for (std::size_t t = 0; t < steps; ++t) {
    a.step(rates, t, zero);
    b.step(rates, t, zero);
    c.step(rates, t, zero);
  }
  a.report(groups[0]);
  b.report(groups[1]);
  c.report(groups[2]);
}

template <class V>
void simulate_any(const Model& model, Metric metric, Limits limits, std::size_t steps,
                  Groups<Lane<V>>& groups) {
  using Loop = void (*)(const Model&, std::size_t, Groups<Lane<V>>&);
  constexpr Loop kLoops[2][3] = {
      {simulate<V, Metric::eue, Limits::none>, simulate<V, Metric::eue, Limits::charge>,
       simulate<V, Metric::eue, Limits::both>},
      {simulate<V, Metric::lolp, Limits::none>, simulate<V, Metric::lolp, Limits::charge>,
       simulate<V, Metric::lolp, Limits::both>}};
  [[maybe_unused]] const FlushSubnormals flushed;
  kLoops[static_cast<int>(metric)][static_cast<int>(limits)](model, steps, groups);
}

// One vector at a time: its sums alone are enough independent work to keep the CPU busy.
template <class V, bool kLimited>
void sum_tails(const Model model, std::size_t steps, const Group<double>& group, int count,
               TailSums* sums) {
  for (int first = 0; first < count; first += kWidth<V>) {
    Backlog<V, kLimited> backlog(model, load<V>(group.battery_kwh + first));
    const V pv_kw = load<V>(group.pv_kw + first);
    for (std::size_t t = 0; t < steps; ++t) {
      backlog.step(model, deficit_of(group.load_kw[t], group.solar[t], pv_kw));
    }
    for (int i = 0; i < kWidth<V> && first + i < count; ++i) sums[first + i] = backlog.sums(i);
  }
}

template <class V>
void sum_tails_any(const Model& model, Limits limits, std::size_t steps, const Group<double>& group,
                   int count, TailSums* sums) {
  (limits == Limits::none ? sum_tails<V, false> : sum_tails<V, true>)(model, steps, group, count,
                                                                      sums);
}

template <class Floats, class Doubles>
constexpr InstructionSet loops_for(const char* name) {
  return {name,
          {kWidth<Floats>, simulate_any<Floats>},
          {kWidth<Doubles>, simulate_any<Doubles>},
          sum_tails_any<Doubles>};
}

}  // namespace
}  // namespace pysizing

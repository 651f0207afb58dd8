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

  Run(const Model& model, Group<T>& group)
      : group(group),
        load_kw(group.load_kw),
        solar(group.solar),
        pv_kw(load<V>(group.pv_kw)),
        store(model, load<V>(group.battery_kwh)) {}

  void widen_margin(std::size_t steps) {
    margin_kw = load<V>(group.margin_kw) + load<V>(group.margin_a_step_kw) * splat<V>(steps);
  }

  V deficit_kw(std::size_t t) const { return deficit_of(load_kw[t], solar[t], pv_kw); }

  void step(const Rates<V>& rates, std::size_t t, V zero) {
    const V shortfall = store.step(rates, deficit_kw(t));
    if constexpr (kMetric == Metric::eue) {
      unmet_kw += greater(shortfall, zero);
    } else {
      losses.add_if_above(shortfall, splat<V>(kLossThresholdKw));
      if constexpr (kScreen) near.add_if_above(margin_kw, magnitude(shortfall));
    }
  }

  void report() const {
    for (int i = 0; i < kWidth<V>; ++i) {
      group.lost[i] = kMetric == Metric::eue ? lane(unmet_kw, i) : losses[i];
      group.near[i] = near[i];
    }
  }

  Group<T>& group;
  const T *load_kw, *solar;
  V pv_kw, margin_kw{};
  Store<V, kLimits> store;
  V unmet_kw{};
  Tally<V> losses, near;
};

template <class V, Metric kMetric, Limits kLimits, bool kShortcut>
PYSIZING_NOINLINE void simulate(const Model& model, const Pass& pass, Groups<Lane<V>>& groups) {
  static_assert(kGroups == 3);
  const Rates<V> rates(model);
  const V zero = opaque_zero<V>(model), safe = splat<V>(pass.safe_reserve_kw);
  Run<V, kMetric, kLimits> a(model, groups[0]), b(model, groups[1]), c(model, groups[2]);
  const std::size_t steps = pass.steps;
  // Losses come in runs, and a mispredicted branch costs several steps. So the shortcut is tried
  // again only after a spell of whole steps.
  constexpr std::size_t kSpell = kShortcut ? 16 : 256;
  for (std::size_t t = 0; t < steps;) {
    for (; kShortcut && t < steps; ++t) {
      const V x = a.store.after_flow(rates, a.deficit_kw(t));
      const V y = b.store.after_flow(rates, b.deficit_kw(t));
      const V z = c.store.after_flow(rates, c.deficit_kw(t));
      if (any_at_most(lesser(lesser(x, y), z), safe)) break;
      a.store.fill_to(rates, x);
      b.store.fill_to(rates, y);
      c.store.fill_to(rates, z);
    }
    const std::size_t end = t + kSpell < steps ? t + kSpell : steps;
    a.widen_margin(end);
    b.widen_margin(end);
    c.widen_margin(end);
    for (; t < end; ++t) {
      a.step(rates, t, zero);
      b.step(rates, t, zero);
      c.step(rates, t, zero);
    }
  }
  a.report();
  b.report();
  c.report();
}

template <class V, Limits kLimits>
void simulate_within(const Model& model, const Pass& pass, Groups<Lane<V>>& groups) {
  if (pass.metric == Metric::eue)
    return simulate<V, Metric::eue, kLimits, false>(model, pass, groups);
  if constexpr (kLimits != Limits::both) {
    if (pass.losses_are_rare) return simulate<V, Metric::lolp, kLimits, true>(model, pass, groups);
  }
  simulate<V, Metric::lolp, kLimits, false>(model, pass, groups);
}

template <class V>
void simulate_any(const Model& model, const Pass& pass, Groups<Lane<V>>& groups) {
  [[maybe_unused]] const FlushSubnormals flushed;
  if (pass.limits == Limits::none) return simulate_within<V, Limits::none>(model, pass, groups);
  if (pass.limits == Limits::charge) return simulate_within<V, Limits::charge>(model, pass, groups);
  simulate_within<V, Limits::both>(model, pass, groups);
}

// One vector at a time: its sums alone are enough independent work to keep the CPU busy.
template <class V, Limits kLimits>
void sum_tails(const Model model, std::size_t steps, const Group<double>& group, int count,
               TailSums* sums) {
  for (int first = 0; first < count; first += kWidth<V>) {
    Backlog<V, kLimits> backlog(model, load<V>(group.battery_kwh + first));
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
  const auto loop = limits == Limits::none     ? sum_tails<V, Limits::none>
                    : limits == Limits::charge ? sum_tails<V, Limits::charge>
                                               : sum_tails<V, Limits::both>;
  loop(model, steps, group, count, sums);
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

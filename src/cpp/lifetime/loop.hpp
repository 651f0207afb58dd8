// The dispatch policy, written once for any vector type V.
//
// Solar serves the load, then the battery, then the export. The battery serves what load is left,
// and the rest is bought.
#pragma once

#include "lifetime/year.hpp"
#include "step.hpp"

namespace pysizing::lifetime {
namespace {

template <class V, int kTiers>
PYSIZING_NOINLINE void run_tiers(const Model& model, const Year year, Block& block) {
  constexpr int kVectors = kBlock / kWidth<V>;
  const Rates<V> rates(model);
  const V zero = opaque_zero<V>(model), export_max_kw = splat<V>(year.export_max_kw);
  const auto [load_kw, solar, steps] = year.window;
  V pv_kw[kVectors], bought[kVectors][kTiers] = {}, sold[kVectors] = {};
  Store<V> stores[kVectors];
  for (int v = 0; v < kVectors; ++v) {
    pv_kw[v] = load<V>(block.pv_kw + v * kWidth<V>);
    stores[v] = Store<V>(model, load<V>(block.battery_kwh + v * kWidth<V>));
    stores[v].reserve = zero;
  }
  // The year ends with at least the charge that this leaves, so none of it is free.
  for (std::size_t t = steps - year.warm_up_steps; t < steps; ++t) {
    for (int v = 0; v < kVectors; ++v) {
      stores[v].step(rates, deficit_of(load_kw[t], solar[t], pv_kw[v]));
    }
  }
  const auto step = [&](std::size_t t, int v, V deficit_kw) {
    const V shortfall = stores[v].step(rates, deficit_kw);
    for (int k = 0; k < kTiers; ++k) {
      const V above = k == 0 ? shortfall : shortfall - splat<V>(year.tiers[k].above_kw);
      bought[v][k] += splat<V>(year.tiers[k].price[t]) * greater(above, zero);
    }
  };
  for (std::size_t t = 0; t < steps; ++t) {
    if (solar[t] == 0) {
      for (int v = 0; v < kVectors; ++v) step(t, v, splat<V>(load_kw[t]));
      continue;
    }
    for (int v = 0; v < kVectors; ++v) {
      const V deficit_kw = deficit_of(load_kw[t], solar[t], pv_kw[v]);
      const V spare_kw = greater(-deficit_kw - stores[v].room_kw(rates), zero);
      sold[v] += splat<V>(year.export_price[t]) * lesser(spare_kw, export_max_kw);
      step(t, v, deficit_kw);
    }
  }
  for (int i = 0; i < kBlock; ++i) {
    const int v = i / kWidth<V>, place = i % kWidth<V>;
    for (int k = 0; k < kTiers; ++k) block.bills[i].bought[k] = lane(bought[v][k], place);
    block.bills[i].sold = lane(sold[v], place);
  }
}

template <class V>
void run_block(const Model& model, const Year& year, Block& block) {
  [[maybe_unused]] const FlushSubnormals flushed;
  (year.tier_count == 1 ? run_tiers<V, 1> : run_tiers<V, kMostTiers>)(model, year, block);
}

}  // namespace
}  // namespace pysizing::lifetime

// The battery step. V is a number, or a vector with one candidate system in each lane.
//
// In double precision every lane does the same IEEE operations in the same order, none of them
// fused, so each width gives the same bits. Each operation is monotone in the reserve and in the
// PV size, also after rounding. So the computed loss never rises with PV, nor with a battery whose
// discharge limit does not bind, and a search may infer what it has not simulated.
#pragma once

#include "battery.hpp"
#include "vector.hpp"

namespace pysizing {

// A Model's constants in every lane.
template <class V>
struct Rates {
  explicit Rates(const Model& model)
      : gain(splat<V>(model.gain)),
        drain(splat<V>(model.drain)),
        round_trip(splat<V>(model.round_trip)),
        kept(splat<V>(model.kept)),
        lag(splat<V>(model.lag)) {}
  V gain, drain, round_trip, kept, lag;
};

// GCC makes one instruction of greater(x, zero) only if it cannot see that zero is a constant.
template <class V>
inline V opaque_zero(const Model& model) {
  return splat<V>(model.gain - model.gain);
}

// Load less solar output. A surplus is a negative deficit.
template <class V>
inline V deficit_of(Lane<V> load_kw, Lane<V> solar, V pv_kw) {
  return mul_add(splat<V>(solar), -pv_kw, splat<V>(load_kw));
}

template <class V, Limits kLimits = Limits::both>
struct Store {
  Store() = default;
  Store(const Model& model, V battery_kwh)
      : reserve(battery_kwh * splat<V>(model.full * model.battery.initial_charge)),
        refill(battery_kwh * splat<V>(model.refill)),
        max_charge_kw(model.charge_limited ? battery_kwh * splat<V>(model.battery.max_charge_rate)
                                           : splat<V>(kUnlimited)),
        max_discharge_kw(model.discharge_limited
                             ? battery_kwh * splat<V>(model.battery.max_discharge_rate)
                             : splat<V>(kUnlimited)) {}

  // Takes one step. Returns the shortfall: the unmet kW, or zero or less if the load is met.
  V step(const Rates<V>& rates, V deficit_kw) {
    const V shortfall = deficit_kw - available_kw();
    fill_to(rates, greater(after_flow(rates, deficit_kw), reserve * rates.kept));
    return shortfall;
  }

  // The two halves of a step. Between them is the floor, which binds only if load is unmet.
  V after_flow(const Rates<V>& rates, V deficit_kw) const {
    if constexpr (kLimits != Limits::none) deficit_kw = greater(deficit_kw, -max_charge_kw);
    if constexpr (kLimits == Limits::both) deficit_kw = lesser(deficit_kw, max_discharge_kw);
    // Charging counts for less than discharging, so the greater is the one for the deficit's sign.
    return mul_add(greater(deficit_kw, deficit_kw * rates.round_trip), -rates.drain, reserve);
  }
  void fill_to(const Rates<V>& rates, V wanted) { reserve = lesser(wanted, ceiling(rates)); }

  // The most that the battery can give in the next step, and the most that it can take.
  V available_kw() const {
    if constexpr (kLimits == Limits::both) return lesser(reserve, max_discharge_kw);
    return reserve;
  }
  V room_kw(const Rates<V>& rates) const {
    return lesser(greater((ceiling(rates) - reserve) / rates.gain, V{}), max_charge_kw);
  }

  V ceiling(const Rates<V>& rates) const { return mul_add(reserve, rates.lag, refill); }

  V reserve, refill, max_charge_kw, max_discharge_kw;
};

}  // namespace pysizing

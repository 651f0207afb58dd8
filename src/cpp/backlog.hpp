// The step of stochastic network calculus (sizing paper, equations 22 to 24, 42 and 59), in kWh.
// V is double or a vector of doubles.
#pragma once

#include "lanes/dispatch.hpp"
#include "vector.hpp"

namespace pysizing {

template <class V, Limits kLimits>
struct Backlog {
  Backlog(const Model& model, V battery_kwh)
      : max_charge_kw(battery_kwh * model.battery.max_charge_rate),
        max_discharge_kw(battery_kwh * model.battery.max_discharge_rate) {}

  void step(const Model& model, V net_deficit_kw) {
    const V deficit = greater(net_deficit_kw, V{});
    deficit_steps.add_if_above(net_deficit_kw, V{});
    deficit_kw += deficit;

    V discharge_kw = deficit, flow_kw = net_deficit_kw;
    if constexpr (kLimits != Limits::none) flow_kw = greater(flow_kw, -max_charge_kw);
    if constexpr (kLimits == Limits::both) {
      discharge_kw = lesser(deficit, max_discharge_kw);
      flow_kw = lesser(flow_kw, max_discharge_kw);
      overload_steps.add_if_above(deficit, discharge_kw);
      overload_kw += deficit - discharge_kw;
    }
    // As eta_c <= eta_d, the greater product is the one that belongs to the flow's sign.
    queue_kwh = greater(queue_kwh, V{}) +
                greater(flow_kw * model.drawn_per_kw, flow_kw * model.stored_per_kw);
    const V backlog = queue_kwh + discharge_kw * model.battery.discharge_derating_hours;
    backlog_steps.add_if_above(backlog, V{});
    backlog_kwh += greater(backlog, V{});
  }

  TailSums sums(int index) const {
    return {deficit_steps[index],     lane(deficit_kw, index), backlog_steps[index],
            lane(backlog_kwh, index), overload_steps[index],   lane(overload_kw, index)};
  }

  V max_charge_kw, max_discharge_kw;
  V queue_kwh{};  // Q: how far below full a battery with no floor would be
  Tally<V> deficit_steps, backlog_steps, overload_steps;
  V deficit_kw{}, backlog_kwh{}, overload_kw{};
};

}  // namespace pysizing

// A scenario as the kernel sees it, and what a loss is measured against.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "battery.hpp"

namespace pysizing {

enum class Metric { eue, lolp };

struct Losses {
  double lolp, eue;
  double of(Metric metric) const { return metric == Metric::eue ? eue : lolp; }
};

struct Window {
  const double* load_kw;
  const double* solar;  // kW for each kW of PV
  std::size_t steps;
};

// Windows of equal length, as offsets into one pair of traces.
struct Windows {
  const double* load_kw;
  const double* solar;
  const std::int64_t* offsets;
  std::size_t count, steps;

  Window operator[](std::size_t index) const {
    return {load_kw + offsets[index], solar + offsets[index], steps};
  }
};

struct Totals {
  Totals() = default;
  explicit Totals(const Window& window);

  // The loss, from the sum of the unmet kW (EUE) or the number of steps with a loss (LOLP).
  double loss(Metric metric, double lost) const {
    if (metric == Metric::lolp) return lost / steps;
    return load_kw > 0 ? std::min(lost / load_kw, 1.0) : 0.0;
  }

  // Which of its power limits a system could reach in this window.
  Limits limits(const Battery& battery, System system, bool charge_limited,
                bool discharge_limited) const {
    if (discharge_limited && system.battery_kwh * battery.max_discharge_rate < peak_load_kw) {
      return Limits::both;
    }
    const bool reached = system.battery_kwh * battery.max_charge_rate < peak_solar * system.pv_kw;
    return charge_limited && reached ? Limits::charge : Limits::none;
  }

  double steps = 0;
  double load_kw = 0, solar = 0;  // summed over the steps
  double peak_load_kw = 0, peak_solar = 0;
};

}  // namespace pysizing

// Reading a pysizing.Battery.
#pragma once

#include "battery.hpp"
#include "bindings/common.hpp"

namespace pysizing::bindings {

inline Model model_of(py::handle battery, double step_hours) {
  const auto field = [&](const char* name) { return battery.attr(name).cast<double>(); };
  return {
      {field("charge_efficiency"), field("discharge_efficiency"), field("max_charge_rate"),
       field("max_discharge_rate"), field("min_soc"), field("max_soc"),
       field("charge_derating_hours"), field("discharge_derating_hours"), field("initial_charge")},
      step_hours};
}

}  // namespace pysizing::bindings

// Reading a pysizing.Battery and a pysizing.Scenarios.
#pragma once

#include "battery.hpp"
#include "bindings/common.hpp"
#include "window.hpp"

namespace pysizing::bindings {

inline Model model_of(py::handle battery, double step_hours) {
  const auto field = [&](const char* name) { return battery.attr(name).cast<double>(); };
  return {
      {field("charge_efficiency"), field("discharge_efficiency"), field("max_charge_rate"),
       field("max_discharge_rate"), field("min_soc"), field("max_soc"),
       field("charge_derating_hours"), field("discharge_derating_hours"), field("initial_charge")},
      step_hours};
}

// It keeps the arrays alive while the kernel reads them.
struct Scenarios {
  explicit Scenarios(py::handle scenarios)
      : load_kw(scenarios.attr("_load")),
        solar(scenarios.attr("_solar")),
        offsets(scenarios.attr("_offsets")),
        order(scenarios.attr("_order")),
        steps(scenarios.attr("steps").cast<py::ssize_t>()),
        step_hours(scenarios.attr("step_hours").cast<double>()) {
    expect(steps > 0 && load_kw.size() == solar.size(), "load and solar differ in length");
    expect(offsets.size() > 0 && order.size() == offsets.size(), "one place for each window");
    for (py::ssize_t i = 0; i < offsets.size(); ++i) {
      const std::int64_t offset = offsets.data()[i], place = order.data()[i];
      expect(offset >= 0 && offset <= load_kw.size() - steps, "a window leaves the trace");
      expect(place >= 0 && place < offsets.size(), "no such window");
    }
  }

  Windows windows() const {
    return {load_kw.data(), solar.data(), offsets.data(), static_cast<std::size_t>(offsets.size()),
            static_cast<std::size_t>(steps)};
  }

  Array<double> load_kw, solar;
  Array<std::int64_t> offsets, order;
  py::ssize_t steps;
  double step_hours;
};

}  // namespace pysizing::bindings

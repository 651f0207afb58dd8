#include "studies/hybrid.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "bindings/common.hpp"

namespace pysizing::bindings {
namespace {

using hybrid::Plant;
using hybrid::PowerCurve;

// A new array with a row of doubles for each of `count` records.
template <class Record>
std::pair<Array<double>, Record*> records(py::ssize_t count) {
  Array<double> table({count, static_cast<py::ssize_t>(sizeof(Record) / sizeof(double))});
  return {table, reinterpret_cast<Record*>(table.mutable_data())};
}

PowerCurve cubic_curve(double cut_in, double cut_out, double rated, double cubic) {
  return {cut_in, cut_out, rated, cubic, {}, {}};
}

PowerCurve table_curve(const Array<double>& speeds, const Array<double>& powers) {
  expect(speeds.size() >= 2 && speeds.size() == powers.size(), "a curve needs two points");
  PowerCurve curve{};
  curve.speeds.assign(speeds.data(), speeds.data() + speeds.size());
  curve.powers.assign(powers.data(), powers.data() + powers.size());
  curve.rated = *std::max_element(curve.powers.begin(), curve.powers.end());
  return curve;
}

Array<double> power(const PowerCurve& curve, const Array<double>& speeds) {
  Array<double> powers(speeds.size());
  std::transform(speeds.data(), speeds.data() + speeds.size(), powers.mutable_data(), curve);
  return powers;
}

Array<double> dispatch(const Plant& plant, const Array<double>& wind, const Array<double>& charger,
                       double battery_mwh) {
  expect(wind.size() > 0 && wind.size() == charger.size(), "wind and charger must match");
  auto [table, flows] = records<hybrid::Flows>(wind.size());
  const auto steps = static_cast<std::size_t>(wind.size());
  hybrid::dispatch(plant, {wind.data(), charger.data(), steps}, battery_mwh, flows);
  return table;
}

struct Year {
  hybrid::Summary summary;
  double size_index;
};

// Each row of `speeds` is cut into as many whole years as it holds, each as long as `charger`.
Array<double> run_years(const Plant& plant, const Array<double>& speeds,
                        const Array<double>& charger, double battery_mwh,
                        const Array<double>& sizes_mwh, double ramp_limit, int threads) {
  expect(speeds.ndim() == 2 && charger.size() > 0, "speeds must be a table, and charger a year");
  const auto steps = static_cast<std::size_t>(charger.size());
  const auto row = static_cast<std::size_t>(speeds.shape(1)), in_row = row / steps;
  const auto count = static_cast<std::size_t>(speeds.shape(0)) * in_row;
  const auto sizes = static_cast<std::size_t>(sizes_mwh.size());
  const auto made = records<Year>(static_cast<py::ssize_t>(count));
  run_released(threads, [&](Team& team) {
    std::vector<std::vector<double>> winds(static_cast<std::size_t>(team.size()));
    team.for_each(count, [&](std::size_t year, int worker) {
      const double* first = speeds.data() + year / in_row * row + year % in_row * steps;
      auto& wind = winds[static_cast<std::size_t>(worker)];
      wind.resize(steps);
      std::transform(first, first + steps, wind.begin(), plant.farm);
      const hybrid::Scenario scenario{wind.data(), charger.data(), steps};
      const auto index = first_that_holds(plant, scenario, sizes_mwh.data(), sizes, ramp_limit);
      made.second[year] = {summarise(plant, scenario, battery_mwh), static_cast<double>(index)};
    });
  });
  return made.first;
}

}  // namespace

void bind_hybrid(py::module_& module) {
  using namespace pybind11::literals;
  py::class_<PowerCurve>(module, "HybridCurve")
      .def_static("cubic", &cubic_curve, "cut_in"_a, "cut_out"_a, "rated"_a, "cubic"_a)
      .def_static("table", &table_curve, "speeds"_a, "powers"_a)
      .def_readonly("rated", &PowerCurve::rated)
      .def("power", &power, "speeds"_a);
  py::class_<Plant>(module, "HybridPlant")
      .def(py::init<PowerCurve, double, double, double, double, double>(), "farm"_a, "surplus"_a,
           "desalination_min"_a, "desalination_max"_a, "battery_efficiency"_a, "step_hours"_a)
      .def("dispatch", &dispatch, "wind"_a, "charger"_a, "battery_mwh"_a)
      .def("run_years", &run_years, "speeds"_a, "charger"_a, "battery_mwh"_a, "sizes_mwh"_a,
           "ramp_limit"_a, "threads"_a);
}

}  // namespace pysizing::bindings

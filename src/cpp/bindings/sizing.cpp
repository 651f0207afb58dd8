#include <pybind11/stl.h>

#include <string>
#include <vector>

#include "bindings/common.hpp"
#include "bindings/model.hpp"
#include "cheapest.hpp"
#include "chebyshev.hpp"
#include "curves.hpp"
#include "lanes/dispatch.hpp"
#include "simulation.hpp"
#include "snc.hpp"

namespace pysizing::bindings {
namespace {

using Doubles = Array<double>;
using Indices = Array<std::int32_t>;

Grid grid_of(const Doubles& battery_kwh, const Doubles& pv_kw) {
  expect(battery_kwh.size() > 0 && pv_kw.size() > 0, "the grid is empty");
  return {battery_kwh.data(), pv_kw.data(), static_cast<int>(battery_kwh.size()),
          static_cast<int>(pv_kw.size())};
}

CurveJob job_of(const Scenarios& scenarios, py::handle battery, py::handle target, Grid grid) {
  const bool eue = target.attr("metric").cast<std::string>() == "eue";
  return {model_of(battery, scenarios.step_hours),
          scenarios.windows(),
          scenarios.order.data(),
          grid,
          eue ? Metric::eue : Metric::lolp,
          target.attr("limit").cast<double>()};
}

py::tuple trajectory(const Doubles& load_kw, const Doubles& solar, double step_hours,
                     py::handle battery, double pv_kw, double battery_kwh) {
  const py::ssize_t steps = load_kw.size();
  expect(steps > 0 && solar.size() == steps, "load and solar differ in length");
  const Model model = model_of(battery, step_hours);
  const Window window{load_kw.data(), solar.data(), static_cast<std::size_t>(steps)};
  Doubles stored(steps), unmet(steps), curtailed(steps);
  const Trajectory out{stored.mutable_data(), unmet.mutable_data(), curtailed.mutable_data()};
  Losses losses{};
  run_released(1, [&](Team&) { losses = simulate(model, window, {pv_kw, battery_kwh}, out); });
  return py::make_tuple(losses.lolp, losses.eue, stored, unmet, curtailed);
}

py::tuple losses(py::handle scenarios, py::handle battery, double pv_kw, double battery_kwh,
                 bool snc, int threads) {
  const Scenarios held(scenarios);
  const Windows windows = held.windows();
  const Model model = model_of(battery, held.step_hours);
  const System system{pv_kw, battery_kwh};
  Doubles lolp(held.offsets.size()), eue(held.offsets.size());
  double *lolp_out = lolp.mutable_data(), *eue_out = eue.mutable_data();
  run_released(threads, [&](Team& team) {
    team.for_each(windows.count, [&](std::size_t i, int) {
      const Losses found =
          snc ? estimate_losses(model, windows[i], system) : simulate(model, windows[i], system);
      lolp_out[i] = found.lolp;
      eue_out[i] = found.eue;
    });
  });
  return py::make_tuple(lolp, eue);
}

py::tuple curves(py::handle scenarios, py::handle battery, py::handle target,
                 const Doubles& battery_kwh, const Doubles& pv_kw, bool snc, int threads) {
  const Scenarios held(scenarios);
  const CurveJob job = job_of(held, battery, target, grid_of(battery_kwh, pv_kw));
  Indices result({held.offsets.size(), battery_kwh.size()});
  std::int32_t* out = result.mutable_data();
  Effort effort;
  run_released(threads, [&](Team& team) {
    if (snc) return snc_curves(job, team, out);
    effort = simulation_curves(job, team, out);
  });
  return py::make_tuple(result, effort.screened, effort.exact);
}

py::tuple cheapest(py::handle scenarios, py::handle battery, py::handle target,
                   const Doubles& battery_kwh, const Doubles& pv_kw, py::handle prices,
                   double factor, int threads) {
  const Scenarios held(scenarios);
  const CurveJob job = job_of(held, battery, target, grid_of(battery_kwh, pv_kw));
  expect(job.windows.count > 1, "a spread needs two scenarios");
  const Prices unit{prices.attr("pv_per_kw").cast<double>(),
                    prices.attr("battery_per_kwh").cast<double>()};
  Cheapest found;
  run_released(threads, [&](Team& team) { found = cheapest_robust(job, unit, factor, team); });
  const auto pair = [](Point point) { return py::make_tuple(point.column, point.row); };
  return py::make_tuple(found.point ? py::object(pair(*found.point)) : py::none(),
                        pair(found.reach), found.effort.screened, found.effort.exact);
}

py::tuple chebyshev(const Indices& curves, const Doubles& battery_kwh, const Doubles& pv_kw,
                    double factor) {
  const Grid grid = grid_of(battery_kwh, pv_kw);
  expect(curves.ndim() == 2 && curves.shape(1) == grid.columns, "a row for each curve");
  const auto [least, most] = std::minmax_element(curves.data(), curves.data() + curves.size());
  expect(curves.size() > 0 && *least >= kNoSize && *most < grid.rows, "a curve leaves the grid");
  Doubles pv_bound(grid.columns), battery_bound(grid.rows);
  Indices envelope(grid.columns);
  double *pv_out = pv_bound.mutable_data(), *battery_out = battery_bound.mutable_data();
  std::int32_t* out = envelope.mutable_data();
  const std::int32_t* values = curves.data();
  const std::size_t count = curves.shape(0);
  run_released(1, [&](Team&) {
    chebyshev_curves(grid, values, count, factor, pv_out, battery_out);
    const std::vector<std::int32_t> rows = upper_envelope(grid, pv_out, battery_out);
    std::copy(rows.begin(), rows.end(), out);
  });
  return py::make_tuple(envelope, pv_bound, battery_bound);
}

}  // namespace

void bind_sizing(py::module_& module) {
  using namespace pybind11::literals;
  module.def("instruction_set", [] { return instruction_set().name; });
  module.def("instruction_sets", [] {
    std::vector<std::string> names;
    for (const InstructionSet* set : instruction_sets()) names.emplace_back(set->name);
    return names;
  });
  module.def("choose_instruction_set", &choose_instruction_set, "name"_a);
  module.def("trajectory", &trajectory, "load_kw"_a, "solar"_a, "step_hours"_a, "battery"_a,
             "pv_kw"_a, "battery_kwh"_a);
  module.def("losses", &losses, "scenarios"_a, "battery"_a, "pv_kw"_a, "battery_kwh"_a, "snc"_a,
             "threads"_a);
  module.def("curves", &curves, "scenarios"_a, "battery"_a, "target"_a, "battery_kwh"_a, "pv_kw"_a,
             "snc"_a, "threads"_a);
  module.def("cheapest", &cheapest, "scenarios"_a, "battery"_a, "target"_a, "battery_kwh"_a,
             "pv_kw"_a, "prices"_a, "factor"_a, "threads"_a);
  module.def("chebyshev", &chebyshev, "curves"_a, "battery_kwh"_a, "pv_kw"_a, "factor"_a);
  module.def("area_under_both", [](double share_a, double mean_a, double share_b, double mean_b) {
    return area_under_both({share_a, mean_a}, {share_b, mean_b});
  });
}

}  // namespace pysizing::bindings

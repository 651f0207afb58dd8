#include "studies/district.hpp"

#include <pybind11/stl.h>

#include <algorithm>

#include "bindings/common.hpp"

namespace pysizing::bindings {
namespace {

district::Series as_series(const Array<double>& kw, const Array<double>& demand) {
  expect(kw.ndim() == 3 && kw.shape(1) == demand.shape(1) && kw.shape(2) == demand.shape(2) &&
             (kw.shape(0) == demand.shape(0) || kw.shape(0) == 1),
         "each supply must have the shape of the demand, or of one sample of it");
  return {kw.data(), static_cast<std::size_t>(kw.shape(0) == 1 ? 0 : kw.shape(1) * kw.shape(2))};
}

Array<double> district_losses(const Array<double>& demand, const std::vector<Array<double>>& supply,
                              const Array<std::int64_t>& samples, const Array<double>& units,
                              double step_hours, double export_loss_per_kw,
                              double import_loss_per_kw, double store_kwh, double initial_kwh,
                              double charge_efficiency, double discharge_efficiency, int threads) {
  expect(demand.ndim() == 3, "demand must be (samples, days, steps)");
  expect(units.ndim() == 2 && static_cast<std::size_t>(units.shape(1)) == supply.size(),
         "units must be (mixes, types)");
  expect(std::all_of(samples.data(), samples.data() + samples.size(),
                     [&](std::int64_t sample) { return 0 <= sample && sample < demand.shape(0); }),
         "a sample is out of range");

  district::Profiles profiles{as_series(demand, demand),
                              {},
                              static_cast<std::size_t>(demand.shape(1)),
                              static_cast<std::size_t>(demand.shape(2)),
                              step_hours};
  for (const auto& kw : supply) profiles.supply.push_back(as_series(kw, demand));
  const district::Network network{export_loss_per_kw, import_loss_per_kw, store_kwh,
                                  initial_kwh,        charge_efficiency,  discharge_efficiency};

  Array<double> lost_kwh({units.shape(0), samples.size()});
  double* out = lost_kwh.mutable_data();
  run_released(threads, [&](Team& team) {
    district::losses(profiles, network, samples.data(), static_cast<std::size_t>(samples.size()),
                     units.data(), static_cast<std::size_t>(units.shape(0)), out, team);
  });
  return lost_kwh;
}

}  // namespace

void bind_district(py::module_& module) {
  module.def("district_losses", &district_losses, py::arg("demand"), py::arg("supply"),
             py::arg("samples"), py::arg("units"), py::kw_only(), py::arg("step_hours"),
             py::arg("export_loss_per_kw"), py::arg("import_loss_per_kw"), py::arg("store_kwh"),
             py::arg("initial_kwh"), py::arg("charge_efficiency"), py::arg("discharge_efficiency"),
             py::arg("threads"));
}

}  // namespace pysizing::bindings

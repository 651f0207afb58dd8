#include "studies/microgrid.hpp"

#include <pybind11/stl.h>

#include "bindings/common.hpp"
#include "bindings/model.hpp"

namespace pysizing::bindings {
namespace {

using namespace microgrid;

// The number of doubles in a struct that is a row of an array.
template <class Row>
constexpr py::ssize_t kDoubles = sizeof(Row) / sizeof(double);

Plant to_plant(const py::object& site) {
  const auto field = [&](const char* name) { return site.attr(name).cast<double>(); };
  return {field("diesel_kw"),
          field("diesel_ramp_kw"),
          field("diesel_cost_per_kwh"),
          field("diesel_kg_per_kwh"),
          field("battery_kwh"),
          field("battery_cost_per_kwh"),
          field("shift_kw"),
          field("shift_kwh"),
          field("shift_cost_per_kwh"),
          field("import_kw"),
          field("export_kw"),
          field("tariff_per_kwh"),
          model_of(site.attr("battery"), 1)};
}

Policies to_policies(const Array<double>& bases, const decltype(Policies::ranges)& ranges) {
  expect(bases.ndim() == 3 && bases.size() > 0 && bases.shape(2) == kDoubles<Basis<double>>,
         "bases must be policies by bases by parameters");
  return {bases.data(), static_cast<std::size_t>(bases.shape(0)),
          static_cast<std::size_t>(bases.shape(1)), ranges};
}

Days to_days(const Array<double>& net_load, const Array<double>& load, const Array<double>& price,
             const Array<double>& emission_rate) {
  expect(net_load.ndim() == 2 && net_load.size() > 0, "net_load must be samples by hours");
  const py::ssize_t hours = net_load.shape(1);
  expect(hours % kDayHours == 0, "the traces must be whole days");
  expect(load.size() == hours && price.size() == hours && emission_rate.size() == hours,
         "the traces must be equally long");
  return {net_load.data(),
          load.data(),
          price.data(),
          emission_rate.data(),
          static_cast<std::size_t>(net_load.shape(0)),
          static_cast<std::size_t>(hours)};
}

// Binds `work`, which writes rows(policies, days) rows of a new array.
template <class Row, class Rows>
void define(py::module_& module, const char* name,
            void (*work)(const Plant&, const Policies&, const Days&, Team&, Row*), Rows rows) {
  module.def(
      name,
      [work, rows](const py::object& site, const Array<double>& bases,
                   const decltype(Policies::ranges)& ranges, const Array<double>& net_load,
                   const Array<double>& load, const Array<double>& price,
                   const Array<double>& emission_rate, int threads) {
        const Plant plant = to_plant(site);
        const Policies policies = to_policies(bases, ranges);
        const Days days = to_days(net_load, load, price, emission_rate);
        Array<double> result({static_cast<py::ssize_t>(rows(policies, days)), kDoubles<Row>});
        Row* out = reinterpret_cast<Row*>(result.mutable_data());
        run_released(threads, [&](Team& team) { work(plant, policies, days, team, out); });
        return result;
      },
      py::arg("microgrid"), py::arg("bases"), py::arg("ranges"), py::arg("net_load"),
      py::arg("load"), py::arg("price"), py::arg("emission_rate"), py::arg("threads"));
}

}  // namespace

void bind_microgrid(py::module_& module) {
  define(module, "microgrid_scores", score,
         [](const Policies& policies, const Days&) { return policies.count; });
  define(module, "microgrid_dispatch", dispatch,
         [](const Policies&, const Days& days) { return days.hours; });
}

}  // namespace pysizing::bindings

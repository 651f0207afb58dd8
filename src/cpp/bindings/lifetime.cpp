#include <algorithm>

#include "bindings/common.hpp"
#include "bindings/model.hpp"
#include "lifetime/search.hpp"

namespace pysizing::bindings {
namespace {

using Doubles = Array<double>;

// A pysizing.sizing.economics.market.Market. It keeps the arrays alive while the kernel reads them.
struct Market {
  explicit Market(py::handle market)
      : scenarios(market.attr("years")),
        tier_prices(market.attr("tier_prices")),
        export_price(market.attr("export_price")) {
    const Array<std::int64_t> starts(market.attr("years").attr("_starts"));
    const py::ssize_t steps = scenarios.steps;
    const auto warm_up = market.attr("warm_up_steps").cast<py::ssize_t>();
    expect(tier_prices.ndim() == 2 && tier_prices.shape(1) == export_price.size() &&
               tier_prices.shape(0) >= 1 && tier_prices.shape(0) <= lifetime::kMostTiers,
           "one or two tiers, each as long as the export price");
    expect(0 <= warm_up && warm_up <= steps && starts.size() == scenarios.offsets.size(),
           "the years do not fit together");

    lifetime::Year year{};
    year.warm_up_steps = static_cast<std::size_t>(warm_up);
    year.tier_count = static_cast<int>(tier_prices.shape(0));
    year.tiers[1].above_kw = market.attr("second_tier_kw").cast<double>();
    year.export_max_kw = market.attr("export_max_kw").cast<double>();
    for (py::ssize_t i = 0; i < starts.size(); ++i) {
      const std::int64_t start = starts.data()[i];
      expect(start >= 0 && start <= export_price.size() - steps, "a year leaves the prices");
      year.window = scenarios.windows()[static_cast<std::size_t>(i)];
      for (int k = 0; k < year.tier_count; ++k) year.tiers[k].price = tier_prices.data(k, start);
      year.export_price = export_price.data() + start;
      years.push_back(year);
    }
  }

  Scenarios scenarios;
  Doubles tier_prices, export_price;
  std::vector<lifetime::Year> years;
};

Doubles lifetime_bills(py::handle market_object, py::handle battery, const Doubles& pv_kw,
                       const Doubles& battery_kwh, int threads) {
  expect(pv_kw.size() == battery_kwh.size(), "two sizes for each system");
  const Market market(market_object);
  const Model model = model_of(battery, market.scenarios.step_hours);
  std::vector<System> systems;
  for (py::ssize_t i = 0; i < pv_kw.size(); ++i) {
    systems.push_back({pv_kw.data()[i], battery_kwh.data()[i]});
  }
  Doubles result({pv_kw.size(), static_cast<py::ssize_t>(market.years.size()),
                  py::ssize_t{lifetime::kMostTiers + 1}});
  double* out = result.mutable_data();
  run_released(threads, [&](Team& team) {
    for (const lifetime::Bill& bill : lifetime::bills(model, market.years, systems, team)) {
      out = std::copy(bill.bought.begin(), bill.bought.end(), out);
      *out++ = bill.sold;
    }
  });
  return result;
}

py::tuple lifetime_cheapest(py::handle market_object, py::handle battery, const Doubles& ages,
                            const Doubles& battery_kwh, const Doubles& pv_kw,
                            const Doubles& battery_cost, const Doubles& pv_cost,
                            const Array<std::int32_t>& first_row, int threads) {
  const py::ssize_t columns = battery_kwh.size(), rows = pv_kw.size();
  expect(ages.ndim() == 2 && ages.shape(0) > 0 && ages.shape(1) == 4, "four values for each age");
  expect(columns > 0 && battery_cost.size() == columns && first_row.size() == columns &&
             pv_cost.size() == rows,
         "a cost for each size, and a first row for each column");
  const std::int32_t lowest = *std::min_element(first_row.data(), first_row.data() + columns);
  expect(0 <= lowest && lowest < rows, "no point is allowed");

  const Market market(market_object);
  lifetime::Job job{
      model_of(battery, market.scenarios.step_hours),
      market.years,
      {},
      {battery_kwh.data(), pv_kw.data(), static_cast<int>(columns), static_cast<int>(rows)},
      battery_cost.data(),
      pv_cost.data(),
      first_row.data()};
  for (py::ssize_t i = 0; i < ages.shape(0); ++i) {
    const double* age = ages.data(i);
    job.ages.push_back({age[0], age[1], age[2], age[3]});
  }
  lifetime::Found found{};
  run_released(threads, [&](Team& team) { found = lifetime::cheapest(job, team); });
  return py::make_tuple(found.column, found.row, found.systems_run);
}

}  // namespace

void bind_lifetime(py::module_& module) {
  module.def("lifetime_bills", &lifetime_bills, py::arg("market"), py::arg("battery"),
             py::arg("pv_kw"), py::arg("battery_kwh"), py::arg("threads"));
  module.def("lifetime_cheapest", &lifetime_cheapest, py::arg("market"), py::arg("battery"),
             py::arg("ages"), py::arg("battery_kwh"), py::arg("pv_kw"), py::arg("battery_cost"),
             py::arg("pv_cost"), py::arg("first_row"), py::arg("threads"));
}

}  // namespace pysizing::bindings

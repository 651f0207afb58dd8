#include "simulation.hpp"

#include "lanes/dispatch.hpp"
#include "step.hpp"

namespace pysizing {
namespace {

// Calls observe(t, store before, store after, deficit, unmet) for each step.
template <class Observe>
Losses run(const Model& model, const Window& window, System system, Observe observe) {
  [[maybe_unused]] const FlushSubnormals flushed;
  const Rates<double> rates(model);
  const double zero = opaque_zero<double>(model);
  Store<double> store(model, system.battery_kwh);
  Tally<double> losses;
  double unmet_kw = 0;
  for (std::size_t t = 0; t < window.steps; ++t) {
    const Store<double> before = store;
    const double deficit = deficit_of(window.load_kw[t], window.solar[t], system.pv_kw);
    const double unmet = greater(store.step(rates, deficit), zero);
    unmet_kw += unmet;
    losses.add_if_above(unmet, kLossThresholdKw);
    observe(t, before, store, deficit, unmet);
  }
  const Totals totals(window);
  return {totals.loss(Metric::lolp, losses[0]), totals.loss(Metric::eue, unmet_kw)};
}

}  // namespace

Losses simulate(const Model& model, const Window& window, System system) {
  return run(model, window, system, [](auto&&...) {});
}

Losses simulate(const Model& model, const Window& window, System system, const Trajectory& out) {
  const Rates<double> rates(model);
  const double empty_kwh = model.battery.min_soc * system.battery_kwh;
  const double full_kwh = model.battery.max_soc * system.battery_kwh;
  return run(model, window, system,
             [&](std::size_t t, const Store<double>& before, const Store<double>& after,
                 double deficit, double unmet) {
               out.stored_kwh[t] =
                   lesser(empty_kwh + after.reserve * model.reserve_hours, full_kwh);
               out.unmet_kw[t] = unmet;
               out.curtailed_kw[t] = greater(-deficit - before.room_kw(rates), 0.0);
             });
}

}  // namespace pysizing

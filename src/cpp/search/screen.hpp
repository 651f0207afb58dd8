// How far a single-precision simulation can be from the double-precision one.
//
// Let u = 2^-24, and F the reserve of a full battery. The step is a minimum and maximum of linear
// functions of the reserve with slopes from 0 to 1, so it never enlarges an error that it is given.
// What one step adds, fused or not, and with its inputs and constants rounded too, is at most:
//
//   through the deficit          u (4 load + 8 solar x PV)
//   where no clamp applies       u F, by rounding the new reserve
//   at the floor or the ceiling  4 u F, while the old error shrinks by `kept` or `lag`
//
// The bounds below sum these. Their spare tenth covers the terms in u^2 and the rounding of the
// double-precision run itself.
#pragma once

#include <algorithm>

#include "battery.hpp"
#include "window.hpp"

namespace pysizing {

// Beyond this the bounds are too wide to decide much, and the terms in u^2 start to count.
constexpr std::size_t kMostScreenedSteps = 100'000;

class ScreenError {
 public:
  ScreenError(const Model& model, const Totals& totals)
      : model_(model),
        totals_(totals),
        clamps_(std::min(totals.steps, 1 / (1 - std::max(model.kept, model.lag)))) {}

  // The largest error in a step's shortfall: at the start, and what each step adds to that.
  double shortfall_kw(double pv_kw, double battery_kwh) const {
    const double reserve = (4 * clamps_ + 4) * model_.full * battery_kwh;
    return kUnit * (reserve + flow(pv_kw) + kLossThresholdKw);
  }
  double growth_kw(double battery_kwh) const { return kUnit * model_.full * battery_kwh; }

  // The largest error in the sum of the unmet kW. An error in the reserve changes that sum by at
  // most itself over `drain`, since it is used up as fast as it meets load. An error in a deficit
  // counts once directly and once through the reserve. Each step also rounds the sum.
  double unmet_kw(double pv_kw, double battery_kwh, double sum_kw) const {
    const double reserve = 4 * (totals_.steps + 1) * model_.full * battery_kwh / model_.drain;
    return kUnit * (reserve + 2 * flow(pv_kw) + (totals_.steps + 1) * sum_kw);
  }

 private:
  static constexpr double kUnit = 1.1 / (1 << 24);
  static constexpr double kUnderflow = 1e-10;  // times u, more than all that floats flush to zero

  double flow(double pv_kw) const {
    return 4 * totals_.load_kw + 8 * totals_.solar * pv_kw + kUnderflow;
  }

  const Model& model_;
  const Totals& totals_;
  const double clamps_;  // the sum of the shrinking errors of a run of clamped steps
};

}  // namespace pysizing

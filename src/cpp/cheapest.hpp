// The cheapest point on the Chebyshev envelope, found without computing whole curves.
#pragma once

#include <optional>

#include "curves.hpp"

namespace pysizing {

// As pysizing.Prices.
struct Prices {
  double pv_per_kw, battery_per_kwh;

  double of(System system) const {
    return pv_per_kw * system.pv_kw + battery_per_kwh * system.battery_kwh;
  }
};

struct Cheapest {
  std::optional<Point> point;
  Point
      reach;  // the most that any scenario needs: of battery in that row, and of PV in that column
  Effort effort;
};

// Gives the point that whole curves would give: on a tie, the one with the least battery.
Cheapest cheapest_robust(const CurveJob& job, Prices prices, double factor, Team& team);

}  // namespace pysizing

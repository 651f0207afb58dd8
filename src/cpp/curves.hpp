// Sizing curves by simulation (sizing paper, section V-B).
#pragma once

#include <cstdint>

#include "battery.hpp"
#include "search/frontier.hpp"
#include "team.hpp"
#include "window.hpp"

namespace pysizing {

struct CurveJob {
  Model model;
  Windows windows;
  const std::int64_t* order;  // of the windows, such that neighbours are alike
  Grid grid;
  Metric metric;
  double limit;
};

// The lanes that a search ran through a window, idle ones included.
struct Effort {
  std::int64_t screened = 0, exact = 0;
};

// Fills `curves`, a row for each window, with the least PV index at each battery size. The result
// is that of simulating every point of the grid in double precision.
Effort simulation_curves(const CurveJob& job, Team& team, std::int32_t* curves);

// The first column from which a larger battery is sure to do no worse. In a smaller one the
// discharge limit may bind, and then a larger battery empties sooner and may fail in more steps.
int first_ordered_column(const Grid& grid, const Battery& battery, const Totals& totals);

}  // namespace pysizing

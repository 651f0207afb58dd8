// The system on a grid with the least net present cost.
#pragma once

#include <cstdint>
#include <vector>

#include "grid.hpp"
#include "lifetime/bills.hpp"

namespace pysizing::lifetime {

// The years of a life in which the equipment is in one state of wear.
struct Age {
  double pv_share, battery_share;   // of their sizes when new
  double bought_worth, sold_worth;  // today, of a bill of one at today's prices in those years
};

struct Job {
  Model model;
  std::vector<Year> years;
  std::vector<Age> ages;
  Grid grid;
  const double* battery_cost;     // over the life, for each column
  const double* pv_cost;          // likewise, for each row
  const std::int32_t* first_row;  // that is allowed in each column; one column must have one
};

struct Found {
  int column, row;
  std::size_t systems_run;
};

// Gives what trying every point would. Of equal costs, the least battery and then the least PV.
Found cheapest(const Job& job, Team& team);

}  // namespace pysizing::lifetime

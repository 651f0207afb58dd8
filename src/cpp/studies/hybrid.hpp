// The hybrid plant of Chen and Zhao, section 4: a base plant and a wind farm keep a firm supply to
// the grid, a battery smooths the wind, and a desalination plant absorbs the rest.
// Power is in MW, energy in MWh, speed in m/s, and a ramp in MW a step.
#pragma once

#include <cstddef>
#include <vector>

namespace pysizing::hybrid {

// Power against wind speed. With no table it is equation 9: cubic * speed^3, up to `rated`.
struct PowerCurve {
  double cut_in, cut_out, rated, cubic;
  std::vector<double> speeds, powers;  // a table, with rising speeds

  double operator()(double speed) const;
};

struct Plant {
  PowerCurve farm;
  double surplus;  // the base plant's power less the grid's
  double desalination_min, desalination_max;
  double battery_efficiency;  // each way
  double step_hours;
};

// One scenario: the farm's power and the charger's at each step.
struct Scenario {
  const double* wind;
  const double* charger;
  std::size_t steps;
};

// What happens in one step. The battery's power is positive when it discharges.
struct Flows {
  double battery, stored, desalination, shortfall, spill;
};

struct Summary {
  double mean_wind, down_share, ramp_up, ramp_down, shortfall_mwh, spill_mwh, battery_peak;
};

// Writes the flows of every step.
void dispatch(const Plant& plant, const Scenario& scenario, double battery_mwh, Flows* flows);

Summary summarise(const Plant& plant, const Scenario& scenario, double battery_mwh);

// The first of `count` rising battery sizes that keeps every ramp of the desalination plant within
// the limit, or `count` if none does. It takes it that a larger battery never does worse.
std::size_t first_that_holds(const Plant& plant, const Scenario& scenario, const double* sizes_mwh,
                             std::size_t count, double ramp_limit);

}  // namespace pysizing::hybrid

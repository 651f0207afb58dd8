// A grid-connected microgrid, run hour by hour by radial-basis-function policies. Section 5 of Liu,
// Reed and Anderson, "Stochastic Synthetic Data Generation for Electric Net Load and Its
// Application". Steps are hours, so a kW and a kWh are the same number.
#pragma once

#include <array>
#include <cstddef>

#include "battery.hpp"
#include "team.hpp"

namespace pysizing::microgrid {

constexpr int kDayHours = 24;
// Net load, price, emission rate, hour, stored energy, deferred load, and the diesel's last output.
constexpr int kInputs = 7;
constexpr int kSignals = 3;  // the first inputs, which come from outside the microgrid

// As pysizing.studies.microgrid.Microgrid.
struct Plant {
  double diesel_kw, diesel_ramp_kw, diesel_cost_per_kwh, diesel_kg_per_kwh;
  double battery_kwh, battery_cost_per_kwh;
  double shift_kw, shift_kwh, shift_cost_per_kwh;
  double import_kw, export_kw, tariff_per_kwh;
  Model cell;  // the kind of battery, at steps of an hour
};

// Whole days from midnight. The samples differ in their net load only.
struct Days {
  const double* net_load_kw;  // samples by hours
  const double* load_kw;
  const double* price_per_kwh;
  const double* grid_kg_per_kwh;
  std::size_t samples, hours;
};

// Here and below, V is double, or a vector with one policy in each lane.
template <class V>
struct Basis {
  V centre[kInputs], sharpness[kInputs];
  V diesel, battery, shift;  // what it proposes, as shares of each one's rating
};

struct Policies {
  const double* parameters;  // count by size by the fields of a Basis
  std::size_t count, size;
  std::array<std::array<double, 2>, kSignals> ranges;  // the values that a policy sees as 0 and 1
};

// One hour. Battery, shift and grid are positive when they help to meet the load.
template <class V>
struct Flows {
  V diesel_kw, battery_kw, shift_kw, grid_kw, unmet_kw, curtailed_kw;
  V stored_kwh, deferred_kwh;  // at the end of the hour
};

// Reliability is the share of hours with nothing unmet. The others are means for a day.
template <class V>
struct Score {
  V revenue, emissions_kg, reliability, ramping_kw;
};

// Writes each policy's score over all samples.
void score(const Plant& plant, const Policies& policies, const Days& days, Team& team,
           Score<double>* scores);

// Writes the flows of the first policy in each hour of the first sample.
void dispatch(const Plant& plant, const Policies& policies, const Days& days, Team& team,
              Flows<double>* flows);

}  // namespace pysizing::microgrid

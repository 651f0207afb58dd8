// The energy that a district loses while it balances supply and demand.
//
// Kools and Phillipson, "Data granularity and the optimal planning of distributed generation",
// appendix A. Flows are in kW here, not in kWh a step, so that no parameter depends on the step.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "team.hpp"

namespace pysizing::district {

struct Network {
  double export_loss_per_kw;    // beta_w: exporting w kW loses beta_w w^2 kW
  double import_loss_per_kw;    // beta_g
  double store_kwh;             // b_max
  double initial_kwh;           // at the start of each day
  double charge_efficiency;     // alpha_l
  double discharge_efficiency;  // alpha_u
};

// Power in kW, as [sample][day][step]. A stride of zero gives every sample the same days.
struct Series {
  const double* kw;
  std::size_t sample_stride;
};

struct Profiles {
  Series demand;
  std::vector<Series> supply;  // of one unit of each type of generator
  std::size_t days;
  std::size_t steps;
  double step_hours;
};

// Writes lost_kwh[mix][i]: the loss in sample samples[i] with units[mix][type] generators.
void losses(const Profiles& profiles, const Network& network, const std::int64_t* samples,
            std::size_t sample_count, const double* units, std::size_t mix_count, double* lost_kwh,
            Team& team);

}  // namespace pysizing::district

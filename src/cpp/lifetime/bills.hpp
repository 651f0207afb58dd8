// What systems buy and sell in each of many years.
#pragma once

#include <vector>

#include "lifetime/year.hpp"
#include "team.hpp"

namespace pysizing::lifetime {

// Returns a bill for each system (a row) and year (a column).
std::vector<Bill> bills(const Model& model, const std::vector<Year>& years,
                        const std::vector<System>& systems, Team& team);

}  // namespace pysizing::lifetime

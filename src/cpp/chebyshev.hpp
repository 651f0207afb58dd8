// The Chebyshev curves and their upper envelope (sizing paper, equations 16 to 20).
#pragma once

#include <cstddef>
#include <cstdint>

#include "grid.hpp"

namespace pysizing {

// Mean + factor x standard deviation over `count` curves: of the least PV at each battery size
// into `pv_kw`, and of the least battery at each PV size into `battery_kwh`. NaN where some curve
// has no value.
void chebyshev_curves(const Grid& grid, const std::int32_t* curves, std::size_t count,
                      double factor, double* pv_kw, double* battery_kwh);

// The least row in each column that is on or above both curves, or kNoSize.
void upper_envelope(const Grid& grid, const double* pv_kw, const double* battery_kwh,
                    std::int32_t* envelope);

}  // namespace pysizing

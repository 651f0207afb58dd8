// The Chebyshev curves and their upper envelope (sizing paper, equations 16 to 20).
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "grid.hpp"

namespace pysizing {

// Sums of distances from the first value: exact where all agree, and free of cancellation.
struct Spread {
  double first = 0, sum = 0, squares = 0;

  void add(double value, bool is_first) {
    if (is_first) first = value;
    sum += value - first;
    squares += (value - first) * (value - first);
  }
  double mean(double count) const { return first + sum / count; }
  double deviation(double count) const {
    const double variance = (squares - sum * sum / count) / (count - 1);
    return std::sqrt(variance < 0 ? 0 : variance);
  }
  double bound(double count, double factor) const {
    return mean(count) + factor * deviation(count);
  }
};

// The first size that reaches a bound, or `count`. One that misses it by mere rounding reaches it.
int first_reaching(const double* sizes, int count, double bound);

// Mean + factor x standard deviation over `count` curves: of the least PV at each battery size
// into `pv_kw`, and of the least battery at each PV size into `battery_kwh`. NaN where some curve
// has no value.
void chebyshev_curves(const Grid& grid, const std::int32_t* curves, std::size_t count,
                      double factor, double* pv_kw, double* battery_kwh);

// A point is robust from the first row of its column on, and from the first column of its row on.
// Returns the least robust row in each column, or kNoSize.
std::vector<std::int32_t> upper_envelope(const std::vector<int>& first_rows,
                                         const std::vector<int>& first_columns);

// The same, from the two Chebyshev curves.
std::vector<std::int32_t> upper_envelope(const Grid& grid, const double* pv_kw,
                                         const double* battery_kwh);

}  // namespace pysizing

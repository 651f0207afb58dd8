#include "chebyshev.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

namespace pysizing {
namespace {

// Sums of distances from the first value: exact where all agree, and free of cancellation.
struct Spread {
  double first = 0, sum = 0, squares = 0;

  void add(double value, bool is_first) {
    if (is_first) first = value;
    sum += value - first;
    squares += (value - first) * (value - first);
  }
  double bound(double count, double factor) const {
    const double variance = (squares - sum * sum / count) / (count - 1);
    return first + sum / count + factor * std::sqrt(variance < 0 ? 0 : variance);
  }
};

// The first size that reaches a bound, or `count`. One that misses it by mere rounding reaches it.
int first_reaching(const double* sizes, int count, double bound) {
  if (std::isnan(bound)) return count;
  return static_cast<int>(std::lower_bound(sizes, sizes + count, bound * (1 - 1e-12)) - sizes);
}

}  // namespace

void chebyshev_curves(const Grid& grid, const std::int32_t* curves, std::size_t count,
                      double factor, double* pv_kw, double* battery_kwh) {
  std::vector<Spread> columns(grid.columns), rows(grid.rows);
  for (std::size_t scenario = 0; scenario < count; ++scenario) {
    const std::int32_t* curve = curves + scenario * grid.columns;
    int reached = grid.rows;  // rows from here up are met by some battery so far
    for (int column = 0; column < grid.columns; ++column) {
      const int least = curve[column];
      columns[column].add(least == kNoSize ? NAN : grid.pv_kw[least], scenario == 0);
      while (least != kNoSize && reached > least) {
        rows[--reached].add(grid.battery_kwh[column], scenario == 0);
      }
    }
    while (reached > 0) rows[--reached].add(NAN, false);
  }
  const double n = static_cast<double>(count);
  for (int column = 0; column < grid.columns; ++column) {
    pv_kw[column] = columns[column].bound(n, factor);
  }
  for (int row = 0; row < grid.rows; ++row) battery_kwh[row] = rows[row].bound(n, factor);
}

void upper_envelope(const Grid& grid, const double* pv_kw, const double* battery_kwh,
                    std::int32_t* envelope) {
  // Neither curve need fall steadily, so sweep the columns and keep the rows that are robust so
  // far.
  std::vector<std::pair<int, int>> waiting;  // the first robust column, and its row
  for (int row = 0; row < grid.rows; ++row) {
    waiting.emplace_back(first_reaching(grid.battery_kwh, grid.columns, battery_kwh[row]), row);
  }
  std::sort(waiting.begin(), waiting.end());
  std::set<int> robust;
  auto next = waiting.begin();
  for (int column = 0; column < grid.columns; ++column) {
    for (; next != waiting.end() && next->first <= column; ++next) robust.insert(next->second);
    const auto least = robust.lower_bound(first_reaching(grid.pv_kw, grid.rows, pv_kw[column]));
    envelope[column] = least == robust.end() ? kNoSize : *least;
  }
}

}  // namespace pysizing

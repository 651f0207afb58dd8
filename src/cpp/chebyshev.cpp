#include "chebyshev.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace pysizing {

int first_reaching(const double* sizes, int count, double bound) {
  if (std::isnan(bound)) return count;
  return static_cast<int>(std::lower_bound(sizes, sizes + count, bound * (1 - 1e-12)) - sizes);
}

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

std::vector<std::int32_t> upper_envelope(const std::vector<int>& first_rows,
                                         const std::vector<int>& first_columns) {
  // Neither curve need fall steadily, so sweep the columns and mark the rows that are robust so
  // far.
  const int columns = static_cast<int>(first_rows.size());
  const int rows = static_cast<int>(first_columns.size());
  std::vector<int> joining(columns + 1, kNoSize), next(rows);  // a list of rows for each column
  for (int row = 0; row < rows; ++row) next[row] = std::exchange(joining[first_columns[row]], row);
  std::vector<char> robust(rows + 1, false);
  robust[rows] = true;
  std::vector<std::int32_t> envelope(columns);
  for (int column = 0; column < columns; ++column) {
    for (int row = joining[column]; row != kNoSize; row = next[row]) robust[row] = true;
    const int first = first_rows[column];
    const void* least = std::memchr(&robust[first], true, rows + 1 - first);
    const int row = static_cast<int>(static_cast<const char*>(least) - robust.data());
    envelope[column] = row < rows ? row : kNoSize;
  }
  return envelope;
}

std::vector<std::int32_t> upper_envelope(const Grid& grid, const double* pv_kw,
                                         const double* battery_kwh) {
  std::vector<int> first_rows(grid.columns), first_columns(grid.rows);
  for (int column = 0; column < grid.columns; ++column) {
    first_rows[column] = first_reaching(grid.pv_kw, grid.rows, pv_kw[column]);
  }
  for (int row = 0; row < grid.rows; ++row) {
    first_columns[row] = first_reaching(grid.battery_kwh, grid.columns, battery_kwh[row]);
  }
  return upper_envelope(first_rows, first_columns);
}

}  // namespace pysizing

// The sizes that a search chooses from. A column is a battery size, and a row a PV size.
#pragma once

#include <cstdint>

#include "battery.hpp"

namespace pysizing {

struct Point {
  int column = 0, row = 0;
};

struct Grid {
  const double* battery_kwh;  // ascending
  const double* pv_kw;        // ascending
  int columns, rows;

  System at(Point point) const { return {pv_kw[point.row], battery_kwh[point.column]}; }
};

constexpr std::int32_t kNoSize = -1;  // in a curve, where no PV size will do

}  // namespace pysizing

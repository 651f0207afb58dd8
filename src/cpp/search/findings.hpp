// What a search has found of one scenario's curve.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "grid.hpp"
#include "search/sketch.hpp"

namespace pysizing {

// A rectangle of unknown points, ends included, and the crossings on either side of it.
struct Gap {
  int left, right, bottom, top;
  Crossing before, after;
};

struct Findings {
  // In the columns before this one a larger battery may do worse, so a pass proves only its column.
  int ordered_from = 0;
  std::vector<Point> passes;  // by column
  std::vector<Gap> gaps;      // those that no wanted line has crossed yet
  Sketch sketch;

  // The least row that meets the limit in each of some ascending columns, which no gap may cross.
  void least_rows(const std::vector<int>& columns, std::int32_t* out) const {
    auto pass = passes.begin();
    std::uint32_t least = kNoSize;  // without its sign, the largest of all
    for (const int column : columns) {
      const int proves_from = std::min(column, ordered_from);
      if (pass != passes.begin() && pass[-1].column < proves_from) least = kNoSize;
      for (; pass != passes.end() && pass->column <= column; ++pass) {
        if (pass->column >= proves_from) least = std::min<std::uint32_t>(least, pass->row);
      }
      *out++ = static_cast<std::int32_t>(least);
    }
  }

  // Likewise the least column in each of some ascending rows.
  void least_columns(const std::vector<int>& rows, std::int32_t* out) const {
    auto pass = passes.begin();
    for (std::size_t i = rows.size(); i-- > 0;) {
      while (pass != passes.end() && pass->row > rows[i]) ++pass;
      out[i] = pass == passes.end() ? kNoSize : pass->column;
    }
  }
};

}  // namespace pysizing

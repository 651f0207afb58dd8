// The columns and rows of the grid on which the curves must be known exactly.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "grid.hpp"

namespace pysizing {

// A growing set of positions on one axis.
class Lines {
 public:
  explicit Lines(int positions) : before_(positions + 1, 0) {}

  // Adds ascending positions that are not in the set yet.
  void add(const std::vector<int>& more) {
    const auto middle = all_.insert(all_.end(), more.begin(), more.end());
    std::inplace_merge(all_.begin(), middle, all_.end());
    std::fill(before_.begin(), before_.end(), 0);
    for (const int position : all_) before_[position + 1] = 1;
    std::partial_sum(before_.begin(), before_.end(), before_.begin());
  }

  void add_all() {
    std::iota(before_.begin(), before_.end(), 0);
    all_.assign(before_.begin(), before_.end() - 1);
  }

  const std::vector<int>& all() const { return all_; }
  bool complete() const { return all_.size() + 1 == before_.size(); }
  bool has(int position) const { return count(position, position) > 0; }
  // How many lie from `first` to `last`, and where those begin in all().
  int count(int first, int last) const { return before_[last + 1] - before_[first]; }
  const int* from(int first) const { return all_.data() + before_[first]; }

 private:
  std::vector<int> all_;     // ascending
  std::vector<int> before_;  // how many lie before each position
};

struct Wanted {
  explicit Wanted(const Grid& grid) : columns(grid.columns), rows(grid.rows) {}

  static Wanted whole_curves(const Grid& grid) {
    Wanted wanted(grid);
    wanted.columns.add_all();
    return wanted;
  }

  Lines columns, rows;
};

}  // namespace pysizing

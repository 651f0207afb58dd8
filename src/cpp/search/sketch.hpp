// The outline of a finished curve, from which the next scenario's search takes its guesses.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace pysizing {

// A point where the loss crosses the limit, in grid steps. It lies on a column (battery size) if
// it was found by a vertical search, and otherwise on a row (PV size).
struct Crossing {
  double column = NAN, row = NAN;
  bool vertical = true;

  bool known() const { return !std::isnan(column); }
  // Rises steadily along a curve, through its steep and its flat part alike.
  double progress() const { return column - row; }
};

class Sketch {
 public:
  void clear() { points_.clear(); }
  void add(const Crossing& point) { points_.push_back(point); }
  void finish() {
    std::sort(points_.begin(), points_.end(),
              [](const Crossing& a, const Crossing& b) { return a.progress() < b.progress(); });
  }

  bool usable() const { return points_.size() >= 2; }
  const std::vector<Crossing>& points() const { return points_; }

  double row_at(double column) const {
    return read([](const Crossing& p) { return p.column; }, column, &Crossing::row);
  }
  double column_at(double row) const {
    return read([](const Crossing& p) { return -p.row; }, -row, &Crossing::column);
  }
  // How far the outline must move, up and to the right, to pass through a point.
  double shift_to(const Crossing& point) const {
    const auto progress = [](const Crossing& p) { return p.progress(); };
    return point.row - read(progress, point.progress(), &Crossing::row);
  }

 private:
  // Interpolates `value` where `key`, which rises along the outline, equals `at`.
  template <class Key>
  double read(Key key, double at, double Crossing::* value) const {
    auto after = points_.begin() + 1;
    for (std::size_t span = points_.size() - 2; span > 0;) {  // bisection without a branch
      const std::size_t half = (span + 1) / 2;
      after += key(after[half - 1]) < at ? half : 0;
      span /= 2;
    }
    const Crossing &a = after[-1], &b = *after;
    const double run = key(b) - key(a);
    return run > 0 ? a.*value + (at - key(a)) / run * (b.*value - a.*value) : b.*value;
  }

  std::vector<Crossing> points_;
};

}  // namespace pysizing

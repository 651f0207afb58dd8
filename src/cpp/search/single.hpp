// The windows in single precision. Those that overlap share their copy.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

#include "team.hpp"
#include "window.hpp"

namespace pysizing {

class SingleWindows {
 public:
  SingleWindows(const Windows& windows, Team& team) : windows_(windows) {
    const auto [least, most] =
        std::minmax_element(windows.offsets, windows.offsets + windows.count);
    const std::size_t span = *most - *least + windows.steps;
    first_ = *least;
    apart_ = span >= windows.count * windows.steps;
    size_ = apart_ ? windows.count * windows.steps : span;
    values_.reset(new float[2 * size_]);
    team.for_each((size_ + windows.steps - 1) / windows.steps, [&](std::size_t piece, int) {
      const std::size_t to = piece * windows.steps, count = std::min(windows.steps, size_ - to);
      const std::size_t from = apart_ ? windows.offsets[piece] : first_ + to;
      const auto narrow = [](double value) { return static_cast<float>(value); };
      std::transform(windows.load_kw + from, windows.load_kw + from + count, &values_[to], narrow);
      std::transform(windows.solar + from, windows.solar + from + count, &values_[size_ + to],
                     narrow);
    });
  }

  const float* load_kw(std::size_t index) const {
    return &values_[apart_ ? index * windows_.steps : windows_.offsets[index] - first_];
  }
  const float* solar(std::size_t index) const { return load_kw(index) + size_; }

 private:
  const Windows windows_;
  bool apart_;
  std::size_t first_, size_;
  std::unique_ptr<float[]> values_;
};

}  // namespace pysizing

#include "search/axis.hpp"

#include <algorithm>
#include <cmath>

#include "chebyshev.hpp"

namespace pysizing {
namespace {

// These set only how much is simulated, never the answer.
constexpr int kFirstLines = 4;       // the last one, and each at half of the one after it
constexpr int kMostLines = 3;        // between two known ones at a time, unless it is all of them
constexpr double kCornersALine = 2;  // a line costs as much as settling this many corners

}  // namespace

Axis::Axis(Lines& known, int positions, const double* sizes, int size_count, std::size_t scenarios,
           double factor)
    : known_(known),
      sizes_(sizes),
      size_count_(size_count),
      scenarios_(scenarios),
      factor_(factor),
      first_(positions, 0),
      values_(positions),
      low_(scenarios),
      high_(scenarios) {}

int Axis::reach(int line) const {
  std::int32_t most = 0;
  for (std::size_t s = 0; s < scenarios_; ++s) most = std::max(most, values_[line][s]);
  return most;
}

void Axis::ask_first() {
  const int last = static_cast<int>(first_.size()) - 1;
  for (int i = kFirstLines - 1; i >= 0; --i) asked_.push_back(last >> i);
  asked_.erase(std::unique(asked_.begin(), asked_.end()), asked_.end());
  prepare_answers();
}

void Axis::ask(const std::vector<char>& open) {
  asked_.clear();
  int before = -1;
  for (const int after : known_.all()) {
    int first = before + 1, last = after - 1;
    for (; first <= last && first < ordered_from_; ++first) {
      if (open[first]) asked_.push_back(first);
    }
    while (first <= last && !open[first]) ++first;
    while (first <= last && !open[last]) --last;
    if (first <= last) ask_between(before, after, first, last);
    before = after;
  }
  prepare_answers();
}

void Axis::ask_again() {
  std::fill(first_.begin(), first_.end(), 0);
  asked_ = known_.all();
  batches_.assign(1, std::vector<std::int32_t>(scenarios_ * asked_.size()));
}

// Asks for lines from `first` to `last`, which lie between two known ones.
void Axis::ask_between(int before, int after, int first, int last) {
  const int width = after - before - 1, span = last - first + 1;
  double corners = 0;
  for (std::size_t s = 0; s < scenarios_; ++s) {
    corners += std::min(width, highest(before, s) - values_[after][s]);
  }
  corners *= static_cast<double>(span) / width / static_cast<double>(scenarios_);
  if (corners <= kCornersALine) {
    for (int line = first; line <= last; ++line) asked_.push_back(line);
    return;
  }
  // Spread lines over the span, and put one at each end that has no known line near it.
  const int lines =
      std::min({span, kMostLines, static_cast<int>(std::ceil(corners / kCornersALine))});
  const double head = first - before <= span / 2, tail = after - last <= span / 2;
  for (int i = 0; i < lines; ++i) {
    const double share = (i + head) / std::max(lines - 1 + head + tail, 1.0);
    const int line = first + static_cast<int>(share * (span - 1));
    if (asked_.empty() || line > asked_.back()) asked_.push_back(line);
  }
}

void Axis::prepare_answers() {
  known_.add(asked_);
  batches_.emplace_back(scenarios_ * asked_.size());
}

void Axis::learn(int ordered_from) {
  ordered_from_ = ordered_from;
  std::vector<Spread> spreads(asked_.size());
  for (std::size_t s = 0; s < scenarios_; ++s) {
    const std::int32_t* value = answers(s);
    for (Spread& spread : spreads) {
      spread.add(*value == kNoSize ? NAN : sizes_[*value], s == 0);
      ++value;
    }
  }
  for (std::size_t i = 0; i < asked_.size(); ++i) {
    const double bound = spreads[i].bound(static_cast<double>(scenarios_), factor_);
    first_[asked_[i]] = first_reaching(sizes_, size_count_, bound);
    values_[asked_[i]] = {answers(0) + i, asked_.size()};
  }
  const auto is_new = [&](int line) {
    return std::binary_search(asked_.begin(), asked_.end(), line);
  };
  int before = -1;
  for (const int after : known_.all()) {
    const int from = std::max(before + 1, ordered_from);
    if (from < after && (is_new(before) || is_new(after))) {
      const int first = first_reaching(sizes_, size_count_, lower_bound(before, after));
      for (int line = from; line < after; ++line) first_[line] = std::max(first_[line], first);
    }
    before = after;
  }
}

// The most that a scenario's value can be after a known line, if it has one at all.
std::int32_t Axis::highest(int before, std::size_t scenario) const {
  const std::int32_t value = before < ordered_from_ ? kNoSize : values_[before][scenario];
  return value == kNoSize ? size_count_ - 1 : value;
}

// A bound on mean + factor x deviation for any values x between those on two known lines.
//
// For any w with sum 0 and norm 1, deviation >= w.x / sqrt(n - 1) (Cauchy and Schwarz). That makes
// the bound linear in x, and its least value has each x at an end of its range. Any w gives a true
// bound. The best is that of the values drawn in towards one level, which a few rounds come near.
double Axis::lower_bound(int before, int after) {
  const double n = static_cast<double>(scenarios_);
  double level = 0;
  for (std::size_t s = 0; s < scenarios_; ++s) {
    if (values_[after][s] == kNoSize) return NAN;
    low_[s] = sizes_[values_[after][s]];
    high_[s] = std::max(low_[s], sizes_[highest(before, s)]);
    level += low_[s];
  }
  const double least_mean = level /= n;
  const auto drawn_in = [&](std::size_t s) { return std::min(std::max(level, low_[s]), high_[s]); };
  double mean = 0, deviation = 0;
  for (int round = 0; round < 3; ++round) {
    if (round > 0) level = mean - (n - 1) * deviation / (n * factor_);
    Spread spread;
    for (std::size_t s = 0; s < scenarios_; ++s) spread.add(drawn_in(s), s == 0);
    mean = spread.mean(n);
    deviation = spread.deviation(n);
  }
  double bound = 0;
  if (deviation > 1e-6 * mean) {  // or else rounding would swamp w
    const double scale = factor_ / ((n - 1) * deviation);
    for (std::size_t s = 0; s < scenarios_; ++s) {
      const double weight = 1 / n + scale * (drawn_in(s) - mean);
      bound += weight * (weight > 0 ? low_[s] : high_[s]);
    }
  }
  return std::max(bound, least_mean) * (1 - 1e-7 * (1 + factor_));
}

}  // namespace pysizing

// One Chebyshev curve, known exactly on some lines of the grid and bounded from below between them.
//
// For the columns, a scenario's value on a line is its least PV size; for the rows, its least
// battery. Values never rise from one line to the next, so two known lines bracket those between.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "search/wanted.hpp"

namespace pysizing {

class Axis {
 public:
  // `sizes` are those that the values stand for. `known` is the set that this axis adds lines to.
  Axis(Lines& known, int positions, const double* sizes, int size_count, std::size_t scenarios,
       double factor);

  // On each line, the first size that may be robust, or size_count. Exact if the line is known.
  const std::vector<int>& first() const { return first_; }
  bool knows(int line) const { return known_.has(line); }
  // The largest value on a known line.
  int reach(int line) const;

  // Asks for the first lines, or for lines that tighten the bounds on those that are `open`.
  void ask_first();
  void ask(const std::vector<char>& open);
  // Forgets what it was told, and asks for the same lines.
  void ask_again();

  // The lines that were asked for, and where to write a scenario's values on them.
  const std::vector<int>& asked() const { return asked_; }
  std::int32_t* answers(std::size_t scenario) {
    return batches_.back().data() + scenario * asked_.size();
  }

  // Takes in the answers. Lines before `ordered_from` are not bracketed by others.
  void learn(int ordered_from);

 private:
  // A known line's value in each scenario.
  struct Values {
    const std::int32_t* start = nullptr;
    std::size_t stride = 0;
    std::int32_t operator[](std::size_t scenario) const { return start[scenario * stride]; }
  };

  void ask_between(int before, int after, int first, int last);
  void prepare_answers();
  double lower_bound(int before, int after);
  std::int32_t highest(int before, std::size_t scenario) const;

  Lines& known_;
  const double* const sizes_;
  const int size_count_;
  const std::size_t scenarios_;
  const double factor_;
  int ordered_from_ = 0;
  std::vector<int> first_, asked_;
  std::vector<Values> values_;
  std::vector<std::vector<std::int32_t>> batches_;  // what values_ points into
  std::vector<double> low_, high_;
};

}  // namespace pysizing

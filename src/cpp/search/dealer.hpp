// Deals scenarios to the hands that search them.
#pragma once

#include <atomic>
#include <cstddef>
#include <optional>
#include <vector>

namespace pysizing {

// Each hand gets a run of neighbours, whose curves are alike and so guide one another. A hand whose
// run is used up helps with the others.
class Dealer {
 public:
  Dealer(std::size_t count, std::size_t hands) : count_(count), next_(hands) {
    for (std::size_t hand = 0; hand < hands; ++hand) next_[hand] = start(hand);
  }

  std::optional<std::size_t> deal(std::size_t hand) {
    for (std::size_t tried = 0; tried < next_.size(); ++tried) {
      const std::size_t run = (hand + tried) % next_.size();
      if (next_[run] >= start(run + 1)) continue;
      if (const std::size_t index = next_[run]++; index < start(run + 1)) return index;
    }
    return std::nullopt;
  }

 private:
  std::size_t start(std::size_t run) const { return count_ * run / next_.size(); }

  const std::size_t count_;
  std::vector<std::atomic<std::size_t>> next_;
};

}  // namespace pysizing

// Deals scenarios to the hands that search them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <mutex>
#include <optional>
#include <vector>

namespace pysizing {

// Neighbours have like curves, and so guide one another. Two hands therefore share a run of them,
// and work from its ends until they meet. A hand whose run is used up helps with the longest.
class Dealer {
 public:
  Dealer(std::size_t count, std::size_t hands) : runs_((hands + 1) / 2), run_of_(hands) {
    const auto start = [&](std::size_t run) { return count * std::min(2 * run, hands) / hands; };
    for (std::size_t run = 0; run < runs_.size(); ++run) runs_[run] = {start(run), start(run + 1)};
    for (std::size_t hand = 0; hand < hands; ++hand) run_of_[hand] = hand % runs_.size();
  }

  std::optional<std::size_t> deal(std::size_t hand) {
    const std::lock_guard<std::mutex> lock(mutex_);
    std::size_t& own = run_of_[hand];
    if (runs_[own].size() == 0) {
      const auto shorter = [](const Run& a, const Run& b) { return a.size() < b.size(); };
      own = std::max_element(runs_.begin(), runs_.end(), shorter) - runs_.begin();
    }
    Run& run = runs_[own];
    if (run.size() == 0) return std::nullopt;
    return hand < runs_.size() ? run.first++ : --run.end;
  }

 private:
  struct Run {
    std::size_t first, end;
    std::size_t size() const { return end - first; }
  };

  std::mutex mutex_;
  std::vector<Run> runs_;
  std::vector<std::size_t> run_of_;
};

}  // namespace pysizing

// The search for one scenario's sizing curve: the least PV size for each battery size.
//
// Where more never hurts, a system that meets the limit proves all larger ones, and one that fails
// proves all smaller ones. The curve is a staircase, and only its corners need a simulation. One
// line through the unknown part of the grid finds two such corners and leaves two smaller unknown
// rectangles, which are searched likewise, unless no wanted line crosses them.
//
// The search does not simulate: it proposes points, and is told their outcomes.
#pragma once

#include <vector>

#include "grid.hpp"
#include "search/findings.hpp"
#include "search/line.hpp"
#include "search/wanted.hpp"

namespace pysizing {

struct Probe : Point {
  int search = 0;  // which line asked for it
  Outcome outcome;
};

class Frontier {
 public:
  // Begins a curve, or takes one up again now that more is wanted. The last curve, if there was
  // one, guides the guesses.
  void start(const Grid& grid, const Wanted& wanted, int ordered_from);
  void resume(const Wanted& wanted, const Findings& earlier);

  bool done() const { return searches_.empty(); }

  // Writes between 1 and `lanes` points, and returns how many. Their outcomes go to record().
  int propose(int lanes, Probe* probes);
  void record(const Probe* probes, int count);

  // Once done: what was found, and the verdicts that it rests on and that were not sure.
  const Findings& findings() const { return found_; }
  const std::vector<Probe>& doubts() const { return doubts_; }

 private:
  enum class Role { alone, seed, split };
  struct Search {
    Line line;
    bool vertical;
    int at;  // its column if vertical, or else its row
    Role role;
    Gap gap;

    Probe probe(int position) const;
    Crossing crossing() const;
    void close_before(Gap& gap) const;
    void close_after(Gap& gap) const;
  };

  void reset(const Wanted& wanted);
  void open(const Gap& gap, bool vertical, int at, Role role);
  double guess(const Gap& gap, bool vertical, int at) const;
  void sow();
  void split_at_wanted(const Gap& gap, bool vertical);
  void split(const Gap& gap);
  void split_between_seeds();
  void settle(const Search& search);

  const Wanted* wanted_ = nullptr;
  Gap all_{};  // the ordered part of the grid
  std::vector<Search> searches_, settled_, seeds_;
  std::size_t seeds_sown_ = 0;
  std::vector<Probe> doubts_;
  Findings found_;
  Sketch guide_;
};

}  // namespace pysizing

// The search for one scenario's sizing curve: the least PV size for each battery size.
//
// Where more never hurts, a system that meets the limit proves all larger ones, and one that fails
// proves all smaller ones. The curve is a staircase, and only its corners need a simulation. One
// line through the unknown part of the grid finds two such corners and leaves two smaller unknown
// rectangles, which are searched likewise.
//
// The search does not simulate: it proposes points, and is told their outcomes.
#pragma once

#include <cstdint>
#include <vector>

#include "grid.hpp"
#include "search/line.hpp"
#include "search/sketch.hpp"

namespace pysizing {

struct Probe : Point {
  int search = 0;  // which line asked for it
  Outcome outcome;
};

class Frontier {
 public:
  // Begins a curve. In the columns before `ordered_from` a larger battery may do worse, so each of
  // them is searched alone. The last finished curve, if any, guides the guesses.
  void start(const Grid& grid, int ordered_from);

  bool done() const { return searches_.empty(); }

  // Writes between 1 and `lanes` points, and returns how many. Their outcomes go to record().
  int propose(int lanes, Probe* probes);
  void record(const Probe* probes, int count);

  // Once done: the least row that meets the limit in each column, and the verdicts that this rests
  // on and that were not sure.
  void write(std::int32_t* curve) const;
  const std::vector<Probe>& doubts() const { return doubts_; }

 private:
  // A rectangle of unknown points, ends included, and the crossings on either side of it.
  struct Gap {
    int left, right, bottom, top;
    Crossing before, after;
  };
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

  void open(const Gap& gap, bool vertical, int at, Role role);
  double guess(const Gap& gap, bool vertical, int at) const;
  void sow();
  void split(const Gap& gap);
  void split_between_seeds();
  void settle(const Search& search);

  int columns_ = 0, rows_ = 0, ordered_from_ = 0;
  std::vector<Search> searches_, settled_, seeds_;
  std::size_t seeds_sown_ = 0;
  std::vector<std::int32_t> least_;  // the least row seen to pass in each column
  std::vector<Probe> doubts_;
  Sketch sketch_, guide_;
};

}  // namespace pysizing

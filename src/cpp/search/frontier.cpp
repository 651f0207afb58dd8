#include "search/frontier.hpp"

#include <algorithm>
#include <utility>

namespace pysizing {
namespace {

constexpr int kSeeds = 4;  // lines that start together, so that the first rounds fill their lanes
constexpr int kMostProbes = 64;

}  // namespace

Probe Frontier::Search::probe(int position) const {
  return {{vertical ? at : position, vertical ? position : at}, 0, {}};
}

Crossing Frontier::Search::crossing() const {
  const double found = line.crossing();
  return {vertical ? at : found, vertical ? found : at, vertical};
}

// What this line leaves unknown on its left, and on its right.
void Frontier::Search::close_before(Gap& other) const {
  const int first = line.above().position;
  other.right = vertical ? at - 1 : first - 1;
  other.bottom = vertical ? first : at + 1;
}

void Frontier::Search::close_after(Gap& other) const {
  const int first = line.above().position;
  other.left = vertical ? at + 1 : first;
  other.top = vertical ? first - 1 : at - 1;
}

void Frontier::reset(const Wanted& wanted) {
  wanted_ = &wanted;
  std::swap(found_.sketch, guide_);
  found_.gaps.clear();
  doubts_.clear();
}

void Frontier::start(const Grid& grid, const Wanted& wanted, int ordered_from) {
  reset(wanted);
  found_.ordered_from = ordered_from;
  found_.passes.clear();
  found_.sketch.clear();
  all_ = {ordered_from, grid.columns - 1, 0, grid.rows - 1, {}, {}};
  if (ordered_from < grid.columns) sow();
  for (int column = 0; column < ordered_from; ++column) {
    open({column, column, 0, all_.top, {}, {}}, true, column, Role::alone);
  }
}

void Frontier::resume(const Wanted& wanted, const Findings& earlier) {
  reset(wanted);
  found_.ordered_from = earlier.ordered_from;
  found_.passes = earlier.passes;
  found_.sketch = earlier.sketch;
  for (const Gap& gap : earlier.gaps) split(gap);
}

// For a whole curve the seeds are its two ends, and lines spread evenly over the guide's corners.
// Otherwise they are the outermost lines that are wanted.
void Frontier::sow() {
  if (wanted_->columns.complete()) {
    open(all_, false, all_.top, Role::seed);
    open(all_, true, all_.right, Role::seed);
    const std::vector<Crossing>& points = guide_.points();
    for (int seed = 1; seed < kSeeds - 1 && points.size() >= 2 * kSeeds; ++seed) {
      const Crossing& point = points[points.size() * seed / (kSeeds - 1)];
      if (point.column < all_.left) continue;
      open(all_, point.vertical, static_cast<int>(point.vertical ? point.column : point.row),
           Role::seed);
    }
  } else {
    for (const bool vertical : {false, true}) {
      const std::vector<int>& lines = (vertical ? wanted_->columns : wanted_->rows).all();
      for (auto at = lines.rbegin(); at != lines.rend() && at - lines.rbegin() < kSeeds; ++at) {
        if (!vertical || *at >= all_.left) open(all_, vertical, *at, Role::seed);
      }
    }
  }
  seeds_.clear();
  seeds_sown_ = searches_.size();
}

void Frontier::open(const Gap& gap, bool vertical, int at, Role role) {
  const int first = vertical ? gap.bottom : gap.left, last = vertical ? gap.top : gap.right;
  searches_.push_back(
      {Line(first - 1, last + 1, guess(gap, vertical, at)), vertical, at, role, gap});
}

// The guide's curve, moved so that it passes through the crossings on both sides of the gap.
double Frontier::guess(const Gap& gap, bool vertical, int at) const {
  const Crossing &a = gap.before, &b = gap.after;
  const bool between = a.known() && b.known();
  const double share = !between   ? 0
                       : vertical ? (at - a.column) / (b.column - a.column)
                                  : (at - a.row) / (b.row - a.row);
  if (!guide_.usable()) {
    if (!between) return NAN;
    return vertical ? a.row + share * (b.row - a.row) : a.column + share * (b.column - a.column);
  }
  double shift = 0;
  if (a.known() || b.known()) {
    const double first = guide_.shift_to(a.known() ? a : b);
    shift = between ? first + share * (guide_.shift_to(b) - first) : first;
  }
  return (vertical ? guide_.row_at(at - shift) : guide_.column_at(at - shift)) + shift;
}

void Frontier::split(const Gap& gap) {
  const int width = gap.right - gap.left + 1, height = gap.top - gap.bottom + 1;
  if (width <= 0 || height <= 0) return;
  const int columns = wanted_->columns.count(gap.left, gap.right);
  const int rows = wanted_->rows.count(gap.bottom, gap.top);
  if (columns == width || rows == height) {
    // A line across the gap's shorter side meets the staircase at a corner; one along it may not.
    const bool vertical = height >= width;
    open(gap, vertical, vertical ? (gap.left + gap.right) / 2 : (gap.bottom + gap.top + 1) / 2,
         Role::split);
  } else if (columns + rows > 0) {
    split_at_wanted(gap, rows == 0 || (columns > 0 && columns <= rows));
  } else {
    found_.gaps.push_back(gap);
  }
}

// A block of wanted lines is cut out at its ends, and scattered ones are halved.
void Frontier::split_at_wanted(const Gap& gap, bool vertical) {
  const int first = vertical ? gap.left : gap.bottom, last = vertical ? gap.right : gap.top;
  const Lines& lines = vertical ? wanted_->columns : wanted_->rows;
  const int* at = lines.from(first);
  const int count = lines.count(first, last);
  const bool block = at[count - 1] - at[0] == count - 1;
  open(gap, vertical, at[!block ? count / 2 : at[0] == first ? count - 1 : 0], Role::split);
}

void Frontier::split_between_seeds() {
  std::sort(seeds_.begin(), seeds_.end(), [](const Search& a, const Search& b) {
    return a.crossing().progress() < b.crossing().progress();
  });
  Gap gap = all_;
  for (const Search& seed : seeds_) {
    seed.close_before(gap);
    gap.after = seed.crossing();
    split(gap);
    seed.close_after(gap);
    gap.before = gap.after;
  }
  split({gap.left, all_.right, 0, gap.top, gap.before, {}});
}

int Frontier::propose(int lanes, Probe* probes) {
  // Each line gets a lane, the oldest first. Lanes to spare are dealt out among them.
  const int lines = std::min<int>({lanes, kMostProbes, static_cast<int>(searches_.size())});
  int wanted[kMostProbes], positions[kMostProbes];
  std::fill_n(wanted, lines, 1);
  for (int spare = std::min(lanes, kMostProbes) - lines, dealt = 1; spare > 0 && dealt > 0;) {
    dealt = 0;
    for (int i = 0; i < lines && dealt < spare; ++i) {
      if (wanted[i] < searches_[i].line.unknown()) ++wanted[i], ++dealt;
    }
    spare -= dealt;
  }
  int count = 0;
  for (int i = 0; i < lines; ++i) {
    searches_[i].line.propose(wanted[i], positions);
    for (int k = 0; k < wanted[i]; ++k) {
      probes[count] = searches_[i].probe(positions[k]);
      probes[count++].search = i;
    }
  }
  return count;
}

void Frontier::record(const Probe* probes, int count) {
  for (const Probe* probe = probes; probe < probes + count; ++probe) {
    Search& search = searches_[probe->search];
    search.line.record(search.vertical ? probe->row : probe->column, probe->outcome);
  }
  const int lines = probes[count - 1].search + 1;
  int kept = 0;
  settled_.clear();
  for (int i = 0; i < lines; ++i) {
    if (searches_[i].line.unknown() == 0) {
      settled_.push_back(searches_[i]);
    } else {
      searches_[i].line.aim();
      searches_[kept++] = searches_[i];
    }
  }
  searches_.erase(searches_.begin() + kept, searches_.begin() + lines);
  for (const Search& search : settled_) settle(search);
  if (done()) {
    const auto by_column = [](Point a, Point b) { return a.column < b.column; };
    std::sort(found_.passes.begin(), found_.passes.end(), by_column);
    found_.sketch.finish();
  }
}

void Frontier::settle(const Search& search) {
  // An end that was not probed lies outside the gap, where an earlier line has proved it.
  for (const Line::Sample& end : {search.line.below(), search.line.above()}) {
    if (!end.probed) continue;
    Probe probe = search.probe(end.position);
    probe.outcome = end.outcome;
    if (end.outcome.meets) found_.passes.push_back(probe);
    if (!end.outcome.sure) doubts_.push_back(probe);
  }
  const Crossing crossing = search.crossing();
  if (search.role != Role::alone || search.line.above().probed) found_.sketch.add(crossing);

  if (search.role == Role::seed) {
    seeds_.push_back(search);
    if (seeds_.size() == seeds_sown_) split_between_seeds();
  } else if (search.role == Role::split) {
    Gap before = search.gap, after = search.gap;
    search.close_before(before);
    search.close_after(after);
    before.after = after.before = crossing;
    split(before);
    split(after);
  }
}

}  // namespace pysizing

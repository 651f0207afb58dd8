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

void Frontier::start(const Grid& grid, int ordered_from) {
  columns_ = grid.columns;
  rows_ = grid.rows;
  ordered_from_ = ordered_from;
  std::swap(sketch_, guide_);
  guide_.finish();
  sketch_.clear();
  seeds_.clear();
  doubts_.clear();
  least_.assign(columns_, rows_);
  if (ordered_from < columns_) sow();
  for (int column = 0; column < ordered_from; ++column) {
    open({column, column, 0, rows_ - 1, {}, {}}, true, column, Role::alone);
  }
}

// The seeds are the curve's two ends, and lines spread evenly over the guide's corners.
void Frontier::sow() {
  const Gap all{ordered_from_, columns_ - 1, 0, rows_ - 1, {}, {}};
  open(all, false, all.top, Role::seed);
  open(all, true, all.right, Role::seed);
  const std::vector<Crossing>& points = guide_.points();
  for (int seed = 1; seed < kSeeds - 1 && points.size() >= 2 * kSeeds; ++seed) {
    const Crossing& point = points[points.size() * seed / (kSeeds - 1)];
    if (point.column < all.left) continue;
    open(all, point.vertical, static_cast<int>(point.vertical ? point.column : point.row),
         Role::seed);
  }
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

// A line across the gap's shorter side meets the staircase at a corner; one along it may not.
void Frontier::split(const Gap& gap) {
  if (gap.left > gap.right || gap.bottom > gap.top) return;
  const bool vertical = gap.top - gap.bottom >= gap.right - gap.left;
  open(gap, vertical, vertical ? (gap.left + gap.right) / 2 : (gap.bottom + gap.top + 1) / 2,
       Role::split);
}

void Frontier::split_between_seeds() {
  std::sort(seeds_.begin(), seeds_.end(), [](const Search& a, const Search& b) {
    return a.crossing().progress() < b.crossing().progress();
  });
  Gap gap{ordered_from_, 0, 0, rows_ - 1, {}, {}};
  for (const Search& seed : seeds_) {
    seed.close_before(gap);
    gap.after = seed.crossing();
    split(gap);
    seed.close_after(gap);
    gap.before = gap.after;
  }
  split({gap.left, columns_ - 1, 0, gap.top, gap.before, {}});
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
}

void Frontier::settle(const Search& search) {
  // An end that was not probed lies outside the gap, where an earlier line has proved it.
  for (const Line::Sample& end : {search.line.below(), search.line.above()}) {
    if (!end.probed) continue;
    Probe probe = search.probe(end.position);
    probe.outcome = end.outcome;
    if (end.outcome.meets) least_[probe.column] = std::min(least_[probe.column], probe.row);
    if (!end.outcome.sure) doubts_.push_back(probe);
  }
  const Crossing crossing = search.crossing();
  if (search.role != Role::alone || search.line.above().probed) sketch_.add(crossing);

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

void Frontier::write(std::int32_t* curve) const {
  std::int32_t least = rows_;
  for (int column = 0; column < columns_; ++column) {
    least = column > ordered_from_ ? std::min(least, least_[column]) : least_[column];
    curve[column] = least < rows_ ? least : kNoSize;
  }
}

}  // namespace pysizing

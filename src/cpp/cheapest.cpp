// Branch and bound. The Chebyshev curves are computed on a few columns and rows, and bounded from
// below between them. The cheapest point that those bounds allow costs no more than the answer. So
// if its own column and row are both known it is the answer, and if not, more lines are computed.
#include "cheapest.hpp"

#include <algorithm>

#include "chebyshev.hpp"
#include "search/axis.hpp"

namespace pysizing {
namespace {

constexpr double kSameCost = 1e-12;  // relative

double least_of(const std::vector<double>& costs) {
  return *std::min_element(costs.begin(), costs.end());
}

// The cost below which the bounds are worth tightening now, given the least that is possible and
// the least that is proved. It sets only how much is simulated.
double likely_cost(double possible, double proved) {
  return std::min(proved, std::clamp((possible + proved) / 2, 1.04 * possible, 1.25 * possible));
}

// The cost of each line's cheapest point that the bounds allow, or infinity.
template <class Cost>
std::vector<double> costs_along(const std::vector<std::int32_t>& envelope, Cost cost) {
  std::vector<double> costs(envelope.size(), kUnlimited);
  for (std::size_t line = 0; line < costs.size(); ++line) {
    if (envelope[line] != kNoSize) costs[line] = cost(static_cast<int>(line), envelope[line]);
  }
  return costs;
}

std::vector<char> cheaper_than(double cost, const std::vector<double>& costs, int candidate) {
  std::vector<char> open(costs.size());
  for (std::size_t line = 0; line < costs.size(); ++line) open[line] = costs[line] < cost;
  open[candidate] = true;
  return open;
}

// The bounds with every unknown line ruled out.
std::vector<int> only_known(const Axis& axis, int none) {
  std::vector<int> first = axis.first();
  for (std::size_t line = 0; line < first.size(); ++line) {
    if (!axis.knows(static_cast<int>(line))) first[line] = none;
  }
  return first;
}

}  // namespace

Cheapest cheapest_robust(const CurveJob& job, Prices prices, double factor, Team& team) {
  const Grid& grid = job.grid;
  const auto in_column = [&](int column, int row) { return prices.of(grid.at({column, row})); };
  const auto in_row = [&](int row, int column) { return in_column(column, row); };
  Wanted wanted(grid);
  Axis columns(wanted.columns, grid.columns, grid.pv_kw, grid.rows, job.windows.count, factor);
  Axis rows(wanted.rows, grid.rows, grid.battery_kwh, grid.columns, job.windows.count, factor);
  CurveSearch search(job, team);
  columns.ask_first();
  rows.ask_first();
  for (;;) {
    search.extend(wanted, [&](std::size_t scenario, const Findings& found) {
      found.least_rows(columns.asked(), columns.answers(scenario));
      found.least_columns(rows.asked(), rows.answers(scenario));
    });
    columns.learn(search.ordered_from());
    rows.learn(0);

    const std::vector<std::int32_t> envelope = upper_envelope(columns.first(), rows.first());
    const std::vector<double> costs = costs_along(envelope, in_column);
    const double least = least_of(costs);
    int column = 0;
    while (costs[column] > least * (1 + kSameCost)) ++column;
    const int row = envelope[column];
    if (row == kNoSize || (columns.knows(column) && rows.knows(row))) {
      // Doubts wait until now, when there are enough to fill the lanes.
      if (!search.confirm(wanted, [](std::size_t, const Findings&) {})) {
        columns.ask_again();
        rows.ask_again();
        continue;
      }
      if (row == kNoSize) return {std::nullopt, {}, search.effort()};
      return {Point{column, row}, {rows.reach(row), columns.reach(column)}, search.effort()};
    }

    const std::vector<std::int32_t> proved =
        upper_envelope(only_known(columns, grid.rows), only_known(rows, grid.columns));
    const double likely = likely_cost(least, least_of(costs_along(proved, in_column)));
    const std::vector<double> row_costs =
        costs_along(upper_envelope(rows.first(), columns.first()), in_row);
    columns.ask(cheaper_than(likely, costs, column));
    rows.ask(cheaper_than(likely, row_costs, row));
  }
}

}  // namespace pysizing

// Branch and bound along each column of the grid.
//
// With one battery, less PV never leaves more charge (step.hpp). So in every step it buys no less
// and sells no more, and until the export limit is reached it sells no more for each kW of PV.
// One run therefore puts a floor under the cost of all the rows below it. Nothing is assumed of
// the prices, or of how the cost varies with the battery.
#include "lifetime/search.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace pysizing::lifetime {
namespace {

constexpr double kSameCost = 1e-11;          // relative; well above the rounding of a year's sum
constexpr std::size_t kMostBills = 1 << 20;  // held at once

using Cell = std::pair<int, int>;  // column and row

class Search {
 public:
  Search(const Job& job, Team& team) : job_(job), grid_(job.grid), team_(team) {
    for (const Year& year : job.years) {
      peak_solar_ = std::max(peak_solar_, Totals(year.window).peak_solar);
    }
  }

  Found run() {
    zoom_in();
    sweep();
    return {best_.first, best_.second, known_.size()};
  }

 private:
  // Finds a good system with few runs. The better it is, the more the sweep can pass over.
  void zoom_in() {
    int first = 0;
    while (job_.first_row[first] >= grid_.rows) ++first;
    best_ = {first, job_.first_row[first]};
    visit({best_});
    int columns = grid_.columns, rows = grid_.rows;
    while (columns > 1 || rows > 1) {
      columns = (columns + 1) / 2, rows = (rows + 1) / 2;
      for (Cell centre{-1, -1}; centre != best_;) {
        centre = best_;
        std::vector<Cell> around;
        for (int column : {centre.first - columns, centre.first, centre.first + columns}) {
          column = std::clamp(column, 0, grid_.columns - 1);
          for (int row : {centre.second - rows, centre.second, centre.second + rows}) {
            row = std::max(std::min(row, grid_.rows - 1), job_.first_row[column]);
            if (row < grid_.rows) around.emplace_back(column, row);
          }
        }
        visit(around);
      }
    }
  }

  // Goes down all the columns together, and runs each row that might beat the best so far.
  void sweep() {
    const int top = grid_.rows - 1;
    const std::vector<Bill> ends = present_bills({{0, 0}, {grid_.pv_kw[top], 0}});
    no_system_ = ends[0];
    // Before a column's first run: it may buy nothing, and a battery only lessens what is sold.
    std::vector<Bill> above(grid_.columns, Bill{{}, ends[1].sold});
    std::vector<int> above_row(grid_.columns, top), next_row(grid_.columns, top);
    for (;;) {
      std::vector<Cell> open;
      for (int column = 0; column < grid_.columns; ++column) {
        for (int& row = next_row[column]; row >= job_.first_row[column]; --row) {
          const Cell cell{column, row};
          if (const auto found = known_.find(cell); found != known_.end()) {
            above[column] = found->second, above_row[column] = row;
          } else if (beats_best(floor_under(cell, above[column], above_row[column]), cell)) {
            open.push_back(cell);
            break;
          }
        }
      }
      if (open.empty()) return;
      visit(open);
    }
  }

  double floor_under(Cell cell, Bill above, int above_row) const {
    // At negative prices it pays to buy more, and no system buys the most.
    for (int k = 0; k < kMostTiers; ++k) {
      above.bought[k] = std::min(above.bought[k], no_system_.bought[k]);
    }
    const double above_kw = grid_.pv_kw[above_row];
    if (above_kw > 0 && above_kw * peak_solar_ <= job_.years[0].export_max_kw) {
      above.sold *= grid_.pv_kw[cell.second] / above_kw;
    }
    return cost(cell, above);
  }

  double cost(Cell cell, const Bill& bill) const {
    double sum = job_.battery_cost[cell.first] + job_.pv_cost[cell.second] - bill.sold;
    for (const double bought : bill.bought) sum += bought;
    return sum;
  }

  bool beats_best(double cost, Cell cell) const {
    const double slack = kSameCost * std::abs(cost);
    return cell < best_ ? cost - slack <= best_cost_ : cost + slack < best_cost_;
  }

  void visit(const std::vector<Cell>& cells) {
    std::vector<Cell> fresh;
    std::vector<System> systems;
    for (const Cell& cell : cells) {
      if (!known_.emplace(cell, Bill{}).second) continue;
      fresh.push_back(cell);
      systems.push_back({grid_.pv_kw[cell.second], grid_.battery_kwh[cell.first]});
    }
    const std::vector<Bill> found = present_bills(systems);
    for (std::size_t i = 0; i < fresh.size(); ++i) {
      known_[fresh[i]] = found[i];
      if (const double total = cost(fresh[i], found[i]); beats_best(total, fresh[i])) {
        best_ = fresh[i], best_cost_ = total;
      }
    }
  }

  // What each system's bills over the life are worth today, as a mean over the years given.
  std::vector<Bill> present_bills(const std::vector<System>& systems) {
    const std::size_t years = job_.years.size(), ages = job_.ages.size();
    const std::size_t batch = std::max<std::size_t>(1, kMostBills / (years * ages));
    std::vector<Bill> result(systems.size());
    for (std::size_t first = 0; first < systems.size(); first += batch) {
      std::vector<System> aged;
      for (std::size_t i = first; i < std::min(first + batch, systems.size()); ++i) {
        for (const Age& age : job_.ages) {
          aged.push_back(
              {systems[i].pv_kw * age.pv_share, systems[i].battery_kwh * age.battery_share});
        }
      }
      const std::vector<Bill> each = bills(job_.model, job_.years, aged, team_);
      for (std::size_t i = 0; i < each.size(); ++i) {
        const Age& age = job_.ages[i / years % ages];
        Bill& sum = result[first + i / (years * ages)];
        for (int k = 0; k < kMostTiers; ++k) {
          sum.bought[k] += each[i].bought[k] * age.bought_worth / years;
        }
        sum.sold += each[i].sold * age.sold_worth / years;
      }
    }
    return result;
  }

  const Job& job_;
  const Grid& grid_;
  Team& team_;
  double peak_solar_ = 0;
  Bill no_system_{};
  std::map<Cell, Bill> known_;
  Cell best_;
  double best_cost_ = kUnlimited;
};

}  // namespace

Found cheapest(const Job& job, Team& team) { return Search(job, team).run(); }

}  // namespace pysizing::lifetime

// Sizing curves by simulation (sizing paper, section V-B).
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "battery.hpp"
#include "search/frontier.hpp"
#include "search/single.hpp"
#include "team.hpp"
#include "window.hpp"

namespace pysizing {

struct CurveJob {
  Model model;
  Windows windows;
  const std::int64_t* order;  // of the windows, such that neighbours are alike
  Grid grid;
  Metric metric;
  double limit;
};

// The lanes that a search ran through a window, idle ones included.
struct Effort {
  std::int64_t screened = 0, exact = 0;
};

// The search for the curves of all the scenarios, which can be taken further step by step. What it
// finds and confirms is what simulating every point of the grid in double precision would give.
class CurveSearch {
 public:
  // Is given each scenario's findings, on any thread. A later call corrects an earlier one.
  using Reader = std::function<void(std::size_t index, const Findings&)>;

  CurveSearch(const CurveJob& job, Team& team);
  ~CurveSearch();

  // Finds each curve on the wanted lines. They include the last column, the top row unless
  // all columns are wanted, and all that was wanted before.
  void extend(const Wanted& wanted, const Reader& read);

  // Checks the verdicts that single precision left in doubt, and corrects the curves that rest on a
  // wrong one. Returns true if there was none.
  bool confirm(const Wanted& wanted, const Reader& read);

  // Once extended: the first column from which a larger battery does no worse in any scenario.
  int ordered_from() const;
  Effort effort() const;

 private:
  struct Scenario;
  class Worker;

  Team& team_;
  std::unique_ptr<SingleWindows> single_;
  std::vector<Scenario> scenarios_;
  std::vector<Worker> workers_;
};

// Fills `curves`, a row for each window, with the least PV index at each battery size.
Effort simulation_curves(const CurveJob& job, Team& team, std::int32_t* curves);

}  // namespace pysizing

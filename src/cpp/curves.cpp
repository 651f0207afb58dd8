// A curve is searched in single precision, which is three times as fast. The few verdicts that lie
// within the proven error of the limit are then checked in double precision. In the rare case that
// one was wrong, that curve is searched again in double precision.
#include "curves.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "lanes/dispatch.hpp"
#include "search/dealer.hpp"
#include "search/screen.hpp"

namespace pysizing {
namespace {

constexpr double kRareLoss = 0.03;  // up to this LOLP, the loop's shortcut pays
constexpr int kMostProbes = kGroups * kMostLanes;

// The first column from which a larger battery is sure to do no worse. In a smaller one the
// discharge limit may bind, and then a larger battery empties sooner and may fail in more steps.
int first_ordered_column(const Grid& grid, const Model& model, const Totals& totals) {
  const auto binds = [&](double kwh) {
    return model.discharge_limited && kwh * model.battery.max_discharge_rate < totals.peak_load_kw;
  };
  const double* sizes = grid.battery_kwh;
  return static_cast<int>(std::partition_point(sizes, sizes + grid.columns, binds) - sizes);
}

}  // namespace

struct CurveSearch::Scenario {
  std::size_t index = 0;
  Window window{};
  bool begun = false;
  Totals totals;
  int ordered_from = 0;
  Findings findings;
  std::vector<Probe> doubts;  // verdicts that wait for double precision
};

class CurveSearch::Worker {
 public:
  Worker(const CurveJob& job, const InstructionSet& set, const SingleWindows* single, Team& team)
      : job_(job), set_(set), single_(single), team_(team) {}

  void run(std::vector<Scenario>& scenarios, Dealer& dealer, std::size_t first_hand,
           const Wanted& wanted, const Reader& read) {
    wanted_ = &wanted;
    read_ = &read;
    for (;;) {
      int busy = 0;
      for (int i = 0; i < kGroups; ++i) {
        while (!hands_[i].scenario) {
          const auto place = dealer.deal(first_hand + i);
          if (!place) break;
          take(hands_[i], scenarios[*place]);
        }
        busy += hands_[i].scenario != nullptr;
      }
      if (busy == 0) break;
      screen_round(busy);
    }
  }

  // Checks the doubts of each scenario that it is dealt. Returns whether they all held.
  bool confirm(std::vector<Scenario>& scenarios, Dealer& dealer, std::size_t hand,
               const Wanted& wanted, const Reader& read) {
    wanted_ = &wanted;
    read_ = &read;
    corrected_ = nullptr;
    while (const auto place = dealer.deal(hand)) {
      const std::vector<Probe> doubts = std::exchange(scenarios[*place].doubts, {});
      for (auto first = doubts.begin(); first != doubts.end();) {
        const auto last = first + std::min<std::ptrdiff_t>(set_.exact.lanes, doubts.end() - first);
        checks_.push_back({&scenarios[*place], {first, last}});
        first = last;
        if (checks_.size() == kGroups) run_checks();
      }
    }
    run_checks();
    return corrected_ == nullptr;
  }

  Effort effort;

 private:
  // Points of one scenario that share a vector.
  struct Request {
    const Scenario* scenario;
    Probe* probes;
    int count;
  };

  // A scenario that is being screened.
  struct Hand {
    Scenario* scenario = nullptr;
    Frontier frontier;
    Probe probes[kMostProbes];
    int proposed = 0;
  };

  // Doubts that share a vector, until there are enough to fill the loop.
  struct Check {
    Scenario* scenario;
    std::vector<Probe> probes;
  };

  void take(Hand& hand, Scenario& scenario) {
    const bool begun = std::exchange(scenario.begun, true);
    if (!begun) {
      scenario.totals = Totals(scenario.window);
      scenario.ordered_from = first_ordered_column(job_.grid, job_.model, scenario.totals);
    }
    if (!single_) return search_exactly(scenario, begun);
    if (begun) {
      hand.frontier.resume(*wanted_, scenario.findings);
    } else {
      // Unmet energy never rises with the battery, but for rounding, which run_checks() looks out
      // for.
      const int ordered_from = job_.metric == Metric::eue ? 0 : scenario.ordered_from;
      hand.frontier.start(job_.grid, *wanted_, ordered_from);
    }
    if (hand.frontier.done()) return (*read_)(scenario.index, scenario.findings);
    hand.scenario = &scenario;
  }

  void deliver(Scenario& scenario, const Findings& findings) const {
    if (!wanted_->rows.all().empty()) scenario.findings = findings;  // whole curves are final
    (*read_)(scenario.index, findings);
  }

  // Moves each busy hand's search on by one round. Idle hands lend it their groups.
  void screen_round(int busy) {
    Request requests[kGroups];
    int used = 0;
    for (Hand& hand : hands_) {
      if (!hand.scenario) continue;
      const int groups = (kGroups - used) / busy--;
      hand.proposed = hand.frontier.propose(groups * set_.screen.lanes, hand.probes);
      const int first = used;
      used +=
          divide(*hand.scenario, hand.probes, hand.proposed, set_.screen.lanes, requests + used);
      for (int i = first; i < used; ++i) {
        screened_[i].load_kw = single_->load_kw(hand.scenario->index);
        screened_[i].solar = single_->solar(hand.scenario->index);
      }
    }
    simulate(set_.screen, screened_, requests, used);
    effort.screened += kGroups * set_.screen.lanes;
    for (Hand& hand : hands_) {
      if (!hand.scenario) continue;
      hand.frontier.record(hand.probes, hand.proposed);
      if (hand.frontier.done()) finish(hand);
    }
  }

  void finish(Hand& hand) {
    Scenario* const scenario = std::exchange(hand.scenario, nullptr);
    deliver(*scenario, hand.frontier.findings());
    const std::vector<Probe>& doubts = hand.frontier.doubts();
    scenario->doubts.insert(scenario->doubts.end(), doubts.begin(), doubts.end());
  }

  // Runs the waiting checks, and searches again for any curve that rests on a wrong verdict.
  void run_checks() {
    if (checks_.empty()) return;
    std::vector<Check> checks = checks_;
    Request requests[kGroups];
    for (std::size_t i = 0; i < checks.size(); ++i) {
      Check& check = checks[i];
      requests[i] = {check.scenario, check.probes.data(), static_cast<int>(check.probes.size())};
    }
    simulate_exactly(requests, static_cast<int>(checks.size()));
    for (std::size_t i = 0; i < checks.size(); ++i) {
      Scenario& scenario = *checks[i].scenario;
      const auto holds = [&](const Probe& screened, const Probe& exact) {
        const bool tie = job_.metric == Metric::eue && !exact.outcome.sure;
        return screened.outcome.meets == exact.outcome.meets && !(tie && scenario.ordered_from > 0);
      };
      const std::vector<Probe>& screened = checks_[i].probes;
      if (corrected_ != &scenario &&
          !std::equal(screened.begin(), screened.end(), checks[i].probes.begin(), holds)) {
        search_exactly(scenario, false);
        corrected_ = &scenario;
      }
    }
    checks_.clear();
  }

  void search_exactly(Scenario& scenario, bool resume) {
    Probe probes[kMostProbes];
    Request requests[kGroups];
    if (resume) {
      exact_frontier_.resume(*wanted_, scenario.findings);
    } else {
      exact_frontier_.start(job_.grid, *wanted_, scenario.ordered_from);
    }
    while (!exact_frontier_.done()) {
      const int count = exact_frontier_.propose(kGroups * set_.exact.lanes, probes);
      simulate_exactly(requests, divide(scenario, probes, count, set_.exact.lanes, requests));
      exact_frontier_.record(probes, count);
    }
    deliver(scenario, exact_frontier_.findings());
  }

  void simulate_exactly(const Request* requests, int count) {
    for (int i = 0; i < count; ++i) {
      exact_[i].load_kw = requests[i].scenario->window.load_kw;
      exact_[i].solar = requests[i].scenario->window.solar;
    }
    simulate(set_.exact, exact_, requests, count);
    effort.exact += kGroups * set_.exact.lanes;
  }

  static int divide(const Scenario& scenario, Probe* probes, int count, int lanes, Request* out) {
    int requests = 0;
    for (int first = 0; first < count; first += lanes) {
      out[requests++] = {&scenario, probes + first, std::min(lanes, count - first)};
    }
    return requests;
  }

  // Gives each requested probe its outcome. The groups already point at their windows.
  template <class T>
  void simulate(const Simulator<T>& simulator, Groups<T>& groups, const Request* requests,
                int count) {
    team_.checkpoint();
    Pass pass{job_.metric, job_.windows.steps, job_.limit <= kRareLoss};
    for (int i = 0; i < count; ++i) fill(groups[i], simulator.lanes, requests[i], pass);
    for (int i = count; i < kGroups; ++i) groups[i] = groups[0];
    simulator.run(job_.model, pass, groups);
    for (int i = 0; i < count; ++i) judge(groups[i], requests[i]);
  }

  template <class T>
  void fill(Group<T>& group, int lanes, const Request& request, Pass& pass) const {
    const Model& model = job_.model;
    const Totals& totals = request.scenario->totals;
    const ScreenError error(model, totals);
    double widest_margin_kw = 0;
    for (int i = 0; i < lanes; ++i) {  // lanes to spare repeat the last probe
      const System system = job_.grid.at(request.probes[std::min(i, request.count - 1)]);
      const double margin_kw =
          error.shortfall_kw(system.pv_kw, system.battery_kwh) + kLossThresholdKw;
      const double growth_kw = error.growth_kw(system.battery_kwh);
      group.pv_kw[i] = static_cast<T>(system.pv_kw);
      group.battery_kwh[i] = static_cast<T>(system.battery_kwh);
      group.margin_kw[i] = static_cast<T>(margin_kw);
      group.margin_a_step_kw[i] = static_cast<T>(growth_kw);
      widest_margin_kw = std::max(widest_margin_kw, margin_kw + growth_kw * totals.steps);
      pass.limits = std::max(pass.limits, totals.limits(model.battery, system, model.charge_limited,
                                                        model.discharge_limited));
    }
    // A flow that leaves more than kept x deficit was met in full, as drain + kept = 1. The spare
    // thousandth dwarfs any rounding, and the margin keeps steps that are near a loss in the count.
    const double safe_kw = (model.kept + 1e-3) * totals.peak_load_kw + 1.001 * widest_margin_kw;
    pass.safe_reserve_kw = std::max(pass.safe_reserve_kw, safe_kw);
  }

  template <class T>
  void judge(const Group<T>& group, const Request& request) const {
    const Totals& totals = request.scenario->totals;
    const ScreenError error(job_.model, totals);
    const auto meets = [&](double lost) { return totals.loss(job_.metric, lost) <= job_.limit; };
    const bool eue = job_.metric == Metric::eue;
    const double allowed =
        eue ? job_.limit * totals.load_kw : std::floor(job_.limit * totals.steps) + 0.5;
    for (int i = 0; i < request.count; ++i) {
      const double lost = group.lost[i];
      double doubt =
          eue ? error.unmet_kw(group.pv_kw[i], group.battery_kwh[i], lost) : group.near[i];
      if constexpr (std::is_same_v<T, double>) doubt *= 0x1p-28;  // two doubles' rounding
      request.probes[i].outcome = {meets(lost), meets(lost - doubt) == meets(lost + doubt),
                                   std::sqrt(lost) - std::sqrt(allowed)};
    }
  }

  const CurveJob& job_;
  const InstructionSet& set_;
  const SingleWindows* const single_;  // null if the windows are too long to screen
  Team& team_;
  const Wanted* wanted_ = nullptr;
  const Reader* read_ = nullptr;

  Hand hands_[kGroups];
  std::vector<Check> checks_;
  Frontier exact_frontier_;
  const Scenario* corrected_ = nullptr;  // the last whose verdict was wrong
  Groups<float> screened_;
  Groups<double> exact_;
};

CurveSearch::CurveSearch(const CurveJob& job, Team& team)
    : team_(team), scenarios_(job.windows.count) {
  for (std::size_t place = 0; place < scenarios_.size(); ++place) {
    scenarios_[place].index = job.order[place];
    scenarios_[place].window = job.windows[job.order[place]];
  }
  if (job.windows.steps <= kMostScreenedSteps)
    single_ = std::make_unique<SingleWindows>(job.windows, team);
  const InstructionSet& set = instruction_set();
  const std::size_t workers = std::min<std::size_t>(team.size(), scenarios_.size());
  workers_.reserve(workers);
  while (workers_.size() < workers) workers_.emplace_back(job, set, single_.get(), team);
}

CurveSearch::~CurveSearch() = default;

void CurveSearch::extend(const Wanted& wanted, const Reader& read) {
  Dealer dealer(scenarios_.size(), workers_.size() * kGroups);
  team_.for_each(workers_.size(), [&](std::size_t, int worker) {
    workers_[worker].run(scenarios_, dealer, worker * kGroups, wanted, read);
  });
}

bool CurveSearch::confirm(const Wanted& wanted, const Reader& read) {
  Dealer dealer(scenarios_.size(), workers_.size());
  std::atomic<bool> held{true};
  team_.for_each(workers_.size(), [&](std::size_t, int worker) {
    if (!workers_[worker].confirm(scenarios_, dealer, worker, wanted, read)) held = false;
  });
  return held;
}

int CurveSearch::ordered_from() const {
  int column = 0;
  for (const Scenario& scenario : scenarios_) column = std::max(column, scenario.ordered_from);
  return column;
}

Effort CurveSearch::effort() const {
  Effort total;
  for (const Worker& worker : workers_) {
    total.screened += worker.effort.screened;
    total.exact += worker.effort.exact;
  }
  return total;
}

Effort simulation_curves(const CurveJob& job, Team& team, std::int32_t* curves) {
  const Wanted wanted = Wanted::whole_curves(job.grid);
  CurveSearch search(job, team);
  const CurveSearch::Reader write = [&](std::size_t index, const Findings& found) {
    found.least_rows(wanted.columns.all(), curves + index * job.grid.columns);
  };
  search.extend(wanted, write);
  search.confirm(wanted, write);
  return search.effort();
}

}  // namespace pysizing

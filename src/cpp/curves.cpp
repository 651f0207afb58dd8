// A curve is searched in single precision, which is three times as fast. The few verdicts that lie
// within the proven error of the limit are then checked in double precision. In the rare case that
// one was wrong, that curve is searched again in double precision.
#include "curves.hpp"

#include <algorithm>
#include <cmath>

#include "lanes/dispatch.hpp"
#include "search/dealer.hpp"
#include "search/screen.hpp"

namespace pysizing {
namespace {

constexpr int kMostProbes = kGroups * kMostLanes;

struct Scenario {
  std::size_t index = 0;
  Window window{};
  Totals totals;
  int ordered_from = 0;
};

// Points of one scenario that share a vector.
struct Request {
  const Scenario* scenario;
  Probe* probes;
  int count;
};

// A scenario that is being screened, with its own copy of the window in single precision.
struct Hand {
  bool busy = false;
  Scenario scenario;
  std::vector<float> load_kw, solar;
  Frontier frontier;
  Probe probes[kMostProbes];
  int proposed = 0;
};

// Verdicts that wait for double precision, until there are enough to fill its loop.
struct Check {
  Scenario scenario;
  std::vector<Probe> probes;
};

class Worker {
 public:
  Worker(const CurveJob& job, const InstructionSet& set, Team& team, std::int32_t* curves)
      : job_(job), set_(set), team_(team), curves_(curves) {}

  Effort run(Dealer& dealer, std::size_t first_hand) {
    if (job_.windows.steps > kMostScreenedSteps) {
      while (const auto index = dealer.deal(first_hand)) search_exactly(scenario_at(*index));
      return effort_;
    }
    for (;;) {
      int busy = 0;
      for (int i = 0; i < kGroups; ++i) {
        if (!hands_[i].busy) {
          if (const auto index = dealer.deal(first_hand + i)) take(hands_[i], *index);
        }
        busy += hands_[i].busy;
      }
      if (busy == 0) break;
      screen_round(busy);
    }
    confirm();
    return effort_;
  }

 private:
  Scenario scenario_at(std::size_t place) const {
    const std::size_t index = job_.order[place];
    const Window window = job_.windows[index];
    const Totals totals(window);
    const bool limited = job_.model.discharge_limited;
    return {index, window, totals,
            limited ? first_ordered_column(job_.grid, job_.model.battery, totals) : 0};
  }

  std::int32_t* curve_of(const Scenario& scenario) const {
    return curves_ + scenario.index * job_.grid.columns;
  }

  void take(Hand& hand, std::size_t index) {
    hand.busy = true;
    hand.scenario = scenario_at(index);
    const Window& window = hand.scenario.window;
    hand.load_kw.assign(window.load_kw, window.load_kw + window.steps);
    hand.solar.assign(window.solar, window.solar + window.steps);
    // Unmet energy never rises with the battery, but for rounding, which confirm() looks out for.
    hand.frontier.start(job_.grid, job_.metric == Metric::eue ? 0 : hand.scenario.ordered_from);
  }

  // Moves each busy hand's search on by one round. Idle hands lend it their groups.
  void screen_round(int busy) {
    Request requests[kGroups];
    int used = 0;
    for (Hand& hand : hands_) {
      if (!hand.busy) continue;
      const int groups = (kGroups - used) / busy--;
      hand.proposed = hand.frontier.propose(groups * set_.screen.lanes, hand.probes);
      const int first = used;
      used += divide(hand.scenario, hand.probes, hand.proposed, set_.screen.lanes, requests + used);
      for (int i = first; i < used; ++i) {
        screened_[i].load_kw = hand.load_kw.data();
        screened_[i].solar = hand.solar.data();
      }
    }
    simulate(set_.screen, screened_, requests, used);
    effort_.screened += kGroups * set_.screen.lanes;
    for (Hand& hand : hands_) {
      if (!hand.busy) continue;
      hand.frontier.record(hand.probes, hand.proposed);
      if (hand.frontier.done()) finish(hand);
    }
  }

  void finish(Hand& hand) {
    hand.busy = false;
    hand.frontier.write(curve_of(hand.scenario));
    const std::vector<Probe>& doubts = hand.frontier.doubts();
    for (auto first = doubts.begin(); first != doubts.end();) {
      const auto last = first + std::min<std::ptrdiff_t>(set_.exact.lanes, doubts.end() - first);
      checks_.push_back({hand.scenario, {first, last}});
      first = last;
      if (checks_.size() == kGroups) confirm();
    }
  }

  // Runs the waiting checks, and searches again for any curve that rests on a wrong verdict.
  void confirm() {
    if (checks_.empty()) return;
    std::vector<Check> checks = checks_;
    Request requests[kGroups];
    for (std::size_t i = 0; i < checks.size(); ++i) {
      Check& check = checks[i];
      requests[i] = {&check.scenario, check.probes.data(), static_cast<int>(check.probes.size())};
    }
    simulate_exactly(requests, static_cast<int>(checks.size()));
    for (std::size_t i = 0; i < checks.size(); ++i) {
      const Scenario& scenario = checks[i].scenario;
      const auto holds = [&](const Probe& screened, const Probe& exact) {
        const bool tie = job_.metric == Metric::eue && !exact.outcome.sure;
        return screened.outcome.meets == exact.outcome.meets && !(tie && scenario.ordered_from > 0);
      };
      const std::vector<Probe>& screened = checks_[i].probes;
      if (searched_exactly_ != scenario.index &&
          !std::equal(screened.begin(), screened.end(), checks[i].probes.begin(), holds)) {
        search_exactly(scenario);
      }
    }
    checks_.clear();
  }

  void search_exactly(const Scenario& scenario) {
    Probe probes[kMostProbes];
    Request requests[kGroups];
    for (exact_frontier_.start(job_.grid, scenario.ordered_from); !exact_frontier_.done();) {
      const int count = exact_frontier_.propose(kGroups * set_.exact.lanes, probes);
      simulate_exactly(requests, divide(scenario, probes, count, set_.exact.lanes, requests));
      exact_frontier_.record(probes, count);
    }
    exact_frontier_.write(curve_of(scenario));
    searched_exactly_ = scenario.index;
  }

  void simulate_exactly(const Request* requests, int count) {
    for (int i = 0; i < count; ++i) {
      exact_[i].load_kw = requests[i].scenario->window.load_kw;
      exact_[i].solar = requests[i].scenario->window.solar;
    }
    simulate(set_.exact, exact_, requests, count);
    effort_.exact += kGroups * set_.exact.lanes;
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
    Limits limits = Limits::none;
    for (int i = 0; i < count; ++i) limits = std::max(limits, fill(groups[i], requests[i]));
    for (int i = count; i < kGroups; ++i) groups[i] = groups[0];
    simulator.run(job_.model, job_.metric, limits, job_.windows.steps, groups);
    for (int i = 0; i < count; ++i) judge(groups[i], requests[i]);
  }

  template <class T>
  Limits fill(Group<T>& group, const Request& request) const {
    const Model& model = job_.model;
    const Totals& totals = request.scenario->totals;
    const ScreenError error(model, totals);
    Limits limits = Limits::none;
    for (int i = 0; i < request.count; ++i) {
      const double pv_kw = job_.grid.pv_kw[request.probes[i].row];
      const double battery_kwh = job_.grid.battery_kwh[request.probes[i].column];
      group.pv_kw[i] = static_cast<T>(pv_kw);
      group.battery_kwh[i] = static_cast<T>(battery_kwh);
      group.margin_kw[i] =
          static_cast<T>(error.shortfall_kw(pv_kw, battery_kwh) + kLossThresholdKw);
      limits = std::max(limits, totals.limits(model.battery, {pv_kw, battery_kwh},
                                              model.charge_limited, model.discharge_limited));
    }
    return limits;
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
  Team& team_;
  std::int32_t* const curves_;

  Hand hands_[kGroups];
  std::vector<Check> checks_;
  Frontier exact_frontier_;
  std::optional<std::size_t> searched_exactly_;
  Groups<float> screened_;
  Groups<double> exact_;
  Effort effort_;
};

}  // namespace

int first_ordered_column(const Grid& grid, const Battery& battery, const Totals& totals) {
  const auto binds = [&](double kwh) {
    return kwh * battery.max_discharge_rate < totals.peak_load_kw;
  };
  const double* sizes = grid.battery_kwh;
  return static_cast<int>(std::partition_point(sizes, sizes + grid.columns, binds) - sizes);
}

Effort simulation_curves(const CurveJob& job, Team& team, std::int32_t* curves) {
  const InstructionSet& set = instruction_set();
  const std::size_t workers = std::min<std::size_t>(team.size(), job.windows.count);
  Dealer dealer(job.windows.count, workers * kGroups);
  std::vector<Effort> efforts(workers);
  team.for_each(workers, [&](std::size_t index, int) {
    efforts[index] = Worker(job, set, team, curves).run(dealer, index * kGroups);
  });
  Effort total;
  for (const Effort& effort : efforts) {
    total.screened += effort.screened;
    total.exact += effort.exact;
  }
  return total;
}

}  // namespace pysizing

#include "snc.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lanes/dispatch.hpp"

namespace pysizing {
namespace {

// An estimate can rise with more PV, so a curve can depend on where the search looked. The
// search therefore makes the same moves on every CPU, and takes no guidance from another scenario.
constexpr int kProbes = 8;

Tail fit(double count, double sum, double steps) {
  return {count / steps, count > 0 ? sum / count : 0};
}

Losses losses_from(const TailSums& sums, const Model& model, const Totals& totals,
                   double battery_kwh) {
  const double hours = model.step_hours, steps = totals.steps;
  const Tail no_battery = fit(sums.deficit_steps, sums.deficit_kw * hours, steps);  // 60 and 61
  Tail beyond = fit(sums.backlog_steps, sums.backlog_kwh, steps);                   // 43 and 44
  if (beyond.mean > 0) beyond.share *= std::exp(-model.usable * battery_kwh / beyond.mean);  // 55

  // The overload terms are not in the paper, whose formula has no loss without a battery.
  const double lolp = std::min(no_battery.share, beyond.share + sums.overload_steps / steps);
  const double unmet_kw = area_under_both(no_battery, beyond) * steps / hours + sums.overload_kw;
  return {lolp, totals.loss(Metric::eue, std::min(sums.deficit_kw, unmet_kw))};
}

Limits limits_reached(const Model& model, const Totals& totals, System system) {
  return totals.limits(model.battery, system, true, true);
}

// One scenario's estimates. Where no power limit binds, the sums do not depend on the battery, so
// one pass through the window serves a whole row of the grid.
class Estimator {
 public:
  Estimator(const CurveJob& job, std::size_t index)
      : job_(job),
        window_(job.windows[index]),
        totals_(window_),
        of_row_(job.grid.rows, kUnknown) {}

  void judge(Probe* probes, int count) {
    Group<double> group{window_.load_kw, window_.solar};
    int passes = 0, places[kProbes];
    Limits limits = Limits::none;
    for (int i = 0; i < count; ++i) {
      const System system = job_.grid.at(probes[i]);
      const Limits own = limits_reached(job_.model, totals_, system);
      places[i] = kUnknown;
      int& place = own == Limits::none ? of_row_[probes[i].row] : places[i];
      if (place == kUnknown) {
        place = static_cast<int>(sums_.size()) + passes;
        group.pv_kw[passes] = system.pv_kw;
        group.battery_kwh[passes++] = system.battery_kwh;
        limits = std::max(limits, own);
      }
      places[i] = place;
    }
    sums_.resize(sums_.size() + passes);
    instruction_set().sum_tails(job_.model, limits, window_.steps, group, passes,
                                sums_.data() + sums_.size() - passes);
    for (int i = 0; i < count; ++i) {
      const double battery_kwh = job_.grid.at(probes[i]).battery_kwh;
      const double loss =
          losses_from(sums_[places[i]], job_.model, totals_, battery_kwh).of(job_.metric);
      probes[i].outcome = {loss <= job_.limit, true, std::sqrt(loss) - std::sqrt(job_.limit)};
    }
  }

 private:
  static constexpr int kUnknown = -1;

  const CurveJob& job_;
  const Window window_;
  const Totals totals_;
  std::vector<TailSums> sums_;
  std::vector<int> of_row_;  // places in sums_
};

}  // namespace

double area_under_both(Tail a, Tail b) {
  if (a.share > b.share) std::swap(a, b);  // a starts lower
  if (a.share <= 0 || b.mean <= 0) return 0;
  const double rate_gap = 1 / b.mean - 1 / a.mean;
  if (!(rate_gap > 0)) return a.share * a.mean;  // and stays lower
  const double crossing = (std::log(b.share) - std::log(a.share)) / rate_gap;
  return -a.share * a.mean * std::expm1(-crossing / a.mean) +
         b.share * b.mean * std::exp(-crossing / b.mean);
}

Losses estimate_losses(const Model& model, const Window& window, System system) {
  const Totals totals(window);
  const Group<double> group{window.load_kw, window.solar, {system.pv_kw}, {system.battery_kwh}};
  TailSums sums;
  instruction_set().sum_tails(model, limits_reached(model, totals, system), window.steps, group, 1,
                              &sums);
  return losses_from(sums, model, totals, system.battery_kwh);
}

void snc_curves(const CurveJob& job, Team& team, std::int32_t* curves) {
  const Wanted wanted = Wanted::whole_curves(job.grid);
  team.for_each(job.windows.count, [&](std::size_t index, int) {
    Estimator estimator(job, index);
    Frontier frontier;
    Probe probes[kProbes];
    for (frontier.start(job.grid, wanted, 0); !frontier.done(); team.checkpoint()) {
      const int count = frontier.propose(kProbes, probes);
      estimator.judge(probes, count);
      frontier.record(probes, count);
    }
    frontier.findings().least_rows(wanted.columns.all(), curves + index * job.grid.columns);
  });
}

}  // namespace pysizing

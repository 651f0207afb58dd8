#include "snc.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lanes/dispatch.hpp"

namespace pysizing {
namespace {

// An estimate can rise by a hair with a larger system, so a curve can depend on where the search
// looked. It is therefore given the same lanes and the same guide on every CPU and thread count.
constexpr int kLanes = 4;
constexpr std::size_t kRun = 3;  // neighbours that guide one another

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

void estimate(const Model& model, const Window& window, const Totals& totals, const System* systems,
              int count, Losses* losses) {
  Group<double> group{window.load_kw, window.solar};
  Limits limits = Limits::none;
  for (int i = 0; i < count; ++i) {
    group.pv_kw[i] = systems[i].pv_kw;
    group.battery_kwh[i] = systems[i].battery_kwh;
    limits = std::max(limits, totals.limits(model.battery, systems[i], true, true));
  }
  TailSums sums[kLanes];
  instruction_set().sum_tails(model, limits, window.steps, group, count, sums);
  for (int i = 0; i < count; ++i) {
    losses[i] = losses_from(sums[i], model, totals, systems[i].battery_kwh);
  }
}

void search(const CurveJob& job, const Wanted& wanted, std::size_t index, Frontier& frontier,
            Team& team) {
  const Window window = job.windows[index];
  const Totals totals(window);
  Probe probes[kLanes];
  System systems[kLanes];
  Losses losses[kLanes];
  for (frontier.start(job.grid, wanted, 0); !frontier.done(); team.checkpoint()) {
    const int count = frontier.propose(kLanes, probes);
    for (int i = 0; i < count; ++i) systems[i] = job.grid.at(probes[i]);
    estimate(job.model, window, totals, systems, count, losses);
    for (int i = 0; i < count; ++i) {
      const double loss = losses[i].of(job.metric);
      probes[i].outcome = {loss <= job.limit, true, std::sqrt(loss) - std::sqrt(job.limit)};
    }
    frontier.record(probes, count);
  }
}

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
  Losses losses;
  estimate(model, window, Totals(window), &system, 1, &losses);
  return losses;
}

void snc_curves(const CurveJob& job, Team& team, std::int32_t* curves) {
  const std::size_t count = job.windows.count;
  const Wanted wanted = Wanted::whole_curves(job.grid);
  team.for_each((count + kRun - 1) / kRun, [&](std::size_t run, int) {
    Frontier frontier;
    for (std::size_t place = run * kRun; place < std::min(count, (run + 1) * kRun); ++place) {
      const std::size_t index = job.order[place];
      search(job, wanted, index, frontier, team);
      frontier.findings().least_rows(wanted.columns.all(), curves + index * job.grid.columns);
    }
  });
}

}  // namespace pysizing

#include "studies/hybrid.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pysizing::hybrid {
namespace {

// Imbalances below this are rounding: 180 - 165 - 0.5 need not be exactly 14.5.
constexpr double kToleranceMw = 1e-9;

// The battery smooths the wind by making farm and battery together deliver the farm's rated power
// times the state of charge. So it never runs empty or full, and acts as a low-pass filter with a
// time constant of its capacity over that rated power. With efficiency e, each step solves
//
//   charging:     wind - P = level + P e h rated / B
//   discharging:  wind + P = level - P h rated / (e B)
//
// for P, where the level is what was delivered in the step before.
class Smoother {
 public:
  Smoother() = default;
  Smoother(const Plant& plant, double battery_mwh, double first_wind) : level_(first_wind) {
    const double step_mwh = plant.farm.rated * plant.step_hours, e = plant.battery_efficiency;
    if (battery_mwh > 0) {
      kept_charging_ = battery_mwh / (battery_mwh + step_mwh * e);
      kept_discharging_ = battery_mwh / (battery_mwh + step_mwh / e);
    }
  }

  // Returns what farm and battery deliver. Charging keeps at least as much of the gap as
  // discharging does, so the lesser of the two products is the right one on either side of zero.
  double step(double wind) {
    const double gap = level_ - wind;
    return level_ = wind + std::min(gap * kept_charging_, gap * kept_discharging_);
  }

 private:
  double level_ = 0, kept_charging_ = 0, kept_discharging_ = 0;
};

double absorbed(const Plant& plant, double offered) {
  return std::min(std::max(offered, plant.desalination_min), plant.desalination_max);
}

double beyond_rounding(double excess) { return excess > kToleranceMw ? excess : 0.0; }

template <class Visit>
void walk(const Plant& plant, const Scenario& scenario, double battery_mwh, Visit visit) {
  Smoother smoother(plant, battery_mwh, scenario.wind[0]);
  const double hours = plant.farm.rated > 0 ? battery_mwh / plant.farm.rated : 0.0;
  for (std::size_t t = 0; t < scenario.steps; ++t) {
    const double smoothed = smoother.step(scenario.wind[t]);
    const double offered = plant.surplus + smoothed - scenario.charger[t];
    const double taken = absorbed(plant, offered);
    visit(t, Flows{smoothed - scenario.wind[t], smoothed * hours, taken,
                   beyond_rounding(taken - offered), beyond_rounding(offered - taken)});
  }
}

// A step waits for the one before it, so several sizes cost little more than one.
constexpr std::size_t kProbes = 3;

// Returns how many of the rising sizes break the limit, counting up to the last one that does.
std::size_t count_broken(const Plant& plant, const Scenario& scenario,
                         const std::array<double, kProbes>& sizes_mwh, double ramp_limit) {
  std::array<Smoother, kProbes> smoothers;
  std::array<double, kProbes> before;
  for (std::size_t i = 0; i < kProbes; ++i) {
    smoothers[i] = Smoother(plant, sizes_mwh[i], scenario.wind[0]);
    before[i] = absorbed(plant, plant.surplus + scenario.wind[0] - scenario.charger[0]);
  }
  std::size_t broken = 0;
  for (std::size_t t = 1; t < scenario.steps && broken < kProbes; ++t) {
    for (std::size_t i = 0; i < kProbes; ++i) {
      const double smoothed = smoothers[i].step(scenario.wind[t]);
      const double taken = absorbed(plant, plant.surplus + smoothed - scenario.charger[t]);
      if (std::abs(taken - before[i]) > ramp_limit) broken = std::max(broken, i + 1);
      before[i] = taken;
    }
  }
  return broken;
}

}  // namespace

double PowerCurve::operator()(double speed) const {
  if (speeds.empty()) {
    if (speed <= cut_in || speed >= cut_out) return 0;
    return std::min(rated, cubic * speed * speed * speed);
  }
  if (!(speed >= speeds.front() && speed <= speeds.back())) return 0;
  const auto i = std::upper_bound(speeds.begin() + 1, speeds.end() - 1, speed) - speeds.begin();
  const double share = (speed - speeds[i - 1]) / (speeds[i] - speeds[i - 1]);
  return powers[i - 1] + share * (powers[i] - powers[i - 1]);
}

void dispatch(const Plant& plant, const Scenario& scenario, double battery_mwh, Flows* flows) {
  walk(plant, scenario, battery_mwh, [&](std::size_t t, const Flows& now) { flows[t] = now; });
}

Summary summarise(const Plant& plant, const Scenario& scenario, double battery_mwh) {
  Summary sum{};
  double before = 0;
  walk(plant, scenario, battery_mwh, [&](std::size_t t, const Flows& now) {
    const double ramp = t > 0 ? now.desalination - before : 0.0;
    before = now.desalination;
    sum.mean_wind += scenario.wind[t];
    sum.down_share += scenario.wind[t] == 0;
    sum.ramp_up = std::max(sum.ramp_up, ramp);
    sum.ramp_down = std::max(sum.ramp_down, -ramp);
    sum.shortfall_mwh += now.shortfall * plant.step_hours;
    sum.spill_mwh += now.spill * plant.step_hours;
    sum.battery_peak = std::max(sum.battery_peak, std::abs(now.battery));
  });
  sum.mean_wind /= static_cast<double>(scenario.steps);
  sum.down_share /= static_cast<double>(scenario.steps);
  return sum;
}

std::size_t first_that_holds(const Plant& plant, const Scenario& scenario, const double* sizes_mwh,
                             std::size_t count, double ramp_limit) {
  std::size_t low = 0, high = count;  // the answer is from low to high
  while (low < high) {
    std::array<std::size_t, kProbes> probes;
    std::array<double, kProbes> sizes;
    for (std::size_t i = 0; i < kProbes; ++i) {
      probes[i] = low + (high - low) * (i + 1) / (kProbes + 1);
      sizes[i] = sizes_mwh[probes[i]];
    }
    const std::size_t broken = count_broken(plant, scenario, sizes, ramp_limit + kToleranceMw);
    if (broken > 0) low = probes[broken - 1] + 1;
    if (broken < kProbes) high = probes[broken];
  }
  return low;
}

}  // namespace pysizing::hybrid

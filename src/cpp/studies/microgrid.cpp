#include "studies/microgrid.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

#include "step.hpp"

namespace pysizing::microgrid {
namespace {

// A policy runs in each lane of a vector, which the compiler maps to SSE2, NEON or plain code.
#ifdef __GNUC__
using V = double __attribute__((vector_size(16)));
#else
using V = double;
#endif
constexpr std::size_t kLanes = kWidth<V>;
// An hour waits for the hour before it, so several vectors take turns to keep the processor busy.
constexpr std::size_t kVectors = 4;
constexpr std::size_t kBlock = kLanes * kVectors;
// Samples are summed in this many parts whatever the threads, so the rounding never changes.
constexpr std::size_t kMaxParts = 16;

template <class T>
using PerVector = std::array<T, kVectors>;

V all(double value) { return splat<V>(value); }
V positive(V value) { return greater(value, V{}); }
V clip(V value, V low, V high) { return lesser(greater(value, low), high); }

// Lane `lane` of each field of a struct of vectors.
template <template <class> class Fields>
Fields<double> pick(const Fields<V>& vectors, std::size_t lane) {
  double lanes[sizeof vectors / sizeof(V)][kLanes], fields[sizeof vectors / sizeof(V)];
  std::memcpy(lanes, &vectors, sizeof lanes);
  for (std::size_t f = 0; f < std::size(fields); ++f) fields[f] = lanes[f][lane];
  Fields<double> result;
  std::memcpy(&result, fields, sizeof result);
  return result;
}

// Maps low..high to 0..1. A quantity that cannot vary is always 0.
class Scale {
 public:
  Scale(double low, double high) : low_(low), factor_(high - low > 1e-12 ? 1 / (high - low) : 0) {}
  V operator()(V value) const { return clip((value - low_) * factor_, V{}, all(1)); }

 private:
  double low_, factor_;
};

struct Actions {
  V diesel, battery, shift;
};

// The policies from `first` on, one in each lane.
class Controller {
 public:
  Controller(const Policies& policies, std::size_t first) : bases_(policies.size) {
    constexpr std::size_t kFields = sizeof(Basis<double>) / sizeof(double);
    for (std::size_t b = 0; b < policies.size; ++b) {
      double lanes[kFields][kLanes];
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        const std::size_t policy = std::min(first + lane, policies.count - 1);
        const double* basis = policies.parameters + (policy * policies.size + b) * kFields;
        for (std::size_t f = 0; f < kFields; ++f) lanes[f][lane] = basis[f];
      }
      std::memcpy(&bases_[b], lanes, sizeof lanes);
    }
  }

  // Equation 8: the mean of the bases' actions, each weighted by 1 / (1 + distance^2)^4. That bell
  // is close to a Gaussian, but never underflows, and rounds alike on every machine.
  Actions act(const V (&inputs)[kInputs]) const {
    Actions sum{};
    V total{};
    for (const Basis<V>& basis : bases_) {
      V spread = all(1);
      for (int i = 0; i < kInputs; ++i) {
        const V gap = (inputs[i] - basis.centre[i]) * basis.sharpness[i];
        spread += gap * gap;
      }
      const V weight = 1.0 / ((spread * spread) * (spread * spread));
      total += weight;
      sum.diesel += weight * basis.diesel;
      sum.battery += weight * basis.battery;
      sum.shift += weight * basis.shift;
    }
    return {sum.diesel / total, sum.battery / total, sum.shift / total};
  }

 private:
  std::vector<Basis<V>> bases_;
};

// What every policy faces in one hour.
struct Hour {
  Hour(const Plant& plant, const Days& days, std::size_t sample, std::size_t index,
       double shiftable_kw)
      : index(index),
        net_load_kw(days.net_load_kw[sample * days.hours + index]),
        load_kw(days.load_kw[index]),
        price_per_kwh(days.price_per_kwh[index]),
        grid_kg_per_kwh(days.grid_kg_per_kwh[index]),
        // The diesel may begin the first hour at any output.
        diesel_ramp_kw(index == 0 ? plant.diesel_kw : plant.diesel_ramp_kw),
        shift_kw(shiftable_kw),
        // No more may be outstanding than can be made up by midnight.
        deferred_limit_kwh(
            std::min(plant.shift_kwh, (kDayHours - 1 - index % kDayHours) * shiftable_kw)),
        // Curtailing is free, so nobody pays to export.
        export_kw(price_per_kwh < 0 ? 0 : plant.export_kw) {}

  std::size_t index;
  double net_load_kw, load_kw, price_per_kwh, grid_kg_per_kwh;
  double diesel_ramp_kw, shift_kw, deferred_limit_kwh, export_kw;
};

// The power that a resource supplies, kept within what it can do this hour.
struct Supply {
  Supply(V wanted, V least, V most) : kw(clip(wanted, least, most)), low(least), high(most) {}

  // Supplies `more` kW (or less, if negative) as far as it can, and returns the rest.
  V adjust(V more) {
    const V change = clip(more, low - kw, high - kw);
    kw += change;
    return more - change;
  }

  V kw, low, high;
};

// The microgrids that one vector of policies runs.
class Site {
 public:
  explicit Site(const Plant& plant)
      : plant_(plant), rates_(plant.cell), store_(plant.cell, all(plant.battery_kwh)) {
    last_.stored_kwh = stored_kwh();
  }

  const Flows<V>& last() const { return last_; }

  // The policy proposes, and the grid link takes the rest. What the link cannot carry overrules
  // the policy: first the diesel, then the battery, then the load shifting. Only then is load
  // unmet, or power curtailed.
  void step(const Hour& hour, const Actions& wanted) {
    Supply diesel(wanted.diesel * plant_.diesel_kw, positive(last_.diesel_kw - hour.diesel_ramp_kw),
                  lesser(last_.diesel_kw + hour.diesel_ramp_kw, all(plant_.diesel_kw)));
    Supply battery(battery_kw(wanted.battery), -store_.room_kw(rates_), store_.available_kw());
    Supply shift(wanted.shift * hour.shift_kw,
                 greater(-hour.deferred_limit_kwh - last_.deferred_kwh, all(-hour.shift_kw)),
                 lesser(hour.deferred_limit_kwh - last_.deferred_kwh, all(hour.shift_kw)));

    const V residual = hour.net_load_kw - diesel.kw - battery.kw - shift.kw;
    const V grid = clip(residual, all(-hour.export_kw), all(plant_.import_kw));
    const V rest = shift.adjust(battery.adjust(diesel.adjust(residual - grid)));

    store_.step(rates_, battery.kw);
    last_ = {diesel.kw,      battery.kw,      shift.kw,     grid,
             positive(rest), positive(-rest), stored_kwh(), last_.deferred_kwh + shift.kw};
  }

 private:
  // An action of 1 asks for the power limit, or for the capacity in an hour if that is less.
  V battery_kw(V action) const {
    const V discharge = positive(action) * std::min(plant_.cell.battery.max_discharge_rate, 1.0);
    const V charge = positive(-action) * std::min(plant_.cell.battery.max_charge_rate, 1.0);
    return (discharge - charge) * plant_.battery_kwh;
  }

  V stored_kwh() const {
    return store_.reserve * plant_.cell.reserve_hours +
           plant_.cell.battery.min_soc * plant_.battery_kwh;
  }

  const Plant& plant_;
  Rates<V> rates_;
  Store<V> store_;
  Flows<V> last_{};
};

// Runs policies through one sample, and calls record(vector, hour, flows before, flows now).
template <class Record>
void simulate(const Plant& plant, const Policies& policies, std::size_t first, const Days& days,
              std::size_t sample, Team& team, Record record) {
  const auto signal = [&](int i) { return Scale(policies.ranges[i][0], policies.ranges[i][1]); };
  const Scale net_load = signal(0), price = signal(1), emission_rate = signal(2);
  const Scale clock(0, kDayHours - 1), diesel(0, plant.diesel_kw);
  const Scale deferred(-plant.shift_kwh, plant.shift_kwh);
  const Scale stored(plant.cell.battery.min_soc * plant.battery_kwh,
                     plant.cell.battery.max_soc * plant.battery_kwh);

  std::vector<Site> sites(kVectors, Site(plant));
  std::vector<Controller> controllers;
  for (std::size_t v = 0; v < kVectors; ++v) controllers.emplace_back(policies, first + v * kLanes);

  for (std::size_t midnight = 0; midnight < days.hours; midnight += kDayHours) {
    team.checkpoint();
    const double* load = days.load_kw + midnight;
    const double shiftable_kw = std::min(plant.shift_kw, *std::min_element(load, load + kDayHours));
    for (int time = 0; time < kDayHours; ++time) {
      const Hour hour(plant, days, sample, midnight + time, shiftable_kw);
      PerVector<Actions> actions;
      for (std::size_t v = 0; v < kVectors; ++v) {
        const Flows<V>& last = sites[v].last();
        actions[v] = controllers[v].act(
            {net_load(all(hour.net_load_kw)), price(all(hour.price_per_kwh)),
             emission_rate(all(hour.grid_kg_per_kwh)), clock(all(time)), stored(last.stored_kwh),
             deferred(last.deferred_kwh), diesel(last.diesel_kw)});
      }
      for (std::size_t v = 0; v < kVectors; ++v) {
        const Flows<V> before = sites[v].last();
        sites[v].step(hour, actions[v]);
        record(v, hour, before, sites[v].last());
      }
    }
  }
}

// The four objectives, for one hour.
Score<V> hour_score(const Plant& plant, const Hour& hour, const Flows<V>& before,
                    const Flows<V>& now) {
  const V served_kw = hour.load_kw - now.shift_kw - now.unmet_kw;
  const V cost = hour.price_per_kwh * now.grid_kw + plant.diesel_cost_per_kwh * now.diesel_kw +
                 plant.battery_cost_per_kwh * positive(now.battery_kw) +
                 plant.shift_cost_per_kwh * positive(now.shift_kw);
  const V ramp_kw = hour.index == 0 ? V{} : now.diesel_kw - before.diesel_kw;
  return {plant.tariff_per_kwh * served_kw - cost,
          plant.diesel_kg_per_kwh * now.diesel_kw + hour.grid_kg_per_kwh * positive(now.grid_kw),
          now.unmet_kw > all(kLossThresholdKw) ? V{} : all(1), magnitude(ramp_kw)};
}

template <class T>
void add(Score<T>& sum, const Score<T>& more) {
  sum.revenue += more.revenue;
  sum.emissions_kg += more.emissions_kg;
  sum.reliability += more.reliability;
  sum.ramping_kw += more.ramping_kw;
}

}  // namespace

void score(const Plant& plant, const Policies& policies, const Days& days, Team& team,
           Score<double>* scores) {
  const std::size_t blocks = (policies.count + kBlock - 1) / kBlock;
  const std::size_t parts = std::min(days.samples, kMaxParts);
  std::vector<PerVector<Score<V>>> sums(blocks * parts);
  team.for_each(sums.size(), [&](std::size_t task, int) {
    PerVector<Score<V>> sum{};
    for (std::size_t sample = task % parts; sample < days.samples; sample += parts) {
      simulate(plant, policies, task / parts * kBlock, days, sample, team,
               [&](std::size_t v, const Hour& hour, const Flows<V>& before, const Flows<V>& now) {
                 add(sum[v], hour_score(plant, hour, before, now));
               });
    }
    sums[task] = sum;
  });

  const auto hours = static_cast<double>(days.samples * days.hours);
  const double day_count = hours / kDayHours;
  for (std::size_t policy = 0; policy < policies.count; ++policy) {
    Score<double> sum{};
    for (std::size_t part = 0; part < parts; ++part) {
      const auto& block = sums[policy / kBlock * parts + part];
      add(sum, pick(block[policy % kBlock / kLanes], policy % kLanes));
    }
    scores[policy] = {sum.revenue / day_count, sum.emissions_kg / day_count,
                      sum.reliability / hours, sum.ramping_kw / day_count};
  }
}

void dispatch(const Plant& plant, const Policies& policies, const Days& days, Team& team,
              Flows<double>* flows) {
  simulate(plant, policies, 0, days, 0, team,
           [&](std::size_t v, const Hour& hour, const Flows<V>&, const Flows<V>& now) {
             if (v == 0) flows[hour.index] = pick(now, 0);
           });
}

}  // namespace pysizing::microgrid

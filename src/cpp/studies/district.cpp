#include "studies/district.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pysizing::district {
namespace {

// Mixes run side by side, in loops that compilers turn into vector instructions.
constexpr std::size_t kLanes = 4;
using Lanes = std::array<double, kLanes>;

// The steps whose imbalance is worked out at once, few enough to stay in the nearest cache.
constexpr std::size_t kChunk = 96;
using Chunk = std::array<double, kChunk * kLanes>;  // [step][lane]

// By value, unlike std::min and std::max, so that each is one instruction and no branch.
inline double lesser(double a, double b) { return a < b ? a : b; }
inline double greater(double a, double b) { return a > b ? a : b; }
inline double within(double x, double low, double high) { return lesser(greater(x, low), high); }

// The control policy of table A.8, the store of equation A.6 and the loss of equation A.3.
class Policy {
 public:
  Policy(const Network& network, double step_hours)
      : network_(network),
        export_limit_kw_((1 - network.charge_efficiency) / (2 * network.export_loss_per_kw)),
        import_limit_kw_((1 - network.discharge_efficiency) / (2 * network.import_loss_per_kw)),
        kwh_per_kw_in_(network.charge_efficiency * step_hours),
        kwh_per_kw_out_(step_hours / network.discharge_efficiency),
        kw_in_per_kwh_(1 / kwh_per_kw_in_),
        kw_out_per_kwh_(1 / kwh_per_kw_out_),
        step_hours_(step_hours) {}

  // The grid takes an excess of supply over demand up to its limit. The rest would change the
  // charge by this much. No efficiency is above 1, so the lesser is the one for the right sign.
  double wanted_kwh(double excess_kw) const {
    const double rest_kw = excess_kw - within(excess_kw, -import_limit_kw_, export_limit_kw_);
    return lesser(rest_kw * kwh_per_kw_in_, rest_kw * kwh_per_kw_out_);
  }

  // The store takes what it can of that.
  double stored_after(double stored_kwh, double wanted_kwh) const {
    return within(stored_kwh + wanted_kwh, 0, network_.store_kwh);
  }

  // The grid takes the remainder (equation A.5), and each loses its part.
  double lost_kwh(double excess_kw, double change_kwh) const {
    const double store_kw = greater(change_kwh * kw_in_per_kwh_, change_kwh * kw_out_per_kwh_);
    const double grid_kw = excess_kw - store_kw;  // w - g, where store_kw is l - u
    const double exported_kw = 0.5 * (grid_kw + std::fabs(grid_kw));
    const double imported_kw = exported_kw - grid_kw;
    const double grid_loss_kw = network_.export_loss_per_kw * exported_kw * exported_kw +
                                network_.import_loss_per_kw * imported_kw * imported_kw;
    // What goes into the store and does not stay is (1 - alpha_l) l + (1 - alpha_u) u / alpha_u.
    return (grid_loss_kw + store_kw) * step_hours_ - change_kwh;
  }

 private:
  const Network network_;
  const double export_limit_kw_, import_limit_kw_;
  const double kwh_per_kw_in_, kwh_per_kw_out_;
  const double kw_in_per_kwh_, kw_out_per_kwh_;
  const double step_hours_;
};

// Equation A.4 less the demand, for `count` steps of a sample from step `first`.
void find_excess(const Profiles& profiles, std::size_t sample, std::size_t first, std::size_t count,
                 const std::vector<Lanes>& units, Chunk& excess_kw) {
  const auto start = [&](const Series& series) {
    return series.kw + sample * series.sample_stride + first;
  };
  const double* demand = start(profiles.demand);
  for (std::size_t t = 0; t < count; ++t) std::fill_n(&excess_kw[t * kLanes], kLanes, -demand[t]);
  for (std::size_t type = 0; type < units.size(); ++type) {
    const double* supply = start(profiles.supply[type]);
    const Lanes installed = units[type];
    for (std::size_t t = 0; t < count; ++t) {
      const double unit_kw = supply[t];
      for (std::size_t i = 0; i < kLanes; ++i) excess_kw[t * kLanes + i] += installed[i] * unit_kw;
    }
  }
}

// Runs the policy through `count` steps. Only the middle loop depends on the step before.
void balance(const Policy policy, const Chunk& excess_kw, std::size_t count, Lanes& stored_kwh,
             Chunk& lost_kwh) {
  const std::size_t size = count * kLanes;
  Chunk wanted;
  std::array<double, (kChunk + 1) * kLanes> stored;
  std::copy_n(stored_kwh.begin(), kLanes, stored.begin());
  for (std::size_t i = 0; i < size; ++i) wanted[i] = policy.wanted_kwh(excess_kw[i]);
  for (std::size_t i = 0; i < size; ++i) {
    stored[i + kLanes] = policy.stored_after(stored[i], wanted[i]);
  }
  for (std::size_t i = 0; i < size; ++i) {
    lost_kwh[i] += policy.lost_kwh(excess_kw[i], stored[i + kLanes] - stored[i]);
  }
  std::copy_n(&stored[size], kLanes, stored_kwh.begin());
}

Lanes sample_loss(const Profiles& profiles, const Network& network, std::size_t sample,
                  const std::vector<Lanes>& units) {
  const Policy policy(network, profiles.step_hours);
  Chunk excess_kw;
  Chunk lost_kwh{};
  for (std::size_t day = 0; day < profiles.days; ++day) {
    Lanes stored_kwh;
    stored_kwh.fill(network.initial_kwh);
    for (std::size_t step = 0; step < profiles.steps; step += kChunk) {
      const std::size_t count = std::min(kChunk, profiles.steps - step);
      find_excess(profiles, sample, day * profiles.steps + step, count, units, excess_kw);
      balance(policy, excess_kw, count, stored_kwh, lost_kwh);
    }
  }
  Lanes total{};
  for (std::size_t i = 0; i < lost_kwh.size(); ++i) total[i % kLanes] += lost_kwh[i];
  return total;
}

}  // namespace

void losses(const Profiles& profiles, const Network& network, const std::int64_t* samples,
            std::size_t sample_count, const double* units, std::size_t mix_count, double* lost_kwh,
            Team& team) {
  const std::size_t types = profiles.supply.size();
  // A task is one sample, which stays in the cache while every mix runs on it.
  team.for_each(sample_count, [&](std::size_t column, int) {
    const auto sample = static_cast<std::size_t>(samples[column]);
    std::vector<Lanes> block(types);
    for (std::size_t first = 0; first < mix_count; first += kLanes) {
      if (first > 0) team.checkpoint();
      const std::size_t used = std::min(kLanes, mix_count - first);
      for (std::size_t type = 0; type < types; ++type) {
        for (std::size_t i = 0; i < used; ++i) block[type][i] = units[(first + i) * types + type];
      }
      const Lanes lost = sample_loss(profiles, network, sample, block);
      for (std::size_t i = 0; i < used; ++i)
        lost_kwh[(first + i) * sample_count + column] = lost[i];
    }
  });
}

}  // namespace pysizing::district

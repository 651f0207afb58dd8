// One year of buying and selling energy, for a block of systems at once.
#pragma once

#include <array>
#include <cstddef>

#include "lanes/dispatch.hpp"

namespace pysizing::lifetime {

// A price on each kW by which the shortfall exceeds `above_kw`, which is zero in the first tier.
// Its values are all of one sign.
struct Tier {
  const double* price;
  double above_kw;
};

constexpr int kMostTiers = 2;

// Prices are for a kW that lasts one step.
struct Year {
  Window window;
  std::size_t warm_up_steps;  // the last of the year, which an empty battery runs through first
  int tier_count;
  std::array<Tier, kMostTiers> tiers;
  const double* export_price;  // never negative
  double export_max_kw;
};

struct Bill {
  std::array<double, kMostTiers> bought;
  double sold;
};

constexpr int kBlock = 8;

struct Block {
  double pv_kw[kBlock] = {}, battery_kwh[kBlock] = {};
  Bill bills[kBlock] = {};
};

#ifdef PYSIZING_X86_DISPATCH
// The loop of loop.hpp in 32-byte vectors. Every width gives the same bits.
void run_avx2(const Model& model, const Year& year, Block& block);
#endif

}  // namespace pysizing::lifetime

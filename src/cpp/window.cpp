#include "window.hpp"

namespace pysizing {
namespace {

// Partial results, so that each operation need not wait for the one before it.
void sum_and_peak(const double* values, std::size_t count, double& sum, double& peak) {
  constexpr std::size_t kParts = 4;
  double sums[kParts] = {}, peaks[kParts] = {};
  const auto add = [&](std::size_t part, double value) {
    sums[part] += value;
    peaks[part] = peaks[part] > value ? peaks[part] : value;
  };
  std::size_t t = 0;
  for (; t + kParts <= count; t += kParts) {
    for (std::size_t part = 0; part < kParts; ++part) add(part, values[t + part]);
  }
  for (; t < count; ++t) add(0, values[t]);
  sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  peak = std::max({peaks[0], peaks[1], peaks[2], peaks[3]});
}

}  // namespace

Totals::Totals(const Window& window) : steps(static_cast<double>(window.steps)) {
  sum_and_peak(window.load_kw, window.steps, load_kw, peak_load_kw);
  sum_and_peak(window.solar, window.steps, solar, peak_solar);
}

}  // namespace pysizing

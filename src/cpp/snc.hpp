// Stochastic network calculus (sizing paper, section V-C): losses estimated from two exponential
// tails, and the sizing curves that follow. The recursion itself is in backlog.hpp.
#pragma once

#include <cstdint>

#include "curves.hpp"

namespace pysizing {

// The tail P(X > y) = share x exp(-y / mean).
struct Tail {
  double share, mean;
};

// The integral over y >= 0 of the lesser of two tails (equations 48 and 56).
double area_under_both(Tail a, Tail b);

Losses estimate_losses(const Model& model, const Window& window, System system);

// As simulation_curves, on the paper's assumption that more never hurts.
void snc_curves(const CurveJob& job, Team& team, std::int32_t* curves);

}  // namespace pysizing

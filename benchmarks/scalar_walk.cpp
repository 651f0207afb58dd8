// The sizing paper's staircase walk in plain scalar code: what a careful first version would be.
#include <algorithm>

namespace {

struct Job {
  const double *load, *solar;
  int steps;
  double hours;
  bool eue;
  double limit;
};

// With the default battery, which starts full.
bool meets(const Job& job, double pv, double battery) {
  const double eta_c = 0.99, eta_d = 1.11, u1 = 0.053, u2 = -0.125, h = job.hours;
  const double per_room = 1 / (eta_c * h - u2), per_energy = 1 / (eta_d * h + u1);
  double energy = battery, unmet = 0, total = 0;
  int losses = 0;
  for (int t = 0; t < job.steps; ++t) {
    const double net = job.solar[t] * pv - job.load[t];
    total += job.load[t];
    if (net >= 0) {
      energy += eta_c * h * std::min({net, battery, (battery - energy) * per_room});
    } else {
      const double power = std::min({-net, battery, energy * per_energy});
      energy -= eta_d * h * power;
      unmet += -net - power;
      losses += -net - power > 1e-9;
    }
  }
  return (job.eue ? unmet / total : static_cast<double>(losses) / job.steps) <= job.limit;
}

}  // namespace

// Writes the least PV index at each battery size, or -1.
extern "C" void walk(const double* load, const double* solar, int steps, double hours, bool eue,
                     double limit, const double* batteries, int columns, const double* pvs,
                     int rows, int* curve) {
  const Job job{load, solar, steps, hours, eue, limit};
  int row = rows;
  for (int column = 0; column < columns; ++column) {
    while (row > 0 && meets(job, pvs[row - 1], batteries[column])) --row;
    curve[column] = row < rows ? row : -1;
  }
}

// One given system, run through windows one step at a time. Its losses have the same bits as those
// that the search judges in double precision.
#pragma once

#include "battery.hpp"
#include "window.hpp"

namespace pysizing {

// Where to write each step's values.
struct Trajectory {
  double* stored_kwh;  // at the end of the step
  double* unmet_kw;
  double* curtailed_kw;
};

Losses simulate(const Model& model, const Window& window, System system);
Losses simulate(const Model& model, const Window& window, System system, const Trajectory& out);

}  // namespace pysizing

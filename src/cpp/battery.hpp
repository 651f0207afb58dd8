// A kind of battery, and the constants that step.hpp needs to run it at one step length.
#pragma once

#include <limits>

namespace pysizing {

// As pysizing.Battery.
struct Battery {
  double charge_efficiency, discharge_efficiency;
  double max_charge_rate, max_discharge_rate;
  double min_soc, max_soc;
  double charge_derating_hours, discharge_derating_hours;
  double initial_charge;
};

struct System {
  double pv_kw, battery_kwh;
};

// A step counts as a loss of load when more than this is unmet.
constexpr double kLossThresholdKw = 1e-9;

// Model 1* in the sizing paper's symbols, for a battery of B kWh and a step of h hours:
//
//   surplus:  P = min( net, alpha_c B, (v2 B - E) / (eta_c h - u2));  E += eta_c h P
//   deficit:  P = min(-net, alpha_d B, (E - v1 B) / (eta_d h + u1));  E -= eta_d h P
//
// The kernel's state is not E but the reserve R = (E - v1 B) / (eta_d h + u1): the power that the
// stored energy can give for one step. That leaves no division in a step.
struct Model {
  Model(const Battery& battery, double step_hours)
      : battery(battery),
        step_hours(step_hours),
        stored_per_kw(battery.charge_efficiency * step_hours),
        drawn_per_kw(step_hours / battery.discharge_efficiency),
        reserve_hours(drawn_per_kw + battery.discharge_derating_hours),
        room_hours(stored_per_kw + battery.charge_derating_hours),
        usable(battery.max_soc - battery.min_soc),
        gain(stored_per_kw / reserve_hours),
        drain(drawn_per_kw / reserve_hours),
        round_trip(battery.charge_efficiency * battery.discharge_efficiency),
        kept(battery.discharge_derating_hours / reserve_hours),
        lag(battery.charge_derating_hours / room_hours),
        full(usable / reserve_hours),
        refill(full * (stored_per_kw / room_hours)),
        charge_limited(battery.max_charge_rate < usable / room_hours),
        discharge_limited(battery.max_discharge_rate < full) {}

  Battery battery;
  double step_hours;     // h
  double stored_per_kw;  // eta_c h
  double drawn_per_kw;   // eta_d h
  double reserve_hours;  // eta_d h + u1
  double room_hours;     // eta_c h - u2
  double usable;         // v2 - v1
  double gain;           // the reserve gained for each kW charged
  double drain;          // the reserve spent for each kW discharged
  double round_trip;     // gain / drain
  double kept;           // the share of the reserve that even the deepest discharge leaves
  double lag;            // the share of the empty room that even the fastest charge leaves
  double full;           // the reserve of a full battery, for each kWh
  double refill;         // the most reserve that one step puts into an empty one, for each kWh
  // False where the energy limit is always tighter than the power limit.
  bool charge_limited, discharge_limited;
};

// Which power limits a step applies. Leaving out one that cannot bind changes no bit.
enum class Limits { none, charge, both };

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

}  // namespace pysizing

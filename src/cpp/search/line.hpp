// The search along one column or row of the grid for the first size that meets the limit.
//
// Only verdicts narrow the bracket. The losses just say where to look next, so they decide how
// fast the answer comes and never what it is.
#pragma once

#include <algorithm>
#include <cmath>

namespace pysizing {

// What one simulation found.
struct Outcome {
  bool meets = false;
  bool sure = true;   // false for a verdict that must still be confirmed in double precision
  double excess = 0;  // how far the loss is over the limit, on a scale that is nearly linear
};

class Line {
 public:
  struct Sample {
    int position = 0;
    bool probed = false;
    Outcome outcome;
  };

  // Positions up to `fails` are known to fail, and from `passes` on to pass. `guess` is where the
  // loss is expected to cross the limit, or NaN.
  Line(int fails, int passes, double guess) {
    below_.position = fails;
    above_.position = passes;
    if (std::isnan(guess)) {
      aim_at_middle();
    } else {
      aim_ = guess;
    }
  }

  int unknown() const { return above_.position - below_.position - 1; }
  const Sample& below() const { return below_; }
  const Sample& above() const { return above_; }

  // Writes `count` different positions, at most unknown(), around the expected crossing.
  void propose(int count, int* positions) const {
    const double stride = bisecting_ ? (unknown() + 1.0) / (count + 1) : stride_;
    const double first = aim_ - stride * (count - 1) / 2;
    int least = below_.position + 1;
    for (int i = 0; i < count; ++i) {
      const double most = above_.position - (count - i);
      positions[i] = static_cast<int>(std::clamp<double>(first + i * stride + 0.5, least, most));
      least = positions[i] + 1;
    }
  }

  void record(int position, Outcome outcome) {
    if (position <= below_.position || position >= above_.position) return;
    Sample& end = outcome.meets ? above_ : below_;
    if (end.probed) outer_ = end;
    end = {position, true, outcome};
  }

  // Chooses where to look next, once a round's outcomes are recorded.
  void aim() {
    ++rounds_;
    bisecting_ = false;
    const double before = aim_;
    if (below_.probed && above_.probed) {
      if (rounds_ > kPatience && rounds_ % 2 == 0) return aim_at_middle();
      aim_ = secant(below_, above_);
    } else {
      // Go on from the only end that has been seen. The least step doubles, which bounds the
      // rounds.
      const Sample& end = below_.probed ? below_ : above_;
      const double way = below_.probed ? 1 : -1;
      double step = 1;
      if (outer_.probed) {
        const double gone = std::abs(end.position - outer_.position);
        const double ahead = (secant(outer_, end) - end.position) * way;
        step = ahead >= 0 ? std::min(ahead, kReach * gone) : 2 * gone;
      }
      if (rounds_ > kPatience) step = std::max(step, std::ldexp(1.0, rounds_ - kPatience));
      aim_ = end.position + way * step;
    }
    if (std::isnan(aim_)) return aim_at_middle();
    aim_ = std::clamp<double>(aim_, below_.position, above_.position);
    stride_ = std::max(1.0, std::abs(aim_ - before) / 8);
  }

  // Where the loss crosses the limit, between the two ends, once nothing is unknown.
  double crossing() const {
    const double at = below_.probed && above_.probed ? secant(below_, above_) : aim_;
    if (std::isnan(at) || (bisecting_ && !(below_.probed && above_.probed))) {
      return below_.position + 0.5;
    }
    return std::clamp(at, below_.position + 0.01, above_.position - 0.01);
  }

 private:
  static constexpr int kPatience = 3;   // rounds of trust in the losses, before halving or doubling
  static constexpr double kReach = 16;  // how far to extrapolate, in distances between two samples

  static double secant(const Sample& a, const Sample& b) {
    const double fall = a.outcome.excess - b.outcome.excess;
    return fall == 0 ? NAN : a.position + a.outcome.excess / fall * (b.position - a.position);
  }

  void aim_at_middle() {
    bisecting_ = true;
    aim_ = (below_.position + above_.position) / 2.0;
  }

  Sample below_, above_;  // the bracket
  Sample outer_;          // the end that was last replaced
  double aim_ = 0, stride_ = 1;
  int rounds_ = 0;
  bool bisecting_ = false;
};

}  // namespace pysizing

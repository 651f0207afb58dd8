// The few operations that the steps need, for V a float, a double or a vector of either.
//
// This file and those that include it are compiled once for each instruction set, so they hold
// templates on V only.
#pragma once

#include <cstring>
#include <type_traits>
#include <utility>

namespace pysizing {

template <class V, bool = std::is_arithmetic_v<V>>
struct LaneOf {
  using type = V;
};
template <class V>
struct LaneOf<V, false> {
  using type = std::decay_t<decltype(std::declval<V>()[0])>;
};
template <class V>
using Lane = typename LaneOf<V>::type;

template <class V>
constexpr int kWidth = sizeof(V) / sizeof(Lane<V>);

template <class V, class Number>
inline V splat(Number value) {
  return static_cast<Lane<V>>(value) - V{};
}

template <class V>
inline V load(const Lane<V>* values) {
  V vector;
  std::memcpy(&vector, values, sizeof vector);
  return vector;
}

template <class V>
inline Lane<V> lane(V vector, [[maybe_unused]] int index) {
  if constexpr (std::is_arithmetic_v<V>) {
    return vector;
  } else {
    return vector[index];
  }
}

template <class V>
inline V lesser(V a, V b) {
  return a < b ? a : b;
}

template <class V>
inline V greater(V a, V b) {
  return a > b ? a : b;
}

template <class V>
inline V magnitude(V a) {
  if constexpr (std::is_arithmetic_v<V>) {
    return a < 0 ? -a : a;
  } else {
    using Bits = decltype(a < a);
    return (V)((Bits)a & ~(Bits)(-V{}));
  }
}

// Rounded twice. An instruction set may overload it with a fused one for floats, never doubles.
template <class V>
inline V mul_add(V a, V b, V c) {
  return a * b + c;
}

// Whether a <= b in any lane. An instruction set may overload it with a faster one.
template <class V>
inline bool any_at_most(V a, V b) {
  if constexpr (std::is_arithmetic_v<V>) {
    return a <= b;
  } else {
    const auto lanes = a <= b;
    unsigned long long words[sizeof(V) / 8], any = 0;
    std::memcpy(words, &lanes, sizeof lanes);
    for (const auto word : words) any |= word;
    return any != 0;
  }
}

// Counts, in each lane, how often one value exceeded another.
template <class V>
struct Tally {
  void add_if_above(V a, V b) {
    if constexpr (std::is_arithmetic_v<V>) {
      counts += a > b;
    } else {
      counts -= a > b;  // a true lane is -1
    }
  }
  double operator[](int index) const { return static_cast<double>(lane(counts, index)); }

  std::conditional_t<std::is_arithmetic_v<V>, long long, decltype(V{} > V{})> counts{};
};

}  // namespace pysizing

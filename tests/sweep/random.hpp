// Random numbers that are the same with every standard library.
#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <random>
#include <vector>

namespace sweep {

/// C++ leaves the order of a call's arguments and of a sum's terms open, so draw only once in an
/// expression, or inside braces.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
  }
  std::vector<double> several(int count, double low, double high) {
    std::vector<double> values(count);
    for (double& value : values) value = between(low, high);
    return values;
  }

  /// Each decade is as likely as any other.
  double scale(double low, double high) { return low * std::pow(high / low, between(0, 1)); }

  /// Both ends are included.
  int integer(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }
  bool chance(double probability) { return between(0, 1) < probability; }

  template <class Item>
  Item pick(std::initializer_list<Item> items) {
    return items.begin()[engine_() % items.size()];
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace sweep

// Runs the sweeps, or shows one of their runs step by step.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <iostream>

#include "sweep/sweeps.hpp"

namespace {

constexpr std::array<std::string_view, 3> kKinds = {"conservative", "open", "unstable"};

constexpr const char* kUsage =
    "usage: sweep                        all three sweeps, with 1,000 runs each\n"
    "       sweep KIND FIRST_SEED COUNT  the runs that are out of bounds, and a summary\n"
    "       sweep --verbose KIND SEED    one run, step by step\n"
    "KIND is conservative, open or unstable. With --no-gradient as the last word, a conservative\n"
    "or open run gives rfrk only the values of its quantities.\n";

sweep::Kind kind_named(const std::string& name) {
  const auto* found = std::find(kKinds.begin(), kKinds.end(), name);
  if (found == kKinds.end()) throw std::invalid_argument(name);
  return static_cast<sweep::Kind>(found - kKinds.begin());
}

int number(const std::string& text, int least) {
  const bool is_digits =
      text.size() < 10 && text.find_first_not_of("0123456789") == std::string::npos;
  if (!is_digits || std::stoi(text) < least) throw std::invalid_argument(text);
  return std::stoi(text);
}

/// With adaptive steps, the plain error is that of the first plain step to end no earlier.
void show(const sweep::Comparison& c) {
  const sweep::State errors = sweep::errors(c.model, c.corrected.steps);
  const sweep::State plain = sweep::errors(c.model, c.plain.steps);
  std::printf("%12s %12s %12s %24s %12s\n", "t", "plain error", "error", "quantity", "epsilon");
  std::size_t k = 0;
  for (std::size_t n = 0; n < errors.size(); ++n) {
    const sweep::Point& point = c.corrected.steps[n];
    while (k + 1 < plain.size() && c.plain.steps[k].t < point.t * (1 - 1e-9)) ++k;
    std::printf("%12.6g %12.3e %12.3e %24.16e %12.3e\n", point.t, plain.at(k), errors[n],
                c.model.value(point.u), point.epsilon);
  }
  std::printf("%s%s\n", c.corrected.messages.c_str(), describe(c).c_str());
}

bool passes(std::vector<std::string> words) {
  if (words.empty()) {
    bool passed = true;
    for (const std::string_view kind : kKinds) {
      std::cout << kind << '\n';
      passed = passes({std::string(kind), "0", "1000"}) && passed;
    }
    return passed;
  }
  auto gradients = sweep::Gradients::given;
  if (words.back() == "--no-gradient" && std::count(words.begin(), words.end(), "unstable") == 0) {
    gradients = sweep::Gradients::withheld;
    words.pop_back();
  }
  if (words.size() != 3) throw std::invalid_argument("three words");
  if (words[0] != "--verbose") {
    return keeps_bounds(kind_named(words[0]), number(words[1], 0), number(words[2], 1), std::cout,
                        gradients);
  }
  show(member(kind_named(words[1]), number(words[2], 0), gradients));
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  std::cout.precision(3);
  try {
    return passes({argv + 1, argv + argc}) ? 0 : 1;
  } catch (const std::invalid_argument&) {
    std::cerr << kUsage;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
  }
  return 2;
}

// What the tests share: names, measurements and assertions.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "problems/burgers.hpp"
#include "problems/integrator.hpp"
#include "problems/small.hpp"

namespace problems {

// Inside a test's body, Setup would mean a member of testing::Test.
using Config = Setup;

struct NamedTable {
  const char* name;
  int order;
};
inline constexpr std::array<NamedTable, 5> kNamedTables = {{{"RFRK_SSP_2_2", 2},
                                                            {"RFRK_SSP_3_3", 3},
                                                            {"RFRK_RK_4_4", 4},
                                                            {"RFRK_BS_8_5", 5},
                                                            {"RFRK_SSP_10_4", 4}}};
inline constexpr const char* kRk4 = "RFRK_RK_4_4";

/// A suite that runs once for each front end that it is instantiated with.
class EachFrontEnd : public testing::TestWithParam<FrontEnd> {
 protected:
  [[nodiscard]] static Config with(real h, const std::string& table = kRk4) {
    return {GetParam(), table, h};
  }
  [[nodiscard]] static bool is_hook() { return GetParam() != FrontEnd::stepper; }
};
std::string front_end_name(const testing::TestParamInfo<FrontEnd>& info);

#define FOR_HOOKS(suite)                                                                     \
  INSTANTIATE_TEST_SUITE_P(, suite, testing::Values(FrontEnd::erk_hook, FrontEnd::ark_hook), \
                           front_end_name)
#define FOR_FRONT_ENDS(suite)                                                              \
  INSTANTIATE_TEST_SUITE_P(                                                                \
      , suite, testing::Values(FrontEnd::stepper, FrontEnd::erk_hook, FrontEnd::ark_hook), \
      front_end_name)

/// A small problem written in place.
class AdHoc : public SmallProblem {
 public:
  using Slope = std::function<void(real, const real*, real*)>;
  AdHoc(std::vector<real> start, Slope slope)
      : SmallProblem(std::move(start)), slope_(std::move(slope)) {}
  void slope(real t, const real* u, real* f) override { slope_(t, u, f); }

 private:
  Slope slope_;
};

/// u' = rate(t) (-u2, u1) from (1, 0).
AdHoc rotation(const std::function<real(real)>& rate = [](real) { return real(1); });

/// The largest relative change of `quantity` over `steps` steps, each of which must succeed.
double largest_drift(Integrator& run, long steps, const std::function<long double()>& quantity);
double energy_drift(Integrator& run, const Problem& problem, long steps);
double functional_drift(Integrator& run, const Problem& problem, long steps);

std::vector<real> state_of(const Integrator& run, const Problem& problem);
double distance(const std::vector<real>& x, const std::vector<real>& y);

/// The order from the states that steps h, h / 2 and a far smaller one give.
double observed_order(real h, const std::function<std::vector<real>(real)>& solve);

/// Whether `flag` is `expected` and the thread's latest message contains `words`.
testing::AssertionResult refused(int flag, int expected, const std::string& words);

/// Whether `flag` is negative, and the handle's last failure is `expected` with these words.
testing::AssertionResult failed(int flag, RFRK rf, int expected, const std::string& words);

/// A temporary file that can be read back.
class Capture {
 public:
  operator FILE*() const { return file_.get(); }
  [[nodiscard]] std::string text() const;
  [[nodiscard]] long count(const std::string& words) const;

 private:
  struct Close {
    void operator()(FILE* file) const { std::fclose(file); }
  };
  std::unique_ptr<FILE, Close> file_{std::tmpfile()};
};

}  // namespace problems

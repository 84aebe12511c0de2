// What a step asks of a device vector, on which each product is a wait and each sum a kernel.
#include <nvector/nvector_serial.h>

#include <algorithm>
#include <numeric>

#include "problems/euler.hpp"
#include "problems/wave.hpp"
#include "support/any_front.hpp"
#include "support/checks.hpp"
#include "support/vectors.hpp"

namespace problems {
namespace {

using Make = std::function<N_Vector(Index, SUNContext)>;

N_Vector serial(Index size, SUNContext context) { return N_VNew_Serial(size, context); }
N_Vector single(Index size, SUNContext context) { return new_device(size, context, false); }
N_Vector fused(Index size, SUNContext context) { return new_device(size, context, true); }
N_Vector like_cuda(Index size, SUNContext context) { return new_device(size, context, true, true); }

N_Vector host_and_device(Index size, SUNContext context) {
  return many_of({serial(size / 2, context), like_cuda(size - size / 2, context)});
}

Config config_for(Front front, real h, const char* table) {
  if (front == Front::stepper) return {FrontEnd::stepper, table, h};
  return {front == Front::stage_hook ? FrontEnd::erk_hook : FrontEnd::plain_erk, table, h};
}

/// A problem behind any front end, on any vector.
class Corrected {
 public:
  Corrected(Front front, const Make& make, Problem& problem, real h, const char* table = kRk4)
      : front_(front),
        on_([&](SUNContext context) { return make(problem.size(), context); }, problem,
            config_for(front, h, table)),
        rf_(on_.run.rf()) {
    if (front == Front::step_hook) check(RFRKAttach(on_.run.memory(), 0, y(), &rf_));
    if (front == Front::loop) check(RFRKCreate(0, y(), &rf_));
    if (on_.run.rf() == nullptr) own_ = Hook(rf_);
    if (front == Front::loop) check(RFRKSetCallbackData(rf_, &problem, &problem));
    check(RFRKSetErrFile(rf_, nullptr));
    check(RFRKSetConservative(rf_, 1));
  }

  /// `before_correction` is called after the part of the step that is the caller's own.
  int step(const std::function<void()>& before_correction = [] {}) {
    Integrator& run = on_.run;
    if (front_ == Front::loop) {
      check(run.reset(run.t()));
      check(run.step());
    }
    before_correction();
    if (front_ == Front::loop) return RFRKCorrectStep(rf_, run.t(), y());
    if (front_ == Front::stepper) return run.step();
    real t = 0;
    return RFRKEvolve(rf_, 1000, y(), &t, ARK_ONE_STEP);
  }

  /// The calls of a step, ARKODE's own among them under a hook.
  Device counted_step() {
    EXPECT_EQ(step([] { device = {}; }), 0);
    return device;
  }

  /// Takes 64 steps, and returns the median of each count. That passes over the first steps and
  /// the spot checks.
  Device ordinary_step() {
    std::vector<Device> steps(64);
    for (Device& counts : steps) counts = counted_step();
    Device median;
    for (long Device::*count :
         {&Device::products, &Device::norms, &Device::linear, &Device::fused}) {
      std::sort(steps.begin(), steps.end(),
                [&](const Device& a, const Device& b) { return a.*count < b.*count; });
      median.*count = steps[steps.size() / 2].*count;
    }
    return median;
  }

  /// The largest relative change of `quantity` in 64 steps.
  double drift(const std::function<long double(const std::vector<real>&)>& quantity) {
    const long double start = quantity(entries());
    double largest = 0;
    for (int n = 0; n < 64; ++n) {
      EXPECT_EQ(step(), 0);
      largest = std::max(largest, std::abs(relative_change(quantity(entries()), start)));
    }
    return largest;
  }

  [[nodiscard]] RFRK rf() const { return rf_; }
  [[nodiscard]] N_Vector y() const { return on_.run.y(); }
  [[nodiscard]] std::vector<real> entries() const { return on_.entries(); }

 private:
  Front front_;
  RunOn on_;
  RFRK rf_;
  Hook own_;
};

auto energy_of(const Problem& problem) {
  return [&problem](const std::vector<real>& u) {
    long double sum = 0;
    for (Index i = 0; i < problem.size(); ++i) sum += 1.0L * problem.weight(i) * u[i] * u[i];
    return sum;
  };
}

class OnADevice : public testing::TestWithParam<Front> {
 protected:
  void TearDown() override { device = {}; }

  [[nodiscard]] static bool sees_stages() { return GetParam() >= Front::stage_hook; }

  Corrected burgers_on(const Make& make, const char* table = kRk4) {
    return {GetParam(), make, burgers, burgers.dx() / 4, table};
  }

  Burgers burgers{128, Burgers::Start::ripples};
};
INSTANTIATE_TEST_SUITE_P(, OnADevice, testing::ValuesIn(kExplicitFronts), front_name);

TEST_P(OnADevice, AStepOfRk4TakesAtMostFiveFusedProducts) {
  const Device before = burgers_on(single).ordinary_step();
  for (const Make& make : {Make(like_cuda), Make(host_and_device), Make(fused)}) {
    const Device after = burgers_on(make).ordinary_step();
    EXPECT_LE(after.products, sees_stages() ? 5 : 4);
    EXPECT_LT(after.products, before.products);
    EXPECT_EQ(after.norms, before.norms);
    EXPECT_LT(after.linear, before.linear);
    // Three stages, the update and the output; or three for the Gram matrix and four for the move.
    if (GetParam() == Front::stepper) EXPECT_LE(after.linear, 5);
    if (GetParam() == Front::loop) EXPECT_LE(after.linear, 7);
  }
}

TEST_P(OnADevice, NothingIsFusedUnlessTheApplicationHasEnabledIt) {
  device = {};
  Corrected run = burgers_on(single);
  EXPECT_LE(run.drift(energy_of(burgers)), 1e-14);
  EXPECT_EQ(device.fused, 0);
}

TEST_P(OnADevice, ALongerTableTakesAtMostOneProductMoreThanItHasStages) {
  for (const auto& [table, stages] :
       {std::pair{"RFRK_BS_8_5", 8}, {"RFRK_SSP_10_4", 10}, {"ARKODE_FEHLBERG_13_7_8", 13}}) {
    EXPECT_LE(burgers_on(like_cuda, table).ordinary_step().products, sees_stages() ? stages + 1 : 4)
        << table;
  }
}

TEST_P(OnADevice, TheEnergyIsHeldAndTheSolutionIsTheTunedPaths) {
  for (const char* table : {"RFRK_SSP_2_2", kRk4, "RFRK_BS_8_5", "RFRK_SSP_10_4"}) {
    Corrected tuned = burgers_on(serial, table);
    EXPECT_LE(tuned.drift(energy_of(burgers)), 1e-14);
    for (const Make& make : {Make(single), Make(fused), Make(host_and_device)}) {
      Corrected run = burgers_on(make, table);
      EXPECT_LE(run.drift(energy_of(burgers)), 1e-14) << table;
      EXPECT_LE(distance(run.entries(), tuned.entries()), 1e-13) << table;
    }
  }
}

TEST_P(OnADevice, WeightsTakeNoMoreProducts) {
  Wave wave(21, 19);
  const auto solve = [&](const Make& make) {
    Corrected run(GetParam(), make, wave, wave.step() / 4);
    EXPECT_EQ(RFRKSetWeights(run.rf(), make_weights(wave, run.y())), 0);
    EXPECT_LE(run.drift(energy_of(wave)), 1e-14);
    EXPECT_LE(run.ordinary_step().products, 5);
    return run.entries();
  };
  EXPECT_LE(distance(solve(like_cuda), solve(serial)), 1e-13);
}

TEST_P(OnADevice, AnEntropyTakesFewerProducts) {
  Euler euler(48);
  std::vector<long> products;
  const auto solve = [&](const Make& make) {
    Corrected run(GetParam(), make, euler, euler.step() / 4);
    EXPECT_EQ(RFRKSetEntropyFn(run.rf(), any_value, any_gradient), 0);
    EXPECT_LE(run.drift([&](const std::vector<real>& u) { return euler.value(0, u.data()); }),
              1e-13);
    products.push_back(run.ordinary_step().products);
    return run.entries();
  };
  const std::vector<real> tuned = solve(serial);
  EXPECT_LE(distance(solve(single), tuned), 1e-12);
  EXPECT_LE(distance(solve(like_cuda), tuned), 1e-12);
  EXPECT_LT(products[2], products[1]);
  EXPECT_LE(products[2], sees_stages() ? 6 : 5);
}

/// The mass matrix of periodic linear elements of length 1. It is the identity on a uniform vector.
real mass_product(const std::vector<real>& u, const std::vector<real>& v) {
  const std::size_t n = u.size();
  real sum = 0;
  for (std::size_t i = 0; i < n; ++i)
    sum += u[i] * (v[(i + n - 1) % n] + 4 * v[i] + v[(i + 1) % n]);
  return sum / 6;
}

long double mass_energy(const std::vector<real>& u) { return mass_product(u, u); }

/// Central differences, which conserve u'Mu for any symmetric circulant M.
AdHoc transport(std::vector<real> start) {
  const std::size_t n = start.size();
  return {std::move(start), [n](real, const real* u, real* f) {
            for (std::size_t i = 0; i < n; ++i) f[i] = (u[(i + n - 1) % n] - u[(i + 1) % n]) / 2;
          }};
}

const std::vector<real> kBump = {0, 1, 3, 4, 2, 1, 0, 0, 0, 0, 0};

N_Vector overridden(Index size, SUNContext context) {
  N_Vector v = like_cuda(size, context);
  v->ops->nvdotprod = [](N_Vector x, N_Vector y) {
    return mass_product(entries_of(x), entries_of(y));
  };
  return v;
}

TEST_P(OnADevice, AnOverriddenProductIsNotReplacedByTheFusedOne) {
  AdHoc problem = transport(kBump);
  Corrected run(GetParam(), overridden, problem, 0.2);
  EXPECT_LE(run.drift(mass_energy), 1e-14);
  EXPECT_EQ(run.ordinary_step().products, 0);
}

TEST_P(OnADevice, AnOverrideIsKeptAfterAUniformStartOnWhichBothProductsAgree) {
  // M u' = (-u1, u0, 0)
  AdHoc problem({1, 1, 1}, [](real, const real* u, real* f) {
    const real mean = (u[0] - u[1]) / 3;
    f[0] = -2 * u[1] - mean;
    f[1] = 2 * u[0] - mean;
    f[2] = -mean;
  });
  EXPECT_LE(Corrected(GetParam(), overridden, problem, 0.1).drift(mass_energy), 1e-14);
}

TEST_P(OnADevice, ARippleOnALargeMeanIsNotLostToCancellation) {
  constexpr real kMean = 1e4;
  std::vector<real> start = kBump;
  for (real& entry : start) entry += kMean;
  AdHoc problem = transport(start);
  Corrected tuned(GetParam(), serial, problem, 0.4);
  Corrected run(GetParam(), like_cuda, problem, 0.4);
  EXPECT_LE(tuned.drift(energy_of(problem)), 1e-14);
  EXPECT_LE(run.drift(energy_of(problem)), 1e-14);
  EXPECT_LE(distance(run.entries(), tuned.entries()), 1e-14 * kMean);
}

TEST_P(OnADevice, ACallbackIsNotReplacedByTheFusedProduct) {
  const RFRKDotProdFn mass = [](N_Vector x, N_Vector y, real* result, void*) {
    *result = mass_product(entries_of(x), entries_of(y));
    return 0;
  };
  AdHoc problem = transport(kBump);
  for (const bool local : {false, true}) {
    Corrected run(GetParam(), like_cuda, problem, 0.2);
    EXPECT_EQ(local ? RFRKSetLocalDotProdFn(run.rf(), mass, nullptr, nullptr)
                    : RFRKSetDotProdFn(run.rf(), mass, nullptr),
              0);
    EXPECT_LE(run.drift(mass_energy), 1e-14);
  }
}

TEST_P(OnADevice, AUniformStartCannotTellSoTheProductsAreFusedOnRequestLater) {
  AdHoc turning({1, 1, 1, 1}, [](real, const real* u, real* f) {
    for (const int i : {0, 2}) {
      f[i] = -(1 + i) * u[i + 1];
      f[i + 1] = (1 + i) * u[i];
    }
  });
  Corrected run(GetParam(), like_cuda, turning, 0.02);
  const long before = run.ordinary_step().products;
  ASSERT_EQ(RFRKSetVectorPath(run.rf(), RFRK_PATH_PORTABLE), 0);
  const long after = run.ordinary_step().products;
  EXPECT_LE(after, 5);
  // The stage hook takes its first products after the start.
  if (GetParam() != Front::stage_hook) EXPECT_LT(after, before);
}

TEST_P(OnADevice, APartThatStartsAsZeroIsFusedLikeTheOthers) {
  AdHoc springs({1, 2, 0, 0}, [](real, const real* u, real* f) {
    for (const int i : {0, 1}) {
      f[i] = -(1 + i) * u[i + 2];
      f[i + 2] = (1 + i) * u[i];
    }
  });
  const Make two_devices = [](Index, SUNContext context) {
    return many_of({like_cuda(2, context), like_cuda(2, context)});
  };
  EXPECT_LE(Corrected(GetParam(), two_devices, springs, 0.02).ordinary_step().products, 2 * 5);
}

TEST_P(OnADevice, AFailingFusedProductIsReportedAndLeavesTheLastGoodState) {
  Corrected run = burgers_on(like_cuda);
  run.ordinary_step();
  std::vector<real> good;
  const int flag = run.step([&] {
    good = run.entries();
    device.products_fail = true;
  });
  EXPECT_TRUE(failed(flag, run.rf(), ARK_VECTOROP_ERR,
                     "N_VDotProdMulti or its local form failed, returning -3"));
  EXPECT_EQ(run.entries(), good);
}

/// Under a hook the first combination of a step is ARKODE's, so each in turn is made to fail.
TEST_P(OnADevice, AFailingCombinationIsReportedAndLeavesTheLastGoodState) {
  static long countdown = 0;
  const Make failing = [](Index size, SUNContext context) {
    N_Vector v = like_cuda(size, context);
    static const auto kCombine = v->ops->nvlinearcombination;
    v->ops->nvlinearcombination = [](int count, real* c, N_Vector* x, N_Vector z) {
      device.combinations_fail = --countdown == 0;
      return kCombine(count, c, x, z);
    };
    return v;
  };
  int ours = 0;
  for (long which = 1;; ++which) {
    countdown = 0;
    Corrected run = burgers_on(failing);
    for (int n = 0; n < 5; ++n) ASSERT_EQ(run.step(), 0);
    std::vector<real> good;
    const int flag = run.step([&] {
      good = run.entries();
      countdown = which;
    });
    if (countdown > 0) break;
    if (!failed(flag, run.rf(), ARK_VECTOROP_ERR, "N_VLinearCombination failed, returning -4")) {
      EXPECT_TRUE(GetParam() == Front::stage_hook || GetParam() == Front::step_hook);
      EXPECT_EQ(ours, 0);
      continue;
    }
    ++ours;
    EXPECT_EQ(run.entries(), good) << which;
  }
  EXPECT_GT(ours, 0);
}

}  // namespace
}  // namespace problems

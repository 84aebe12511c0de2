// The safeguard on several ranks. Part of the program that mpi_test.cpp starts.
#include "support/ranks.hpp"
#include "support/trajectory.hpp"

namespace problems {
namespace {

/// Each cell turns at its own rate, so no rank's share of the sums looks like the whole.
class Wheels : public Problem {
 public:
  enum class Drive { steady, reversing, forced };

  /// Reversing wheels turn back at t = `zero`, by default at the end of a step.
  Wheels(Partition cells, Drive drive, real zero = 3)
      : Problem(cells, 2), drive_(drive), frequency_(kPi / zero) {}

  void initial(real* u) const override {
    for (Index i = 0; i < partition().count(); ++i) {
      u[2 * i] = drive_ == Drive::forced ? 0 : rate(i);
      u[2 * i + 1] = 0;
    }
  }
  void slope(real t, const real* u, real* f) override {
    const real speed = drive_ == Drive::reversing ? std::sin(frequency_ * t) : 1;
    for (Index i = 0; i < partition().count(); ++i) {
      f[2 * i] = -speed * rate(i) * u[2 * i + 1];
      f[2 * i + 1] = speed * rate(i) * u[2 * i];
      if (drive_ == Drive::forced) f[2 * i + 1] += std::sin(1.7 * t) - u[2 * i + 1] / 10;
    }
  }

  [[nodiscard]] real value(int /*which*/, const real* u) const override {
    return static_cast<real>(partition().sum(std::inner_product(u, u + size(), u, 0.0L)));
  }
  void gradient(int /*which*/, const real* u, real* g) const override {
    for (Index i = 0; i < size(); ++i) g[i] = 2 * u[i];
  }

 private:
  [[nodiscard]] real rate(Index i) const {
    return 1 + static_cast<real>(partition().first() + i) / 16;
  }

  Drive drive_;
  real frequency_;
};
using Drive = Wheels::Drive;

constexpr Index kCells = 18;
constexpr long kSteps = 40;
constexpr real kStep = 0.1;
constexpr const char* kTable = "RFRK_SSP_3_3";

/// Redirected steps, and those left alone.
std::array<long, 2> guarded(const Integrator& run) {
  std::array<long, 2> counts{};
  EXPECT_EQ(RFRKGetNumGuardedSteps(run.rf(), counts.data(), &counts[1]), 0);
  return counts;
}

class MpiSafeguard : public EachFrontEnd {
 protected:
  static Config setup() { return with(kStep, kTable); }

  static void expect_same(const RunOn& on, const Wheels& problem, const RunOn& serial) {
    EXPECT_EQ(guarded(on.run), guarded(serial.run));
    EXPECT_EQ(on.run.skipped(), 0);
    EXPECT_LE(distance(on.entries(), own_part(serial.entries(), problem)), 1e-12);
  }
};
FOR_FRONT_ENDS(MpiSafeguard);

TEST_P(MpiSafeguard, DecidesAsInASerialRunWithAtMostTwoReductionsAStep) {
  for (const Drive drive : {Drive::steady, Drive::reversing, Drive::forced}) {
    Wheels whole(kCells, drive);
    RunOn serial(VectorKind::stock, whole, setup());
    EXPECT_EQ(serial.run.step(kSteps), 0);
    const auto [redirected, left_alone] = guarded(serial.run);
    EXPECT_EQ(redirected + left_alone > 0, drive != Drive::steady);
    EXPECT_EQ(left_alone > 0, drive == Drive::forced);

    for (const VectorKind kind : {VectorKind::stock, VectorKind::many_parallel,
                                  VectorKind::with_local_dot, VectorKind::silent}) {
      SCOPED_TRACE(testing::Message()
                   << "drive " << static_cast<int>(drive) << ", kind " << static_cast<int>(kind));
      Wheels problem(uneven(kCells), drive);
      RunOn on(kind, problem, setup());
      if (kind == VectorKind::silent) {
        EXPECT_EQ(RFRKSetLocalDotProdFn(on.run.rf(), local_dot, sum_over_world, nullptr), 0);
      }
      const long norm = is_hook() ? reductions_in([&] { N_VWrmsNorm(on.run.y(), on.run.y()); }) : 0;
      long second_reductions = 0;
      for (long n = 0; n < kSteps; ++n) {
        const long taken = reductions_in([&] { EXPECT_EQ(on.run.step(), 0); }) - norm;
        EXPECT_THAT(taken, testing::AnyOf(1, 2)) << "step " << n;
        second_reductions += taken - 1;
      }
      EXPECT_LE(second_reductions, redirected + left_alone);
      expect_same(on, problem, serial);
    }
  }
}

TEST_P(MpiSafeguard, DecidesAsInASerialRunForAnEntropyAndWithGlobalProductsAlone) {
  for (const Drive drive : {Drive::reversing, Drive::forced}) {
    for (const bool entropy : {true, false}) {
      Wheels whole(kCells, drive);
      Wheels problem(uneven(kCells), drive);
      RunOn serial(VectorKind::stock, whole, setup());
      RunOn on(entropy ? VectorKind::stock : VectorKind::silent, problem, setup());
      for (RunOn* each : {&serial, &on}) {
        if (entropy) each->hold_entropy();
        EXPECT_EQ(each->run.step(kSteps), 0);
      }
      EXPECT_NE(guarded(serial.run), (std::array<long, 2>{}));
      expect_same(on, problem, serial);
    }
  }
}

// With a zero inside it, a step's slopes are nearly parallel, and magnify the round-off of their
// Gram matrix in the redirected move. That peaks at 3.106, where the third one is just resolved.
TEST_P(MpiSafeguard, AZeroInsideAStepPartsTheRunsByFarLessThanTheirError) {
  for (const real zero : {3.106, kPi}) {
    SCOPED_TRACE(zero);
    Wheels whole(kCells, Drive::reversing, zero);
    Wheels problem(uneven(kCells), Drive::reversing, zero);
    RunOn serial(VectorKind::stock, whole, setup());
    RunOn on(VectorKind::silent, problem, setup());
    const real energy = problem.value(0, on.entries().data());
    for (RunOn* each : {&serial, &on}) EXPECT_EQ(each->run.step(kSteps), 0);
    EXPECT_EQ(guarded(on.run), guarded(serial.run));
    EXPECT_NEAR(problem.value(0, on.entries().data()) / energy, 1, 1e-13);

    const std::vector<real> exact = exact_path(whole, kStep, kSteps).back();
    const real error = distance(serial.entries(), exact);
    EXPECT_LE(error, 5 * distance(plain_path(whole, kTable, kStep, kSteps).back(), exact));
    EXPECT_LE(distance(on.entries(), own_part(serial.entries(), problem)), 1e-5 * error);
  }
}

TEST_P(MpiSafeguard, AStepPastTheStabilityLimitFailsOnAllRanks) {
  Wheels problem(uneven(kCells), Drive::steady);
  RunOn on(VectorKind::stock, problem, with(3));
  EXPECT_EQ(RFRKSetErrFile(on.run.rf(), nullptr), 0);
  EXPECT_TRUE(failed(on.run.step(kSteps), on.run.rf(), RFRK_NO_CORRECTION, "stability limit"));
}

}  // namespace
}  // namespace problems

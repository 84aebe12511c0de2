// The correction from step ends on frameworks' distributed vectors, in a caller's loop and as the
// step hook. Part of the program that mpi_test.cpp starts.
#include "support/ranks.hpp"

namespace problems {
namespace {

constexpr real kStep = 0.1;
constexpr Index kCells = 40;

/// Plain RK(4,4), and a correction that sees only its ends.
class EndsRun {
 public:
  EndsRun(bool hooked, VectorKind kind, Problem& problem)
      : on_(kind, problem, {FrontEnd::plain_erk, kRk4, kStep}), hooked_(hooked) {
    RFRK rf = nullptr;
    check(hooked ? RFRKAttach(on_.run.memory(), 0, y(), &rf) : RFRKCreate(0, y(), &rf));
    rf_ = Hook(rf);
    check(RFRKSetCallbackData(rf, nullptr, &problem));
    check(RFRKSetErrFile(rf, nullptr));
  }

  int step(long count = 1) {
    int flag = 0;
    for (long n = 0; n < count && flag == 0; ++n) {
      flag = on_.run.step();
      if (hooked_ || flag != 0) continue;
      flag = RFRKCorrectStep(rf(), t(), y());
      if (flag == 0) flag = on_.run.reset(t());
    }
    return flag;
  }

  /// The reductions of `steps` steps without ERKStep's own, with which the statistics must agree.
  long taken_in(long steps) {
    const long norm = reductions_in([&] { N_VWrmsNorm(y(), y()); });
    const long before = reported_reductions(rf());
    const long taken = reductions_in([&] { EXPECT_EQ(step(steps), 0); }) - steps * norm;
    if (MpiSession::size() > 1) EXPECT_EQ(reported_reductions(rf()) - before, taken);
    return taken;
  }

  [[nodiscard]] RFRK rf() const { return rf_; }
  [[nodiscard]] N_Vector y() const { return on_.run.y(); }
  [[nodiscard]] real t() const { return on_.run.t(); }
  [[nodiscard]] std::vector<real> entries() const { return on_.entries(); }
  Integrator& plain() { return on_.run; }

 private:
  RunOn on_;
  bool hooked_;
  Hook rf_;
};

real mass_of(N_Vector y, Transport& problem) {
  real share = 0;
  local_mass(y, y, &share, &problem);
  return static_cast<real>(problem.partition().sum(share));
}

int hold_energy_as_invariant(RFRK rf) {
  const RFRKFunctionalFn value = [](N_Vector y, real* result, void* problem) {
    local_dot(y, y, result, nullptr);
    if (!static_cast<Problem*>(problem)->partition().is_distributed()) return 0;
    return PMPI_Allreduce(MPI_IN_PLACE, result, 1, MPI_SUNREALTYPE, MPI_SUM, MPI_COMM_WORLD);
  };
  const RFRKGradientFn gradient = [](N_Vector y, N_Vector g, void*) {
    EXPECT_EQ(entries_of(g).size(), entries_of(y).size());
    N_VScale(2, y, g);
    return 0;
  };
  return RFRKAddInvariant(rf, value, gradient);
}

class MpiEnds : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(, MpiEnds, testing::Bool(),
                         [](const auto& info) { return info.param ? "StepHook" : "Loop"; });

TEST_P(MpiEnds, EveryVectorAgreesWithSerialAndThoseWithLocalProductsTakeOneReduction) {
  Transport whole(kCells);
  EndsRun serial(GetParam(), VectorKind::stock, whole);
  EXPECT_EQ(serial.step(12), 0);
  for (const VectorKind kind :
       {VectorKind::stock, VectorKind::plus_x, VectorKind::mpi_many, VectorKind::many_parallel,
        VectorKind::with_local_dot, VectorKind::many_local, VectorKind::silent,
        VectorKind::many_silent}) {
    SCOPED_TRACE(static_cast<int>(kind));
    Transport problem(uneven(kCells));
    EndsRun run(GetParam(), kind, problem);
    const real energy = N_VDotProd(run.y(), run.y());
    EXPECT_EQ(run.step(4), 0);
    const long products = kind == VectorKind::silent ? 6 : kind == VectorKind::many_silent ? 12 : 1;
    EXPECT_EQ(run.taken_in(8), 8 * products);
    EXPECT_NEAR(N_VDotProd(run.y(), run.y()) / energy, 1, 1e-14);
    EXPECT_LE(distance(run.entries(), own_part(serial.entries(), problem)), 1e-12);
  }
}

TEST_P(MpiEnds, ALocalMassProductTakesOneReductionAStep) {
  for (const VectorKind kind :
       {VectorKind::silent, VectorKind::with_communicator, VectorKind::many_silent}) {
    Transport problem(uneven(kCells));
    EndsRun run(GetParam(), kind, problem);
    const RFRKSumFn sum = kind == VectorKind::with_communicator ? nullptr : sum_over_world;
    EXPECT_EQ(RFRKSetLocalDotProdFn(run.rf(), local_mass, sum, &problem), 0);
    const real mass = mass_of(run.y(), problem);
    EXPECT_EQ(run.step(4), 0);
    EXPECT_EQ(run.taken_in(8), 8);
    EXPECT_NEAR(mass_of(run.y(), problem) / mass, 1, 1e-14);
  }
}

TEST_P(MpiEnds, ARateTakesNoReductionAndItsFailureOnOneRankReachesAll) {
  const RFRKRateFn rate = [](real t, N_Vector, real* result, void*) {
    *result = 0;
    return t > 12.5 * kStep && is_last_rank() ? -1 : 0;
  };
  for (const VectorKind kind : {VectorKind::stock, VectorKind::silent}) {
    Transport problem(spread(kCells));
    EndsRun run(GetParam(), kind, problem);
    EXPECT_EQ(RFRKSetRateFn(run.rf(), rate), 0);
    EXPECT_EQ(run.step(4), 0);
    EXPECT_EQ(run.taken_in(8), kind == VectorKind::stock ? 8 : 8 * 6);
    EXPECT_TRUE(failed(run.step(), run.rf(), RFRK_CALLBACK_FAIL, "rate callback"));
  }
}

TEST_P(MpiEnds, ANanOnOneRankFailsOnAll) {
  struct Poisoned : Transport {
    using Transport::Transport;
    void slope(real t, const real* u, real* f) override {
      Transport::slope(t, u, f);
      if (t > 3.7 * kStep && MpiSession::rank() == 0) f[size() / 2] = NAN;
    }
  };
  for (const VectorKind kind : {VectorKind::stock, VectorKind::silent}) {
    Poisoned problem(uneven(kCells));
    EndsRun run(GetParam(), kind, problem);
    EXPECT_EQ(run.step(3), 0);
    EXPECT_TRUE(failed(run.step(), run.rf(), ARK_RHSFUNC_FAIL, "not finite"));
  }
}

TEST_P(MpiEnds, AnInvariantAgreesWithSerialAndTakesTheLocalProduct) {
  Transport whole(kCells);
  Transport problem(uneven(kCells));
  EndsRun serial(GetParam(), VectorKind::stock, whole);
  EndsRun stock(GetParam(), VectorKind::stock, problem);
  EndsRun framework(GetParam(), VectorKind::silent, problem);
  EXPECT_EQ(RFRKSetLocalDotProdFn(framework.rf(), local_dot, sum_over_world, nullptr), 0);
  for (EndsRun* run : {&serial, &stock, &framework}) {
    EXPECT_EQ(hold_energy_as_invariant(run->rf()), 0);
    EXPECT_EQ(run->step(4), 0);
  }
  EXPECT_EQ(serial.step(8), 0);
  // The ranks of a framework's vector first compare their lengths.
  EXPECT_LE(framework.taken_in(8), stock.taken_in(8) + 8);
  for (const EndsRun* run : {&stock, &framework}) {
    EXPECT_LE(distance(run->entries(), own_part(serial.entries(), problem)), 1e-12);
  }
}

TEST_P(MpiEnds, OneFunctionalTakesOneReductionWhereItIsLinearOverTheMove) {
  if (MpiSession::size() == 1) GTEST_SKIP() << "a rank that is alone checks every move";
  for (const real h : {kStep / 2, 5 * kStep}) {
    Transport whole(kCells);
    Transport problem(uneven(kCells));
    EndsRun serial(GetParam(), VectorKind::stock, whole);
    EndsRun run(GetParam(), VectorKind::stock, problem);
    const real energy = N_VDotProd(run.y(), run.y());
    for (EndsRun* each : {&serial, &run}) {
      check(each->plain().set_fixed_step(h));
      EXPECT_EQ(hold_energy_as_invariant(each->rf()), 0);
      EXPECT_EQ(each->step(8), 0);
    }
    int with_one = 0;
    for (int n = 0; n < 32; ++n) {
      with_one += run.taken_in(1) == 1 ? 1 : 0;
      EXPECT_NEAR(N_VDotProd(run.y(), run.y()) / energy, 1, 1e-14);
    }
    // Every eighth move is checked, and so is each that is too long to be taken on trust.
    EXPECT_EQ(with_one, h < kStep ? 28 : 0);
    EXPECT_EQ(serial.step(32), 0);
    EXPECT_LE(distance(run.entries(), own_part(serial.entries(), problem)), 1e-12);
  }
}

TEST_P(MpiEnds, AGradientMayFailWhereOneRanksValueIsOutsideTheDomain) {
  static long countdown = 0;
  const RFRKFunctionalFn value = [](N_Vector y, real* result, void*) {
    *result = N_VDotProd(y, y);
    return --countdown == 0 && is_last_rank() ? 1 : 0;
  };
  const RFRKGradientFn gradient = [](N_Vector y, N_Vector g, void*) {
    N_VScale(2, y, g);
    return countdown == 0 && is_last_rank() ? -1 : 0;
  };
  for (const long call : {1, 2}) {
    countdown = -1;
    Transport problem(spread(kCells));
    EndsRun run(GetParam(), VectorKind::stock, problem);
    const real energy = N_VDotProd(run.y(), run.y());
    EXPECT_EQ(RFRKAddInvariant(run.rf(), value, gradient), 0);
    EXPECT_EQ(run.step(5), 0);
    countdown = call;
    EXPECT_EQ(run.step(3), 0);
    EXPECT_NEAR(N_VDotProd(run.y(), run.y()) / energy, 1, 1e-14);
  }
}

TEST_P(MpiEnds, AnOutputIsCorrectedOrRefusedOnAllRanks) {
  Transport problem(Partition::distributed(60, {2, 4, 3, 3}));
  EndsRun run(GetParam(), VectorKind::stock, problem);
  const real energy = N_VDotProd(run.y(), run.y());
  EXPECT_EQ(run.step(3), 0);
  const Vector output(N_VClone(run.y()));
  N_VScale(1, run.y(), output);
  EXPECT_EQ(run.step(), 0);
  N_VLinearSum(0.5, output, 0.5, run.y(), output);
  EXPECT_EQ(RFRKCorrectOutput(run.rf(), 3.5 * kStep, output), 0);
  EXPECT_NEAR(N_VDotProd(output, output) / energy, 1, 1e-14);

  if (MpiSession::size() == 1) return;
  const Transport other(Partition::distributed(60, {4, 2, 3, 3}));
  const Vector misfit = other.state(run.plain().context());
  EXPECT_TRUE(refused(RFRKCorrectOutput(run.rf(), run.t(), misfit), ARK_ILL_INPUT, "length"));
}

TEST_P(MpiEnds, ARebalancingThatLeavesSomeRanksAsTheyWereIsFollowedOrRefusedOnAll) {
  enum Held { kEnergy, kInvariant, kWithLocalProduct };
  for (const auto& [kind, held] : {std::pair{VectorKind::stock, kEnergy},
                                   {VectorKind::stock, kInvariant},
                                   {VectorKind::stock, kWithLocalProduct},
                                   {VectorKind::plus_x, kEnergy},
                                   {VectorKind::plus_x, kInvariant},
                                   {VectorKind::many_parallel, kEnergy}}) {
    Transport problem(Partition::distributed(60, {2, 4, 3, 3}));
    EndsRun run(GetParam(), kind, problem);
    if (held == kWithLocalProduct) {
      EXPECT_EQ(RFRKSetLocalDotProdFn(run.rf(), local_dot, nullptr, nullptr), 0);
    }
    if (held != kEnergy) EXPECT_EQ(hold_energy_as_invariant(run.rf()), 0);
    EXPECT_EQ(run.step(3), 0);
    problem = Transport(Partition::distributed(60, {4, 2, 3, 3}));
    EXPECT_EQ(run.plain().resize(make_vector(kind, problem, run.plain().context())), 0);
    const real energy = N_VDotProd(run.y(), run.y());
    if (!GetParam()) {
      if (MpiSession::size() > 1) {
        const int flag = RFRKCorrectStep(run.rf(), run.t() + kStep, run.y());
        EXPECT_TRUE(refused(flag, ARK_ILL_INPUT, "RFRKReInit"));
      }
      EXPECT_EQ(RFRKReInit(run.rf(), nullptr, run.t(), run.y()), 0);
    }
    EXPECT_EQ(run.step(5), 0);
    EXPECT_NEAR(N_VDotProd(run.y(), run.y()) / energy, 1, 1e-14);
  }
}

}  // namespace
}  // namespace problems

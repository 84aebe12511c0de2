// Every rank takes the same branch to each collective call, whatever it alone has seen. A rank that
// does not hangs, and the test's time limit reports it.
#include <nvector/nvector_parallel.h>

#include <atomic>
#include <thread>

#include "support/injection.hpp"
#include "support/ranks.hpp"

namespace {

thread_local bool on_worker = false;
std::atomic<int> calls_on_worker{0};

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" int MPI_Comm_size(MPI_Comm comm, int* size) {
  if (on_worker) ++calls_on_worker;
  return PMPI_Comm_size(comm, size);
}

namespace problems {
namespace {

using Callback = Rig::Callback;
using Front = Rig::Front;

/// MPI+X clones by a collective call, a silent vector has no sum, and only the application's sum
/// joins the ranks of a plain ManyVector.
constexpr std::array kKinds = {VectorKind::plus_x, VectorKind::silent, VectorKind::many};

/// Two ranks show a difference as well as more would, and need not share a core.
class Lockstep : public testing::TestWithParam<Front> {
 protected:
  void SetUp() override {
    if (MpiSession::size() != 2) GTEST_SKIP() << "this is for two ranks";
  }

  static Partition split(int first, int second) {
    return Partition::distributed(first + second, {first, second});
  }

  static void expect_alike(real value) {
    const Partition cells = split(1, 1);
    EXPECT_EQ(cells.max(value), -cells.max(-value));
  }

  /// Takes steps that must succeed and conserve, and that move the state alike on all ranks.
  static void expect_steps(Rig& rig, int count, bool entropy = false, bool fresh = false) {
    const double start = entropy ? rig.entropy() : rig.energy();
    for (int n = 0; n < count; ++n) {
      EXPECT_EQ(rig.step(fresh), 0) << rig.messages.text();
      real epsilon = 0;
      EXPECT_EQ(RFRKGetLastEpsilon(rig.rf(), &epsilon), 0);
      expect_alike(epsilon);
    }
    EXPECT_NEAR((entropy ? rig.entropy() : rig.energy()) / start, 1, 1e-13);
  }

  static void declare_constraints(const Rig& rig) {
    EXPECT_EQ(RFRKSetConstrained(rig.rf(), GetParam() == Front::stepper ? 0 : 1), 0);
  }
};
constexpr std::array kNames = {"RFRKStep", "StageHook", "StepHook", "Loop"};
INSTANTIATE_TEST_SUITE_P(, Lockstep, testing::ValuesIn(Rig::kFronts),
                         [](const auto& test) { return kNames[test.index]; });

TEST_P(Lockstep, AFaultOnOneRankInAnyCallEndsAlikeOnAll) {
  for (const VectorKind kind : kKinds) {
    for (const Callback callback :
         {Callback::rhs, Callback::postprocess, Callback::product, Callback::local_product,
          Callback::entropy, Callback::gradient, Callback::rate}) {
      // The manual names what must fail on all ranks or on none.
      if (callback == Callback::product && kind == VectorKind::many) continue;
      for (const Rig::Fault fault : {Rig::Fault{callback, 0, -1, 0}, {callback, 0, 0, NAN}}) {
        if (callback == Callback::rhs && fault.code != 0 && GetParam() != Front::stepper) continue;
        const auto flags =
            inject_at_every_call({GetParam(), kind, split(2, 3), fault, is_last_rank()});
        if (flags && fault.code != 0) EXPECT_GE(*flags, 4);
      }
    }
  }
}

TEST_P(Lockstep, SharesOnEitherSideOfAKernelsSizeRun) {
  // In cells of two entries: the short kernels, a piece of a sum, a chunk, and the caches.
  for (const auto& [first, second] :
       {std::pair{511, 512}, {4097, 4096}, {65537, 0}, {500, 262144}, {262144, 262143}}) {
    for (const VectorKind kind : {VectorKind::stock, VectorKind::plus_x}) {
      if (kind == VectorKind::stock && first + second > 100000) continue;
      Circles problem(split(first, second));
      Rig rig(GetParam(), kind, problem);
      if (first < second) declare_constraints(rig);
      expect_steps(rig, 2);
    }
  }
}

TEST_P(Lockstep, SharesOfVeryUnequalLengthsAgreeOnAnEntropysRoundOff) {
  for (const VectorKind kind : kKinds) {
    Circles problem(split(2, 3000));
    Rig rig(GetParam(), kind, problem);
    rig.use(Callback::entropy);
    expect_steps(rig, 8, true);
  }
}

TEST_P(Lockstep, SumsThatDifferInTheirLastBitsAreMadeTheSame) {
  for (const Callback callback : {Callback::product, Callback::entropy, Callback::rate}) {
    for (const int bits : {1, 3, 10, 40}) {
      Circles problem(split(2, 3));
      Rig rig(GetParam(), VectorKind::plus_x, problem);
      if (is_last_rank()) rig.skew = 1 + bits * SUN_UNIT_ROUNDOFF;
      if (rig.use(callback) && callback != Callback::rate) {
        expect_steps(rig, 20, callback == Callback::entropy);
      } else {
        for (int n = 0; n < 20; ++n) EXPECT_EQ(rig.step(), 0);
      }
    }
  }
}

TEST_P(Lockstep, ARateThatIsOneRanksShareIsNoticedInAnyStep) {
  Circles problem(split(2, 3));
  Rig rig(GetParam(), VectorKind::stock, problem);
  if (!rig.use(Callback::rate)) GTEST_SKIP() << "the front end takes no rate";
  for (int n = 0; n < 3; ++n) EXPECT_EQ(rig.step(), 0);
  if (is_last_rank()) rig.skew = 1.5;
  EXPECT_TRUE(failed(rig.step(), rig.rf(), RFRK_CALLBACK_FAIL, "different values from the rate"));
}

TEST_P(Lockstep, AFreshVectorInEveryCallChangesNothing) {
  for (const VectorKind kind : {VectorKind::plus_x, VectorKind::with_local_dot,
                                VectorKind::with_communicator, VectorKind::silent}) {
    for (const bool entropy : {false, true}) {
      Circles problem(split(2, 30));
      Rig same(GetParam(), kind, problem);
      Rig fresh(GetParam(), kind, problem);
      for (Rig* rig : {&same, &fresh}) {
        if (entropy) rig->use(Callback::entropy);
        if (kind == VectorKind::plus_x) declare_constraints(*rig);
        expect_steps(*rig, 10, entropy, rig == &fresh);
      }
      EXPECT_EQ(entries_of(fresh.y()), entries_of(same.y()));
      EXPECT_EQ(fresh.restart(), 0);
      expect_steps(fresh, 3, entropy, true);
    }
  }
}

TEST_P(Lockstep, AResizeOfOneRanksShareIsFollowedUnderConstraints) {
  for (const VectorKind kind : {VectorKind::plus_x, VectorKind::many}) {
    Circles problem(split(4, 4));
    Circles refined(split(4, 700));
    Rig rig(GetParam(), kind, problem);
    declare_constraints(rig);
    expect_steps(rig, 3);
    EXPECT_EQ(rig.rebalance(refined), 0);
    expect_steps(rig, 3);
  }
}

TEST_P(Lockstep, ARebalancedVectorAtTheOldAddressIsFollowed) {
  if (GetParam() == Front::loop) GTEST_SKIP() << "a loop has no other sign than the handle";
  Circles problem(split(4, 8));
  Circles rebalanced(split(9, 3));
  Rig rig(GetParam(), VectorKind::with_local_dot, problem);
  expect_steps(rig, 3);
  EXPECT_EQ(rig.rebalance(rebalanced, true), 0);
  expect_steps(rig, 3);
}

/// The last two entries are nearly zero, and their slopes vary within each step, so that a move
/// along the slopes takes one past zero.
struct OnTheBrink : Circles {
  using Circles::Circles;
  void initial(real* u) const override {
    Circles::initial(u);
    if (is_last_rank()) std::fill_n(u + size() - 2, 2, 1e-13);
  }
  void slope(real t, const real* u, real* f) override {
    Circles::slope(t, u, f);
    if (!is_last_rank()) return;
    f[size() - 1] = 1e-6 * std::cos(kPi * t / Rig::kStep);
    f[size() - 2] = -f[size() - 1];
  }
};

TEST_P(Lockstep, ASignOnOneRankHoldsTheMoveBackOnAll) {
  if (GetParam() != Front::stage_hook) GTEST_SKIP() << "the move is to be along the slopes";
  for (const VectorKind kind : {VectorKind::plus_x, VectorKind::many}) {
    OnTheBrink problem(split(2, 3));
    Rig rig(GetParam(), kind, problem);
    declare_constraints(rig);
    for (int n = 0; n < 4; ++n) EXPECT_EQ(rig.step(), 0);
    long skipped = 0;
    EXPECT_EQ(RFRKGetNumSkippedSteps(rig.rf(), &skipped), 0);
    EXPECT_GT(skipped, 0);
    const std::vector<real> u = entries_of(rig.y());
    if (is_last_rank()) EXPECT_GT(std::min(u[u.size() - 1], u[u.size() - 2]), 0);
  }
}

TEST(MpiStepper, AVectorThatFitsOnSomeRanksOnlyIsRefusedOnAll) {
  Circles problem(spread(22));
  Integrator run(problem, {FrontEnd::stepper, kRk4, 0.1});
  const Index length = problem.size() + (is_last_rank() ? 2 : 0);
  const Vector other(N_VNew_Parallel(MPI_COMM_WORLD, length, 46, run.context()));
  // The vector's global length would give it away on every rank.
  static_cast<N_VectorContent_Parallel>(other->content)->global_length = 44;
  N_VConst(1, other);
  real t = 0;
  const long double energy = problem.energy(run.y());
  EXPECT_TRUE(refused(RFRKStepReset(run.memory(), 0, other), ARK_ILL_INPUT, "RFRKStepResize"));
  EXPECT_TRUE(refused(RFRKStepEvolve(run.memory(), 1, other, &t, ARK_NORMAL), ARK_ILL_INPUT,
                      "RFRKStepResize"));
  EXPECT_EQ(run.step(2), 0);
  EXPECT_NEAR(run.t(), 0.2, 1e-15);
  EXPECT_LE(std::abs(relative_change(problem.energy(run.y()), energy)), 1e-14);
}

TEST(MpiStepper, RanksWhosePartsDifferInTypeTakeOnePath) {
  Circles problem(spread(22));
  const Context context;
  const Vector part =
      make_vector(is_last_rank() ? VectorKind::opaque : VectorKind::many, problem, context);
  Vector y(many_of({N_VClone(part)}, true));
  set_entries(y, entries_of(part));
  const ARKRhsFn rhs = [](real t, N_Vector u, N_Vector f, void* circles) {
    std::vector<real> slope = entries_of(u);
    static_cast<Circles*>(circles)->slope(t, entries_of(u).data(), slope.data());
    return set_entries(f, slope), 0;
  };
  Integrator run(rhs, &problem, std::move(y), context, {FrontEnd::erk_hook, "RFRK_SSP_10_4", 0.1});
  const real energy = N_VDotProd(run.y(), run.y());
  EXPECT_EQ(run.step(5), 0);
  EXPECT_NEAR(N_VDotProd(run.y(), run.y()) / energy, 1, 1e-14);
  RFRKVectorPath path{};
  EXPECT_EQ(RFRKGetVectorPath(run.rf(), &path), 0);
  EXPECT_EQ(path, RFRK_PATH_PORTABLE);
}

TEST(MpiThreads, ASerialRunOnAWorkerThreadLeavesMpiAlone) {
  std::thread([] {
    on_worker = true;
    for (const Front front : Rig::kFronts) {
      for (const VectorKind kind : {VectorKind::stock, VectorKind::opaque}) {
        for (const Callback callback : {Callback::rhs, Callback::product, Callback::entropy}) {
          Circles problem(3);
          Rig rig(front, kind, problem);
          rig.use(callback);
          EXPECT_EQ(rig.step(), 0);
        }
      }
    }
  }).join();
  EXPECT_EQ(calls_on_worker, 0);
}

}  // namespace
}  // namespace problems

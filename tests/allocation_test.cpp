// What the library allocates, counted at malloc.
#include <atomic>
#include <cstdlib>

#include "problems/euler.hpp"
#include "problems/multirate.hpp"
#include "support/checks.hpp"
#include "support/modules.hpp"
#include "support/trajectory.hpp"

namespace {

std::atomic<long> allocations{0};
std::atomic<long> bytes{0};

void note(std::size_t size) {
  ++allocations;
  bytes += static_cast<long>(size);
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
#ifdef __SANITIZE_ADDRESS__
extern "C" void __sanitizer_malloc_hook(const volatile void* /*memory*/, std::size_t size) {
  note(size);
}
#else
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);
void* malloc(std::size_t size) noexcept { return note(size), __libc_malloc(size); }
void* calloc(std::size_t count, std::size_t size) noexcept {
  return note(count * size), __libc_calloc(count, size);
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return note(size), __libc_memalign(alignment, size);
}
}
#endif
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming,readability-inconsistent-declaration-parameter-name)

namespace problems {
namespace {

template <class Call>
long allocations_in(Call call) {
  const long before = allocations;
  call();
  return allocations - before;
}

/// How many state vectors `call` allocates, rounded down.
template <class Call>
long vectors_in(const Problem& problem, Call call) {
  const long before = bytes;
  call();
  return (bytes - before) / static_cast<long>(problem.size() * sizeof(real));
}

class Allocation : public EachFrontEnd {};
FOR_FRONT_ENDS(Allocation);

TEST_P(Allocation, NoStepAllocates) {
  enum Held { kEnergy, kWeighted, kEntropy, kInvariants };
  for (const Held held : {kEnergy, kWeighted, kEntropy, kInvariants}) {
    for (const RFRKVectorPath path : {RFRK_PATH_TUNED, RFRK_PATH_PORTABLE}) {
      Burgers burgers;
      Euler gas(32);
      Problem& problem = held < kEntropy ? static_cast<Problem&>(burgers) : gas;
      Integrator run(problem, with(0.005, "RFRK_BS_8_5"));
      ASSERT_EQ(RFRKSetVectorPath(run.rf(), path), 0);
      if (held == kWeighted) ASSERT_EQ(RFRKSetWeights(run.rf(), problem.weights(run.y())), 0);
      if (held == kEntropy) Problem::hold_entropy(run.rf());
      if (held == kInvariants) problem.hold_invariants(run.rf());
      // The first call finishes the set-up, as in ARKODE, and shows that the counter counts.
      EXPECT_GT(allocations_in([&] { run.step(); }), 0);
      EXPECT_EQ(allocations_in([&] { EXPECT_EQ(run.evolve(0.333), 0); }), 0) << held;
    }
  }
}

TEST_P(Allocation, NoSuspectStepAllocates) {
  for (const bool entropy : {false, true}) {
    for (const RFRKDirections directions : {RFRK_ALONG_SLOPES, RFRK_ALONG_GRADIENTS}) {
      AdHoc problem = case_named("TurningToAndFro").problem();
      Integrator run(problem, with(0.1, "RFRK_SSP_3_3"));
      ASSERT_EQ(RFRKSetDirections(run.rf(), directions), 0);
      if (entropy) hold_energy_as_entropy(run.rf());
      ASSERT_EQ(run.step(), 0);
      EXPECT_EQ(allocations_in([&] { EXPECT_EQ(run.step(70), 0); }), 0);
    }
  }
}

TEST_P(Allocation, AReInitAndAStepAllocateNothing) {
  Burgers problem;
  Integrator run(problem, with(0.005));
  ASSERT_EQ(run.step(), 0);
  const auto again = [&] {
    EXPECT_EQ(is_hook() ? RFRKReInit(run.rf(), Problem::rhs, 0, run.y())
                        : RFRKStepReInit(run.memory(), Problem::rhs, 0, run.y()),
              0);
    EXPECT_EQ(run.step(), 0);
  };
  EXPECT_EQ(allocations_in(again), 0);
}

TEST(Allocations, NoMultirateStepAllocates) {
  const Context context;
  SoundAndBurgers problem;
  const Vector y = problem.state(context);
  Multirate::Setup setup;
  setup.user_data = &problem;
  setup.slow_step = setup.fast_step = 0.01;
  setup.hooked = true;
  Multirate run(setup, y, context);
  ASSERT_GE(run.advance_to(0.01, y), 0);
  EXPECT_EQ(allocations_in([&] { EXPECT_GE(run.advance_to(0.5, y), 0); }), 0);
}

TEST(Allocations, TheStepHookAllocatesInNoStepOfAnyModuleNorAfterAReInit) {
  for (const ModuleCase& module : module_cases()) {
    DrivenSound problem;
    const auto allocations_after_set_up = [&](bool hooked) {
      ModuleRun run(module, problem, 0.04);
      if (hooked) run.attach();
      EXPECT_GE(run.step(), 0);
      return allocations_in([&] {
        EXPECT_GE(run.stop_at(0.7), 0);
        EXPECT_EQ(hooked ? RFRKReInit(run.rf, nullptr, 0, run.y) : run.reset(0), 0);
        EXPECT_GE(run.stop_at(0.1), 0);
      });
    };
    EXPECT_EQ(allocations_after_set_up(true), allocations_after_set_up(false)) << module.name;
  }
}

TEST(Allocations, TheStepHookHoldsThreeVectors) {
  DrivenSound problem(1 << 16);
  const auto vectors = [&](bool hooked, RFRKVectorPath path) {
    ModuleRun run(module_case("ERKStep"), problem, problem.dx() / 2);
    return vectors_in(problem, [&] {
      if (hooked) check(RFRKSetVectorPath(run.attach(), path));
      EXPECT_GE(run.step(4), 0);
    });
  };
  for (const RFRKVectorPath path : {RFRK_PATH_TUNED, RFRK_PATH_PORTABLE}) {
    EXPECT_EQ(vectors(true, path), vectors(false, path) + 3);
  }
}

TEST(Allocations, TheStepHookHoldsFiveVectorsForOneFunctional) {
  Euler problem(1 << 15);
  const auto vectors = [&](bool hooked, RFRKGradientFn gradient) {
    Integrator run(problem, {FrontEnd::plain_erk, kRk4, 1e-5});
    return vectors_in(problem, [&] {
      RFRK rf = nullptr;
      if (hooked) check(RFRKAttach(run.memory(), 0, run.y(), &rf));
      const Hook hook = hooked ? Hook(rf) : Hook();
      if (hooked) check(RFRKAddInvariant(rf, Problem::value_fn<0>, gradient));
      EXPECT_EQ(run.step(6), 0);
    });
  };
  EXPECT_EQ(vectors(true, Problem::gradient_fn<0>), vectors(false, nullptr) + 5);
  EXPECT_EQ(vectors(true, nullptr), vectors(false, nullptr) + 5);
}

TEST(Allocations, RfrkStepHoldsTwoVectorsMoreThanStages) {
  Burgers problem(1 << 17, Burgers::Start::ripples);
  for (const RFRKVectorPath path : {RFRK_PATH_TUNED, RFRK_PATH_PORTABLE}) {
    for (const auto& entry : {std::pair{kRk4, 4}, {"RFRK_SSP_10_4", 10}}) {
      const long vectors = vectors_in(problem, [&] {
        Integrator run(problem, {FrontEnd::stepper, entry.first, problem.dx()});
        RFRKSetVectorPath(run.rf(), path);
        EXPECT_EQ(run.evolve(2.5 * problem.dx()), 0);
      });
      EXPECT_EQ(vectors, 1 + entry.second + 2);  // the first is the application's
    }
  }
}

TEST(Allocations, PastTheCachesTheTunedHookHoldsOneVector) {
  Burgers problem(1 << 21, Burgers::Start::ripples);
  const auto vectors = [&](FrontEnd front_end) {
    Integrator run(problem, {front_end, kRk4, problem.dx()});
    return vectors_in(problem, [&] { EXPECT_EQ(run.step(2), 0); });
  };
  EXPECT_EQ(vectors(FrontEnd::erk_hook), vectors(FrontEnd::plain_erk) + 1);
}

TEST(Allocations, WithinTheCachesTheTunedHookHoldsNoVectorButTheWeights) {
  Burgers problem(1 << 17, Burgers::Start::ripples);
  const Context context;
  const Vector ones = problem.weights(problem.state(context));
  const auto vectors = [&](FrontEnd front_end, N_Vector weights) {
    Integrator run(problem, {front_end, "RFRK_SSP_10_4", problem.dx()});
    if (weights != nullptr) RFRKSetWeights(run.rf(), weights);
    return vectors_in(problem, [&] { EXPECT_EQ(run.step(2), 0); });
  };
  const auto to_create = [&](FrontEnd front_end) {
    return vectors_in(problem, [&] { const Integrator run(problem, {front_end}); });
  };
  EXPECT_EQ(to_create(FrontEnd::erk_hook), to_create(FrontEnd::plain_erk));
  EXPECT_EQ(vectors(FrontEnd::erk_hook, nullptr), vectors(FrontEnd::plain_erk, nullptr));
  EXPECT_EQ(vectors(FrontEnd::erk_hook, ones), vectors(FrontEnd::plain_erk, nullptr));
}

}  // namespace
}  // namespace problems

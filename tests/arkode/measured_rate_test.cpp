// How the step hook finds the problem's own rate in each version and module of ARKODE.
#include "support/families.hpp"
#include "support/modules.hpp"

namespace sweep {
namespace {

using problems::check;
using problems::Hook;

Hook attached(void* mem, N_Vector y, FILE* log) {
  RFRK rf = nullptr;
  check(RFRKAttach(mem, 0, y, &rf));
  check(RFRKSetErrFile(rf, log));
  return Hook(rf);
}

TEST(MeasuredRate, AnOutputOfAFollowedProblemCanStillBeCorrected) {
  constexpr double kLoss = 1e-3;
  problems::AdHoc problem({1, 0}, rotation(kLoss).slope);
  problems::Integrator erk(problem, {problems::FrontEnd::plain_erk, problems::kRk4, 0.1});
  const Hook rf = attached(erk.memory(), erk.y(), nullptr);
  if (RFRK_HAVE_SUNSTEPPER == 0) check(RFRKSetRhsFn(rf, problems::Problem::rhs));
  for (const double t : {0.05, 0.33, 2.71, 9.99}) {
    ASSERT_EQ(erk.evolve(t), 0);
    EXPECT_EQ(RFRKCorrectOutput(rf, t, erk.y()), 0);
    EXPECT_NEAR(static_cast<double>(problem.energy(erk.y())), std::exp(-2 * kLoss * t), 5e-6);
  }
}

#if RFRK_HAVE_SUNSTEPPER

TEST(MeasuredRate, AHookOnAnInnerIntegratorKeepsTheOuterOnesForcing) {
  for_seeds(6, [](Random& random) {
    problems::DrivenSound problem;
    problem.damping = random.scale(1e-3, 0.3);
    problem.drive = random.pick({0.0, 0.05});
    const double h = random.between(0.02, 0.05);
    SCOPED_TRACE(named("damping, drive and step", {problem.damping, problem.drive, h}));
    problems::ModuleRun exact(problems::module_case("MRIStep"), problem, h / 8);
    problems::ModuleRun plain(problems::module_case("MRIStep"), problem, h);
    problems::ModuleRun hooked(problems::module_case("MRIStep"), problem, h);
    const Hook rf = attached(hooked.inner, hooked.y, nullptr);
    ASSERT_GE(exact.step(8 * 40), 0);
    ASSERT_GE(plain.step(40), 0);
    ASSERT_GE(hooked.step(40), 0) << RFRKGetLastMessage();
    EXPECT_LE(distance(hooked.state(), exact.state()),
              kNearPlain * distance(plain.state(), exact.state()));
  });
}

TEST(MeasuredRate, ForcingStepsFirstOrderIsNotTakenForPhysics) {
  for_seeds(8, [](Random& random) {
    problems::DrivenSound problem(random.integer(8, 24));
    const char* name = random.pick({"ForcingStep", "ForcingStepOnRFRKStep"});
    const double h = random.between(0.07, 0.13);
    SCOPED_TRACE(named(name, {static_cast<double>(problem.size()), h}));
    const problems::Capture log;
    problems::ModuleRun forcing(problems::module_case(name), problem, h);
    check(RFRKSetErrFile(forcing.attach(), log));
    if (forcing.step(100) < 0) EXPECT_THAT(log.text(), testing::HasSubstr("order"));
    EXPECT_EQ(log.count("not conserv"), 0) << log.text();
  });
}

#else

TEST(MeasuredRate, WithoutARightHandSideALossIsLeftAloneAndTheCallIsNamed) {
  for_seeds(12, [](Random& random) {
    const Model model = until(20, lattice_wave(random, 12, random.scale(1e-3, 0.1)));
    Plan plan = random_plan(random, model, random.pick({Front::step_hook, Front::implicit}), 3);
    plan.gives_rhs = false;
    const Comparison c = both_runs(model, plan);
    ASSERT_TRUE(says_once(c, "RFRKSetRhsFn"));
    // It takes the first steps to find that out.
    const auto& steps = c.corrected.steps;
    EXPECT_TRUE(std::all_of(steps.begin() + 5, steps.end(), [](const Point& end) {
      return end.epsilon == 0;
    })) << describe(c);
    const double loss = model.value(model.start) - model.value(c.plain.steps.back().u);
    EXPECT_NEAR(model.value(model.start) - model.value(steps.back().u), loss, 0.2 * loss)
        << describe(c);
  });
}

#endif

}  // namespace
}  // namespace sweep

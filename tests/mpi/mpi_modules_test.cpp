// The step hook under each of ARKODE's modules, on a distributed vector.
#include "support/checks.hpp"
#include "support/modules.hpp"
#include "support/ranks.hpp"

namespace problems {
namespace {

TEST(MpiModules, EachAgreesWithSerialAndHoldsTheEnergyAtOneReductionAStep) {
  for (const ModuleCase& module : module_cases()) {
    SCOPED_TRACE(module.name);
    // Krylov solvers take hundreds of reductions a step, which is slow on a shared core.
    const long steps = module.iterates() ? 1 : 6;
    DrivenSound whole;
    ModuleRun serial(module, whole, 0.04);
    serial.attach();
    EXPECT_GE(serial.step(2 * steps), 0);

    DrivenSound problem(uneven(12));
    ModuleRun run(module, problem, 0.04);
    run.attach(false);
    const long double energy = problem.energy(run.y);
    EXPECT_GE(run.step(steps), 0);
    const long hooked = reductions_in([&] { EXPECT_GE(run.step(steps), 0); });
    EXPECT_LE(std::abs(relative_change(problem.energy(run.y), energy)), 1e-13);
    const std::vector<real> all = serial.state();
    const std::vector<real> own = run.state();
    for (std::size_t i = 0; i < own.size(); ++i) {
      const std::size_t cells = own.size() / 2;
      EXPECT_NEAR(own[i], all[i / cells * 12 + problem.partition().first() + i % cells], 1e-9);
    }

    // Iterative solvers take a varying number of their own.
    if (module.iterates()) continue;
    ModuleRun plain(module, problem, 0.04);
    EXPECT_GE(plain.step(steps), 0);
    EXPECT_EQ(hooked, reductions_in([&] { plain.step(steps); }) + steps);
  }
}

TEST(MpiModules, AStateThatOneRankReplacesIsANewStartOnAll) {
  DrivenSound problem(uneven(12));
  ModuleRun run(module_case("ERKStep"), problem, 0.04);
  run.attach();
  EXPECT_GE(run.step(8), 0);
  if (MpiSession::rank() == 0) N_VScale(1.01, run.y, run.y);
  const long double energy = problem.energy(run.y);
  EXPECT_EQ(run.reset(run.t), 0);
  EXPECT_GE(run.step(8), 0);
  EXPECT_LE(std::abs(relative_change(problem.energy(run.y), energy)), 1e-13);
}

}  // namespace
}  // namespace problems

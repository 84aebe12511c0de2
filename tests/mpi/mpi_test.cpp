// Distributed vectors, on however many ranks this is started with. Collective calls go on after a
// failed expectation, so that a failure is reported instead of hanging.
#include <mpi.h>

#include "problems/euler.hpp"
#include "problems/multirate.hpp"
#include "problems/wave.hpp"
#include "support/checks.hpp"
#include "support/ranks.hpp"
#include "support/vectors.hpp"

// NOLINTNEXTLINE(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op,
                             MPI_Comm comm) {
  ++problems::reductions;
  return PMPI_Allreduce(in, out, count, type, op, comm);
}

namespace problems {
namespace {

struct Variant {
  VectorKind kind;
  int threads;
  RFRKVectorPath asked;
  RFRKVectorPath expected;
};
const std::array<Variant, 12> kVariants = {{
    {VectorKind::stock, 1, RFRK_PATH_TUNED, RFRK_PATH_TUNED},
    {VectorKind::stock, 1, RFRK_PATH_PORTABLE, RFRK_PATH_PORTABLE},
    {VectorKind::plus_x, 1, RFRK_PATH_TUNED, RFRK_PATH_TUNED},
    {VectorKind::plus_x, 2, RFRK_PATH_TUNED, RFRK_PATH_TUNED},
    {VectorKind::plus_x, 1, RFRK_PATH_PORTABLE, RFRK_PATH_PORTABLE},
    {VectorKind::mpi_many, 1, RFRK_PATH_TUNED, RFRK_PATH_TUNED},
    {VectorKind::mpi_many, 1, RFRK_PATH_PORTABLE, RFRK_PATH_PORTABLE},
    {VectorKind::mpi_nested, 1, RFRK_PATH_TUNED, RFRK_PATH_TUNED},
    {VectorKind::many_parallel, 1, RFRK_PATH_TUNED, RFRK_PATH_TUNED},
    {VectorKind::many_parallel, 1, RFRK_PATH_PORTABLE, RFRK_PATH_PORTABLE},
    {VectorKind::with_local_dot, 1, RFRK_PATH_TUNED, RFRK_PATH_PORTABLE},
    {VectorKind::many_local, 1, RFRK_PATH_TUNED, RFRK_PATH_PORTABLE},
}};

class Mpi : public EachFrontEnd {};
FOR_FRONT_ENDS(Mpi);

TEST_P(Mpi, EveryVectorAgreesWithSerialAtOneReductionAStep) {
  constexpr long kSteps = 20;
  Wave whole(24, 27);
  Integrator serial(whole, with(whole.step()));
  EXPECT_EQ(RFRKSetWeights(serial.rf(), whole.weights(serial.y())), 0);
  EXPECT_EQ(serial.step(1 + kSteps), 0);
  for (const Variant& variant : kVariants) {
    for (const int pinned : {0, 1}) {
      Wave problem(24, uneven(27));
      problem.set_threads(variant.threads);
      RunOn on(variant.kind, problem, with(problem.step()));
      EXPECT_EQ(RFRKSetVectorPath(on.run.rf(), variant.asked), 0);
      EXPECT_EQ(RFRKSetWeights(on.run.rf(), make_weights(problem, on.run.y())), 0);
      EXPECT_EQ(RFRKSetConservative(on.run.rf(), pinned), 0);
      EXPECT_EQ(on.path(), variant.expected);
      // ARKODE itself takes one norm a step.
      const long norm = reductions_in([&] { N_VWrmsNorm(on.run.y(), on.run.y()); });
      const long per_step = is_hook() ? 1 + norm : 1;
      EXPECT_EQ(reductions_in([&] { on.run.step(1 + kSteps); }), per_step * (1 + kSteps));
      EXPECT_LE(distance(on.entries(), own_part(state_of(serial, whole), problem)), 1e-12);
    }
  }
}

TEST_P(Mpi, BurgersAgreesWithSerialForEveryTable) {
  for (const NamedTable& table : kNamedTables) {
    Burgers whole;
    Burgers problem(uneven(50));
    Integrator serial(whole, with(0.012, table.name));
    Integrator run(problem, with(0.012, table.name));
    EXPECT_EQ(serial.step(30), 0);
    EXPECT_LE(energy_drift(run, problem, 30), 1e-14);
    EXPECT_LE(distance(state_of(run, problem), own_part(state_of(serial, whole), problem)), 1e-12);
  }
}

TEST(MpiReductions, PlainErkStepMakesOneAStepItself) {
  Burgers problem(uneven(50));
  Integrator run(problem, {FrontEnd::plain_erk, kRk4, 0.012});
  EXPECT_EQ(reductions_in([&] { run.step(10); }), 10);
}

TEST_P(Mpi, AnOverrideOfTheParallelDotProductIsNotBypassed) {
  static const Wave* weighing = nullptr;
  Wave problem(24, uneven(27));
  weighing = &problem;
  const Context context;
  Vector y = problem.state(context);
  y->ops->nvdotprod = [](N_Vector a, N_Vector b) {
    long double sum = 0;
    for (Index i = 0; i < weighing->size(); ++i)
      sum += weighing->weight(i) * data(a)[i] * data(b)[i];
    return static_cast<real>(weighing->partition().sum(sum));
  };
  Integrator run(Problem::rhs, &problem, std::move(y), context, with(problem.step()));
  EXPECT_LE(energy_drift(run, problem, 20), 1e-14);
}

TEST_P(Mpi, AForeignVectorWithLocalProductsIsBatchedToo) {
  Burgers problem(uneven(50));
  const Context context;
  Vector y = problem.state(context);
  y->ops->nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUSTOM; };
  Integrator run(Problem::rhs, &problem, std::move(y), context, with(0.012));
  EXPECT_EQ(reductions_in([&] { run.step(10); }), is_hook() ? 20 : 10);
  EXPECT_LE(energy_drift(run, problem, 20), 1e-14);
}

TEST_P(Mpi, ANanOnOneRankFailsOnAll) {
  struct Poisoned : Burgers {
    using Burgers::Burgers;
    void slope(real t, const real* u, real* f) override {
      Burgers::slope(t, u, f);
      if (t > 0.058 && partition().first() == 0 && size() > 0) f[size() / 2] = NAN;
    }
  };
  for (const Variant& variant : kVariants) {
    Poisoned problem(uneven(50));
    RunOn on(variant.kind, problem, with(0.012));
    EXPECT_EQ(RFRKSetVectorPath(on.run.rf(), variant.asked), 0);
    EXPECT_EQ(RFRKSetErrFile(on.run.rf(), nullptr), 0);
    EXPECT_EQ(on.run.step(4), 0);
    const std::vector<real> good = on.entries();
    EXPECT_TRUE(failed(on.run.step(), on.run.rf(), ARK_RHSFUNC_FAIL, "not finite"));
    EXPECT_EQ(on.entries(), good);
  }
}

TEST(MpiFailure, ARightHandSideThatFailsOnOneRankFailsRfrkStepOnAll) {
  Burgers problem(uneven(50));
  const Context context;
  const ARKRhsFn failing = [](real t, N_Vector y, N_Vector f, void* self) {
    Problem::rhs(t, y, f, self);
    return t > 0.05 && is_last_rank() ? -1 : 0;
  };
  Integrator run(failing, &problem, problem.state(context), context,
                 {FrontEnd::stepper, kRk4, 0.012});
  EXPECT_TRUE(failed(run.evolve(1), run.rf(), ARK_RHSFUNC_FAIL, "failed on some rank"));
  EXPECT_EQ(run.steps(), 4);
}

TEST_P(Mpi, ACallbackThatFailsOnOneRankFailsOnAll) {
  Euler problem(uneven(36));
  Integrator dot(problem, with(problem.step()));
  const RFRKDotProdFn product = [](N_Vector x, N_Vector y, real* result, void*) {
    *result = N_VDotProd(x, y);
    return is_last_rank() ? -1 : 0;
  };
  EXPECT_EQ(RFRKSetDotProdFn(dot.rf(), product, nullptr), 0);
  EXPECT_TRUE(failed(dot.step(), dot.rf(), RFRK_CALLBACK_FAIL, "inner product"));

  Integrator entropy(problem, with(problem.step()));
  const RFRKGradientFn gradient = [](N_Vector, N_Vector, void*) { return is_last_rank() ? -1 : 0; };
  EXPECT_EQ(RFRKSetEntropyFn(entropy.rf(), Problem::value_fn<0>, gradient), 0);
  EXPECT_TRUE(failed(entropy.step(), entropy.rf(), RFRK_CALLBACK_FAIL, "entropy"));
}

TEST_P(Mpi, ACallbackThatReturnsOnlyItsRanksShareIsNoticed) {
  static const RFRKDotProdFn kProduct = [](N_Vector x, N_Vector y, real* result, void*) {
    *result = N_VDotProdLocal(x, y);
    return 0;
  };
  const RFRKFunctionalFn value = [](N_Vector y, real* result, void*) {
    return kProduct(y, y, result, nullptr);
  };
  const RFRKGradientFn gradient = [](N_Vector y, N_Vector g, void*) {
    N_VScale(2, y, g);
    return 0;
  };
  for (const std::string kind : {"inner product", "entropy", "invariant"}) {
    Burgers problem(uneven(50));
    Integrator run(problem, with(0.012));
    EXPECT_EQ(kind == "entropy"     ? RFRKSetEntropyFn(run.rf(), value, gradient)
              : kind == "invariant" ? RFRKAddInvariant(run.rf(), value, gradient)
                                    : RFRKSetDotProdFn(run.rf(), kProduct, nullptr),
              0);
    if (MpiSession::size() == 1) {
      EXPECT_LE(energy_drift(run, problem, 5), 1e-14);
    } else {
      EXPECT_TRUE(failed(run.step(), run.rf(), RFRK_CALLBACK_FAIL, "values from the " + kind));
    }
  }
}

TEST_P(Mpi, ABadWeightOnOneRankIsRefusedOnAll) {
  Burgers problem(uneven(50));
  Integrator run(problem, with(0.012));
  const Vector weights = problem.weights(run.y());
  if (MpiSession::rank() == 0) data(weights)[0] = 0;
  EXPECT_TRUE(refused(RFRKSetWeights(run.rf(), weights), ARK_ILL_INPUT, "positive"));
}

TEST_P(Mpi, OnlyRankZeroWarns) {
  Burgers problem(uneven(50));
  Integrator run(problem, with(0.5));
  const Capture log;
  EXPECT_EQ(RFRKSetErrFile(run.rf(), log), 0);
  EXPECT_EQ(run.step(2), 0);
  EXPECT_GT(run.skipped(), 0);
  EXPECT_EQ(log.count("warning"), MpiSession::rank() == 0 ? 1 : 0);
}

TEST_P(Mpi, RebalancingThatLeavesSomeRanksAsTheyWereIsFollowed) {
  for (const Variant& variant : kVariants) {
    Burgers problem(Partition::distributed(60, {2, 4, 3, 3}));
    RunOn on(variant.kind, problem, with(0.01, "RFRK_SSP_10_4"));
    EXPECT_EQ(RFRKSetVectorPath(on.run.rf(), variant.asked), 0);
    EXPECT_EQ(on.run.step(3), 0);
    problem = Burgers(Partition::distributed(60, {4, 2, 3, 3}));
    EXPECT_EQ(on.run.resize(make_vector(variant.kind, problem, on.context)), 0);
    EXPECT_LE(largest_drift(on.run, 10, [&] { return N_VDotProd(on.run.y(), on.run.y()); }), 1e-14);
  }
}

TEST_P(Mpi, AnEntropyAndAnInvariantAgreeWithSerialWithBatchedReductions) {
  for (const bool entropy : {true, false}) {
    for (const RFRKVectorPath path : {RFRK_PATH_TUNED, RFRK_PATH_PORTABLE}) {
      Euler whole(36);
      Euler problem(uneven(36));
      Integrator serial(whole, with(whole.step(), "RFRK_SSP_10_4"));
      Integrator run(problem, with(whole.step(), "RFRK_SSP_10_4"));
      for (RFRK rf : {serial.rf(), run.rf()})
        entropy ? Problem::hold_entropy(rf) : problem.hold_invariants(rf);
      EXPECT_EQ(RFRKSetVectorPath(run.rf(), path), 0);
      EXPECT_EQ(serial.step(40), 0);
      EXPECT_LE(functional_drift(run, problem, 20), 1e-12);
      // The entropy's own reductions included. One for each product would make over 70.
      EXPECT_LE(reductions_in([&] { run.step(20); }), 20 * (is_hook() ? 12 : 8));
      EXPECT_LE(distance(state_of(run, problem), own_part(state_of(serial, whole), problem)),
                1e-12);
    }
  }
}

TEST(MpiMultirate, EveryKindOfSlowPartAgreesWithSerial) {
  for (const auto table : {ARKODE_MIS_KW3, ARKODE_MRI_GARK_ESDIRK34a, ARKODE_IMEX_MRI_GARK3a}) {
    const auto solve = [table](Partition cells) {
      const Context context;
      SoundAndBurgers problem(cells);
      const Vector y = problem.state(context);
      Multirate::Setup setup;
      setup.user_data = &problem;
      setup.slow_step = 0.01;
      setup.fast_step = 0.003;
      setup.table = table;
      setup.hooked = table == ARKODE_MIS_KW3;
      setup.slow_implicit = setup.hooked ? nullptr : SoundAndBurgers::slow;
      if (table == ARKODE_MRI_GARK_ESDIRK34a) setup.slow_explicit = nullptr;
      Multirate run(setup, y, context);
      const long double energy = problem.energy(y);
      EXPECT_GE(run.advance_to(0.1, y), 0);
      const double drift = std::abs(relative_change(problem.energy(y), energy));
      EXPECT_LE(drift, setup.hooked ? 1e-13 : 1e-3);
      return std::vector<real>(data(y), data(y) + cells.count());
    };
    EXPECT_LE(distance(solve(uneven(50)), own_part(solve(50), Burgers(uneven(50)))), 1e-12);
  }
}

}  // namespace
}  // namespace problems

int main(int argc, char** argv) {
  return problems::run_program(argc, argv, [&] {
    GTEST_FLAG_SET(brief, problems::MpiSession::rank() != 0);
    testing::InitGoogleTest(&argc, argv);
    return RUN_ALL_TESTS();
  });
}

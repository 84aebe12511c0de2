// Bad input gets a negative flag and a message that names the cause; the last good state survives.
#include "support/checks.hpp"
#include "support/vectors.hpp"

namespace problems {
namespace {

Table changed_rk4(const std::function<void(ARKodeButcherTable)>& change) {
  Table table(RFRKLoadTable(kRk4));
  change(table);
  return table;
}

/// `stages` Euler steps in a row: consistent, and of first order.
Table euler_steps(int stages) {
  Table table(ARKodeButcherTable_Alloc(stages, SUNFALSE));
  table->q = 2;
  for (int i = 0; i < stages; ++i) {
    std::fill_n(table->A[i], i, table->b[i] = 1.0 / stages);
    table->c[i] = 1.0 * i / stages;
  }
  return table;
}

class BadInput : public EachFrontEnd {
 protected:
  /// RFRKStep refuses a setting at once; a hook when it sees the table, in its next step.
  testing::AssertionResult refuses(int flag, int expected, const std::string& words) {
    return failed(flag < 0 || !is_hook() ? flag : run.step(), run.rf(), expected, words);
  }
  void expect_state_at(real t) {
    EXPECT_LE(distance(state_of(run, problem), {std::cos(t), std::sin(t)}), 1e-6);
    if (!is_hook()) EXPECT_NEAR(run.t(), t, 1e-15);
  }

  real poison = 0;
  AdHoc problem = rotation([this](real t) { return t > 0.52 ? 1 + poison : 1; });
  Integrator run{problem, with(0.1)};
};
FOR_FRONT_ENDS(BadInput);

TEST_P(BadInput, AFirstOrderTable) {
  EXPECT_TRUE(refuses(run.set_table(euler_steps(3)), ARK_INVALID_TABLE, "first order"));
  expect_state_at(0);
}

TEST_P(BadInput, ATableWhoseNodesAreNotItsRowSums) {
  const Table table = changed_rk4([](auto t) { t->c[2] = 0.4; });
  EXPECT_TRUE(refuses(run.set_table(table), ARK_INVALID_TABLE, "row 2 of A sums to 0.5"));
}

TEST_P(BadInput, ATableWhoseWeightsDoNotSumToOne) {
  const Table table = changed_rk4([](auto t) { t->b[0] = 0.2; });
  EXPECT_TRUE(refuses(run.set_table(table), ARK_INVALID_TABLE, "weights b sum to"));
}

TEST_P(BadInput, ATableWithNan) {
  const Table table = changed_rk4([](auto t) { t->A[2][0] = NAN; });
  EXPECT_TRUE(refuses(run.set_table(table), ARK_INVALID_TABLE, "nan"));
}

TEST_P(BadInput, MoreThan64Stages) {
  EXPECT_TRUE(
      refuses(run.set_table(euler_steps(65)), ARK_INVALID_TABLE, "65 stages; the limit is 64"));
}

TEST_P(BadInput, MultipliersThatDoNotSumToZero) {
  const auto set = [&](std::vector<real> k) { return RFRKSetMultipliers(run.rf(), 4, k.data()); };
  EXPECT_TRUE(refused(set({1, 1, -1, 0}), ARK_ILL_INPUT, "sum to 1"));
  EXPECT_TRUE(refused(set({0, 0, 0, 0}), ARK_ILL_INPUT, "all zero"));
  EXPECT_TRUE(refused(set({1, NAN, 0, -1}), ARK_ILL_INPUT, "finite"));
  EXPECT_TRUE(refused(RFRKSetMultipliers(run.rf(), 4, nullptr), ARK_ILL_INPUT, "NULL"));
  EXPECT_LE(energy_drift(run, problem, 5), 1e-14);
}

TEST_P(BadInput, MultipliersWithoutAMoment) {
  const std::array<real, 4> k = {1, -1, -1, 1};
  EXPECT_TRUE(refuses(RFRKSetMultipliers(run.rf(), 4, k.data()), ARK_ILL_INPUT, "sum of k c"));
  expect_state_at(0);
}

TEST_P(BadInput, MultipliersForAnotherTable) {
  const std::array<real, 2> k = {1, -1};
  EXPECT_TRUE(refuses(RFRKSetMultipliers(run.rf(), 2, k.data()), ARK_ILL_INPUT, "has 4 stages"));
}

TEST_P(BadInput, WeightsThatAreNotPositive) {
  for (const VectorKind kind : {VectorKind::stock, VectorKind::minimal}) {
    RunOn on(kind, problem, with(0.1));
    for (const real bad : {0.0, -1.0, double{NAN}, HUGE_VAL}) {
      const Vector weights(N_VClone(on.run.y()));
      set_entries(weights, {1, bad});
      EXPECT_TRUE(refused(RFRKSetWeights(on.run.rf(), weights), ARK_ILL_INPUT, "must be positive"));
    }
    EXPECT_EQ(on.run.step(), 0);
  }
}

TEST_P(BadInput, WeightsOfAnotherLength) {
  const Vector weights = Burgers(3).state(run.context());
  EXPECT_TRUE(refuses(RFRKSetWeights(run.rf(), weights), ARK_ILL_INPUT, "another length"));
}

TEST_P(BadInput, SettingsOutOfRange) {
  // A C caller can pass any int for an enum.
  const auto set_method =
      reinterpret_cast<int (*)(RFRK, int)>(reinterpret_cast<void (*)()>(RFRKSetMethod));
  EXPECT_TRUE(refused(set_method(run.rf(), 17), ARK_ILL_INPUT, "17 is no RFRKMethod"));
  EXPECT_TRUE(refused(RFRKSetMaxSkippedSteps(run.rf(), -1), ARK_ILL_INPUT, "negative"));
  EXPECT_TRUE(refused(RFRKGetLastEpsilon(run.rf(), nullptr), ARK_ILL_INPUT, "NULL"));
  EXPECT_TRUE(
      refused(RFRKPrintAllStats(run.rf(), nullptr, SUN_OUTPUTFORMAT_CSV), ARK_ILL_INPUT, "NULL"));
}

TEST_P(BadInput, ANonFiniteRightHandSideUnderEveryMethod) {
  for (const RFRKMethod method : {RFRK_RELAXATION_FREE, RFRK_IDT, RFRK_NONE}) {
    for (const real bad : {double{NAN}, HUGE_VAL}) {
      poison = bad;
      problem.initial(run.u());
      ASSERT_EQ(run.reset(0), 0);
      ASSERT_EQ(RFRKSetMethod(run.rf(), method), 0);
      EXPECT_TRUE(failed(run.evolve(1), run.rf(), ARK_RHSFUNC_FAIL, "not finite"));
      expect_state_at(0.5);
    }
  }
}

TEST_P(BadInput, AFailingRightHandSide) {
  for (int code : {-1, 1}) {
    const ARKRhsFn failing = [](real t, N_Vector, N_Vector f, void* result) {
      N_VConst(1, f);
      return t > 0.52 ? *static_cast<int*>(result) : 0;
    };
    Integrator broken(failing, &code, problem.state(run.context()), run.context(), with(0.1));
    EXPECT_TRUE(failed(broken.evolve(1), broken.rf(), ARK_RHSFUNC_FAIL, "failed, returning"));
    EXPECT_NEAR(broken.u()[1], 0.5, 1e-14);
  }
}

TEST_P(BadInput, APostprocessingFunctionThatLeavesANan) {
  const ARKPostProcessFn spoil = [](real, N_Vector y, void*) {
    data(y)[0] = NAN;
    return 0;
  };
  ASSERT_EQ(run.step(), 0);
  const std::vector<real> good = state_of(run, problem);
  ASSERT_EQ(is_hook() ? RFRKSetPostprocessStepFn(run.rf(), spoil)
                      : RFRKStepSetPostprocessStepFn(run.memory(), spoil),
            0);
  EXPECT_TRUE(failed(run.step(), run.rf(), ARK_POSTPROCESS_STEP_FAIL, "not finite"));
  EXPECT_EQ(state_of(run, problem), good);
}

TEST_P(BadInput, ARightHandSideThatThrows) {
  AdHoc throwing({1}, [](real, const real*, real*) { throw std::domain_error("no slope"); });
  Integrator broken(throwing, with(0.1));
  EXPECT_TRUE(failed(broken.step(), broken.rf(), ARK_UNRECOGNIZED_ERROR, "no slope"));
}

TEST_P(BadInput, ASettingChangedInTheMiddleOfAStep) {
  RFRK rf = nullptr;
  AdHoc meddling = rotation([&](real) {
    long skipped = 0;
    EXPECT_EQ(RFRKGetNumSkippedSteps(rf, &skipped), 0);
    EXPECT_TRUE(refused(RFRKSetConservative(rf, 1), ARK_ILL_INPUT, "between steps"));
    return 1.0;
  });
  Integrator meddled(meddling, with(0.1));
  rf = meddled.rf();
  EXPECT_LE(energy_drift(meddled, meddling, 2), 1e-15);
}

TEST_P(BadInput, AFailingOrNonFiniteInnerProduct) {
  ASSERT_EQ(run.step(2), 0);
  ASSERT_EQ(RFRKSetDotProdFn(
                run.rf(), [](N_Vector, N_Vector, real*, void*) { return 1; }, nullptr),
            0);
  EXPECT_TRUE(failed(run.step(), run.rf(), RFRK_CALLBACK_FAIL, "inner product callback"));
  expect_state_at(0.2);
  ASSERT_EQ(run.reset(0.2), 0);
  const RFRKDotProdFn nan = [](N_Vector, N_Vector, real* result, void*) {
    return *result = NAN, 0;
  };
  ASSERT_EQ(RFRKSetDotProdFn(run.rf(), nan, nullptr), 0);
  EXPECT_TRUE(failed(run.step(), run.rf(), ARK_RHSFUNC_FAIL, "inner product is not finite"));
  expect_state_at(0.2);
}

class BadStepperInput : public testing::Test {
 protected:
  Oscillator problem;
  Integrator run{problem, {}};
  void* mem = run.memory();
};

TEST_F(BadStepperInput, ConstraintsAreRefusedWhereNothingCanKeepThem) {
  EXPECT_TRUE(refused(RFRKSetConstrained(run.rf(), 1), ARK_ILL_INPUT, "use a hook"));
  RFRK rf = nullptr;
  run.y()->ops->nvminquotient = nullptr;
  ASSERT_EQ(RFRKCreate(0, run.y(), &rf), 0);
  const Hook loop(rf);
  ASSERT_EQ(RFRKSetConstrained(rf, 1), 0);
  EXPECT_TRUE(refused(RFRKCorrectStep(rf, 1, run.y()), ARK_ILL_INPUT, "N_VMinQuotient"));
}

TEST_F(BadStepperInput, NullAndForeignHandles) {
  const ErkStep foreign(ERKStepCreate(Problem::rhs, 0, run.y(), run.context()));
  const Integrator hooked(problem, {FrontEnd::erk_hook});
  EXPECT_TRUE(refused(RFRKStepSetFixedStep(nullptr, 1), ARK_MEM_NULL, "RFRKStepSetFixedStep"));
  EXPECT_TRUE(refused(RFRKSetConservative(nullptr, 1), ARK_MEM_NULL, "handle is NULL"));
  EXPECT_TRUE(refused(RFRKStepSetFixedStep(foreign, 1), ARK_ILL_INPUT, "RFRKStepCreate"));
  EXPECT_TRUE(refused(RFRKStepSetFixedStep(hooked.rf(), 1), ARK_ILL_INPUT, "RFRKStepCreate"));
  EXPECT_TRUE(refused(RFRKSetConservative(static_cast<RFRK>(static_cast<void*>(foreign)), 1),
                      ARK_ILL_INPUT, "neither"));
  EXPECT_TRUE(refused(RFRKReInit(run.rf(), Problem::rhs, 0, run.y()), ARK_ILL_INPUT, "RFRKAttach"));
  void* not_ours = foreign;
  RFRKStepFree(&not_ours);
  EXPECT_EQ(not_ours, foreign);
  RFRKStepFree(nullptr);
  RFRKFree(nullptr);
}

TEST_F(BadStepperInput, CreationWithoutAProblem) {
  EXPECT_EQ(RFRKStepCreate(nullptr, 0, run.y(), run.context()), nullptr);
  EXPECT_EQ(RFRKStepCreate(Problem::rhs, 0, nullptr, run.context()), nullptr);
  EXPECT_EQ(RFRKStepCreate(Problem::rhs, 0, run.y(), nullptr), nullptr);
  EXPECT_THAT(RFRKGetLastMessage(), testing::HasSubstr("SUNContext"));
}

TEST_F(BadStepperInput, NoStepSizeOrABadOne) {
  EXPECT_TRUE(refused(run.evolve(1), ARK_ILL_INPUT, "RFRKStepSetFixedStep"));
  for (const real h : {0.0, double{NAN}, HUGE_VAL}) {
    EXPECT_TRUE(refused(run.set_fixed_step(h), ARK_ILL_INPUT, "step size is"));
  }
  ASSERT_EQ(run.reset(1), 0);
  ASSERT_EQ(run.set_fixed_step(1e-20), 0);
  EXPECT_TRUE(refused(run.evolve(2), ARK_ILL_INPUT, "round-off"));
}

TEST_F(BadStepperInput, BadRequests) {
  ASSERT_EQ(run.set_fixed_step(0.1), 0);
  ASSERT_EQ(run.evolve(1), 0);
  const std::vector<real> good = state_of(run, problem);
  real t = 0;
  EXPECT_TRUE(refused(run.evolve(0.5), ARK_ILL_INPUT, "tout = 0.5 is behind t = 1"));
  EXPECT_TRUE(refused(run.evolve(NAN), ARK_ILL_INPUT, "NaN"));
  EXPECT_TRUE(refused(run.evolve(HUGE_VAL), ARK_ILL_INPUT, "infinite"));
  EXPECT_TRUE(refused(run.evolve(2, 5), ARK_ILL_INPUT, "itask"));
  EXPECT_TRUE(refused(RFRKStepEvolve(mem, 2, nullptr, &t, ARK_NORMAL), ARK_ILL_INPUT, "yout"));
  EXPECT_TRUE(refused(RFRKStepEvolve(mem, 2, run.y(), nullptr, ARK_NORMAL), ARK_ILL_INPUT, "tret"));
  const Vector longer = Burgers().state(run.context());
  EXPECT_TRUE(refused(RFRKStepEvolve(mem, 2, longer, &t, ARK_NORMAL), ARK_ILL_INPUT, "length"));
  EXPECT_TRUE(refused(RFRKStepReset(mem, 0, longer), ARK_ILL_INPUT, "RFRKStepResize"));
  EXPECT_TRUE(refused(run.stop_at(0.5), ARK_ILL_INPUT, "behind"));
  EXPECT_EQ(state_of(run, problem), good);
  EXPECT_EQ(run.t(), 1);
}

TEST_F(BadStepperInput, UnknownAndImplicitTables) {
  EXPECT_EQ(RFRKLoadTable("RK4"), nullptr);
  EXPECT_EQ(RFRKLoadTable(nullptr), nullptr);
  EXPECT_TRUE(
      refused(RFRKStepSetTableName(mem, "RK4"), ARK_ILL_INPUT, "\"RK4\"; use RFRK_SSP_2_2"));
  EXPECT_TRUE(refused(RFRKStepSetTableName(mem, "ARKODE_SDIRK_2_1_2"), ARK_ILL_INPUT, "explicit"));
  EXPECT_TRUE(refused(RFRKStepSetTableNum(mem, ARKODE_ERK_NONE), ARK_ILL_INPUT, "-1 is no"));
  EXPECT_TRUE(refused(RFRKStepSetTable(mem, nullptr), ARK_ILL_INPUT, "NULL"));
  EXPECT_TRUE(refused(RFRKStepSetTable(mem, Table(ARKodeButcherTable_LoadDIRK(ARKODE_SDIRK_2_1_2))),
                      ARK_INVALID_TABLE, "implicit"));
  EXPECT_TRUE(refused(RFRKStepSetOrder(mem, 1), ARK_ILL_INPUT, "order 1"));
  EXPECT_TRUE(refused(RFRKStepSetOrder(mem, 12), ARK_ILL_INPUT, "order 12"));
  ASSERT_EQ(run.set_fixed_step(0.1), 0);
  ASSERT_EQ(run.step(), 0);
  EXPECT_EQ(problem.evaluations(), 4);
}

TEST_F(BadStepperInput, MultipliersLeftOverFromAnotherTable) {
  const std::array<real, 4> k = {1, 0, 0, -1};
  ASSERT_EQ(run.set_fixed_step(0.1), 0);
  ASSERT_EQ(RFRKSetMultipliers(run.rf(), 4, k.data()), 0);
  ASSERT_EQ(RFRKStepSetOrder(mem, 3), 0);
  EXPECT_TRUE(refused(run.step(), ARK_ILL_INPUT, "4 multipliers, but the table has 3"));
  ASSERT_EQ(RFRKSetMultipliers(run.rf(), 0, nullptr), 0);
  EXPECT_EQ(run.step(), 0);
}

}  // namespace
}  // namespace problems

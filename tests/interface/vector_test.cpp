// The two vector paths, and the three ways to give an inner product.
#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>

#include <numeric>

#include "problems/euler.hpp"
#include "problems/wave.hpp"
#include "support/checks.hpp"
#include "support/vectors.hpp"

namespace problems {
namespace {

/// The wave whose weighted product the callbacks below compute.
const Wave* weighing = nullptr;
long products = 0;

real weighted_dot(N_Vector x, N_Vector y) {
  ++products;
  real sum = 0;
  for (Index i = 0; i < weighing->size(); ++i) sum += weighing->weight(i) * data(x)[i] * data(y)[i];
  return sum;
}

int weighted_callback(N_Vector x, N_Vector y, real* result, void* wave) {
  EXPECT_EQ(wave, weighing);
  *result = weighted_dot(x, y);
  return 0;
}

RFRKVectorPath path_of(const Integrator& run) {
  RFRKVectorPath path{};
  EXPECT_EQ(RFRKGetVectorPath(run.rf(), &path), 0);
  return path;
}

constexpr std::array<std::pair<VectorKind, RFRKVectorPath>, 6> kKinds = {{
    {VectorKind::many, RFRK_PATH_TUNED},
    {VectorKind::threaded, RFRK_PATH_TUNED},
    {VectorKind::nested, RFRK_PATH_TUNED},
    {VectorKind::mixed, RFRK_PATH_PORTABLE},
    {VectorKind::minimal, RFRK_PATH_PORTABLE},
    {VectorKind::opaque, RFRK_PATH_PORTABLE},
}};

class Vectors : public EachFrontEnd {
 protected:
  void SetUp() override { weighing = &wave; }
  Wave wave{21, 19};
};
FOR_FRONT_ENDS(Vectors);

TEST_P(Vectors, EveryKindAgreesWithTheTunedPath) {
  for (const char* table : {"RFRK_SSP_2_2", kRk4, "RFRK_BS_8_5", "ARKODE_FEHLBERG_13_7_8"}) {
    for (const bool weighted : {false, true}) {
      Burgers burgers(203);
      Problem& problem = weighted ? static_cast<Problem&>(wave) : burgers;
      const auto solve = [&](VectorKind kind, RFRKVectorPath asked, RFRKVectorPath expected) {
        RunOn on(kind, problem, with(0.003, table));
        EXPECT_EQ(RFRKSetVectorPath(on.run.rf(), asked), 0);
        EXPECT_EQ(RFRKSetConservative(on.run.rf(), weighted), 0);
        if (weighted) EXPECT_EQ(RFRKSetWeights(on.run.rf(), make_weights(problem, on.run.y())), 0);
        EXPECT_EQ(on.run.step(40), 0);
        EXPECT_EQ(on.path(), expected);
        return on.entries();
      };
      const auto tuned = solve(VectorKind::stock, RFRK_PATH_TUNED, RFRK_PATH_TUNED);
      EXPECT_LE(distance(solve(VectorKind::stock, RFRK_PATH_PORTABLE, RFRK_PATH_PORTABLE), tuned),
                1e-13);
      EXPECT_LE(distance(solve(VectorKind::many, RFRK_PATH_PORTABLE, RFRK_PATH_PORTABLE), tuned),
                1e-13);
      for (const auto& [kind, path] : kKinds) {
        // The pthreads vector starts its threads for each operation.
        if ((kind == VectorKind::nested || kind == VectorKind::threaded) && table != kRk4) continue;
        EXPECT_LE(distance(solve(kind, RFRK_PATH_TUNED, path), tuned), 1e-13)
            << table << ", kind " << static_cast<int>(kind);
      }
    }
  }
}

TEST_P(Vectors, AnEntropyWorksOnPartsAndOnThePortablePath) {
  Euler problem(48);
  const auto solve = [&](VectorKind kind) {
    RunOn on(kind, problem, with(problem.step()));
    on.hold_entropy();
    EXPECT_LE(largest_drift(on.run, 50, [&] { return problem.value(0, on.entries().data()); }),
              1e-13);
    return on.entries();
  };
  EXPECT_LE(distance(solve(VectorKind::many), solve(VectorKind::stock)), 1e-12);
  EXPECT_LE(distance(solve(VectorKind::opaque), solve(VectorKind::stock)), 1e-12);
}

#ifdef RFRK_WITH_OPENMP
TEST_P(Vectors, TheOpenMpVectorIsTunedAndAgreesWithSerial) {
  const auto solve = [&](int threads) {
    Burgers problem(5003, Burgers::Start::ripples);
    problem.set_threads(threads);
    Integrator run(problem, with(problem.dx()));
    EXPECT_EQ(N_VGetVectorID(run.y()), threads > 1 ? SUNDIALS_NVEC_OPENMP : SUNDIALS_NVEC_SERIAL);
    EXPECT_EQ(path_of(run), RFRK_PATH_TUNED);
    EXPECT_LE(energy_drift(run, problem, 20), 1e-14);
    return state_of(run, problem);
  };
  EXPECT_LE(distance(solve(3), solve(1)), 1e-12);
}
#endif

TEST_P(Vectors, WeightsAreCopiedAndDefineTheEnergy) {
  Integrator run(wave, with(wave.step()));
  {
    const Vector weights = wave.weights(run.y());
    ASSERT_EQ(RFRKSetWeights(run.rf(), weights), 0);
    N_VConst(-1, weights);
  }
  EXPECT_LE(energy_drift(run, wave, 100), 1e-14);
  EXPECT_EQ(path_of(run), RFRK_PATH_TUNED);
  ASSERT_EQ(RFRKSetWeights(run.rf(), nullptr), 0);
  EXPECT_GT(energy_drift(run, wave, 100), 1e-8);
}

TEST_P(Vectors, ACallbackDefinesTheEnergy) {
  Integrator run(wave, with(wave.step()));
  ASSERT_EQ(RFRKSetDotProdFn(run.rf(), weighted_callback, &wave), 0);
  EXPECT_LE(energy_drift(run, wave, 100), 1e-14);
  EXPECT_EQ(path_of(run), RFRK_PATH_PORTABLE);
}

TEST_P(Vectors, AnOverriddenDotProductOfAStockVectorIsUsed) {
  for (const bool before_creation : {true, false}) {
    const Context context;
    Vector y = wave.state(context);
    N_Vector handle = y;
    if (before_creation) handle->ops->nvdotprod = weighted_dot;
    Integrator run(Problem::rhs, &wave, std::move(y), context, with(wave.step()));
    handle->ops->nvdotprod = weighted_dot;
    EXPECT_LE(energy_drift(run, wave, 100), 1e-14);
    EXPECT_EQ(path_of(run), RFRK_PATH_PORTABLE);

    // Weights take the override's place; they do not multiply it.
    ASSERT_EQ(RFRKSetWeights(run.rf(), wave.weights(run.y())), 0);
    EXPECT_LE(energy_drift(run, wave, 100), 1e-14);
  }
}

TEST_P(Vectors, AnOverriddenDotProductOfAPartIsUsed) {
  const auto tripled = [](N_Vector x, N_Vector y) { return 3 * N_VDotProd_Serial(x, y); };
  AdHoc problem({1, 0, 0, 1}, [](real, const real* u, real* f) {
    for (const int i : {0, 2}) {
      f[i] = -(1 + i) * u[i + 1];
      f[i + 1] = (1 + i) * u[i];
    }
  });
  RunOn on(VectorKind::many, problem, with(0.1));
  N_VGetSubvector_ManyVector(on.run.y(), 1)->ops->nvdotprod = tripled;
  const auto energy = [&](long double weight) {
    return [&on, weight] {
      const std::vector<real> u = on.entries();
      return u[0] * u[0] + u[1] * u[1] + weight * (u[2] * u[2] + u[3] * u[3]);
    };
  };
  EXPECT_LE(largest_drift(on.run, 30, energy(3)), 1e-14);
  EXPECT_EQ(on.path(), RFRK_PATH_PORTABLE);

  ASSERT_EQ(RFRKSetWeights(on.run.rf(), make_weights(problem, on.run.y())), 0);
  EXPECT_LE(largest_drift(on.run, 30, energy(1)), 1e-14);
  EXPECT_EQ(on.path(), RFRK_PATH_TUNED);
}

TEST_P(Vectors, ALocalProductServesASerialRunAndNullRestoresTheDefault) {
  Integrator run(wave, with(wave.step()));
  ASSERT_EQ(RFRKSetLocalDotProdFn(run.rf(), weighted_callback, nullptr, &wave), 0);
  EXPECT_LE(energy_drift(run, wave, 50), 1e-14);
  ASSERT_EQ(RFRKSetLocalDotProdFn(run.rf(), nullptr, nullptr, nullptr), 0);
  EXPECT_GT(energy_drift(run, wave, 50), 1e-8);
  EXPECT_EQ(path_of(run), RFRK_PATH_TUNED);

  const RFRKSumFn broken = [](real*, int, void*) { return 7; };
  ASSERT_EQ(RFRKSetLocalDotProdFn(run.rf(), weighted_callback, broken, &wave), 0);
  EXPECT_TRUE(failed(run.step(), run.rf(), RFRK_CALLBACK_FAIL, "RFRKSetLocalDotProdFn returned 7"));
}

TEST_P(Vectors, AResizeThatChangesThePartsIsFollowed) {
  for (const RFRKVectorPath path : {RFRK_PATH_TUNED, RFRK_PATH_PORTABLE}) {
    Burgers problem(40);
    RunOn on(VectorKind::nested, problem, with(0.005));
    ASSERT_EQ(RFRKSetVectorPath(on.run.rf(), path), 0);
    ASSERT_EQ(on.run.step(2), 0);
    ASSERT_EQ(on.run.resize(make_vector(VectorKind::many, problem, on.context)), 0);
    EXPECT_LE(largest_drift(on.run, 5, [&] { return N_VDotProd(on.run.y(), on.run.y()); }), 1e-14);
  }
}

TEST_P(Vectors, ARightHandSideMayReplaceItsOutputsArrayIfItRespectsOwnership) {
  const ARKRhsFn replacing = [](real t, N_Vector y, N_Vector f, void* self) {
    if (NV_OWN_DATA_S(f)) std::free(NV_DATA_S(f));
    NV_DATA_S(f) = static_cast<real*>(std::malloc(NV_LENGTH_S(f) * sizeof(real)));
    NV_OWN_DATA_S(f) = SUNTRUE;
    return Problem::rhs(t, y, f, self);
  };
  Burgers problem(2000, Burgers::Start::ripples);
  const Context context;
  Integrator run(replacing, &problem, problem.state(context), context, with(problem.dx()));
  Integrator same(problem, with(problem.dx()));
  EXPECT_LE(energy_drift(run, problem, 10), 1e-14);
  ASSERT_EQ(same.step(10), 0);
  EXPECT_LE(distance(state_of(run, problem), state_of(same, problem)), 1e-13);
}

TEST_P(Vectors, ThePortablePathTakesAboutAsManyProductsAsStages) {
  for (const auto& [table, stages] :
       {std::pair{"RFRK_SSP_10_4", 10}, {"ARKODE_FEHLBERG_13_7_8", 13}}) {
    Integrator run(wave, with(wave.step(), table));
    ASSERT_EQ(RFRKSetDotProdFn(run.rf(), weighted_callback, &wave), 0);
    products = 0;
    ASSERT_EQ(run.step(10), 0);
    EXPECT_LE(products, 10 * (stages + 6)) << table;
  }
}

TEST(PortablePath, AStepOfRk4ThatNeedsNoStateTakesFiveProducts) {
  Wave wave(21, 19);
  weighing = &wave;
  Integrator run(wave, {FrontEnd::stepper, kRk4, wave.step() / 16});
  ASSERT_EQ(RFRKSetDotProdFn(run.rf(), weighted_callback, &wave), 0);
  ASSERT_EQ(run.step(), 0);
  products = 0;
  ASSERT_EQ(run.step(), 0);
  EXPECT_EQ(products, 5);
}

TEST_P(Vectors, AResizeIsFollowedOnBothPaths) {
  for (const RFRKVectorPath path : {RFRK_PATH_TUNED, RFRK_PATH_PORTABLE}) {
    Wave finer(30, 26);
    Integrator run(wave, with(finer.step(), "ARKODE_DORMAND_PRINCE_7_4_5"));
    ASSERT_EQ(RFRKSetVectorPath(run.rf(), path), 0);
    ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
    ASSERT_EQ(RFRKSetWeights(run.rf(), wave.weights(run.y())), 0);
    ASSERT_EQ(run.step(5), 0);

    wave = finer;
    const real t = run.t();
    ASSERT_EQ(run.resize(wave.state(run.context())), 0);
    EXPECT_TRUE(failed(run.step(), run.rf(), ARK_ILL_INPUT, "call RFRKSetWeights again"));
    ASSERT_EQ(run.reset(t), 0);
    ASSERT_EQ(RFRKSetWeights(run.rf(), wave.weights(run.y())), 0);
    EXPECT_LE(energy_drift(run, wave, 50), 1e-14);

    wave = Wave(21, 19);
    ASSERT_EQ(run.resize(wave.state(run.context())), 0);
    ASSERT_EQ(RFRKSetWeights(run.rf(), wave.weights(run.y())), 0);
    EXPECT_LE(energy_drift(run, wave, 50), 1e-14);
  }
}

TEST_P(Vectors, AResizeIsFollowedOnAVectorThatHidesItsLength) {
  Burgers problem(20);
  RunOn on(VectorKind::minimal, problem, with(0.005, "RFRK_SSP_10_4"));
  ASSERT_EQ(on.run.step(3), 0);
  problem = Burgers(90);
  ASSERT_EQ(on.run.resize(make_vector(VectorKind::minimal, problem, on.context)), 0);
  const auto energy = [&] {
    const std::vector<real> u = on.entries();
    return std::inner_product(u.begin(), u.end(), u.begin(), 0.0L);
  };
  EXPECT_LE(largest_drift(on.run, 50, energy), 1e-14);
}

TEST(LongVectors, EveryTableAgreesWithOnePeriodOnItsOwn) {
  // Long enough for streaming stores and for folding the slopes, and no multiple of any block.
  Burgers problem(64 * 8209, Burgers::Start::ripples);
  Burgers period(64, Burgers::Start::ripples);
  for (const char* table : {kRk4, "RFRK_BS_8_5", "RFRK_SSP_10_4"}) {
    for (const RFRKMethod method : {RFRK_RELAXATION_FREE, RFRK_IDT}) {
      Integrator run(problem, {FrontEnd::stepper, table, problem.dx(), method});
      Integrator same(period, {FrontEnd::stepper, table, period.dx(), method});
      ASSERT_EQ(run.evolve(2.5 * problem.dx()), 0);
      ASSERT_EQ(same.evolve(2.5 * period.dx()), 0);
      std::vector<real> repeated;
      for (int i = 0; i < 8209; ++i) repeated.insert(repeated.end(), same.u(), same.u() + 64);
      EXPECT_LE(distance(state_of(run, problem), repeated), 1e-14) << table;
    }
  }
}

TEST(LongVectors, TheHookAgreesWithOnePeriodOnItsOwnAlsoWithWeights) {
  Burgers problem(64 * 8209, Burgers::Start::ripples);
  Burgers period(64, Burgers::Start::ripples);
  for (const char* table : {"RFRK_SSP_3_3", kRk4, "RFRK_BS_8_5"}) {
    const auto solve = [&](Burgers& burgers) {
      Integrator run(burgers, {FrontEnd::erk_hook, table, burgers.dx()});
      if (table == kRk4) EXPECT_EQ(RFRKSetWeights(run.rf(), run.y()), 0);
      EXPECT_EQ(run.step(2), 0);
      EXPECT_GT(std::abs(run.epsilon()), 1e-10) << table;
      return state_of(run, burgers);
    };
    const std::vector<real> once = solve(period);
    std::vector<real> repeated;
    for (int i = 0; i < 8209; ++i) repeated.insert(repeated.end(), once.begin(), once.end());
    EXPECT_LE(distance(solve(problem), repeated), 1e-14) << table;
  }
}

TEST(LongVectors, PartsAndThreadsAgreeWithOneArray) {
  Burgers problem(64 * 24593, Burgers::Start::ripples);
  const auto solve = [&](VectorKind kind) {
    RunOn on(kind, problem, {FrontEnd::stepper, kRk4, problem.dx()});
    EXPECT_EQ(on.run.step(2), 0);
    return on.entries();
  };
  const std::vector<real> whole = solve(VectorKind::stock);
  EXPECT_LE(distance(solve(VectorKind::nested), whole), 1e-14);
  EXPECT_LE(distance(solve(VectorKind::threaded), whole), 1e-14);
}

TEST(LongVectors, TheSumsStayGoodAtFourMillionEntries) {
  Burgers problem(1 << 22, Burgers::Start::ripples);
  Integrator run(problem, {FrontEnd::stepper, kRk4, problem.dx()});
  Burgers period(64, Burgers::Start::ripples);
  Integrator same(period, {FrontEnd::stepper, kRk4, period.dx()});
  ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
  ASSERT_EQ(run.step(3), 0);
  ASSERT_EQ(same.step(3), 0);
  EXPECT_GT(std::abs(same.epsilon()), 1e-8);
  EXPECT_NEAR(run.epsilon(), same.epsilon(), 1e-14);
  EXPECT_LE(distance({run.u(), run.u() + 64}, state_of(same, period)), 1e-15);
}

}  // namespace
}  // namespace problems

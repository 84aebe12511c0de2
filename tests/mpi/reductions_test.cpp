// Frameworks' distributed vectors: how many reductions they take, and how a failure reaches all
// ranks. Part of the program that mpi_test.cpp starts.
#include <mpi.h>
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>
#include <nvector/nvector_serial.h>

#include "support/checks.hpp"
#include "support/ranks.hpp"
#include "support/vectors.hpp"

namespace problems {
namespace {

constexpr std::array<VectorKind, 3> kFrameworks = {
    VectorKind::silent, VectorKind::with_communicator, VectorKind::many_silent};

double mass_drift(RunOn& on, Transport& problem, long steps) {
  return largest_drift(on.run, steps, [&] {
    real share = 0;
    local_mass(on.run.y(), on.run.y(), &share, &problem);
    return problem.partition().sum(share);
  });
}

class Reductions : public EachFrontEnd {
 protected:
  /// The reductions of `steps` steps, without ARKODE's norm in each. The statistics must agree,
  /// unless the process is alone and nothing says that the vector is distributed.
  static long taken_in(Integrator& run, long steps) {
    const long norm = is_hook() ? reductions_in([&] { N_VWrmsNorm(run.y(), run.y()); }) : 0;
    const long before = reported_reductions(run.rf());
    const long taken = reductions_in([&] { EXPECT_EQ(run.step(steps), 0); }) - steps * norm;
    if (MpiSession::size() > 1) EXPECT_EQ(reported_reductions(run.rf()) - before, taken);
    return taken;
  }
};
FOR_FRONT_ENDS(Reductions);

TEST_P(Reductions, ALocalMassProductTakesOneAStep) {
  for (const VectorKind kind : kFrameworks) {
    Transport problem(uneven(40));
    RunOn on(kind, problem, with(0.3));
    const RFRKSumFn sum = kind == VectorKind::with_communicator ? nullptr : sum_over_world;
    EXPECT_EQ(RFRKSetLocalDotProdFn(on.run.rf(), local_mass, sum, &problem), 0);
    EXPECT_EQ(taken_in(on.run, 20), 20);
    EXPECT_LE(mass_drift(on, problem, 20), 1e-14);
  }
}

TEST_P(Reductions, TheStatisticsCountGlobalProductsAndAreCleared) {
  for (const VectorKind kind : kFrameworks) {
    Transport problem(uneven(40));
    RunOn on(kind, problem, with(0.3));
    EXPECT_GT(taken_in(on.run, 5), 5 * 4);
    const ARKRhsFn still = [](real, N_Vector, N_Vector, void*) { return 0; };
    EXPECT_EQ(is_hook() ? RFRKReInit(on.run.rf(), still, 0, on.run.y())
                        : RFRKStepReInit(on.run.memory(), still, 0, on.run.y()),
              0);
    EXPECT_EQ(reported_reductions(on.run.rf()), 0);
  }
}

TEST_P(Reductions, ALocalProductThatNothingCanSumIsRefused) {
  Transport problem(uneven(40));
  RunOn on(VectorKind::silent, problem, with(0.3));
  const int flag = RFRKSetLocalDotProdFn(on.run.rf(), local_mass, nullptr, &problem);
  if (MpiSession::size() > 1) EXPECT_TRUE(refused(flag, ARK_ILL_INPUT, "a sum function"));
  const RFRKDotProdFn global = [](N_Vector x, N_Vector y, real* result, void* self) {
    return local_mass(x, y, result, self) + sum_over_world(result, 1, nullptr);
  };
  EXPECT_EQ(RFRKSetDotProdFn(on.run.rf(), global, &problem), 0);
  EXPECT_LE(mass_drift(on, problem, 5), 1e-14);
}

TEST_P(Reductions, ARebalancingIsFollowedWithoutAWayToAskFirst) {
  for (const VectorKind kind : {VectorKind::stock, VectorKind::with_communicator}) {
    Transport problem(Partition::distributed(60, {2, 4, 3, 3}));
    RunOn on(kind, problem, with(0.3));
    EXPECT_EQ(RFRKSetLocalDotProdFn(on.run.rf(), local_mass, nullptr, &problem), 0);
    EXPECT_EQ(on.run.step(3), 0);
    problem = Transport(Partition::distributed(60, {4, 2, 3, 3}));
    EXPECT_EQ(on.run.resize(make_vector(kind, problem, on.context)), 0);
    EXPECT_LE(mass_drift(on, problem, 5), 1e-14);
  }
}

TEST_P(Reductions, FunctionalsTakeALocalProductOnlyIfItIsTheVectorsOwn) {
  const auto hold_energy = [](RFRK rf) {
    const RFRKFunctionalFn value = [](N_Vector y, real* result, void*) {
      local_dot(y, y, result, nullptr);
      return PMPI_Allreduce(MPI_IN_PLACE, result, 1, MPI_SUNREALTYPE, MPI_SUM, MPI_COMM_WORLD);
    };
    const RFRKGradientFn gradient = [](N_Vector y, N_Vector g, void*) {
      N_VScale(2, y, g);
      return 0;
    };
    EXPECT_EQ(RFRKSetEntropyFn(rf, value, gradient), 0);
  };
  Transport problem(uneven(40));
  RunOn stock(VectorKind::stock, problem, with(0.3));
  hold_energy(stock.run.rf());
  EXPECT_EQ(stock.run.step(), 0);
  const long batched = taken_in(stock.run, 10);
  for (const VectorKind kind : {VectorKind::silent, VectorKind::many_silent, VectorKind::many}) {
    for (const RFRKDotProdFn local : {local_dot, local_mass}) {
      RunOn on(kind, problem, with(0.3));
      EXPECT_EQ(RFRKSetLocalDotProdFn(on.run.rf(), local, sum_over_world, &problem), 0);
      hold_energy(on.run.rf());
      EXPECT_EQ(on.run.step(), 0);
      // A rank's serial vectors are its share, and need no callback.
      const bool batches = local == local_dot || kind == VectorKind::many;
      if (kind != VectorKind::many || !is_hook()) {
        const long taken = taken_in(on.run, 10);
        EXPECT_TRUE(batches ? taken <= batched : taken > 2 * batched) << taken << ", " << batched;
      } else {
        EXPECT_EQ(on.run.step(10), 0);
      }
      EXPECT_LE(distance(on.entries(), stock.entries()), 1e-13);
    }
  }
}

TEST_P(Reductions, APartThatIsReplicatedOrOnOtherRanksCountsAsInTheVectorsProduct) {
  // Each pair of entries turns at its own rate, so the table takes another share from each part.
  const ARKRhsFn turning = [](real, N_Vector y, N_Vector f, void*) {
    const std::vector<real> u = entries_of(y);
    set_entries(f, {-3 * u[1], 3 * u[0], -u[3], u[2]});
    return 0;
  };
  const int rank = MpiSession::rank();
  const int size = MpiSession::size();
  MPI_Comm twos = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, size % 2 == 0 ? rank / 2 : rank, rank, &twos);
  for (const RFRKVectorPath path : {RFRK_PATH_TUNED, RFRK_PATH_PORTABLE}) {
    for (const int variant : {0, 1, 2, 3}) {
      const bool replicated = variant % 2 == 0;
      const bool mpi = variant >= 2;
      const Context context;
      Vector y(many_of({replicated ? N_VNew_Serial(2, context)
                                   : N_VNew_Parallel(twos, 2, size % 2 == 0 ? 4 : 2, context),
                        N_VNew_Parallel(MPI_COMM_WORLD, 2, Index{2} * size, context)},
                       mpi));
      set_entries(y, {1, 0, 1, real(rank)});
      Integrator run(turning, nullptr, std::move(y), context, with(0.1));
      EXPECT_EQ(RFRKSetVectorPath(run.rf(), path), 0);
      const long taken = taken_in(run, 10);
      if (replicated || mpi) EXPECT_EQ(taken, 10);
      EXPECT_LE(largest_drift(run, 20, [&] { return N_VDotProd(run.y(), run.y()); }), 1e-14);
    }
  }
  MPI_Comm_free(&twos);
}

/// A framework's vector on which the application has enabled fused products.
N_Vector fused_framework(VectorKind kind, const Problem& problem, SUNContext context) {
  const Vector model = make_vector(kind, problem, context);
  enable_fused_products(model);
  return N_VClone(model);
}

TEST_P(Reductions, FusedProductsOfAFrameworkTakeFewer) {
  Transport problem(uneven(40));
  RunOn stock(VectorKind::stock, problem, with(0.3));
  EXPECT_EQ(stock.run.step(11), 0);
  for (const VectorKind kind :
       {VectorKind::silent, VectorKind::with_communicator, VectorKind::with_local_dot}) {
    RunOn single(kind, problem, with(0.3));
    RunOn fused([&](SUNContext c) { return fused_framework(kind, problem, c); }, problem,
                with(0.3));
    EXPECT_EQ(single.run.step(), 0);
    EXPECT_EQ(fused.run.step(), 0);
    device = {};
    const long taken = taken_in(fused.run, 10);
    EXPECT_GT(device.fused, 10);
    if (kind == VectorKind::with_local_dot) {
      EXPECT_EQ(taken, taken_in(single.run, 10));
    } else {
      EXPECT_LT(taken, taken_in(single.run, 10));
    }
    EXPECT_LE(distance(fused.entries(), stock.entries()), 1e-13);
  }
}

TEST_P(Reductions, DevicesUnderMpiPlusXAreFusedWhateverTheOtherRanksHave) {
  enum class Others { fused, single, host };
  Transport problem(uneven(40));
  for (const char* table : {kRk4, "RFRK_SSP_10_4"}) {
    RunOn stock(VectorKind::stock, problem, with(0.3, table));
    EXPECT_EQ(stock.run.step(), 0);
    const long batched = taken_in(stock.run, 10);
    for (const Others others : {Others::fused, Others::single, Others::host}) {
      const bool fuses = others == Others::fused || MpiSession::rank() == 0;
      const auto make = [&](SUNContext context) {
        const Vector local(!fuses && others == Others::host
                               ? N_VNew_Serial(problem.size(), context)
                               : new_device(problem.size(), context, fuses));
        return N_VClone(Vector(N_VMake_MPIPlusX(MPI_COMM_WORLD, local, context)));
      };
      RunOn on(make, problem, with(0.3, table));
      EXPECT_EQ(on.run.step(), 0);
      device = {};
      EXPECT_EQ(taken_in(on.run, 10), batched);
      EXPECT_EQ(device.fused > 0, fuses);
      if (fuses && table == kRk4 && !is_hook()) EXPECT_LE(device.products, 5 * batched);
      EXPECT_LE(distance(on.entries(), stock.entries()), 1e-13);
    }
  }
}

TEST_P(Reductions, AGlobalProductThatIsFusedOnOneRankOnlyIsFusedOnNone) {
  Transport problem(uneven(40));
  const auto make = [&](SUNContext context) {
    const Vector model = make_vector(VectorKind::with_communicator, problem, context);
    if (is_last_rank()) enable_fused_products(model);
    return N_VClone(model);
  };
  device = {};
  RunOn on(make, problem, with(0.3));
  EXPECT_LE(largest_drift(on.run, 10, [&] { return N_VDotProd(on.run.y(), on.run.y()); }), 1e-14);
  EXPECT_EQ(device.fused > 0, MpiSession::size() == 1);
}

TEST(OneRankFails, ARightHandSideEndsRfrkStepOnAllThroughFusedProducts) {
  const ARKRhsFn failing = [](real t, N_Vector y, N_Vector f, void* self) {
    any_rhs(t, y, f, self);
    return t > 0.7 && is_last_rank() ? -5 : 0;
  };
  Transport problem(spread(40));
  const Context context;
  Vector y(fused_framework(VectorKind::silent, problem, context));
  set_entries(y, entries_of(problem.state(context)));
  Integrator run(failing, &problem, std::move(y), context, {FrontEnd::stepper, kRk4, 0.3});
  EXPECT_EQ(RFRKSetErrFile(run.rf(), nullptr), 0);
  EXPECT_EQ(run.step(2), 0);
  const std::vector<real> good = entries_of(run.y());
  device = {};
  EXPECT_TRUE(failed(run.step(), run.rf(), ARK_RHSFUNC_FAIL,
                     is_last_rank() ? "returning -5, at t = 0.75" : "failed on some rank"));
  if (MpiSession::size() > 1) EXPECT_GT(device.fused, 0);
  EXPECT_EQ(entries_of(run.y()), good);
}

TEST(OneRankFails, ARightHandSideEndsRfrkStepOnAll) {
  const ARKRhsFn failing = [](real t, N_Vector y, N_Vector f, void* self) {
    std::vector<real> slope = entries_of(f);
    static_cast<Problem*>(self)->slope(t, entries_of(y).data(), slope.data());
    set_entries(f, slope);
    return t > 0.7 && is_last_rank() ? -5 : 0;
  };
  const RFRKDotProdFn global = [](N_Vector x, N_Vector y, real* result, void*) {
    return local_dot(x, y, result, nullptr) + sum_over_world(result, 1, nullptr);
  };
  for (const VectorKind kind :
       {VectorKind::silent, VectorKind::norms_only, VectorKind::many_silent, VectorKind::many}) {
    for (const bool callback : {false, true}) {
      if (kind == VectorKind::many && !callback) continue;
      Transport problem(spread(40));
      const Context context;
      Integrator run(failing, &problem, make_vector(kind, problem, context), context,
                     {FrontEnd::stepper, kRk4, 0.3});
      EXPECT_EQ(RFRKSetErrFile(run.rf(), nullptr), 0);
      if (callback) EXPECT_EQ(RFRKSetDotProdFn(run.rf(), global, nullptr), 0);
      EXPECT_EQ(run.step(2), 0);
      const std::vector<real> good = entries_of(run.y());
      EXPECT_TRUE(failed(run.step(), run.rf(), ARK_RHSFUNC_FAIL,
                         is_last_rank() ? "returning -5, at t = 0.75" : "failed on some rank"));
      EXPECT_EQ(entries_of(run.y()), good);
    }
  }
}

TEST_P(Reductions, ACallbackThatFailsOnOneRankOfASilentVectorFailsOnAll) {
  const RFRKDotProdFn global = [](N_Vector x, N_Vector y, real* result, void*) {
    *result = N_VDotProd(x, y);
    return is_last_rank() ? -1 : 0;
  };
  const RFRKDotProdFn local = [](N_Vector x, N_Vector y, real* result, void*) {
    return local_dot(x, y, result, nullptr) - (is_last_rank() ? 1 : 0);
  };
  const RFRKFunctionalFn value = [](N_Vector y, real* result, void*) {
    *result = N_VDotProd(y, y);
    return is_last_rank() ? -1 : 0;
  };
  const RFRKGradientFn gradient = [](N_Vector y, N_Vector g, void*) {
    N_VScale(2, y, g);
    return 0;
  };
  for (const int which : {0, 1, 2}) {
    Transport problem(spread(40));
    RunOn on(VectorKind::silent, problem, with(0.3));
    RFRK rf = on.run.rf();
    EXPECT_EQ(RFRKSetErrFile(rf, nullptr), 0);
    EXPECT_EQ(which == 0   ? RFRKSetDotProdFn(rf, global, nullptr)
              : which == 1 ? RFRKSetLocalDotProdFn(rf, local, sum_over_world, nullptr)
                           : RFRKAddInvariant(rf, value, gradient),
              0);
    EXPECT_TRUE(
        failed(on.run.step(), rf, RFRK_CALLBACK_FAIL, which < 2 ? "inner product" : "invariant"));
  }
}

}  // namespace
}  // namespace problems

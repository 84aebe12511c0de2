// Seeded properties over random linear systems, tables and multipliers, at extreme scales.
#include <numeric>
#include <random>

#include "support/checks.hpp"

namespace problems {
namespace {

constexpr int kCases = 150;

class Random {
 public:
  explicit Random(int seed) : engine_(seed) {}
  // The standard distributions differ between libraries; the engine does not.
  real between(real low, real high) { return low + (high - low) * std::ldexp(engine_(), -32); }
  int up_to(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }

 private:
  std::mt19937 engine_;
};

/// u' = (S - damping D) u with S skew, D positive and diagonal, and |S| about 1.
AdHoc random_system(Random& random, real scale, real damping) {
  const int n = random.up_to(2, 40);
  std::vector<std::vector<real>> matrix(n, std::vector<real>(n));
  std::vector<real> start;
  for (int i = 0; i < n; ++i) {
    start.push_back(scale * random.between(-1, 1));
    matrix[i][i] = -damping * random.between(0.1, 1);
    for (int j = 0; j < i; ++j)
      matrix[j][i] = -(matrix[i][j] = random.between(-1, 1) / std::sqrt(n));
  }
  return {start, [matrix](real, const real* u, real* f) {
            for (const auto& row : matrix)
              *f++ = std::inner_product(row.begin(), row.end(), u, 0.0);
          }};
}

/// A table of order 2 with positive weights, and some zeros in A.
Table random_table(Random& random, int s) {
  Table table(ARKodeButcherTable_Alloc(s, SUNFALSE));
  table->q = 2;
  real total = 0;
  for (int i = 0; i < s; ++i) total += table->b[i] = random.between(0.5, 1);
  real moment = 0;
  for (int i = 0; i < s; ++i) {
    table->b[i] /= total;
    for (int j = 0; j < i; ++j) {
      const bool zero = j < i - 1 && random.up_to(0, 2) == 0;
      moment += table->b[i] * (table->A[i][j] = zero ? 0 : random.between(0.2, 1));
    }
  }
  for (int i = 0; i < s; ++i) {
    for (int j = 0; j < i; ++j) table->c[i] += table->A[i][j] /= 2 * moment;
  }
  return table;
}

/// Multipliers whose sum of k c is well away from zero.
std::vector<real> random_multipliers(Random& random, ARKodeButcherTable table) {
  const int s = table->stages;
  const real mean = std::accumulate(table->c, table->c + s, 0.0) / s;
  const real size = random.between(0.1, 10) * (random.up_to(0, 1) == 0 ? 1 : -1);
  std::vector<real> k(s);
  for (int j = 0; j < s; ++j) k[j] = size * (table->c[j] - mean) * random.between(0.7, 1.3);
  const real excess = std::accumulate(k.begin(), k.end(), 0.0) / s;
  for (real& entry : k) entry -= excess;
  return k;
}

class Property : public EachFrontEnd {
 protected:
  /// One case: the same seed gives the same system, table and settings at any scale.
  struct Case {
    Case(int seed, real scale, real damping)
        : random(seed),
          problem(random_system(random, scale, damping)),
          run(problem, with(random.between(0.02, 0.2), "")) {
      const Table table = random_table(random, seed % 25 == 0 ? 64 : random.up_to(2, 14));
      EXPECT_EQ(run.set_table(table), 0);
      if (random.up_to(0, 1) == 0) {
        const std::vector<real> k = random_multipliers(random, table);
        EXPECT_EQ(RFRKSetMultipliers(run.rf(), table->stages, k.data()), 0);
      }
      EXPECT_EQ(RFRKSetVectorPath(run.rf(), static_cast<RFRKVectorPath>(random.up_to(0, 1))), 0);
    }
    Random random;
    AdHoc problem;
    Integrator run;
  };

  /// From 1e-120 to 1e120.
  static real scale_of(int seed) { return std::pow(10.0, 240.0 * seed / (kCases - 1) - 120); }
};
FOR_FRONT_ENDS(Property);

TEST_P(Property, SkewSystemsKeepTheirEnergy) {
  for (int seed = 0; seed < kCases; ++seed) {
    Case test(seed, scale_of(seed), 0);
    EXPECT_LE(energy_drift(test.run, test.problem, 30), 1e-14) << "seed " << seed;
  }
}

TEST_P(Property, DissipativeSystemsLoseEnergyAtEveryStep) {
  for (int seed = 0; seed < kCases; ++seed) {
    // So weak that most of these tables would gain energy by themselves.
    Case test(seed, scale_of(seed), 1e-6);
    for (int n = 0; n < 30; ++n) {
      const long double before = test.problem.energy(test.run.y());
      ASSERT_EQ(test.run.step(), 0) << "seed " << seed;
      ASSERT_LT(test.problem.energy(test.run.y()), before) << "seed " << seed;
    }
  }
}

TEST_P(Property, TheSolutionScalesWithTheState) {
  for (int seed = 0; seed < kCases; ++seed) {
    Case plain(seed, 1, 0.1);
    Case scaled(seed, scale_of(seed), 0.1);
    ASSERT_EQ(plain.run.step(10), 0);
    ASSERT_EQ(scaled.run.step(10), 0);
    N_VScale(1 / scale_of(seed), scaled.run.y(), scaled.run.y());
    EXPECT_LE(distance(state_of(plain.run, plain.problem), state_of(scaled.run, scaled.problem)),
              1e-13)
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace problems

// Every set of kernels that this processor can run, against plain loops.
#include "vector/kernels.hpp"

#include <gtest/gtest.h>
#include <nvector/nvector_serial.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace rfrk::detail {
namespace {

/// Arrays of small whole numbers, whose sums are exact in any order, at all alignments.
class KernelSets : public testing::Test {
 protected:
  static constexpr std::size_t kLength = 5000;

  KernelSets() : storage_(67, std::vector<double>(kLength + 8)) {
    for (std::size_t j = 0; j < storage_.size(); ++j) {
      for (std::size_t i = 0; i < kLength + 8; ++i) {
        storage_[j][i] = std::round(9 * std::sin(static_cast<double>(i * (j + 2) + j * j)));
      }
      arrays.push_back(storage_[j].data() + j % 8);
    }
  }

  template <class Check>
  static void for_each_case(Check check) {
    ASSERT_NE(supported_kernels(0), nullptr);
    for (int rank = 0; supported_kernels(rank) != nullptr; ++rank) {
      for (const Range range : {Range{0, 1}, {3, 10}, {0, 64}, {1, 300}, {5, kLength}}) {
        for (const int count : {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 64}) {
          SCOPED_TRACE(testing::Message() << supported_kernels(rank)->name << ", " << count
                                          << " arrays, to " << range.end);
          check(*supported_kernels(rank), range, count);
        }
      }
    }
  }

  double product(int i, int j, const double* weights, Range range) const {
    double sum = 0;
    for (std::size_t at = range.begin; at < range.end; ++at) {
      sum += (weights != nullptr ? weights[at] : 1) * arrays[i][at] * arrays[j][at];
    }
    return sum;
  }

  std::vector<const double*> arrays;

 private:
  std::vector<std::vector<double>> storage_;
};

TEST_F(KernelSets, CombinationsTouchTheirRangeAndNothingElse) {
  for_each_case([&](const Kernels& kernels, Range range, int count) {
    for (const double* base : {arrays[65], static_cast<const double*>(nullptr)}) {
      std::vector<double> out(kLength + 1, -1);
      std::vector<double> expected = out;
      for (std::size_t i = range.begin; i < range.end; ++i) {
        expected[i] = base != nullptr ? base[i] : 0;
        for (int j = 0; j < count; ++j) expected[i] += arrays[66][j] * arrays[j][i];
      }
      kernels.combine({out.data(), base, arrays.data(), arrays[66], count, count % 2 == 0}, range);
      ASSERT_EQ(out, expected);
    }
  });
}

TEST_F(KernelSets, GramMatricesAreRightWithAndWithoutWeights) {
  for_each_case([&](const Kernels& kernels, Range range, int count) {
    for (const double* weights : {arrays[65], static_cast<const double*>(nullptr)}) {
      std::vector<double> totals(count * (count + 1) / 2);
      kernels.gram({arrays.data(), count, weights}, range, totals.data());
      const double* total = totals.data();
      for (int i = 0; i < count; ++i) {
        for (int j = 0; j <= i; ++j) ASSERT_EQ(*total++, product(i, j, weights, range));
      }
    }
  });
}

TEST_F(KernelSets, FoldsMayOverwriteTheArraysOfTheirGramMatrix) {
  for_each_case([&](const Kernels& kernels, Range range, int count) {
    for (int folds = 1; folds <= std::min(2, count); ++folds) {
      const double* weights = range.begin % 2 == 0 ? nullptr : arrays[65];
      std::array<std::vector<double>, 2> out;
      std::array<std::vector<double>, 2> expected;
      std::array<std::vector<double>, 2> factors;
      std::vector<const double*> inputs = arrays;
      for (int n = 0; n < folds; ++n) {
        expected[n] = out[n] = {arrays[n], arrays[n] + kLength};
        inputs[n] = out[n].data();
        factors[n] = {arrays[66] + n, arrays[66] + n + 64};
        factors[n][1 - n] = 0;
        for (std::size_t i = range.begin; i < range.end; ++i) {
          expected[n][i] = 0;
          for (int j = 0; j < count; ++j) expected[n][i] += factors[n][j] * arrays[j][i];
        }
      }
      const std::array<double*, 2> outputs = {out[0].data(), out[1].data()};
      const std::array<const double*, 2> coefficients = {factors[0].data(), factors[1].data()};
      std::vector<double> totals(count * (count + 1) / 2);
      std::vector<double> gram = totals;
      kernels.gram({arrays.data(), count, weights}, range, gram.data());
      kernels.gram_and_folds({inputs.data(), count, weights},
                             {folds, outputs.data(), coefficients.data(), folds == 1}, range,
                             totals.data());
      ASSERT_EQ(totals, gram);
      ASSERT_EQ(out, expected);
    }
  });
}

TEST_F(KernelSets, TheShortKernelsAgreeWithTheLongOnes) {
  using Content = _N_VectorContent_Serial;
  constexpr int kCounts = ShortKernels::kCounts;
  for_each_case([&](const Kernels& kernels, Range range, int count) {
    if (count >= kCounts) return;
    const Range all{0, range.end - 1};
    std::vector<double> out(kLength, -1);
    std::vector<double> expected = out;
    std::array<Content, kCounts + 1> contents{};
    std::array<_generic_N_Vector, kCounts + 1> views{};
    std::array<N_Vector, kCounts + 1> vectors{};
    for (int j = 0; j <= kCounts; ++j) {
      contents[j].length = static_cast<sunindextype>(all.end);
      contents[j].data = j < kCounts ? const_cast<double*>(arrays[j]) : out.data();
      views[j].content = &contents[j];
      vectors[j] = &views[j];
    }
    kernels.for_short.combine[count](vectors[kCounts], vectors[count], arrays[66], vectors.data(),
                                     offsetof(Content, data));
    kernels.combine({expected.data(), arrays[count], arrays.data(), arrays[66], count, false}, all);
    ASSERT_EQ(out, expected);

    std::vector<double> gram(count * (count + 1) / 2);
    kernels.gram({arrays.data(), count, nullptr}, all, gram.data());
    std::array<double, ShortKernels::kSums> sums{};
    kernels.for_short.sums[count](vectors.data(), arrays[66], sums.data(), offsetof(Content, data));
    for (std::size_t j = 0; j < gram.size() * sums.size(); ++j) {
      sums[j % sums.size()] -= arrays[66][j] * gram[j / sums.size()];
    }
    ASSERT_EQ(sums, decltype(sums){});
  });
}

TEST_F(KernelSets, AStepsEndsAreMeasuredAndMoved) {
  for_each_case([&](const Kernels& kernels, Range range, int count) {
    if (count > 4) return;
    const double* weights = count > 2 ? arrays[65] : nullptr;
    std::vector<double> y(arrays[0], arrays[0] + kLength);
    std::vector<double> copy(kLength, -1);
    std::vector<double> moved = y;
    std::vector<double> copied = copy;
    std::array<double, 6> gram{};
    for (std::size_t at = range.begin; at < range.end; ++at) {
      const double d1 = y[at] - arrays[1][at];
      const std::array<double, 3> v = {d1, d1 - 2 * (arrays[1][at] - arrays[2][at]), y[at]};
      const double weight = weights != nullptr ? weights[at] : 1;
      for (int i = 0; i < 3; ++i) {
        for (int j = 0; j <= i; ++j) gram[i * (i + 1) / 2 + j] += weight * v[i] * v[j];
      }
      copied[at] = moved[at] += 3 * v[0] - 5 * v[1];
    }
    const EndsTask ends{y.data(), arrays[1], arrays[2], 2};
    std::array<double, 6> totals{};
    kernels.ends_gram(ends, weights, range, totals.data());
    ASSERT_EQ(totals, gram);
    if (range.begin == 0 && weights == nullptr) {
      kernels.for_short.ends_gram(ends, range.end - 1, totals.data());
      kernels.ends_gram(ends, nullptr, {range.end - 1, range.end}, totals.data());
      ASSERT_EQ(totals, gram);
    }
    kernels.ends_move({ends, 3, -5, copy.data(), count % 2 == 0}, range);
    ASSERT_EQ(y, moved);
    ASSERT_EQ(copy, copied);
  });
}

TEST_F(KernelSets, AGradientJoinsTheEndsSumsAndAShiftLeavesTheEndsAlone) {
  for_each_case([&](const Kernels& kernels, Range range, int count) {
    if (count > 2) return;
    std::vector<double> y(arrays[0], arrays[0] + kLength);
    const EndsTask ends{y.data(), arrays[1], arrays[2], 2};
    const double* g = arrays[3];
    std::array<double, 10> sums{};
    kernels.ends_gram(ends, nullptr, range, sums.data());
    std::vector<double> out(kLength, -1);
    std::vector<double> expected = out;
    for (std::size_t at = range.begin; at < range.end; ++at) {
      const double d1 = y[at] - arrays[1][at];
      const std::array<double, 4> v = {d1, d1 - 2 * (arrays[1][at] - arrays[2][at]), g[at],
                                       g[at] * y[at] * y[at]};
      for (int j = 0; j < 4; ++j) sums[6 + j] += g[at] * v[j];
      expected[at] = arrays[4][at] + 3 * v[0] - 5 * v[1];
    }
    std::array<double, 10> totals{};
    kernels.ends_and_gradient(ends, g, range, totals.data());
    ASSERT_EQ(totals, sums);
    kernels.ends_shift({ends, 3, -5, arrays[4], out.data(), count == 2}, range);
    ASSERT_EQ(out, expected);
    ASSERT_TRUE(std::equal(y.begin(), y.end(), arrays[0]));
  });
}

TEST_F(KernelSets, TheTentMapRoundsEachOperation) {
  for_each_case([&](const Kernels& kernels, Range range, int count) {
    std::vector<double> z(kLength);
    for (std::size_t i = 0; i < kLength; ++i) z[i] = arrays[0][i] / 11;
    std::vector<double> expected = z;
    for (std::size_t i = range.begin; i < range.end; ++i) {
      for (int n = 0; n < count; ++n) {
        volatile double product = 0.9 * expected[i];
        product = 1.99 * std::abs(product + 0.07);
        expected[i] = 1 - product;
      }
    }
    kernels.tent({1.99, 0.9, 0.07, count}, z.data(), range);
    ASSERT_EQ(z, expected);
  });
}

TEST_F(KernelSets, RowsAndSensitivitiesAreRight) {
  for_each_case([&](const Kernels& kernels, Range range, int count) {
    std::vector<double> totals(count);
    kernels.last_row({arrays.data(), count + 1, nullptr}, range, totals.data());
    for (int j = 0; j < count; ++j) ASSERT_EQ(totals[j], product(count, j, nullptr, range));

    double total = 0;
    kernels.sensitivity({arrays.data(), 2, nullptr}, range, &total);
    for (std::size_t i = range.begin; i < range.end; ++i)
      total -= std::pow(arrays[0][i] * arrays[1][i], 2);
    ASSERT_EQ(total, 0);
  });
}

}  // namespace
}  // namespace rfrk::detail

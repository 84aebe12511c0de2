// Every set of kernels that this processor can run, against plain loops.
#include "vector/kernels.hpp"

#include <gtest/gtest.h>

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
